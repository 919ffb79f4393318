"""A PNEZD file of the wells, for the surveyor."""

import csv
import re
from pathlib import Path

from geolevee.outputs.columns import csv_text, one_line
from geolevee.outputs.gis.layers import Layers


def write_stakeout(layers: Layers, path: Path) -> None:
    """Point number, northing, easting, ground elevation, description; with no header, as CAD expects.

    There is nowhere else to say which layout it is, so each description does.
    """
    if layers.wells.empty:
        raise layers.project.lacks(
            "wells to stake out", "For the segments as CSV, use `geolevee evaluate --format csv`."
        )
    verdict = layers.verdict
    stamp = f"{verdict.layout.split(' (')[0]} {verdict.status}{' what-if' * bool(verdict.what_if)}"
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [
                number,
                f"{well.y:.4f}",
                f"{well.x:.4f}",
                f"{well.ground_elevation * layers.line.scale:.3f}",
                # CAD splits a record at every comma and line break, quoted or not.
                csv_text(one_line(re.sub('[,"]', " ", f"{well.well} {well.station} {well.state} {stamp}"))),
            ]
            for number, well in enumerate(layers.wells.itertuples(), 1)
        )
