"""One project while it is edited: its files on disk, the work in hand, and saving."""

import hashlib
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from geolevee import progress
from geolevee.editor.ground import ground_data
from geolevee.editor.judge import Judge
from geolevee.editor.rows import as_rows
from geolevee.errors import Findings, listed
from geolevee.outputs.deliverables import usual_folder, write_package
from geolevee.outputs.layout_file import layout_path, save_layout
from geolevee.project.model import Project, Well
from geolevee.study.analyses import GIVEN, Study
from geolevee.study.package import Package
from geolevee.study.verdict import verdict_of


class Outdated(Exception):
    """Files have changed on disk: ``kind`` is `inputs` or `layout`."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.kind = kind


def _fingerprints(paths: Sequence[Path]) -> dict[Path, str]:
    """By size and time, and a small file by its content, as a save within one tick keeps both."""

    def fingerprint(path: Path) -> str:
        try:
            found = path.stat()
            if found.st_size < 1_000_000:
                return hashlib.sha256(path.read_bytes()).hexdigest()
            return f"{found.st_size} {found.st_mtime_ns}"
        except OSError:
            return "unreadable" if path.exists() else "absent"

    # QGIS keeps its edits to a GeoPackage in a log beside it until the file is closed.
    logs = [path.with_name(f"{path.name}-wal") for path in paths if path.suffix.lower() == ".gpkg"]
    return {
        path: fingerprint(path)
        for path in (*paths, *(log for log in logs if log.is_file() and log.stat().st_size))
    }


def _digest(fingerprints: dict[Path, str]) -> str:
    return hashlib.sha256(repr(fingerprints).encode()).hexdigest()[:16]


class Session:
    """``reopened`` reads the project again; it is told whether a layout has been saved."""

    def __init__(self, study: Study, reopened: Callable[[bool], Study], output: Path | None) -> None:
        self._reopened, self._output, self._has_saved = reopened, output, False
        self._engine, self._turn = threading.Lock(), 0
        self.progress: tuple[str, int, int] | None = None
        self.unsaved = False  # as the page last said
        self.report: Path | None = None
        self._adopt(study)

    def _adopt(self, study: Study) -> None:
        project = study.project
        project.require_alignment()
        project.require_wells()
        if not project.has_levee:
            raise project.lacks("flood level or levee", "The editor needs the conditions for underseepage.")
        project.require_aquifer_kh()
        self.study, self.judge = study, Judge(study)
        self._inputs, self._read_revision = _fingerprints(project.data_files), self.revision

    @property
    def project(self) -> Project:
        return self.study.project

    @property
    def revision(self) -> str:
        """Of the layout on disk: where it came from, and where it will go."""
        project = self.project
        named = project.layout and project.wells and project.wells.layout
        return (
            _digest(_fingerprints([layout_path(project), *project.layout_files]))
            + hashlib.sha256(str(named).encode()).hexdigest()[:4]
        )

    def state(self) -> dict[str, Any]:
        now = _fingerprints(self.project.data_files)
        changed = [path.name for path in now | self._inputs if now.get(path) != self._inputs.get(path)]
        return {
            "changed": listed(changed),
            "onDisk": _digest(now),
            "loaded": _digest(self._inputs),
            "revision": self.revision,
            "progress": self.progress,
        }

    def cancel(self) -> None:
        self._turn += 1

    @contextmanager
    def working(self, loaded: str | None) -> Iterator[None]:
        """One piece of work at a time, and a newer one stops the one in hand.

        ``loaded`` says which reading of the inputs the page holds; no other may be answered for.
        """
        self._turn += 1
        turn = self._turn

        def show(task: str, done: int, total: int) -> None:
            self.progress = task, done, total

        with self._engine:
            state = self.state()
            if loaded is not None and not loaded == state["loaded"] == state["onDisk"]:
                raise Outdated("inputs", f"{state['changed'] or 'The project'} has changed on disk.")
            stop, listen = progress.unwanted.set(lambda: self._turn != turn), progress.listener.set(show)
            try:
                progress.checkpoint()
                yield
            finally:
                self.progress = None
                progress.unwanted.reset(stop)
                progress.listener.reset(listen)

    def opening(self, with_wells: bool) -> dict[str, Any]:
        """All that the page starts from, as the files are now. A layout is designed only ``with_wells``."""
        if self.state()["changed"] or self._has_saved or self.revision != self._read_revision:
            self._adopt(self._reopened(self._has_saved))
        study, project = self.study, self.project
        cases = Package(study).cases if with_wells else project.cases
        found = {"ground": ground_data(study, cases), "file": layout_path(project).name} | self.state()
        if with_wells or study.method == GIVEN:
            found |= {"wells": as_rows(project, study.wells), "source": study.layout_name}
            found["saved"] = bool(project.layout) and study.is_the_projects
        return found | {"warnings": list(project.findings.warnings)}

    def search(self, wells: Sequence[Well], method: str) -> dict[str, Any]:
        trial = self.judge.trial(wells)
        project = replace(trial.project, findings=Findings(logged=False))
        found = Study(project, self.study.depth, method, trial.layout).wells
        notes = [text for text in project.findings.warnings if text.startswith("These wells")]
        return {"wells": as_rows(project, found), "notes": notes}

    def save(self, wells: Sequence[Well], revision: str) -> dict[str, Any]:
        self.judge.trial(wells)
        if revision != self.revision:
            raise Outdated(
                "layout", "The layout has changed on disk since it was opened here, so it was not saved."
            )
        path = save_layout(self.project, wells)
        self._has_saved, self.unsaved = True, False
        self._inputs |= _fingerprints([self.project.path])
        return {"path": str(path)} | self.state()

    def package(self, revision: str) -> dict[str, Any]:
        """Of the files as they are saved, exactly as `run` writes it."""
        if revision != self.revision:
            raise Outdated("layout", "The layout has changed on disk, so no package was written.")
        study = self._reopened(True)
        package, written = write_package(study, self._output or usual_folder(study.project))
        self.report = next(path for path in written if path.name == "report.html").resolve()
        verdict = verdict_of(package, with_reliability=False)
        return {
            "folder": str(self.report.parent),
            "files": [path.name for path in written],
            "status": verdict.status,
            "stamp": verdict.stamp,
            "leftovers": [text for text in study.project.findings.warnings if "also holds" in text],
        }
