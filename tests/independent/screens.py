"""Where a well's screen lies in the aquifer, and the level that it discharges at."""

from dataclasses import dataclass

import numpy as np

PIECES = 16  # Of a screen, before refinement.


@dataclass(frozen=True)
class Screen:
    station: float
    offset: float
    top: float  # As fractions of the aquifer's thickness.
    bottom: float
    thickness: float
    well_depth: float
    discharge_level: float

    def cuts(self, refinement):
        """The ends of its pieces, which are shortest at its own ends, where the inflow crowds."""
        along = (1 - np.cos(np.linspace(0, np.pi, round(PIECES * refinement) + 1))) / 2
        return self.top + (self.bottom - self.top) * along


def place_screen(description, station, offset, top_depth, bottom_depth, well_depth):
    """On a boundary it takes the thicker aquifer's side (up-station if equal) and the lower tailwater."""
    on_line = min(max(station, description.start_station), description.end_station)
    sides = [r for r in description.reaches if r.from_station - 1e-6 <= on_line <= r.to_station + 1e-6]
    reach = max(reversed(sides), key=lambda side: side.aquifer_thickness)
    level = reach.ground_elevation - description.wells.outlet_depth
    if not description.wells.pumped:
        level = max(level, min(side.tailwater for side in sides))

    depths = np.array([top_depth, bottom_depth]) - reach.blanket_thickness
    top, bottom = np.clip(depths / reach.aquifer_thickness, 0, 1)
    if bottom <= top:
        raise ValueError(f"The well at {station} has no screen in the aquifer")
    return Screen(station, offset, top, bottom, reach.aquifer_thickness, well_depth, level)


def layer_shares(cuts, layers):
    """The share of each piece that lies in each layer."""
    above = np.clip((layers.faces - cuts[:-1, None]) / np.diff(cuts)[:, None], 0, 1)
    return np.diff(above, axis=1)
