"""[wells] tests: each test's steps, with the drawdown at the end of each."""

import re

import numpy as np
import pandas as pd

from geolevee.conditions.fields import Field
from geolevee.errors import InputError
from geolevee.inputs.field.times import times_of
from geolevee.inputs.reader import Reader
from geolevee.inputs.tables.table import NOTE
from geolevee.project.evidence import PumpingTest
from geolevee.project.settings import WellSettings

TEST_COLUMNS = (
    Field(
        "well",
        "text",
        required=True,
        aliases=("well_id", "well_no", "name"),
        typed=("well name", "well number"),
    ),
    Field("date", "other", required=True, aliases=("test_date", "year")),
    Field("flow", "flow", least=0, required=True, aliases=("q", "discharge", "pumping_rate", "rate")),
    Field("drawdown", "length", least=0, required=True, aliases=("s",)),
    Field("step", "number"),
    Field("time", "time", least=0, aliases=("t", "elapsed", "elapsed_time")),
    NOTE,
)
_RESTING = re.compile(r"\W*(recover|pump (off|stopped))", re.IGNORECASE)
_SAME_STEP = 0.05  # a pump's rate wanders by this share within one step


def read_tests(reader: Reader, settings: WellSettings, name: str) -> list[PumpingTest]:
    renames = {ours: theirs for ours, theirs in (settings.columns or {}).items() if ours != "well"}
    table = reader.table(name, TEST_COLUMNS, renames, settings.ignore)
    rows = pd.DataFrame({name: table.numbers(name) for name in ("flow", "drawdown", "step", "time")})
    rows = rows.assign(
        well=table.texts("well"), day=np.floor(times_of(table, "date", settings.date_order).days)
    )
    rows = rows[[not _RESTING.match(note or "") for note in table.texts("note")]]
    tests = []
    for (well, day), own in rows.groupby(["well", "day"]):
        own = own.sort_values(["step", "time"], kind="stable")
        flows = own["flow"].to_numpy()
        changes = np.abs(np.diff(flows, prepend=flows[0])) > _SAME_STEP * flows
        steps = own["step"] if own["step"].notna().all() else np.cumsum(changes | own["time"].isna().all())
        # A step takes its greatest drawdown, as a fall is the pump stopping.
        ends = own.groupby(np.asarray(steps)).agg({"flow": "mean", "drawdown": "max"})
        ends = ends[ends["drawdown"] > 0]  # a rest, or a recovery, has no flow; a dead well has drawdown
        ends = ends[ends["flow"] > 0] if (ends["flow"] > 0).any() else ends
        if ends.empty and not table.findings.errors:
            raise InputError(
                f"{table.place(own.index[0])}: the test of {well} has no drawdown. Mend or remove it."
            )
        lasted = float(own["time"].max()) / max(len(ends), 1)
        tests.append(PumpingTest(well, day, ends["flow"].to_numpy(), ends["drawdown"].to_numpy(), lasted))
    return tests
