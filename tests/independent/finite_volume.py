"""Steady confined flow under a straight levee with relief wells, by cell-centred finite volumes in 3-D."""

from dataclasses import dataclass

import numpy as np

from .aquifer import Aquifer
from .grid import build_grid
from .landside import Point, judge
from .screens import place_screen
from .well_field import WellField

GPM = 192.5  # Cubic feet a day.
TOLERANCE = 1e-4  # Feet of head.


@dataclass(frozen=True)
class Solution:
    least: Point
    least_on_toe: Point
    flows: np.ndarray  # In gpm, in the order of the wells given.
    patches: tuple  # Head and FS over the landside of each reach.

    def head_at(self, station, offset):
        """The head's elevation at the underside of the blanket."""
        patch = next(p for p in reversed(self.patches) if p.reach.from_station <= station)
        return patch.head_at(station, offset)


def solve(description, wells=(), refinement=1):
    """Solve with wells given as (station, offset, screen top depth, screen bottom depth, well depth).

    `refinement` divides the size of every cell, layer and piece of screen. Memory goes as its fourth power.
    """
    screens = [place_screen(description, *well) for well in wells]
    aquifer = Aquifer(description, build_grid(description, screens, refinement))
    field = WellField(aquifer, screens, refinement) if screens else None

    def improve(guess):
        heads = aquifer.heads(guess)
        return field.relieve(heads) if field else (heads, np.zeros(0))

    heads, flows = _settle(improve, np.zeros(aquifer.shape))
    patches = judge(aquifer, heads)
    return Solution(
        least=min(patch.least() for patch in patches),
        least_on_toe=min(patch.least(toe_only=True) for patch in patches),
        flows=flows / GPM,
        patches=patches,
    )


def _settle(improve, guess, memory=8):
    """Iterate to a fixed point with Anderson's mixing, which a leaky blanket needs."""
    results, changes = [], []
    for _ in range(100):
        heads, flows = improve(guess)
        change = (heads - guess).ravel()
        if np.abs(change).max() < TOLERANCE:
            return heads, flows
        results, changes = [*results[-memory:], heads], [*changes[-memory:], change]
        steps = np.array(changes[:-1]).reshape(-1, change.size) - change
        mix = np.linalg.lstsq(steps @ steps.T, -steps @ change, rcond=1e-14)[0]
        guess = heads + sum(share * (past - heads) for share, past in zip(mix, results[:-1], strict=True))
    raise RuntimeError("The heads did not converge")
