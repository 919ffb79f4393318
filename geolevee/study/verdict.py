"""The one verdict. Every output and every `--strict` shows what is decided here, and decides nothing."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from geolevee.errors import InputError, listed
from geolevee.inputs.what_if import what_if_note
from geolevee.seepage.rating import FAILS, MEETS, NO_DATA, worst_status
from geolevee.study.cautions import cautions
from geolevee.study.findings import Finding, findings, in_design_cases, reliability
from geolevee.study.layout_note import layout_title
from geolevee.study.package import Package
from geolevee.study.unchecked import overtopping, unchecked

VERDICT, CAUTION, NOT_CHECKED = "Verdict", "Caution", "Not checked"
COLUMNS = ["topic", "status", "finding"]


@dataclass(frozen=True)
class Verdict:
    status: str  # meets, fails or no data
    text: str
    findings: list[Finding]
    cautions: list[str]  # what a pass leans on
    not_checked: list[str]
    layout: str  # which one this is the verdict on
    what_if: str  # empty for the project as it is saved

    @property
    def stamp(self) -> str:
        """One line for an output that has no room for more."""
        return f"{self.layout}. Verdict: {self.status}. {self.what_if}".strip()

    @property
    def rows(self) -> list[Finding]:
        return [
            Finding(VERDICT, self.status, self.text),
            *self.findings,
            *(Finding(CAUTION, None, text) for text in self.cautions),
            *(Finding(NOT_CHECKED, None, text) for text in self.not_checked),
        ]


def verdict_of(package: Package, with_reliability: bool = True) -> Verdict:
    """The worst of all that was judged. Cautions and what was not checked never change it."""
    project, found = package.project, findings(package)
    status = worst_status(finding.status for finding in found)
    leans_on, left_out = list(cautions(package)), list(unchecked(package))

    def topics(wanted: str) -> str:
        return listed(finding.topic.lower() for finding in found if finding.status == wanted)

    parts = [
        f"{words}: {topics(one)}." for one, words in ((FAILS, "Fails"), (NO_DATA, "No data")) if topics(one)
    ]
    if status == MEETS:
        parts = [f"All that was judged meets its criterion: {topics(MEETS)}."]
    if status is None:
        parts = ["Nothing was judged: add tables of conditions, or borings."]
    if project.has_levee and (limit := project.seepage.landward_limit) is not None:
        parts.append(
            f"The ground is judged only to {limit:g} {project.units.length} from the toe (landward_limit)."
        )
    parts += overtopping(package)
    parts += [what_if] if (what_if := what_if_note(project)) else []
    if status == MEETS and leans_on:
        parts.append(f"It leans on {len(leans_on)} caution(s).")
    return Verdict(
        status or NO_DATA,
        " ".join(parts),
        [*found, *(reliability(package) if with_reliability else ())],
        leans_on,
        left_out,
        layout_title(package.study),
        what_if,
    )


def verdict_of_rows(table: pd.DataFrame) -> Finding:
    """On one command's own rows, by the same rule. Rows with nothing to judge them against do not count."""
    statuses = in_design_cases(table).filter(regex="^(|piping_|entrance_)status$").to_numpy().ravel()
    if len(table) and in_design_cases(table).empty:
        return Finding(VERDICT, NO_DATA, "These rows are all of informative cases, so nothing was judged.")
    status = worst_status(statuses) or MEETS
    what = {FAILS: "A design case fails", NO_DATA: "A design case has no data", MEETS: "No design case fails"}
    return Finding(VERDICT, status, f"{what[status]} in these rows. `run` gives the whole project's verdict.")


def shown_by_strict(table: pd.DataFrame, whole: Callable[[], pd.DataFrame] | None) -> list[Finding]:
    """The worse of the verdicts on a command's rows and on the project, after what it leans on or lacks."""
    own = verdict_of_rows(table)
    if whole is None:
        return [own]
    try:
        verdict, *rest = map(Finding._make, whole().itertuples(index=False))
    except InputError as error:
        verdict, rest = Finding(VERDICT, NO_DATA, f"An analysis could not be run: {error.problems[0]}"), []
    if worst_status([own.status, verdict.status]) != verdict.status:
        return [own]
    if verdict.status == MEETS:
        return [*(row for row in rest if row.topic in (CAUTION, NOT_CHECKED)), verdict]
    return [*(row for row in rest if row.status in (FAILS, NO_DATA)), verdict]


def stamp_of(package: Package) -> str:
    return verdict_of(package, with_reliability=False).stamp
