"""Small projects, written for a test."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np

import geolevee

ROOT = Path(__file__).parent.parent
DATA = ROOT / "data"
SAMPLES = ROOT.parent / "shared" / "samples"  # other programs' files, which are not ours to commit
ORIGIN = complex(6_670_000, 2_130_000)  # in EPSG:2226
GROUND = {
    "water_elevation": 120,
    "ground_elevation": 100,
    "levee_width": 150,
    "riverside_length": 100,
    "blanket_thickness": 12,
    "blanket_kv": 0.05,
    "blanket_unit_weight": 115,
    "aquifer_thickness": 50,
    "aquifer_kh": 50,
}
WELLS = {"radius": 0.5, "screen_diameter": 0.5, "entrance_loss": 0.5, "spacing_step": 5}
# Nothing leaks, the river is at the waterside toe, and the water is too slow to lose head in a pipe.
SEALED = {"blanket_kv": 0, "riverside_length": 0, "aquifer_kh": 0.5}
IDEAL_WELLS = {"radius": 0.5, "screen_diameter": 1}
BLOCKED = {"start_boundary": "blocked", "end_boundary": "blocked"}


def toml_value(value):
    if isinstance(value, dict):
        return (
            "{ "
            + ", ".join(f"{json.dumps(k)} = {toml_value(v)}" for k, v in value.items() if v is not None)
            + " }"
        )
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return json.dumps(value.item() if isinstance(value, np.generic) else value)


def csv_text(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def write(folder, conditions=(), *, line=(0, 2000), alignment=(), files=(), tables=(), **sections):
    """``line`` is complex vertices about ORIGIN, or None. ``tables`` maps names to text. None drops a key."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    files, placed = dict(files), dict(alignment)
    if line is not None:
        placed = {"file": "line.csv", "crs": "EPSG:2226", "landside": "left"} | placed
        files.setdefault(
            "line.csv", csv_text("x,y", ((point.real, point.imag) for point in ORIGIN + np.array(line)))
        )
    if isinstance(tables, dict):
        files |= tables
    document = {
        "format": 1,
        "units": "ft",
        "tables": list(tables),
        "alignment": placed,
        "conditions": GROUND | dict(conditions),
    } | sections
    files["project.toml"] = "".join(
        f"{key} = {toml_value(value)}\n" for key, value in document.items() if value is not None
    )
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def build(folder, conditions=(), **options):
    return geolevee.load(write(folder, conditions, **options))


def layered(folder, layers, conditions=(), **options):
    """``layers`` are (thickness, role, k, unit weight), from the top down; each is named by its number."""
    bottoms = np.cumsum([layer[0] for layer in layers])
    rows = [(0, 2000, f"soil {number}", bottom) for number, bottom in enumerate(bottoms, 1)]
    materials = {
        f"soil {number}": {"role": role, "kh" if role == "aquifer" else "kv": k, "unit_weight": weight}
        for number, (_, role, k, weight) in enumerate(layers, 1)
    }
    files = {"strata.csv": csv_text("from,to,material,bottom_depth", rows)}
    return build(
        folder, conditions, files=files, strata={"file": "strata.csv"}, materials=materials, **options
    )


def screened(folder, stations, bottom=62):
    """A file of wells screened from the very top of GROUND's aquifer, as closed forms take them."""
    rows = ((station, bottom, 12, bottom) for station in stations)
    (folder / "wells.csv").write_text(csv_text("station,depth,screen_top_depth,screen_bottom_depth", rows))
    return folder / "wells.csv"


def save_layer(path, shapes, **attributes):
    """Shapes about ORIGIN, saved in degrees."""
    placed = gpd.GeoSeries(shapes, crs=2226).translate(ORIGIN.real, ORIGIN.imag)
    gpd.GeoDataFrame(attributes, geometry=placed).to_crs(4326).to_file(path)


def number(station):
    return float(station.replace("+", ""))


def long_levee(folder, miles, cases=None, **sections):
    """A meandering levee on ground that changes every 500 ft, and needs about 75 wells a mile."""
    length, random = 5280 * miles, np.random.default_rng(7)
    along = np.arange(0, length, 88)
    line = np.append(0, np.cumsum(88 * np.exp(0.9j * np.sin(along / 2500))))
    starts = np.arange(0, length, 500)
    rows = zip(
        starts,
        np.minimum(starts + 500, length),
        random.integers(9, 13, len(starts)),
        random.integers(45, 90, len(starts)),
        strict=True,
    )
    tables = {
        "ground.csv": csv_text("from_station,to_station,blanket_thickness,aquifer_thickness", rows),
        "water.csv": csv_text("station,water_elevation", [(0, 120), (length, 121)]),
    }
    cases = cases or {"design flood": {}, "top of levee": {"water_offset": 2, "max_gradient": 0.6}}
    return write(
        folder,
        {"riverside_length": 20},
        line=line,
        tables=tables,
        cases=cases,
        wells=WELLS | {"depths": [60, 80]},
        **sections,
    )
