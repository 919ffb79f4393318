"""Random straight levees, in feet and days, and their project files."""

import csv
import json
import math
import random
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from pathlib import Path

from .plots import write_plots

WATER_UNIT_WEIGHT = 62.4
CELL = 10  # Of the terrain.
MOST_WELLS = 35  # By `rough_well_count`, which leaves out the ends of each run.


@dataclass(frozen=True)
class Reach:
    from_station: float
    to_station: float
    ground_elevation: float
    blanket_thickness: float
    blanket_kv: float
    aquifer_thickness: float
    riverside_length: float
    keyed: bool = False
    ditch_depth: float = 0
    tailwater_depth: float | None = None
    ditch_offset: float | None = None
    ditch_width: float | None = None

    @property
    def tailwater(self):
        """The ditch's water level, its bottom if dry, or the ground where there is no ditch."""
        depth = self.ditch_depth if self.tailwater_depth is None else self.tailwater_depth
        return self.ground_elevation - min(depth, self.ditch_depth)

    @property
    def ditch_edges(self):
        """Distances from the toe."""
        near = self.ditch_offset or 0
        return near, near + (self.ditch_width or 4 * self.ditch_depth)


@dataclass(frozen=True)
class Plot:
    """A rectangle of the landside with a blanket of its own (an area), or lower ground (in the terrain)."""

    stations: tuple
    offsets: tuple  # From the centerline.
    blanket_thickness: float | None = None
    depth: float = 0

    def holds(self, stations, offsets):
        """Stations by offsets, its edges included."""
        along, across = (
            (low <= at) & (at <= high)
            for at, (low, high) in ((stations, self.stations), (offsets, self.offsets))
        )
        return along[:, None] & across


@dataclass(frozen=True)
class WellSettings:
    radius: float
    screen_diameter: float
    screen_open_area: float = 0.3
    entrance_loss: float = 0
    outlet_depth: float = 0
    pumped: bool = False
    depths: tuple | None = None


@dataclass(frozen=True)
class Description:
    name: str
    reaches: tuple
    water_elevation: float
    levee_width: float
    blanket_unit_weight: float
    aquifer_kh: float
    wells: WellSettings
    aquifer_anisotropy: float = 1
    landside_length: float | None = None
    landside_boundary: str | None = None
    start_boundary: str = "infinite"
    end_boundary: str = "infinite"
    required_fs: float = 1.6
    plots: tuple = ()

    @property
    def start_station(self):
        return self.reaches[0].from_station

    @property
    def end_station(self):
        return self.reaches[-1].to_station

    @property
    def toe(self):
        return self.levee_width / 2

    @property
    def critical_gradient(self):
        return self.blanket_unit_weight / WATER_UNIT_WEIGHT - 1

    def leakage_length(self, reach):
        transmissivity = self.aquifer_kh * reach.aquifer_thickness
        return math.sqrt(transmissivity * reach.blanket_thickness / reach.blanket_kv)


def random_project(seed):
    """An ordinary project that wells can fix. A few need none."""
    rng = random.Random(seed)
    fewest = 0 if rng.random() < 0.1 else 1
    while True:
        description = _draw(rng, f"random-{seed}")
        if fewest <= rough_well_count(description) <= MOST_WELLS:
            return _with_plots(rng, description) if seed % 2 else description


def _with_plots(rng, description):
    """On level ground: a raster cannot hold a step where the reaches put it, and the two programs must be
    given the same ground.
    """
    level = tuple(replace(reach, ground_elevation=100) for reach in description.reaches)
    return replace(description, reaches=level, plots=_draw_plots(rng, description))


def _draw_plots(rng, description):
    """Clear of the wells, the ditch and one another, each within a reach and on the terrain's cells."""
    plots, near = [], CELL * math.ceil((description.toe + 15) / CELL)
    for _ in range(rng.randint(1, 3)):
        reach = rng.choice(description.reaches)
        low = rng.random() < 0.5
        length, width = (CELL * rng.randint(2, 30) for _ in range(2))
        near = max(
            near, CELL * math.ceil((description.toe + reach.ditch_edges[1] + 15) / CELL)
        ) + CELL * rng.randint(0, 10)
        first, last = math.ceil(reach.from_station / CELL), math.floor((reach.to_station - length) / CELL)
        if first + 1 >= last or near + width > description.toe + 0.9 * (
            description.landside_length or math.inf
        ):
            continue
        start = CELL * rng.randrange(first + 1, last)
        own = (
            {"depth": rng.choice([1, 1.5, 2.5])}
            if low
            else {"blanket_thickness": round(reach.blanket_thickness * rng.uniform(0.6, 1.5), 1)}
        )
        plots.append(Plot((start, start + length), (near, near + width), **own))
        near += width + CELL
    return tuple(plots)


def rough_well_count(description):
    """Wells needed if each reach were an infinite line; infinite where wells have too little to spare."""
    spacings = ((r, _rough_spacing(description, r)) for r in description.reaches if not r.keyed)
    return sum((r.to_station - r.from_station) / a if a else math.inf for r, a in spacings)


def _rough_spacing(description, reach):
    wells, ground = description.wells, reach.ground_elevation
    cover = reach.blanket_thickness - reach.ditch_depth
    allowed = reach.tailwater + cover * description.critical_gradient / description.required_fs
    outlet = max(ground - wells.outlet_depth, -math.inf if wells.pumped else reach.tailwater)
    outlet += wells.entrance_loss
    if min(allowed - outlet, allowed - ground) < 1:
        return 0

    x3 = description.leakage_length(reach)
    source = x3 * math.tanh(reach.riverside_length / x3) + description.levee_width
    if description.landside_length:
        share = math.tanh(description.landside_length / x3)
        x3 = x3 * share if description.landside_boundary == "open" else x3 / share
    unrelieved = ground + (description.water_elevation - ground) * x3 / (source + x3)
    if unrelieved <= allowed:
        return math.inf

    depth = max(wells.depths) if wells.depths else math.inf
    penetration = min(1, (depth - reach.blanket_thickness) / reach.aquifer_thickness)
    for spacing in range(1000, 20, -5):
        theta = math.log(spacing / (math.pi * wells.radius)) / (2 * math.pi * penetration)
        feed = source * x3 / (source + x3) / spacing
        if outlet + (unrelieved - outlet) * theta / (feed + theta) <= allowed:
            return spacing
    return 0


def _draw(rng, name):
    reaches = _draw_reaches(rng)
    finite = rng.random() < 0.3
    return Description(
        name=name,
        reaches=reaches,
        water_elevation=round(rng.uniform(110, 122), 1),
        levee_width=rng.randrange(100, 221, 10),
        blanket_unit_weight=rng.randint(108, 122),
        aquifer_kh=round(_log_uniform(rng, 20, 250)),
        wells=_draw_wells(rng, reaches),
        aquifer_anisotropy=rng.choice([1, 4, 9]),
        landside_length=rng.randrange(200, 1501, 50) if finite else None,
        landside_boundary=rng.choice(["open", "blocked"]) if finite else None,
        start_boundary="blocked" if rng.random() < 0.25 else "infinite",
        end_boundary="blocked" if rng.random() < 0.25 else "infinite",
    )


def _draw_reaches(rng):
    length = 50 * round(_log_uniform(rng, 600, 5000) / 50)
    start = rng.choice([0, 0, 1000, 12350])
    count = rng.randint(1, 5)
    cuts = [100 * n + rng.randrange(0, 50, 5) for n in rng.sample(range(1, length // 100), count - 1)]
    stations = [start + distance for distance in sorted([0, *cuts, length])]

    usual = {
        "ground_elevation": 100,
        "blanket_thickness": rng.uniform(8, 20),
        "blanket_kv": _log_uniform(rng, 0.005, 0.2),
        "aquifer_thickness": rng.uniform(30, 100),
        "riverside_length": _log_uniform(rng, 60, 600),
    }
    reaches = [_draw_reach(rng, ends, usual) for ends in pairwise(stations)]
    if count > 1 and rng.random() < 0.3:
        for n in rng.sample(range(count), rng.randint(1, count // 2)):
            reaches[n] = replace(reaches[n], keyed=True)
    if rng.random() < 0.45:
        ditch = _draw_ditch(rng)
        for n in rng.sample(range(count), rng.randint(1, count)):
            reaches[n] = replace(reaches[n], **ditch)
    return tuple(reaches)


def _draw_reach(rng, ends, usual):
    def stepped(key, factor):
        return usual[key] * (_log_uniform(rng, 1 / factor, factor) if rng.random() < 0.6 else 1)

    return Reach(
        *ends,
        ground_elevation=usual["ground_elevation"] + rng.choice([-1, -0.5, 0, 0, 0, 0.5, 1]),
        blanket_thickness=round(stepped("blanket_thickness", 1.6), 1),
        blanket_kv=float(f"{stepped('blanket_kv', 2.5):.2g}"),
        aquifer_thickness=round(stepped("aquifer_thickness", 1.4)),
        riverside_length=round(stepped("riverside_length", 1.8) / 10) * 10,
    )


def _draw_ditch(rng):
    depth = rng.choice([1.5, 2, 3, 4])
    return {
        "ditch_depth": depth,
        "tailwater_depth": rng.choice([None, None, 0, 0.5, 1]),
        "ditch_offset": rng.choice([None, None, 10, 25, 60]),
        "ditch_width": rng.choice([None, None, 10, 20, 30]),
    }


def _draw_wells(rng, reaches):
    radius, diameter = rng.choice([(0.5, 0.5), (0.75, 0.5), (0.75, 0.75), (1, 0.75), (1, 1)])
    outlet_depth = rng.randint(1, 3) if rng.random() < 0.3 else 0
    depths = None
    if rng.random() < 0.5:
        top = max(reach.blanket_thickness for reach in reaches)
        aquifer = min(reach.aquifer_thickness for reach in reaches)
        reached = [max(13, rng.uniform(0.25, 0.85) * aquifer) for _ in range(rng.randint(1, 2))]
        depths = tuple(sorted({math.ceil(top + length) for length in reached}))
    return WellSettings(
        radius=radius,
        screen_diameter=diameter,
        entrance_loss=rng.choice([0, 0.1, 0.25, 0.5]),
        outlet_depth=outlet_depth,
        pumped=outlet_depth > 0 and rng.random() < 0.5,
        depths=depths,
    )


def _log_uniform(rng, low, high):
    return low * (high / low) ** rng.random()


def write(description, folder):
    """Write `project.toml` and `reaches.csv`, and return the folder."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "project.toml").write_text(_toml(description), encoding="utf-8")

    rows = [_row(reach) for reach in description.reaches]
    columns = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    with (folder / "reaches.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)
    if description.plots:
        write_plots(description, folder, CELL)
    return folder


def _row(reach):
    row = asdict(reach)
    keyed = row.pop("keyed")
    wall = {"cutoff": "keyed", "aquitard_thickness": 10, "aquitard_continuous": "yes"}
    return {
        **row,
        "from_station": _station(reach.from_station),
        "to_station": _station(reach.to_station),
        "ditch_depth": reach.ditch_depth or None,
        **(wall if keyed else dict.fromkeys(wall)),
    }


def _toml(description):
    """Defaults of the ends and the pumps are left unwritten, so that the product's own are tested."""
    conditions = (
        "water_elevation",
        "levee_width",
        "blanket_unit_weight",
        "aquifer_kh",
        "aquifer_anisotropy",
        "landside_length",
        "landside_boundary",
        "required_fs",
    )
    ends = {key: getattr(description, key) for key in ("start_boundary", "end_boundary")}
    sections = {
        "": {"format": 1, "name": description.name, "units": "ft", "tables": ["reaches.csv"]},
        "\n[alignment]\n": {
            "start_station": _station(description.start_station),
            "end_station": _station(description.end_station),
            "landside": "right",
            **{key: kind for key, kind in ends.items() if kind != "infinite"},
        },
        "\n[conditions]\n": {key: getattr(description, key) for key in conditions},
        "\n[wells]\n": {**asdict(description.wells), "pumped": description.wells.pumped or None},
    }
    if description.plots:
        del sections["\n[alignment]\n"]["end_station"]
        sections["\n[alignment]\n"] |= {"file": "line.csv", "crs": "EPSG:2226"}
        sections["\n[terrain]\n"] = {"file": "terrain.tif", "units": "ft"}
    text = ""
    for header, values in sections.items():
        lines = [f"{key} = {json.dumps(value)}\n" for key, value in values.items() if value is not None]
        text += header + "".join(lines)
    if any(plot.blanket_thickness for plot in description.plots):
        text = text.replace('["reaches.csv"]', '["reaches.csv", { file = "areas.gpkg", along = "area" }]')
    return text


def _station(feet):
    return f"{feet // 100:.0f}+{feet % 100:05.2f}".removesuffix(".00")
