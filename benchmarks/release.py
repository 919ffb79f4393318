"""Today's commands against the first release's, each in a fresh process on the same files."""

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
from benchmarks.measuring import Result, best_time, faster
from tests.builders import ROOT, long_levee

RELEASE = "93cc13e"


def _command(code: Path, *arguments: object) -> str:
    command = [sys.executable, "-P", "-m", "geolevee", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(code)}
    return subprocess.run(command, env=environment, capture_output=True, check=True, encoding="utf-8").stdout


def against_release(folder: Path) -> Iterator[Result]:
    old, archive = folder / "release", ["git", "archive", "--format=zip", RELEASE, "geolevee", "data"]
    zipfile.ZipFile(io.BytesIO(subprocess.check_output(archive, cwd=ROOT))).extractall(old)
    run = "run", old / "data" / "feather-river", "-o", folder / "out"
    then, now = (best_time(partial(_command, code, *run), 2)[0] for code in (old, ROOT))
    yield faster("`run`, that commit's Reach 7", now, RELEASE, then, 2)

    project = long_levee(folder / "two miles", 2)
    design = "design", project, "--optimize", "--format", "csv"
    (then, text), (now, _) = (best_time(partial(_command, code, *design), 1) for code in (old, ROOT))
    yield faster("`design --optimize`, two miles", now, RELEASE, then, 5)

    theirs = pd.read_csv(io.StringIO(text))[["station", "depth"]]
    theirs.to_csv(folder / "theirs.csv", index=False)
    for what, changes in (("the whole landside", {}), ("the toe alone", {"seepage.landward_limit": 1})):
        levee = geolevee.load(project, changes)
        ours, checked = levee.design(optimize=True)["depth"].sum(), levee.check(folder / "theirs.csv")
        assert set(levee.check(optimize=True)["status"]) == {"meets"}
        fails = (checked["status"] == "fails").mean()
        yield Result(
            f"The same: drilling, judged over {what}",
            f"{ours:,.0f} ft",
            f"{RELEASE}: {theirs['depth'].sum():,.0f} ft, with {fails:.0%} of its rows failing",
            f"{ours / theirs['depth'].sum():.2f} times as much",
            "at most 1, if that passes",
            bool(fails) or ours <= theirs["depth"].sum(),
        )
