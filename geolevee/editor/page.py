"""The editor's one page, with every script and style inside it."""

from importlib.resources import files

from geolevee.outputs.templating import asset
from geolevee.outputs.web import leaflet

_SHARED_SCRIPTS = ("web/map_line.js", "web/map_base.js")
_SCRIPTS = ("layout.js", "link.js", "plan.js", "strip.js", "panel.js", "editor.js")


def _own(name: str) -> str:
    return files("geolevee.editor").joinpath("assets", name).read_text(encoding="utf-8")


def editor_page(nonce: str) -> str:
    """It holds nothing of the project's, which comes afterwards as data."""
    script, style = leaflet.script_and_style()
    ours = "\n".join([*map(asset, _SHARED_SCRIPTS), *map(_own, _SCRIPTS)])
    styles = f"<style>{style}{asset('web/map_base.css')}{_own('editor.css')}</style>"
    scripts = "".join(f'<script nonce="{nonce}">{text}</script>' for text in (script, ours))
    return _own("editor.html").replace("</head>", f"{styles}</head>").replace("</body>", f"{scripts}</body>")
