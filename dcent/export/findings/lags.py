"""What comes first, as a finding."""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import asdict
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from dcent.errors import counted
from dcent.export.findings.protocol import Finding
from dcent.export.formats.members import read_table, table_bytes
from dcent.export.report.charts import Chart
from dcent.export.report.sections import MOST_ROWS, Section, bearing_on
from dcent.export.summary.caveats import first_warning, together
from dcent.export.summary.headline import Headline
from dcent.export.tables import with_labels
from dcent.figures.lags import wording
from dcent.figures.lags.charts import MOST_ARROWS, arrow_chart
from dcent.figures.provenance import of_fit
from dcent.figures.summary import pair_bars
from dcent.findings.lags.find import COLUMNS, MOST_FEATURES, Extent, Lags, extent_of, find_lags, lag_table
from dcent.findings.lags.notices import NOT_CAUSES
from dcent.findings.lags.steps import FEWEST_SAMPLES, Steps
from dcent.model import Fit, Progress
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.results.fit import fitted_model
from dcent.notices import notices_from_json, notices_to_json

_MEMBER = "lags/table.parquet"


class LagsFinding(Finding[int, Lags]):
    """The one question is the seed."""

    key = "lags"
    answer_type = Lags
    files: ClassVar = {
        "lags.csv": f"Pairs in which `source` goes with `target` at the next visit, at q ≤ {USUAL_RATE}. {NOT_CAUSES}"
    }

    @classmethod
    def usual_questions(cls, fit: Fit) -> Iterable[int]:
        fitted = fitted_model(fit)
        return [fit.settings.seed] * fitted.remember("has steps", lambda: Steps.of(fitted.design).suffice)

    @classmethod
    def compute(cls, fit: Fit, question: int, progress: Progress | None, executor: Executor | None) -> Lags:
        return find_lags(fit, question, progress=progress, executor=executor)

    @classmethod
    def question_of(cls, answer: Lags) -> int:
        return answer.seed

    @classmethod
    def save(cls, answer: Lags, members: dict[str, bytes]) -> dict[str, Any]:
        members[_MEMBER] = table_bytes(lag_table(answer))
        return {
            "seed": answer.seed,
            "steps": [answer.step, *answer.step_range] if extent_of(answer).pairs else None,
            "extent": asdict(extent_of(answer)),
            "notices": notices_to_json(answer.notices),
        }

    @classmethod
    def load(cls, about: Mapping[str, Any], members: Mapping[str, bytes], fit: Fit) -> Lags:
        table = read_table(members[_MEMBER], *COLUMNS).astype(COLUMNS)
        if not table[["source", "target"]].isin(fit.features).all(axis=None):
            raise ValueError("the lags are another fit's")
        step, shortest, longest = map(float, about["steps"] or [np.nan] * 3)
        notices = notices_from_json(about["notices"])
        return Lags(fit, about["seed"], step, (shortest, longest), notices, table, Extent(**about["extent"]))

    def headlines(self) -> Iterator[Headline]:
        """None without a lag: few studies could find one, and its section says so."""
        labels = self.results.fit.study.labels
        if (arrows := self.answers[0].edges()).empty:
            return
        doubts = wording.doubts(arrows)
        first = next(arrows.itertuples())
        others = f", the surest of {len(arrows):,} such pairs" * (len(arrows) > 1)
        said = f"From one visit to the next, {wording.arrow_name(first, labels)} (ρ = {first.rho:.2f}){others}."
        doubt = f"But {doubts.iloc[0]}." * bool(doubts.iloc[0])
        caveat = together(doubt, first_warning(self.answers[0].notices, self.key), NOT_CAUSES)
        yield Headline(self.key, self.key, said, caveat, partial(pair_bars, arrows, labels, "→"))

    def sentences(self) -> Iterator[str]:
        yield self._summary()

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"lags": self.answers[0].edges()}

    def sections(self) -> Iterator[Section]:
        lags, fit = self.answers[0], self.results.fit
        arrows, charts = lags.edges(), []
        table = with_labels(wording.for_reading(arrows.head(MOST_ROWS)), fit.study.labels)
        table = table.rename(columns={"source": "at_one_visit", "target": "at_the_next"})
        if len(arrows):
            figure = arrow_chart(arrows.head(MOST_ARROWS), fit.study.labels)
            caption = f"The {MOST_ARROWS} surest lags" if len(arrows) > MOST_ARROWS else "What comes first"
            charts.append(Chart(figure, caption, of_fit(fit), figure.layout.height))
        title, notices = f"What comes first: {counted(len(arrows), 'lag')}", bearing_on(lags.notices, self.key)
        yield Section(self.key, title, self._summary(), table, notices, charts, listing="Lags", total=len(arrows))

    def methods(self) -> Iterator[str]:
        yield (
            f"Lags of one visit were sought in subjects with at least {FEWEST_SAMPLES} samples, after removing a free "
            "mean course, the fixed effects and each subject's own line, and scaling each subject's residuals by a "
            "moderated SD. Each subject's sum of A(t)·B(t+1) − B(t)·A(t+1) was tested across subjects, against zero "
            "and against the value that unequal autocorrelation would give; the largest p was adjusted over all "
            "pairs (Benjamini–Hochberg). A lag shows an order in time, and not causation."
        )
        if len(self.results.fit.features) > MOST_FEATURES:
            yield f"That search was limited to the {MOST_FEATURES:,} features that varied most about those lines."

    def _summary(self) -> str:
        lags = self.answers[0]
        return (
            f"{wording.answer(lags)} {wording.step_sentence(lags)}" if extent_of(lags).pairs else wording.answer(lags)
        )
