"""The flows of all the wells together, in cubic feet a day."""

import numpy as np
from scipy import sparse
from scipy.linalg import lu_factor, lu_solve

from .connections import connections
from .screens import layer_shares

GRAVITY = 32.174
HAZEN_WILLIAMS_C = 100
DAY = 86400


def pipe_loss(flow, length, diameter):
    """Hazen-Williams friction and the velocity head."""
    cfs = flow / DAY
    friction = 4.727 * length * (cfs / HAZEN_WILLIAMS_C) ** 1.852 / diameter**4.871
    return friction + (cfs / (np.pi * diameter**2 / 4)) ** 2 / (2 * GRAVITY)


class WellField:
    def __init__(self, aquifer, screens, refinement):
        description, grid = aquifer.description, aquifer.grid
        self._aquifer = aquifer
        self._diameter = description.wells.screen_diameter
        self._depths = np.array([screen.well_depth for screen in screens])
        levels = np.array([screen.discharge_level for screen in screens])
        self._levels = levels + description.wells.entrance_loss - description.water_elevation

        along = grid.stations.weights([screen.station for screen in screens], aquifer.thickness[:, 0])
        across = grid.offsets.weights([screen.offset for screen in screens])
        cells = [sparse.kron([x], [y], format="csr") for x, y in zip(along, across, strict=True)]
        self._cells = sparse.vstack(cells, format="csr")

        cuts = [screen.cuts(refinement) for screen in screens]
        # Indexed by well, piece and mode.
        self._shapes = np.array([layer_shares(ends, grid.layers) @ aquifer.shapes for ends in cuts])
        local = connections(aquifer, screens, cuts, along, across)
        through_cells = np.einsum(
            "apm,mab,bqm->apbq", self._shapes, aquifer.influence(self._cells), self._shapes
        )
        self._pieces = lu_factor((local + through_cells).reshape(len(screens) * local.shape[1], -1))

        # One head along each screen leaves one unknown a well.
        owners = np.repeat(np.eye(len(screens)), self._shapes.shape[1], axis=0)
        self._per_foot = lu_solve(self._pieces, owners)
        self._resistance = np.linalg.inv(owners.T @ self._per_foot)

    def relieve(self, heads):
        """The heads once the wells flow, and the flows, given the heads without them."""
        at_wells = self._cells @ heads.reshape(len(heads), -1).T
        at_pieces = np.einsum("apm,am->ap", self._shapes, at_wells).ravel()
        shut_in = self._resistance @ (at_pieces @ self._per_foot)
        flows = self._flows(shut_in - self._levels)

        inside = shut_in - self._resistance @ flows
        pieces = lu_solve(self._pieces, at_pieces) - self._per_foot @ inside
        drawn = np.einsum("apm,ap->am", self._shapes, pieces.reshape(len(flows), -1))
        return heads - self._aquifer.response((self._cells.T @ drawn).T), flows

    def _flows(self, drive):
        """Newton's method, with the wells that would feed the aquifer held shut."""
        flows = np.zeros(len(drive))
        for _ in range(100):
            loss = pipe_loss(flows, self._depths, self._diameter)
            spare = drive - self._resistance @ flows - loss
            live = (flows > 0) | (spare > 0)
            if np.all(np.abs(spare[live]) < 1e-9):
                return flows
            slope = self._resistance + np.diag(pipe_loss(flows + 1, self._depths, self._diameter) - loss)
            flows[live] += np.linalg.solve(slope[np.ix_(live, live)], spare[live])
            flows = np.maximum(flows, 0)
        raise RuntimeError("The well flows did not converge")
