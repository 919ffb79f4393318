"""Answers worked out without geolevee: closed forms, a finite-difference line, timflow and xslope."""

import contextlib
import io
from itertools import pairwise

import numpy as np
from scipy.linalg import solve_banded


def by_images(wells, points, source_distance, net_head, radius):
    """Heads above the outlet from full wells on y = 0, with the river on y = -S and nothing leaking."""

    def drawdowns(at):
        apart = np.abs(np.subtract.outer(at, wells))
        return np.log(np.hypot(apart, 2 * source_distance) / np.maximum(apart, radius))

    return net_head - drawdowns(points) @ np.linalg.solve(
        drawdowns(wells), np.full(len(wells), float(net_head))
    )


def line_of_flow(x, leakance, level, first, last):
    """h'' = leakance (h - level) on an even grid. An end is a fixed head, or None for no flow."""
    step = x[1] - x[0]
    bands = np.array([np.full(len(x), -1.0), 2 + leakance * step**2, np.full(len(x), -1.0)])
    load = leakance * level * step**2 + np.zeros(len(x))
    for end, neighbour, head in ((0, (0, 1), first), (-1, (2, -2), last)):
        bands[neighbour] = -2.0 if head is None else 0.0
        if head is not None:
            bands[1, end], load[end] = 1.0, head
    return solve_banded((1, 1), bands, load)


def timflow_heads(points, river, wells, *, kh, thickness, radius, order, walls=(), drain=None):
    """One confined aquifer. ``river`` and ``drain`` are (vertices, head); wells are (x, y, head)."""
    import timflow.steady as tf

    model = tf.ModelMaq(kaq=kh, z=[0, -thickness])
    for vertices, head in filter(None, [river, drain]):
        tf.RiverString(model, xy=vertices, hls=head, order=order)
    for vertices in walls:
        tf.ImpermeableWallString(model, xy=vertices, order=order + 1)
    for x, y, head in wells:
        tf.HeadWell(model, x, y, hw=head, rw=radius)
    tf.Constant(model, np.mean(river[0], axis=0)[0], river[0][0][1] - 1e4, river[1])
    model.solve(silent=True)
    return np.array([model.head(x, y)[0] for x, y in points])


def timflow_with_patches(points, patches):
    """Heads above the ground under the builders' levee with the river at its waterside toe, along y = 0.

    Patches are (corners, kh, resistance, level).
    """
    import shapely
    import timflow.steady as tf

    model = tf.ModelMaq(kaq=50, z=[1, 0, -50], c=12 / 0.05, topboundary="semi", hstar=0)
    along = [-4000, -1500, -500, *range(0, 2001, 200), 2500, 3500, 6000]
    levee = [*((x, -600) for x in along[::2]), *((x, 75) for x in reversed(along))]
    tf.PolygonInhomMaq(model, levee, kaq=50, z=[0, -50], order=3, ndeg=2)
    for corners, kh, resistance, level in patches:
        corners = shapely.Polygon(corners).segmentize(300).exterior.coords[:-1]  # half that moves it 0.01 ft
        tf.PolygonInhomMaq(
            model, corners, kh, [1, 0, -50], resistance, topboundary="semi", hstar=level, order=3, ndeg=3
        )
    tf.RiverString(model, xy=[(x, -75) for x in (-3900, *along[1:-1], 5900)], hls=20, order=3)
    model.solve(silent=True)
    return np.array([model.head(x, y)[0] for x, y in points])


def corners_of(x, y):
    """A slip surface without the points along its straight legs."""
    import shapely

    return list(shapely.LineString(zip(x, y, strict=True)).simplify(1e-6).coords)


def xslope_factors(surface, layers, piezometric_line, *, circle=None, corners=None, river=()):
    """FS from xslope, which cuts its own slices: Spencer's, and on a circle Bishop's too.

    Layers are (base, weight, c, phi). The slip is a circle (center, radius), or a wedge's corners.
    ``river`` is (x, y, pressure) along the flooded surface.
    """
    import shapely
    from xslope.slice import generate_slices
    from xslope.solve import bishop, spencer

    (left, _), (right, _) = surface[0], surface[-1]
    whole = shapely.Polygon([*surface, (right, layers[-1][0]), (left, layers[-1][0])])
    roofs = [1e4, *(layer[0] for layer in layers)]
    bands = [
        whole.intersection(shapely.box(left, base, right, roof))
        for (base, *_), roof in zip(layers, roofs, strict=False)
    ]
    data = {
        "materials": [
            {
                "name": str(k),
                "gamma": weight,
                "c": c,
                "phi": phi,
                "option": "mc",
                "u": "piezo",
                "d": 0,
                "psi": 0,
            }
            for k, (_, weight, c, phi) in enumerate(layers)
        ],
        "polygons": [
            {"polygon": shapely.get_parts(band)[shapely.area(shapely.get_parts(band)).argmax()], "mat_id": k}
            for k, band in enumerate(bands)
        ],
        "domain_polygon": whole,
        "ground_surface": shapely.LineString(surface),
        "piezo_line": piezometric_line,
        "gamma_water": 62.4,
        "tcrack_depth": 0,
        "tcrack_water": 0,
        "k_seismic": 0,
        "dloads": [[{"X": x, "Y": y, "Normal": pressure} for x, y, pressure in river]] if river else [],
    }
    if circle:
        center, radius = circle
        slip = {"circle": {"Xo": center.real, "Yo": center.imag, "R": radius, "Depth": center.imag - radius}}
    else:
        slip = {"non_circ": [{"X": x, "Y": y, "Movement": "Free"} for x, y in corners]}
    with contextlib.redirect_stdout(io.StringIO()):
        done, sliced = generate_slices(data, **slip, num_slices=60, debug=False, check_inputs=False)
        assert done, sliced
        return tuple(method(sliced[0])[1]["FS"] for method in ((spencer, bishop) if circle else (spencer,)))


def timflow_two_aquifers(distances, *, width, net_head, blanket, upper, aquitard, lower):
    """Heads in each aquifer landward of an impervious levee, under endless blankets. Layers are (thickness,
    k).
    """
    import timflow.steady as tf

    model = tf.ModelXsection(naq=2)
    z = -np.cumsum([0, blanket[0], upper[0], aquitard[0], lower[0]])
    kaq, c = [upper[1], lower[1]], [blanket[0] / blanket[1], aquitard[0] / aquitard[1]]
    tf.XsectionMaq(model, -np.inf, -width, kaq=kaq, z=z, c=c, topboundary="semi", hstar=net_head)
    tf.XsectionMaq(model, -width, 0, kaq=kaq, z=z[1:], c=c[1:], topboundary="conf")
    tf.XsectionMaq(model, 0, np.inf, kaq=kaq, z=z, c=c, topboundary="semi", hstar=0)
    model.solve(silent=True)
    return np.array([model.head(x + 1e-6, 0) for x in distances]).T


def xslope_unconfined(*, height, crest_width, width, water, reach, k_levee, layers):
    """A symmetric levee on (thickness, k) layers that end blocked ``reach`` from each toe, on its own mesh.

    Gives the flow, the head at each layer's base under the toe, the phreatic surface on the centerline, and
    the height of the seepage face.
    """
    from xslope.seep import solve_unsaturated

    across, up, toe = 120, 48, width / 2
    beyond = toe + reach * np.linspace(0, 1, 31)[1:] ** 2
    x = np.concatenate([-beyond[::-1], np.linspace(-toe, toe, across + 1), beyond])
    bases = np.cumsum([0, *(thickness for thickness, _ in layers)])
    y = -np.unique([np.linspace(top, bottom, 11) for top, bottom in pairwise(bases)])[::-1]
    levels = np.linspace(0, height, up + 1)[1:]
    body = np.outer(np.interp(levels, [0, height], [toe, crest_width / 2]), np.linspace(-1, 1, across + 1))
    nodes = np.append((x + 1j * y[:, None]).ravel(), (body + 1j * levels[:, None]).ravel())
    below = np.arange(len(x) * len(y)).reshape(len(y), len(x))
    above = np.vstack([below[-1, 30:-30], below.size + np.arange(body.size).reshape(body.shape)])
    triangles = np.vstack(
        [
            np.column_stack([grid[:-1, :-1].ravel(), second.ravel(), third.ravel()])
            for grid in (below, above)
            for second, third in ((grid[:-1, 1:], grid[1:, 1:]), (grid[1:, 1:], grid[1:, :-1]))
        ]
    )
    k = np.array([k_levee, *(k for _, k in layers)])[
        np.searchsorted(bases, -nodes[triangles].mean(axis=1).imag)
    ]
    kinds, heads = np.zeros(len(nodes), int), np.zeros(len(nodes))
    wet = np.append(below[-1, :31], above[1:, 0][levels <= water + 1e-9])
    kinds[wet], heads[wet], kinds[below[-1, -31:]], kinds[above[1:, -1]] = 1, water, 1, 2
    heads[kinds == 2] = levels
    elements = np.pad(triangles, ((0, 0), (0, 6)))
    with contextlib.redirect_stdout(io.StringIO()):
        found, _, _, flow, seeping, converged, _ = solve_unsaturated(
            np.column_stack([nodes.real, nodes.imag]), elements, kinds, heads, np.full(len(k), 1e-4),
            np.full(len(k), -0.1), k, k, np.zeros(len(k)), tol=1e-5,
        )  # fmt: skip
    assert converged
    pressures = found[above[1:, across // 2]] - levels
    under_toe = np.interp(-bases[1:], y, found[below[:, -31]])
    return flow, under_toe, np.interp(0, pressures[::-1], levels[::-1]), nodes.imag[seeping].max(initial=0)
