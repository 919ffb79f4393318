"""The graded tensor grid: stations by offsets by layers."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.linalg import eigh_tridiagonal

# Cell sizes in feet, and their growth per foot of distance, before refinement.
AT_WELL = 2
AT_STEP = 3
AT_EDGE = 8
GROWTH = 0.25
TOP_LAYER = 0.8
AT_SCREEN_END = 2.5
LAYER_GROWTH = 0.4
FEWEST_LAYERS = 6
CELLS_BETWEEN_WELLS = 12

FAR = 7  # Leakage lengths that stand for infinity.
SLIVER = 0.3  # A well this near a face gets no face of its own.


@dataclass(frozen=True)
class Axis:
    faces: np.ndarray
    centres: np.ndarray

    def __len__(self):
        return len(self.centres)

    @property
    def widths(self):
        return np.diff(self.faces)

    @property
    def before(self):
        """From each cell's first face to its centre."""
        return self.centres - self.faces[:-1]

    @property
    def after(self):
        return self.faces[1:] - self.centres

    @cached_property
    def modes(self):
        """Eigenvalues and shapes (cell by mode) of flow along the axis with both ends closed."""
        link = 1 / np.diff(self.centres)
        root = np.sqrt(self.widths)
        diagonal = (np.r_[link, 0] + np.r_[0, link]) / self.widths
        values, shapes = eigh_tridiagonal(diagonal, -link / (root[:-1] * root[1:]))
        return np.maximum(values, 0), shapes / root[:, None]

    def weights(self, points, conductivity=1.0):
        """A matrix that interpolates from the centres to the points, with no jump in flux at a face."""
        resistance = np.r_[0, np.cumsum(self.widths / conductivity)]
        centres = np.interp(self.centres, self.faces, resistance)
        place = np.interp(np.interp(points, self.faces, resistance), centres, np.arange(len(self)))
        return np.maximum(0, 1 - np.abs(place[:, None] - np.arange(len(self))))


@dataclass(frozen=True)
class Grid:
    stations: Axis
    offsets: Axis
    layers: Axis  # From the aquifer's top (0) to its base (1).


def build_grid(description, screens, refinement):
    far = FAR * max(map(description.leakage_length, description.reaches))
    return Grid(
        _stations(description, screens, far, refinement),
        _offsets(description, screens, far, refinement),
        _layers(description, screens, refinement),
    )


def _stations(description, screens, far, refinement):
    start, end = description.start_station, description.end_station
    steps = [reach.from_station for reach in description.reaches[1:]]
    wells = [screen.station for screen in screens]
    edges = [x for plot in description.plots for x in plot.stations]
    lines = [start, end, *steps, *edges]
    if description.start_boundary == "infinite":
        lines.append(start - far)
    if description.end_boundary == "infinite":
        lines.append(end + far)
    fine = [(start, AT_EDGE), (end, AT_EDGE), *((x, AT_STEP) for x in steps), *((x, AT_WELL) for x in wells)]
    fine += [(x, 2 * AT_EDGE) for x in edges]

    def largest(gap):
        return max(AT_WELL, gap / CELLS_BETWEEN_WELLS)

    return _graded(_with_faces(lines, wells), fine, GROWTH, refinement, largest)


def _offsets(description, screens, far, refinement):
    toe, reaches = description.toe, description.reaches
    banks = {-toe - reach.riverside_length for reach in reaches}
    ditch = {toe + edge for reach in reaches if reach.ditch_depth for edge in reach.ditch_edges}
    wells = {screen.offset for screen in screens}
    last = toe + (description.landside_length or far)
    lines = [*banks, -toe, 0, toe, *(y for y in ditch if y < last), last]
    lines += [y for plot in description.plots for y in plot.offsets]
    fine = [(y, AT_WELL) for y in {toe, *wells}]
    if len(banks) > 1:
        fine += [(y, AT_EDGE) for y in banks]
    if any(reach.keyed for reach in reaches):
        fine.append((0, AT_STEP))
    return _graded(_with_faces(lines, wells), fine, GROWTH, refinement)


def _layers(description, screens, refinement):
    thickest = max(reach.aquifer_thickness for reach in description.reaches)
    tops = [screen.top for screen in screens]
    bottoms = [screen.bottom for screen in screens if screen.bottom < 0.95]
    # Between close wells the head at the blanket feels the blank pipe, so the layers there must be thin.
    gaps = [math.hypot(a.station - b.station, a.offset - b.offset) for a, b in combinations(screens, 2)]
    closest = max(10, min(gaps, default=math.inf)) / math.sqrt(description.aquifer_anisotropy)
    thin = min(TOP_LAYER, closest / CELLS_BETWEEN_WELLS) / thickest
    fine = [*((top, thin) for top in [0, *tops]), *((end, AT_SCREEN_END / thickest) for end in bottoms)]
    lines = _with_faces([0, 1], tops + bottoms, thin)
    return _graded(lines, fine, LAYER_GROWTH, refinement, largest=lambda _: 1 / FEWEST_LAYERS)


def _with_faces(lines, wanted, gap=SLIVER):
    """Add the wanted lines that keep a gap from the rest, the most often wanted first."""
    lines = list(lines)
    for place, _ in Counter(sorted(wanted)).most_common():
        if min(abs(place - line) for line in lines) > gap:
            lines.append(place)
    return lines


def _graded(lines, fine, growth, refinement, largest=lambda _: np.inf):
    """An axis with a face on each line, whose cells grow away from the (place, size) pairs in `fine`.

    `largest` caps their size, given the gap between two lines.
    """
    places, sizes = np.array(fine, dtype=float).T
    along = (1 - np.cos(np.linspace(0, np.pi, 1001))) / 2
    points = [[min(lines)]]
    for low, high in pairwise(sorted(set(lines))):
        x = low + (high - low) * along
        size = np.minimum(largest(high - low), (sizes + growth * np.abs(x[:, None] - places)).min(axis=1))
        cells = cumulative_trapezoid(refinement / size, x, initial=0)
        # Centres are graded as the faces are, which is more accurate than putting them midway.
        halves = np.linspace(0, cells[-1], 2 * int(np.ceil(cells[-1])) + 1)
        points += [np.interp(halves[1:-1], cells, x), [high]]
    points = np.concatenate(points)
    return Axis(faces=points[::2], centres=points[1::2])
