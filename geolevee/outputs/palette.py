"""Colours, from Okabe and Ito's and Paul Tol's sets, which colour-blind readers can tell apart."""

from collections import Counter
from collections.abc import Iterable

_SHADES = (1.0, 0.86, 1.14, 0.74, 0.93, 0.64)
STATUS = {
    "meets": "#0072B2",
    "fails": "#D55E00",
    "cut off": "#009E73",
    "no aquifer": "#56B4E9",
    "no data": "#8C8C8C",
}
SERIES = ("#332288", "#CC6677", "#117733", "#AA4499", "#44AA99", "#999933", "#882255", "#88CCEE")
UNITS = ("#DDCC77", "#CC6677", "#88CCEE", "#AA4499", "#44AA99", "#999933", "#882255", "#6699CC")
GROUND = {
    "embankment": "#E3D9C6",
    "fill": "#CBBFA8",
    "blanket": "#B89B7A",
    "aquifer": "#F5E9A8",
    "aquitard": "#7D8A96",
}
BANDS = ("#E4EFF7", "#C3DDEE", "#93C2E0", "#F6E7A1", "#F2A25C", "#D55E00", "#7A1F00")  # of FS, the worst last
WELLS = {"new": "#F0E442", "existing": "#44AA99", "abandoned": "#666666"}
SEEN, PIEZOMETER = {"boil": "#D55E00", "seepage": "#56B4E9", "none": "#FFFFFF"}, "#AA4499"
WATER, INK, CONTOUR, NO_DRILL = "#0072B2", "#222222", "#5B6FA8", "#882255"


def cycled(colours: tuple[str, ...], names: list[str]) -> dict[str, str]:
    return {name: colours[index % len(colours)] for index, name in enumerate(dict.fromkeys(names))}


def of_layers(layers: Iterable[tuple[str, str]]) -> dict[str, str]:
    """A colour for each (name, role): its role's, darker or lighter where materials share that role."""
    colours: dict[str, str] = {}
    seen: Counter[str] = Counter()
    for name, role in dict(layers).items():
        shade, seen[role] = _SHADES[seen[role] % len(_SHADES)], seen[role] + 1
        parts = bytes.fromhex(GROUND[role][1:])
        colours[name] = "#" + bytes(min(round(part * shade), 255) for part in parts).hex()
    return colours
