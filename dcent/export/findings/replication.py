"""The check in a second study, as a finding."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import asdict
from functools import partial
from typing import Any, ClassVar

import pandas as pd

from dcent.errors import InputError, listing
from dcent.export.findings.protocol import Finding
from dcent.export.flags import Flag, Flags, flag, number
from dcent.export.formats.members import read_table, table_bytes
from dcent.export.report.charts import Chart
from dcent.export.report.sections import MOST_ROWS, Section
from dcent.export.summary.caveats import first_warning
from dcent.export.summary.headline import Headline
from dcent.figures.palette import ACCENT
from dcent.figures.replication import wording
from dcent.figures.replication.pictures import estimated, rho_chart, side_by_side
from dcent.figures.summary import small_bars
from dcent.findings.replication.modules import DRAWS
from dcent.findings.replication.names import MATCHED, candidates
from dcent.findings.replication.replicate import Origin, Question, Replication, checked_scale, origin_of, tables_of
from dcent.findings.replication.verdicts import NOT_MEASURED, REPLICATED
from dcent.kinds import KINDS
from dcent.model import Fit, Progress, Settings, load
from dcent.notices import notices_from_json, notices_to_json
from dcent.study import Study, read_study

_SAVED_TABLES = {
    "courses": ("ratio", "q_other", "verdict", "caveat"),
    "matches": ("other", "status"),
    "_edges": ("kind", "source", "target", "rho", "rho_other", "q_other", "verdict", "caveat"),
    "_modules": ("kind", "module", "verdict", "caveat"),
}
_READING = "samples", "subject", "time"
_HEADINGS = {"rho": "in_first", "rho_other": "in_second", "rho_random": "random_sets", "q_other": "one_sided_q"}
_MEANINGS = {"edge": "", "module": wording.MODULE_MEANING, "course": wording.COURSE_MEANING}


class ReplicationFinding(Finding[Question, Replication]):
    """There is one second study at a time, and none unless it is given. Only the verdicts are saved, not its data."""

    key = "replication"
    answer_type = Replication
    files: ClassVar = {
        "replication_edges.csv": "Each significant edge's rho in the second study, its one-sided test and its verdict.",
        "replication_modules.csv": "Whether each supported module beats random sets of its size in the second study.",
        "replication_courses.csv": "Whether each significant course takes the same way in the second study.",
        "replication_matches.csv": "Each feature's name in the second study, or why it has none.",
    }
    flags = (
        Flag("second", "FILE", "Test the findings in this second study, or saved analysis (.dcent).", repeats=True),
        Flag("second_samples", "FILE", "Its sample sheet.", repeats=True),
        Flag("second_subject", "COLUMN", "Its column that says who was sampled."),
        Flag("second_time", "COLUMN", "Its column that says when."),
        Flag(
            "second_time_scale", "X", "The first study's units of time in one of its own: 7 for days and weeks.", number
        ),
        Flag(
            "split_half", None, "With no second study, find in half the subjects and test in the rest. Weaker evidence."
        ),
    )

    @classmethod
    def from_flags(cls, given: Flags, study: Study, settings: Settings) -> list[Question]:
        own = {one.name: given[one.name] for one in cls.flags if one.name in given}
        if "second" not in own:
            if useless := [flag(name) for name in own if name != "split_half"]:
                raise InputError(f"There is no --second study, so leave out {listing(useless)}.")
            return [split_question()] * bool(own)
        if "split_half" in own:
            raise InputError("--split-half stands in for a second study, so give it or --second.")
        reading = {name: own[f"second_{name}"] for name in _READING if f"second_{name}" in own}
        saved = any(name.lower().endswith(".dcent") for name in own["second"])
        if saved and (reading or len(own["second"]) > 1):
            raise InputError("The second study is a saved analysis, which is read already. Give it alone.")
        try:
            second = load(own["second"][0]).study if saved else read_study(own["second"], **reading)
        except InputError as error:
            raise InputError(f"In the second study (see the flags that start with --second): {error}") from error
        candidates(study, second)
        return [
            study_question(second, checked_scale(own.get("second_time_scale")), own["second"][0] if saved else None)
        ]

    def as_flags(self) -> Mapping[str, object]:
        flags = origin_of(self.known[0]).flags  # JSON has only lists, and pages take these values for keys
        return {name: tuple(value) if isinstance(value, list) else value for name, value in flags.items()}

    @classmethod
    def compute(cls, fit: Fit, question: Question, progress: Progress | None, executor: Executor | None) -> Replication:
        return question.answer(fit, progress, executor)

    @classmethod
    def question_of(cls, answer: Replication) -> Question:
        """An answer does not keep the second study, so its question only stands for it."""
        return Question(flags=origin_of(answer).flags)

    @classmethod
    def save(cls, answer: Replication, members: dict[str, bytes]) -> dict[str, Any]:
        members |= {_member(name): table_bytes(getattr(answer, name)) for name in _SAVED_TABLES}
        return {"seed": answer.seed, "origin": asdict(origin_of(answer)), "notices": notices_to_json(answer.notices)}

    @classmethod
    def load(cls, about: Mapping[str, Any], members: Mapping[str, bytes], fit: Fit) -> Replication:
        tables = {name: read_table(members[_member(name)], *columns) for name, columns in _SAVED_TABLES.items()}
        origin = Origin(**about["origin"] | {name: tuple(about["origin"][name]) for name in ("subjects", "kinds")})
        known = tables["_edges"][["source", "target"]].isin(fit.study.features).all(axis=None)
        if not known or not set(origin.kinds) <= set(KINDS):
            raise ValueError("the verdicts are another fit's")
        return Replication(fit, about["seed"], notices=notices_from_json(about["notices"]), _origin=origin, **tables)

    def headlines(self) -> Iterator[Headline]:
        second, said = self.answers[0], " ".join(self.sentences())
        totals = wording.totals(second).set_index("findings").drop(columns=NOT_MEASURED)
        tested = totals.sum(axis=1).loc[lambda counts: counts > 0]
        bars = list(tested.index), list(100 * totals[REPLICATED][tested.index] / tested), [ACCENT] * len(tested)
        figure = partial(small_bars, *bars, "Replicated (%)") if len(tested) else None
        yield Headline(self.key, self.key, said, first_warning(second.notices, self.key), figure)

    def sentences(self) -> Iterator[str]:
        second = self.answers[0]
        yield wording.headline(second) + " A split is weaker evidence than a second study." * origin_of(second).split

    def tables(self) -> dict[str, pd.DataFrame]:
        second = self.answers[0]
        tables = {f"{noun}s": table for noun, table in tables_of(second).items()} | {"matches": second.matches}
        return {f"replication_{name}": _flat(table) for name, table in tables.items()}

    def sections(self) -> Iterator[Section]:
        second = self.answers[0]
        sizes = {kind: len(estimated(second, kind)) for kind in origin_of(second).kinds}
        largest_first = sorted(filter(sizes.get, sizes), key=lambda kind: -sizes[kind])
        kinds = {KINDS[kind].name.capitalize(): kind for kind in largest_first}
        yield Section(
            self.key,
            "Split into halves" if origin_of(second).split else "What holds in the second study",
            " ".join(self.sentences()),
            wording.totals(second),
            second.notices,
            [
                Chart(rho_chart(second, kind), f"{name} edges: ρ against ρ", wording.of_replication(second))
                for name, kind in kinds.items()
            ],
            {
                f"{name} in {wording.names(second)[1]}": payload
                for name, kind in kinds.items()
                if (payload := side_by_side(second, kind))
            },
            legend=wording.MEANINGS,
        )
        for noun, table in tables_of(second).items():
            measured = _flat(table[table["verdict"] != NOT_MEASURED])
            if total := len(measured):
                listed = (
                    measured.groupby("kind", sort=False).head(MOST_ROWS) if "kind" in table else measured[:MOST_ROWS]
                )
                listed = listed.drop(columns=["p", "p_other", "preserved"], errors="ignore").rename(columns=_HEADINGS)
                name, title = f"{self.key}_{noun}s", f"{noun.capitalize()}s in {wording.names(second)[1]}: {total:,}"
                yield Section(name, title, _MEANINGS[noun], listed, total=total, is_folded=True)

    def methods(self) -> Iterator[str]:
        second = self.known[0]
        origin, matched = origin_of(second), (second.matches["status"] == MATCHED).sum()
        if origin.split:
            yield (
                f"As an internal check, the subjects were split at random; what was found in {origin.subjects[0]:,} of "
                f"them was tested in the other {origin.subjects[1]:,}."
            )
        else:
            yield f"Findings were tested in a second study of {origin.subjects[1]:,} subjects ({matched:,} features)."
        yield (
            "Edges were tested one-sidedly by their robust score test, levels at the first study's origin; courses by "
            "the slope of the second mean course on the first over their common times, with a sandwich standard error "
            f"by subject; and modules by their mean signed correlation and z against {DRAWS:,} random sets of their "
            "size. Each sort of finding in each network had its own Benjamini–Hochberg adjustment, and counted as "
            "replicated at q ≤ 0.05, or as contradicted at q ≤ 0.05 for the opposite direction."
        )
        stated = ("shared-", "second-stretch", "second-origin", "second-window", "second-lacks", "second-time-unit")
        yield from (notice.for_reader() for notice in second.notices if notice.cause.startswith(stated))


def split_question() -> Question:
    return Question(flags={"split_half": True})


def study_question(study: Study, scale: float | None, analysis: str | None = None) -> Question:
    """The study of a saved `analysis` is prepared already."""
    record, read = study.record, study.record.get("read", {})
    flags = {"second": [analysis], "second_time_scale": scale}
    if analysis is None:
        flags |= {
            "second": record.get("sources") or [record.get("source")],
            "second_samples": record.get("sample_sheets") or record.get("samples"),
            "second_subject": read.get("subject"),
            "second_time": read.get("time"),
        }
        # No flag repeats any other correction, and a command without it would read the file otherwise.
        flags = flags if set(read) <= set(_READING) else {}
    return Question(study, analysis is not None, scale, flags)


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    return table.reset_index(drop=table.index.name is None)


def _member(table: str) -> str:
    return f"replication/{table.strip('_')}.parquet"
