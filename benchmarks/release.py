"""Today's commands against the first release's, each in a fresh process on the same files."""

import compileall
import io
import os
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd

import geolevee
from benchmarks.measuring import Result, best_time, faster, within
from geolevee.study.analyses import MENDED, Study
from geolevee.study.loading import layout_in_file, load_project
from tests.builders import ROOT, long_levee

RELEASE = "93cc13e"


def _command(code: Path, *arguments: object) -> str:
    command = [sys.executable, "-P", "-m", "geolevee", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(code)}
    return subprocess.run(command, env=environment, capture_output=True, check=True, encoding="utf-8").stdout


def against_release(folder: Path) -> Iterator[Result]:
    old, archive = folder / "release", ["git", "archive", "--format=zip", RELEASE, "geolevee", "data"]
    zipfile.ZipFile(io.BytesIO(subprocess.check_output(archive, cwd=ROOT))).extractall(old)
    for code in (old, ROOT):  # as pip does on installing
        compileall.compile_dir(code / "geolevee", quiet=1)
    run = "run", old / "data" / "feather-river", "-o", folder / "out"
    then, now = (best_time(partial(_command, code, *run), 3)[0] for code in (old, ROOT))
    yield faster("`run`, that commit's Reach 7", now, RELEASE, then, 2)

    project = long_levee(folder / "two miles", 2)
    design = "design", project, "--optimize", "--format", "csv"
    (then, theirs), (now, ours) = (best_time(partial(_command, code, *design), 1) for code in (old, ROOT))
    yield faster("`design --optimize`, two miles", now, RELEASE, then, 5)

    # That release judged less, so its layout is first mended to pass today's check.
    pd.read_csv(io.StringIO(theirs))[["station", "depth"]].to_csv(folder / "theirs.csv", index=False)
    pd.read_csv(io.StringIO(ours))[["station", "depth"]].to_csv(folder / "ours.csv", index=False)
    assert not geolevee.load(project).plan_view(folder / "ours.csv").fails
    loaded = load_project(project, None)
    given = layout_in_file(loaded, str(folder / "theirs.csv"))
    mended = Study(loaded, method=MENDED, given=given)
    assert not mended.check.fails
    as_laid, drilled = (sum(well.depth for well in wells) for wells in (given.wells, mended.wells))
    yield within(
        "The same: drilling",
        pd.read_csv(folder / "ours.csv")["depth"].sum() / 1000,
        f"{RELEASE}'s {as_laid:,.0f} ft, mended to pass the same check",
        drilled / 1000,
        1,
        "thousand ft",
    )
