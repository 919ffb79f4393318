import re
import shlex
import tomllib
from pathlib import Path

import openpyxl
import pytest
import shapely

from docs.blocks import DOCS, with_block
from docs.generate import reference_blocks
from geolevee.cli.main import main
from geolevee.editor import server
from geolevee.editor.rows import as_wells
from tests.builders import ROOT, build, save_layer

BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)


def blocks(page):
    return BLOCK.findall((DOCS / page).read_text(encoding="utf-8"))


def save_as_the_page_would(session, *_):
    opened = session.opening(with_wells=True)
    session.save(as_wells(session.project, opened["wells"]), opened["revision"])


@pytest.mark.parametrize(
    "page", ["tutorial.md", "commands.md", "layout.md", "terrain.md", "layers.md", "field.md", "python.md"]
)
def test_a_page_runs_from_top_to_bottom(page, cli, loaded_once, tmp_path, monkeypatch):
    """A line shown after a command must be in its output; `...` ends what is shown of it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(server, "serve", save_as_the_page_would)
    names = {}
    for file, language, text in blocks(page):
        if file:
            Path(file).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, names)
        elif language == "console":
            for command, *shown in (part.splitlines() for part in text.split("$ geolevee ")[1:]):
                result = cli(*shlex.split(command))
                assert result.exit_code == 0, (command, result.output)
                assert all(line.removesuffix("...") in result.stdout for line in shown), result.stdout
    if page == "tutorial.md":
        assert cli("check", "creek", "--rule", "--strict").exit_code == 1


def test_the_format_pages_examples_are_valid(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["from", "to", "kh"])
    book.active.append([0, 900, 70])
    book.save(tmp_path / "ground.xlsx")
    save_layer(tmp_path / "geology.gpkg", [shapely.box(0, 0, 500, 500)], MAPSYM=["Qa"])
    files = {
        "borings.csv": "boring,station\nB,0\n",
        "layers.csv": "boring,from,to,material\nB,0,9,Fat CLAY\nB,9,,Sand\n",
    }
    document = tomllib.loads(
        "".join(text for page in ("format.md", "logs.md") for _, _, text in blocks(page))
    )
    levee = build(tmp_path, files=files, **document)
    assert levee.query(100).loc[0, ["geomorphic_unit", "aquifer_kh", "blanket_thickness"]].tolist() == [
        "Qa",
        70,
        9,
    ]


def test_the_template_runs_as_it_is(cli, tmp_path):
    cli("init", tmp_path)
    assert cli("validate", tmp_path).stdout.endswith("no errors, 0 warning(s).\n")
    assert cli("design", tmp_path, "--strict").exit_code == 0


def test_every_command_has_an_example():
    shown = {
        command
        for page in ("tutorial.md", "commands.md")
        for _, _, text in blocks(page)
        for command in re.findall(r"\$ geolevee (\w+)", text)
    }
    assert shown == set(main.commands)


@pytest.mark.parametrize(("name", "content"), reference_blocks().items(), ids=lambda text: text[:10])
def test_the_reference_is_up_to_date(name, content):
    page = (DOCS / "reference.md").read_text(encoding="utf-8")
    assert page == with_block(page, name, content), "run python -m docs.generate"


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them from headings: in lower case, without punctuation, and with hyphens for spaces."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(DOCS.glob("*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\(([^)]+)\)", prose(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
