"""``map.html``: one folium page that works offline."""

import json
import re
from pathlib import Path

import folium

from geolevee.outputs import palette
from geolevee.outputs.gis.layers import Layers
from geolevee.outputs.templating import asset, render
from geolevee.outputs.web import leaflet
from geolevee.outputs.web.map_data import map_data
from geolevee.planview.patches import MARGINS
from geolevee.study.verdict import verdict_of

_SCRIPTS = ("web/map_line.js", "web/map_base.js", "web/map_query.js", "web/map_view.js")


def write_map(layers: Layers, path: Path) -> None:
    data = map_data(layers)
    page = folium.Map(tiles=None, control_scale=True, prefer_canvas=True, zoom_snap=0.5, max_zoom=21)
    page.default_js, page.default_css = [], []
    basemaps = [
        folium.TileLayer(
            about["tiles"],
            name=name,
            attr=about["credit"],
            show=False,
            max_zoom=21,
            max_native_zoom=leaflet.FINEST_TILES,
        ).add_to(page)
        for name, about in leaflet.BASEMAPS.items()
    ]
    blank = folium.FeatureGroup("No basemap", overlay=False, show=False).add_to(page)
    overlays = {
        "geomorphology": ("Geomorphic units", data["geomorphology"]["shapes"]),
        "fs": ("FS over the landside", len(layers.landside_fs)),
        "failing": ("Failing ground", len(layers.failing_ground)),
        "noDrill": ("No-drill ranges", len(layers.no_drill)),
        "contours": ("Head contours", len(layers.head_contours)),
        "segments": ("Segments", True),
        "walls": ("Cutoff walls", len(layers.walls)),
        "toe": ("Plan view, along the toe", len(layers.toe)),
        "worst": ("Worst points", len(layers.worst_points)),
        "stations": ("Stations", True),
        "borings": ("Borings", len(layers.borings)),
        "piezometers": ("Piezometers", len(layers.piezometers)),
        "seen": ("Seen in past floods", len(layers.past_floods)),
        "wells": ("Wells", len(layers.wells)),
    }
    groups = {
        key: folium.FeatureGroup(name).add_to(page).get_name()
        for key, (name, present) in overlays.items()
        if present
    }
    folium.LayerControl().add_to(page)
    html = re.sub(
        r"<style>(?:(?!</style>).)*?[Gg]lyphicon.*?</style>", "", page.get_root().render(), flags=re.DOTALL
    )
    handles = (
        f"{page.get_name()}, {{{', '.join(f'{key}: {name}' for key, name in groups.items())}}}, "
        f"{basemaps[0].get_name()}, {blank.get_name()}"
    )
    # folium names things at random; numbering them keeps the file the same from run to run.
    names = {
        name: f"_{number}" for number, name in enumerate(dict.fromkeys(re.findall(r"_[0-9a-f]{32}", html)))
    }
    html, handles = (
        re.sub(r"_[0-9a-f]{32}", lambda found: names[found[0]], text) for text in (html, handles)
    )
    # Users' text goes in only now, as folium would read it as a template.
    script, style = leaflet.script_and_style()
    head = (
        render("web/map_head.html", project=layers.project)
        + f"<style>{style}</style><script>{script}</script>"
    )
    panels = render(
        "web/map_panels.html",
        project=layers.project,
        verdict=verdict_of(layers.package),
        cases=layers.package.cases,
        states=[state for state in palette.WELLS if state in set(layers.wells["state"])],
        names=[*layers.wells["well"], *layers.borings["boring"], *layers.piezometers["piezometer"]],
        seen=[kind for kind in palette.SEEN if kind in set(layers.past_floods["kind"])],
        palette=palette,
        groups=groups,
        bands=list(zip(MARGINS, palette.BANDS, strict=True)),
        statuses=[
            status
            for status in palette.STATUS
            if status in {*layers.segments["status"], *layers.toe["status"]}
        ],
        units=data["geomorphology"]["colours"],
        walls=set(layers.walls["cutoff"]),
    )
    encoded = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    ours = f"<script>{''.join(map(asset, _SCRIPTS))}\nshowLevee({encoded}, {handles});</script>"
    before, _, rest = html.partition("<head>")
    in_head, _, rest = rest.partition("</head>")
    body, _, rest = rest.partition("</body>")
    parts = [
        before,
        "<head>",
        head,
        in_head,
        f"<style>{asset('web/map_base.css')}{asset('web/map.css')}</style></head>",
        body,
        panels,
    ]
    whole = "".join([*parts, rest.replace("</html>", ""), ours, "</body></html>\n"])
    path.write_text(whole, encoding="utf-8", newline="\n")
