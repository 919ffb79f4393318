"""LandXML: the alignment, and the wells as points."""

import math
from datetime import datetime
from pathlib import Path

import numpy as np

from geolevee.outputs.gis.layers import Layers
from geolevee.outputs.templating import render
from geolevee.stationing import grids
from geolevee.version import __version__


def write_landxml(layers: Layers, path: Path) -> None:
    """Lines and arcs; a spiral goes out as short arcs. Lengths and stations are in the grid's unit."""
    line, stationing, elements = layers.line, layers.project.stationing, []
    chain, pieces = line.chain, line.pieces
    if np.abs(pieces.stretch / line.scale - 1).max() > 1e-5:
        layers.project.findings.warn(
            f"{path.name}: LandXML stations run by length, so they will differ from the calibrated ones."
        )
    for k, turn in enumerate(chain.turns):
        element = {
            "start": chain.points[k],
            "end": chain.points[k + 1],
            "length": pieces.lengths[k],
            "turn": turn,
        }
        if abs(turn) > 1e-9:
            element |= {
                "radius": abs(1 / pieces.curvatures[k]),
                "center": chain.points[k] + 1j * pieces.headings[k] / pieces.curvatures[k],
            }
        elements.append(element)
    metres = grids.grid_metres(line.crs)
    equations = [
        (at, equation.back, equation.ahead)
        for at, equation in zip(stationing.equation_measures, stationing.equations, strict=True)
    ]
    text = render(
        "cad/landxml.xml",
        project=layers.project,
        version=__version__,
        stamp=layers.verdict.stamp,
        now=datetime.now(),
        elements=elements,
        scale=line.scale,
        unit="meter" if metres == 1 else "foot" if math.isclose(metres, 0.3048) else "USSurveyFoot",
        code=line.crs.to_epsg(),
        system=line.crs.name,
        length=pieces.lengths.sum(),
        equations=equations,
        wells=layers.wells.to_dict("records"),
    )
    path.write_text(text, encoding="utf-8")
