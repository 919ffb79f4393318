"""The water balance of every cell, without wells.

Heads are measured from the river level. Layers are fixed fractions of the aquifer, so the eigenvectors of
the flow between them (the modes) turn the balance into one banded plan problem a mode, with nothing
dropped. Only the blanket's leakage joins one mode to another, and `heads` takes that from an earlier guess.
Arrays are indexed by mode, station and offset.
"""

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.linalg.lapack import dtbtrs


def plot_ground(description, thickness, stations, offsets):
    """The blanket's thickness, and how far the ground is lowered, at stations by offsets."""
    cover = thickness + np.zeros((len(stations), len(offsets)))
    lowered = np.zeros(cover.shape)
    for plot in description.plots:
        inside = plot.holds(stations, offsets)
        cover[inside] = plot.blanket_thickness or cover[inside] - plot.depth
        lowered[inside] = plot.depth
    return cover, lowered


class Aquifer:
    def __init__(self, description, grid):
        self.description, self.grid = description, grid
        steps = [reach.from_station for reach in description.reaches[1:]]
        self._reach = np.searchsorted(steps, grid.stations.centres)
        self.thickness = self._by_station("aquifer_thickness")
        self.kv = description.aquifer_kh / description.aquifer_anisotropy
        rates, self.shapes = grid.layers.modes
        self.shape = (len(grid.layers), len(grid.stations), len(grid.offsets))

        y, toe = grid.offsets.centres, description.toe
        area = np.outer(grid.stations.widths, grid.offsets.widths)
        river = y < -toe - self._by_station("riverside_length")
        ground = self._by_station("ground_elevation") - description.water_elevation
        cover, lowered = plot_ground(
            description, self._by_station("blanket_thickness"), grid.stations.centres, y
        )
        blanket, ground = cover / self._by_station("blanket_kv"), ground - lowered
        self.leakage = area * (~river & (np.abs(y) > toe)) / (blanket + self.top_resistance(self.thickness))
        outlet = self._open_landside()

        along, across, diagonal = self._plan_links(river)
        vertical = area * self.kv / self.thickness
        self._factors = [
            _factor(along, across, diagonal + outlet + rate * vertical + top**2 * self.leakage)
            for rate, top in zip(rates, self.shapes[0], strict=True)
        ]
        self._top = self.shapes[0][:, None, None]
        whole_depth = (grid.layers.widths @ self.shapes)[:, None, None]
        self._inflow = ground * (self._top * self.leakage * (y > toe) + whole_depth * outlet)

    def top_resistance(self, thickness):
        """From the top layer's centre up to the blanket, in days."""
        return self.grid.layers.before[0] * thickness / self.kv

    def top_layer(self, heads):
        return (self._top * heads).sum(axis=0)

    def heads(self, guess):
        """Heads without wells, given the leakage that each mode of `guess` drives in the others."""
        others = self.top_layer(guess) - self._top * guess
        return self.response(self._inflow - self._top * self.leakage * others)

    def response(self, inflow):
        modes = zip(self._factors, inflow, strict=True)
        solved = [cho_solve_banded((lower, True), q.ravel(), check_finite=False) for lower, q in modes]
        return np.reshape(solved, self.shape)

    def influence(self, sources):
        """For each mode, the head at each source from a unit flow at each other. Sources are sparse rows."""
        sources = sources.toarray()
        firsts = (sources != 0).argmax(axis=1)
        result = []
        for lower in self._factors:
            halves = np.zeros_like(sources)
            for half, source, first in zip(halves, sources, firsts, strict=True):
                half[first:] = dtbtrs(lower[:, first:], source[first:], uplo="L")[0]
            result.append(halves @ halves.T)
        return np.array(result)

    def _by_station(self, key):
        return np.array([getattr(reach, key) for reach in self.description.reaches])[self._reach, None]

    def _open_landside(self):
        conductance = np.zeros(self.shape[1:])
        if self.description.landside_boundary == "open":
            section = self.thickness[:, 0] * self.grid.stations.widths
            conductance[:, -1] = self.description.aquifer_kh * section / self.grid.offsets.after[-1]
        return conductance

    def _plan_links(self, river):
        """Whole-depth conductances to the next station, to the next offset, and in all from each cell."""
        x, y = self.grid.stations, self.grid.offsets
        transmissivity = self.description.aquifer_kh * self.thickness
        # River cells have no resistance, which brings the river level to their faces.
        resistivity = ~river / transmissivity
        along = (resistivity * x.after[:, None])[:-1] + (resistivity * x.before[:, None])[1:]
        across = (resistivity * y.after)[:, :-1] + (resistivity * y.before)[:, 1:]
        along = y.widths / np.where(along > 0, along, np.inf)
        across = x.widths[:, None] / np.where(across > 0, across, np.inf)
        across[self._by_station("keyed") & (y.faces[1:-1] == 0)] = 0

        diagonal = np.zeros(river.shape)
        diagonal[:, 0] = (transmissivity[:, 0] * x.widths) / y.before[0]
        diagonal[:-1] += along
        diagonal[1:] += along
        diagonal[:, :-1] += across
        diagonal[:, 1:] += across
        diagonal[river] = 1
        along[river[:-1] | river[1:]] = 0
        across[river[:, :-1] | river[:, 1:]] = 0
        return along, across, diagonal


def _factor(along, across, diagonal):
    width = diagonal.shape[1]
    bands = np.zeros((width + 1, diagonal.size), order="F")
    bands[0] = diagonal.ravel()
    bands[1] = -np.pad(across, ((0, 0), (0, 1))).ravel()
    bands[width, : along.size] = -along.ravel()
    return cholesky_banded(bands, lower=True, overwrite_ab=True, check_finite=False)
