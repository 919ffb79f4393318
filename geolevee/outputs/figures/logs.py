"""The borings side by side, each layer with its soil."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from geolevee.outputs import palette
from geolevee.outputs.columns import one_line
from geolevee.outputs.figures.canvas import legend_below, sheet
from geolevee.project.model import Boring, Layer, Project

LOGS_ON_SHEET = 7
_LINES_OF_TEXT = 30  # that fit the figure's height
_PAST_LAST_TOP = 10.0  # feet that a layer with no bottom is drawn


def layer_colours(project: Project) -> dict[str, str]:
    """By material, for all that the logs and [strata] hold."""
    return palette.of_layers((name, material.role) for name, material in project.materials.items())


def draw_logs(project: Project, borings: Sequence[Boring]) -> Figure:
    """By depth, as not every boring has an elevation."""
    units, figure = project.units, sheet(4.6)
    axes = figure.subplots()

    def bottom(layer: Layer) -> float:
        return layer.top + units.feet(_PAST_LAST_TOP) if math.isinf(layer.bottom) else layer.bottom

    deepest = max(bottom(layer) for boring in borings for layer in boring.layers)
    for k, boring in enumerate(borings):
        middles = np.array([(layer.top + bottom(layer)) / 2 for layer in boring.layers])
        for layer, middle, level in zip(boring.layers, middles, _spread(middles, deepest), strict=True):
            role = layer.material.role
            look: Any = {
                "color": palette.GROUND[role],
                "edgecolor": palette.INK,
                "linewidth": 0.5,
                "label": role,
            }
            axes.bar(k, bottom(layer) - layer.top, 0.16, layer.top, **look)
            axes.plot([k + 0.08, k + 0.13], [middle, level], color=palette.INK, linewidth=0.3)
            reach = f"from {layer.top:.3g}" if math.isinf(layer.bottom) else f"to {layer.bottom:.3g}"
            name = one_line(layer.name)
            axes.text(
                k + 0.14,
                level,
                f"{name if len(name) < 15 else name[:13] + '…'}, {reach}",
                va="center",
                fontsize=6.5,
            )
    stations = project.stationing.known_labels(np.array([boring.measure for boring in borings]))
    titles = [
        "\n".join(
            [
                one_line(boring.name)[:18],
                station or "no station",
                f"El. {boring.ground_elevation:.1f}".replace("nan", "not given"),
            ]
        )
        for boring, station in zip(borings, stations, strict=True)
    ]
    axes.xaxis.tick_top()
    axes.set_xticks(range(len(borings)), titles)
    axes.tick_params(axis="x", length=0)
    axes.spines["bottom"].set_visible(False)
    axes.set(
        xlim=(-0.35, LOGS_ON_SHEET - 0.05),
        ylim=(1.02 * deepest, -0.02 * deepest),
        ylabel=f"Depth ({units.length})",
    )
    legend_below(figure, 3)
    return figure


def _spread(middles: np.ndarray, deepest: float) -> np.ndarray:
    """Depths for the labels, a line of text apart where there is room."""
    steps = np.arange(len(middles)) * deepest / max(_LINES_OF_TEXT, len(middles))
    return np.asarray(np.minimum(np.maximum.accumulate(middles - steps), deepest - steps[-1]) + steps)
