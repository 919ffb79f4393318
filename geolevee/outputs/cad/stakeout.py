"""A PNEZD file of the wells, for the surveyor."""

import csv
from pathlib import Path

from geolevee.outputs.columns import csv_text
from geolevee.outputs.gis.layers import Layers


def write_stakeout(layers: Layers, path: Path) -> None:
    """Point number, northing, easting, ground elevation, description; with no header, as CAD expects."""
    if layers.wells.empty:
        raise layers.project.lacks(
            "wells to stake out", "For the segments as CSV, use `geolevee evaluate --format csv`."
        )
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [
                number,
                f"{well.y:.4f}",
                f"{well.x:.4f}",
                f"{well.ground_elevation * layers.line.scale:.3f}",
                csv_text(f"{well.well} {well.station}"),
            ]
            for number, well in enumerate(layers.wells.itertuples(), 1)
        )
