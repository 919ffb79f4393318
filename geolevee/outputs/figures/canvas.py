"""What the figures share: their look, their station axis and their saving."""

import base64
import io
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.text import Annotation, Text

from geolevee.outputs.columns import printable
from geolevee.outputs.gis.geometry import tick_step
from geolevee.project.model import Project

SUFFIXES = (".svg", ".png", ".pdf")
WIDTH = 10.0  # inches
Drawing = Callable[[], Figure]
_STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "text.parse_math": False,  # a $ in a name is a $
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # or each drawing would measure its axes again, to find where a title fits
    "axes.titlesize": 10,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "grid.color": "#DDDDDD",
    "grid.linewidth": 0.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "geolevee",
    "hatch.linewidth": 0.5,
    "date.converter": "concise",
}


def sheet(height: float) -> Figure:
    return Figure(figsize=(WIDTH, height), layout="constrained")


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _decluttered(figure: Figure) -> Figure:
    """Leaves out each label that would touch an earlier one, or the edge of the sheet."""
    renderer = FigureCanvasAgg(figure).get_renderer()  # type: ignore[no-untyped-call]
    labels = [(axes, list(axes.texts)) for axes in figure.axes]
    for text in (text for _, texts in labels for text in texts):
        text.set_in_layout(False)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine("none")
    taken: list[Any] = []
    for axes, texts in labels:
        axes.apply_aspect()
        for text in (text for text in texts if text.get_text()):
            if isinstance(text, Annotation):
                text.update_positions(renderer)
            box = Text.get_window_extent(text, renderer)  # without any arrow
            if box.padded(0.5).count_overlaps(taken) or not all(
                map(figure.bbox.contains, box.intervalx, box.intervaly)
            ):
                text.remove()
            else:
                taken.append(box)
    return figure


def save(draw: Drawing, stamp: str, path: Path) -> None:
    """``stamp`` goes under the drawing, as a picture is passed round on its own."""
    with _styled():
        figure = _decluttered(draw())
        text = textwrap.fill(printable(stamp), 170)
        for legend in figure.legends:  # or it would sink onto the stamp
            legend.set_bbox_to_anchor((0, 0, 1, 1), figure.transFigure)
        figure.text(0.005, 0, text, va="top", fontsize=7.5, color="#555555")
        figure.savefig(path, dpi=150, bbox_inches="tight")


def as_image_source(draw: Drawing) -> str:
    """An SVG as a data address, so that the report holds its own pictures."""
    buffer = io.StringIO()
    with _styled():
        # savefig would draw it twice.
        FigureCanvasSVG(_decluttered(draw())).print_svg(buffer, metadata={"Date": None})  # type: ignore[no-untyped-call]
    return "data:image/svg+xml;base64," + base64.b64encode(printable(buffer.getvalue()).encode()).decode()


def station_axis(axes: Any, project: Project, start: float, end: float) -> None:
    line = project.stationing
    ticks = line.multiples(tick_step(project, end - start, 12), start, end)
    # A station equation can bring two close together.
    ticks = ticks[np.diff(ticks, prepend=-np.inf) > (end - start) / 25]
    axes.set_xticks(ticks, line.labels(ticks))
    axes.set(xlim=(start, end), xlabel="Station")


def legend_below(figure: Figure, columns: int) -> None:
    """One entry for each label on any of the figure's axes."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(
            list(entries.values()),
            [label[:60] for label in entries],
            loc="outside lower center",
            ncols=columns,
        )


def spread_out(positions: Any, least_gap: float) -> list[int]:
    """Which of these ordered positions get a label, so that none crowds the one before."""
    chosen: list[int] = []
    for index, position in enumerate(positions):
        if not chosen or position - positions[chosen[-1]] >= least_gap:
            chosen.append(index)
    return chosen
