"""Which files are files of logs, and opening each once."""

from geolevee.inputs.logs.ags import AgsFile
from geolevee.inputs.logs.diggs import DiggsFile
from geolevee.inputs.logs.log_file import LogFile
from geolevee.inputs.reader import Reader
from geolevee.project.model import Project


def log_file(reader: Reader, project: Project, name: str) -> LogFile | None:
    """None for any other kind of file."""
    suffix = name.lower().rpartition(".")[2]
    if suffix not in ("ags", "xml", "diggs"):
        return None
    if name not in reader.log_files:
        reader.log_files[name] = (
            AgsFile(reader, name) if suffix == "ags" else DiggsFile(reader, name, project)
        )
    found: LogFile = reader.log_files[name]
    return found


def files_of_borings(reader: Reader, project: Project) -> list[LogFile]:
    settings = project.boring_settings
    names = [*settings.locations, *filter(None, [settings.layers])] if settings else []
    return [file for name in dict.fromkeys(names) if (file := log_file(reader, project, name))]
