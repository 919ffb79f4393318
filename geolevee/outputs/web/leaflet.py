"""Leaflet itself, to go inside a page, and the basemaps that it may ask for."""

import base64
import re
from pathlib import Path

from xstatic.pkg import leaflet

_TILES = "https://basemap.nationalmap.gov/arcgis/rest/services/{}/MapServer/tile/{{z}}/{{y}}/{{x}}"
# They need no key, and cover the United States. Each credit is the service's own.
BASEMAPS = {
    "Topographic": {
        "tiles": _TILES.format("USGSTopo"),
        "credit": (
            "USGS The National Map: National Boundaries Dataset, 3DEP Elevation Program, Geographic Names "
            "Information System, National Hydrography Dataset, National Land Cover Database, National "
            "Structures Dataset, and National Transportation Dataset; USGS Global Ecosystems; U.S. Census "
            "Bureau TIGER/Line data; USFS Road data; Natural Earth Data; U.S. Department of State HIU; NOAA "
            "National Centers for Environmental Information"
        ),
    },
    "Imagery": {
        "tiles": _TILES.format("USGSImageryOnly"),
        "credit": "USDA, USGS The National Map: Orthoimagery",
    },
}
FINEST_TILES = 16


def script_and_style() -> tuple[str, str]:
    folder = Path(leaflet.BASE_DIR)

    def inlined(found: re.Match[str]) -> str:
        return f"url(data:image/png;base64,{base64.b64encode((folder / found[1]).read_bytes()).decode()})"

    script = re.sub(r"//# sourceMappingURL=\S+", "", (folder / "leaflet.js").read_text(encoding="utf-8"))
    return script, re.sub(
        r"url\((images/[\w.-]+)\)", inlined, (folder / "leaflet.css").read_text(encoding="utf-8")
    )
