"""The field's evidence under one layout, and what the verdict hears of it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from geolevee.calibration.lines import effective_lengths
from geolevee.calibration.model_heads import existing_wells
from geolevee.calibration.past_floods import past_floods
from geolevee.calibration.projection import FAR, projections
from geolevee.calibration.records import Record, record_of, wells_felt
from geolevee.calibration.rehabilitation import ranking
from geolevee.calibration.response import covered
from geolevee.errors import listed
from geolevee.progress import tracked
from geolevee.project.evidence import BOIL, SEEPAGE
from geolevee.project.model import ABANDONED, Project, Well
from geolevee.seepage.rating import FAILS, MEETS, NO_DATA
from geolevee.wells.pumping_tests import tests_table

_FLATTERED = 0.7  # a well with under this share of its stated efficiency against the model is named


@dataclass(frozen=True)
class Field:
    """A table is None where the project has no such evidence."""

    project: Project
    given: Sequence[Well]  # the user's own layout, if there is one
    layout: Callable[[], Sequence[Well]]

    @cached_property
    def existing(self) -> list[Well]:
        return existing_wells(self.project, self.given)

    @cached_property
    def records(self) -> list[Record]:
        piezometers = self.project.evidence.piezometers if self.project.has_line else []
        records = [record_of(self.project, one, self.existing) for one in tracked("Piezometers", piezometers)]
        for one in (one for one in records if one.doubt and len(one.piezometer.heads.times)):
            self.project.findings.warn(f"piezometer {one.piezometer.name}: {one.doubt}.")
        return records

    @cached_property
    def projections(self) -> pd.DataFrame | None:
        return projections(self.project, self.records, self.layout()) if self.records else None

    @cached_property
    def lengths(self) -> pd.DataFrame | None:
        return effective_lengths(self.project, self.records) if self.records else None

    @cached_property
    def past_floods(self) -> pd.DataFrame | None:
        project = self.project
        return (
            past_floods(project, self.existing, self.layout())
            if project.evidence.observations and project.has_line
            else None
        )

    @cached_property
    def tests(self) -> pd.DataFrame | None:
        return tests_table(self.project).drop(columns="time") if self.project.evidence.tests else None

    @cached_property
    def ranking(self) -> pd.DataFrame | None:
        """Of the wells as they stand, with no new ones."""
        return ranking(self.project, self.existing) if self.project.evidence.tests else None

    def findings(self) -> Iterator[tuple[str, str | None, str]]:
        """Topic, status and text. Readings only ever count against a pass."""
        if self.projections is not None:
            yield from self._of_piezometers(self.projections[self.projections["design_case"]])
        if (rows := self.past_floods) is not None:
            for status in (FAILS, NO_DATA):
                if len(some := rows[rows["status"] == status]):
                    first = some.iloc[0]
                    fs = f", FS {first['model_fs']:.2f}" * bool(pd.notna(first["model_fs"]))
                    where = listed(some["station"].fillna("no station"), 12)
                    text = (
                        f"Boils were seen at {where} (first: with the river at "
                        f"{first['water_elevation']:g}{fs}: {first['reason']})."
                    )
                    yield (
                        "Past floods",
                        status,
                        f"{text} Mend the ground in the model, or mark the place as `repaired`.",
                    )
            if rows["status"].isna().all():
                boils = rows[rows["kind"] == BOIL]
                yield (
                    "Past floods",
                    None,
                    f"Of {len(boils)} boil(s) seen, the model fails at {boils['foreseen'].sum()}, at the "
                    f"stages of the time.",
                )

    def _of_piezometers(self, rows: pd.DataFrame) -> Iterator[tuple[str, str | None, str]]:
        made_up = " (assumed readings)" * bool(rows["assumed"].any())
        for status, words in (
            (FAILS, "fails the criterion, with this layout,"),
            (NO_DATA, "is at odds with the model"),
        ):
            if len(some := rows[rows["layout_status"] == status]):
                first = some.iloc[some["fs"].fillna(0).argmin()]
                yield (
                    "Piezometers",
                    status,
                    (
                        f"The projected head {words} at {listed(some['piezometer'], 12)} "
                        f"({first['piezometer']}: {first['projected_head_elevation']:.1f} against the "
                        f"model's {first['model_head_elevation']:.1f}, {first['case']}; "
                        f"{first['reason']}){made_up}. `calibrate --fit` gives conditions that match."
                    ),
                )
        if not rows["layout_status"].isin([FAILS, NO_DATA]).any():
            held = rows[rows["layout_status"] == MEETS]
            text = (
                f"No projected head stands against this layout; {held['piezometer'].nunique()} of "
                f"{len(self.records)} piezometer(s) can be judged"
            )
            yield "Piezometers", MEETS if len(held) else None, f"{text}{made_up}."

    def cautions(self) -> Iterator[str]:
        if self.projections is not None:
            yield from self._cautions_of_piezometers(self.projections[self.projections["design_case"]])
        if (rows := self.past_floods) is not None:
            unforeseen = rows[~rows["foreseen"] & rows["status"].isna()]
            if len(boils := unforeseen[unforeseen["kind"] == BOIL]):
                yield (
                    f"The model did not foresee the boils at {listed(boils['station'])}, and is trusted that "
                    f"what was built since mends them."
                )
            if len(wet := unforeseen[unforeseen["kind"] == SEEPAGE]):
                yield (
                    f"Seepage without boils was seen at {listed(wet['station'])}, at stages that the model "
                    f"passes."
                )
        if (rows := self.tests) is not None:
            latest = rows[rows["latest"]]
            if len(first := latest[latest["against"] != "the model"]):
                worn = first[first["modelled_efficiency"] < _FLATTERED * first["efficiency"].clip(upper=1)]
                by_model = (
                    f" Against the modelled ground, {listed(worn['well'])} is far worse: see "
                    'tests_against = "model".' * bool(len(worn))
                )
                yield (
                    f"Each tested well is taken to have been clean at its first test, and no worse now than "
                    f"at its last ({first['date'].min()} at the oldest).{by_model}"
                )
            if len(alone := latest[latest["against"] == "the model"]):
                yield (
                    f"The efficiency of {listed(alone['well'])} is against a clean well in the modelled "
                    f"ground, so it is only as good as aquifer_kh."
                )

    def _cautions_of_piezometers(self, rows: pd.DataFrame) -> Iterator[str]:
        for reason, some in (
            rows[rows["layout_status"].isna()].drop_duplicates("piezometer").groupby("reason", sort=False)
        ):
            yield f"{listed(some['piezometer'])} does not count in the verdict: {reason}."
        if len(far := rows[rows["extrapolation"] > FAR]):
            yield (
                f"The heads of {listed(far['piezometer'])} are projected to as much as "
                f"{far['extrapolation'].max():.1f} times the highest net head that was read."
            )
        above_model = rows["low_head_elevation"] > rows["model_head_elevation"] + self.project.units.feet(0.5)
        if len(over := rows[rows["steady"] & above_model]):
            yield (
                f"The model's head is under that projected from {listed(over['piezometer'])}, and may be as "
                f"low where there is no piezometer."
            )
        if unlagged := [
            one.piezometer.name for one in self.records if one.response and not one.response.lag_is_known
        ]:
            yield (
                f"The readings of {listed(unlagged)} cannot show a lag. They are taken as steady, which "
                f"understates a slow response."
            )
        if unmatched := [
            one.piezometer.name
            for one in self.records
            if not covered(one.piezometer.river, one.read.times).all()
        ]:
            yield (
                f"Some readings of {listed(unmatched)} have no river level, and count only as heads that "
                f"were reached."
            )
        if changed := [
            one.piezometer.name for one in self.records if one.response and one.response.one_flood
        ]:
            yield (
                f"The response of {listed(changed)} differs between floods. The highest is projected, and it "
                f"may rise further."
            )
        if spiked := [one.piezometer.name for one in self.records if one.response and one.response.spikes]:
            yield f"Spikes are left out of the records of {listed(spiked)}: see `calibrate --plot`."
        felt = {
            well.name
            for one in self.records
            if one.response
            for well in wells_felt(self.project, self.existing, one.piezometer.measure)
        }
        if closed := [well.name for well in self.existing if well.state == ABANDONED and well.name in felt]:
            yield (
                f"{listed(closed)} is taken to have been out of use while the piezometers were read. If it "
                f"flowed, heads are higher now."
            )
