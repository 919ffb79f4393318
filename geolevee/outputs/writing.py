"""Writing outputs whole or not at all, and never over an input."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from geolevee.errors import InputError
from geolevee.progress import tracked

Writer = Callable[[Path], object]


def refuse_unwritable(folder: Path, names: Iterable[str], inputs: Sequence[Path]) -> None:
    """Whatever can be known before the work is done. Nothing is left behind."""
    try:
        _refuse_taken([folder / name for name in names], inputs)
        nearest = next(place for place in (folder, *folder.absolute().parents) if place.exists())
        trial = nearest / f".geolevee-{os.getpid()}"
        trial.mkdir()  # not by tempfile, which on Windows tries a forbidden folder for ever
        trial.rmdir()
    except OSError as error:
        raise InputError(f"{folder} cannot be written ({error.strerror}). Choose another folder.") from None


def _refuse_taken(targets: Sequence[Path], inputs: Sequence[Path]) -> None:
    for target in targets:
        if target.exists() and any(source.exists() and target.samefile(source) for source in inputs):
            raise InputError(
                f"{target} is one of the project's inputs, and will not be written over. Choose another "
                "name or folder."
            )
        if target.is_dir():
            raise InputError(
                f"{target} is a folder, so the file cannot be written. Move it, or choose another name."
            )
        if target.with_name(f"{target.name}-wal").exists():  # replacing a database under its log corrupts it
            raise InputError(
                f"{target} is open in another program, such as QGIS. Close it there; if nothing has it "
                "open, delete its -wal file."
            )


def write_all(folder: Path, writers: Mapping[str, Writer], inputs: Sequence[Path]) -> list[Path]:
    """Every file is made in a scratch folder first.

    If one cannot be put in place, the earlier ones come back.
    """
    refuse_unwritable(folder, writers, inputs)
    targets, place = [folder / name for name in writers], folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".geolevee-", dir=folder, ignore_cleanup_errors=True) as name:
            new, old = Path(name, "new"), Path(name, "old")
            new.mkdir()
            old.mkdir()
            for place in tracked("Writing", targets):
                writers[place.name](new / place.name)
            placed: list[Path] = []
            try:
                for place in targets:
                    if place.exists():
                        shutil.copy2(place, old / place.name)
                    # On Windows a copy takes the output folder's permissions, and a move would not.
                    staged = Path(shutil.copyfile(new / place.name, folder / f"{Path(name).name}.part"))
                    staged.replace(place)
                    placed.append(place)
            except BaseException:
                (folder / f"{Path(name).name}.part").unlink(missing_ok=True)
                for target in placed:
                    if (old / target.name).exists():
                        shutil.copy2(old / target.name, target)
                    else:
                        target.unlink()
                raise
    except (OSError, sqlite3.OperationalError) as error:
        raise InputError(
            f"{place} cannot be written ({getattr(error, 'strerror', None) or error}). If it is open in "
            "Excel, CAD or QGIS, close it there; otherwise choose another folder. "
            "Earlier outputs are unchanged."
        ) from None
    return targets
