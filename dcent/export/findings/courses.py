"""Courses, with their shapes, gene sets and responders, as a finding."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from functools import cached_property, partial
from typing import Any, ClassVar

import pandas as pd

from dcent.export.findings.protocol import Finding
from dcent.export.formats.members import read_table, table_bytes
from dcent.export.report.charts import Chart
from dcent.export.report.sections import MOST_ROWS, Section
from dcent.export.summary.caveats import first_warning, together
from dcent.export.summary.headline import Headline
from dcent.export.tables import joined, with_leading_as_text
from dcent.figures.courses import charts, wording
from dcent.figures.courses import headlines as brief
from dcent.figures.courses.shapes import linked_traits, shape_sentences, shape_title, with_responders
from dcent.figures.modules.gene_sets import FEWEST_SHARED
from dcent.findings.courses.basis import SPLINE_FREEDOM, TimeBasis, adjustments
from dcent.findings.courses.find import LEADING, Courses, find_courses, members_of, with_words
from dcent.findings.courses.mirrors import FEW_SUBJECTS
from dcent.findings.courses.subjects import TraitLinks, shape_traits
from dcent.findings.gene_sets.enrichment import enrich_each
from dcent.findings.modules.traits import subject_traits
from dcent.model import Fit, Progress
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.results.fit import fitted_model
from dcent.notices import notices_from_json, notices_to_json, warnings_for
from dcent.study.layers.spans import layer_names, layers_spanned

_SAVED_TABLES = {
    "features": ("p", "q", "peak_time", "peak_change", "ci_low", "ci_high", "shape", "likeness", "sd"),
    "curves": ("feature", "time", "change", "ci_low", "ci_high", "subjects"),
    "shapes": ("shape", "size", "peak_time", "peak_change", "description", "leading"),
    "responses": (),
    "_weights": (),
}
_MOST_HEADLINES = 3
_LISTED = ["peak_time", "peak_change", "ci_low", "ci_high", "q", "description", "response"]


class CoursesFinding(Finding[int, Courses]):
    """A question is the seed."""

    key = "courses"
    answer_type = Courses
    files: ClassVar = {
        "courses.csv": "Whether each feature changes over time: its test, its largest change, its shape, and in whom.",
        "course_curves.csv": "Each feature's mean change from the first time, at each time, with its 95% interval.",
        "shapes.csv": "The few shapes that the significant courses take, in words. They carry no test.",
        "shape_gene_sets.csv": "The gene sets that share two genes or more with a shape, and their tests.",
        "shape_traits.csv": "How the subjects' responses to each shape go with their traits.",
        "shape_member_traits.csv": "The same for each member's own response, which may differ from its shape's.",
        "shape_responses.csv": "Each subject's response to each shape; 1 is typical. HOLDS SUBJECT-LEVEL DATA.",
    }
    private_files = ("shape_responses.csv",)

    @classmethod
    def usual_questions(cls, fit: Fit) -> Iterable[int]:
        return [fit.settings.seed]

    @classmethod
    def compute(cls, fit: Fit, question: int, progress: Progress | None, executor: Executor | None) -> Courses:
        return find_courses(fit, question, progress=progress, executor=executor)

    @classmethod
    def question_of(cls, answer: Courses) -> int:
        return answer.seed

    @classmethod
    def save(cls, answer: Courses, members: dict[str, bytes]) -> dict[str, Any]:
        members |= {_member(name): table_bytes(getattr(answer, name)) for name in _SAVED_TABLES}
        return {"seed": answer.seed, "notices": notices_to_json(answer.notices)}

    @classmethod
    def load(cls, about: Mapping[str, Any], members: Mapping[str, bytes], fit: Fit) -> Courses:
        tables = {name: read_table(members[_member(name)], *columns) for name, columns in _SAVED_TABLES.items()}
        tables["shapes"]["leading"] = pd.Series(list(map(tuple, tables["shapes"]["leading"])), dtype=object)
        of_shapes = (list(tables[name]) == list(tables["shapes"]["shape"]) for name in ("responses", "_weights"))
        if list(tables["features"].index) != fit.features or not all(of_shapes):
            raise ValueError("the courses are another fit's")
        if "fits_shape" not in tables["features"]:  # the first files of this format lack the words
            tables["features"] = with_words(tables["features"], tables["curves"], fit.study.time_label)
        return Courses(fit, about["seed"], notices=notices_from_json(about["notices"]), **tables)

    @property
    def courses(self) -> Courses:
        return self.answers[0]

    def headlines(self) -> Iterator[Headline]:
        """One for each of a few layers, or else one for all; then shapes, while there is room or they say in whom."""
        courses, names = self.courses, layer_names(self.results.fit.study)
        layers: Sequence[str | None] = names if 0 < len(names) <= _MOST_HEADLINES else [None]
        warning = first_warning(courses.notices, self.key)
        whole = next((one.without_names() for one in warnings_for(courses.notices, self.key)), "")
        limit = next((one for one in courses.notices if one.cause in ("one-time", "few-courses")), "")
        for layer in layers:
            said = brief.change_sentence(courses, layer)
            if wording.changing(courses, layer).empty:
                yield Headline(self.key, self.key, said, limit or wording.least_seen(courses, layer))
            else:
                caveat = whole if layer == layers[0] else warning
                yield Headline(self.key, self.key, said, caveat, partial(brief.change_chart, courses, layer))
        room = (_MOST_HEADLINES - len(layers)) * (len(wording.changing(courses)) > LEADING)
        for place, (name, in_whom) in enumerate(brief.ranked_shapes(courses, self._traits)):
            if place < max(room, in_whom):
                said, share = brief.shape_sentence(courses, name, self._traits, self._best_sets(name))
                figure = partial(brief.shape_chart, courses, name, self._traits, in_whom)
                yield Headline(self.key, f"shape_{name}", said, together(share, warning), figure, name=name)

    def sentences(self) -> Iterator[str]:
        yield " ".join([wording.headline(self.courses), *wording.extremes(self.courses)])
        for name in self.courses.shapes["shape"]:
            yield self._said(name)

    def tables(self) -> dict[str, pd.DataFrame]:
        courses, labels = self.courses, self.results.fit.study.labels
        if courses.curves.empty:
            return {}
        tables = {"courses": self._features.reset_index(), "course_curves": courses.curves}
        tables = {name: self.results.with_verdicts(table) for name, table in tables.items()}
        if courses.shapes.empty:
            return tables
        tables["shapes"] = with_leading_as_text(courses.shapes, labels)
        if len(courses.fit.study.layers):
            tables["shapes"]["layers"] = [layers_spanned(courses.fit.study, one) for one in self._members.values()]
        if sets := [
            table[table["overlap"] >= FEWEST_SHARED].assign(collection=table.attrs["collection"], shape=name)
            for by_shape in self._enriched
            for name, table in by_shape.items()
        ]:
            tables["shape_gene_sets"] = joined(sets, 1)
        tables |= {"shape_traits": self._traits.shapes, "shape_member_traits": self._traits.members}
        return tables | {"shape_responses": courses.responses.reset_index()}

    def sections(self) -> Iterator[Section]:
        courses, found = self.courses, len(wording.changing(self.courses))
        title = wording.headline(courses).removesuffix(".")
        if not found:
            said = [wording.could_have_found(courses), *(one.for_reader() for one in courses.notices)]
            yield Section(self.key, title, " ".join(said).strip())
            return
        which = f"The {charts.MOST_ROWS:,} largest changes" if found > charts.MOST_ROWS else "Mean changes"
        height = min(200 + 24 * found, 440)
        chart = Chart(charts.heat_map(courses), f"{which} from the first time", wording.of_courses(courses), height)
        yield Section(self.key, title, " ".join(wording.extremes(courses)), notices=courses.notices, charts=[chart])
        for name in courses.shapes["shape"]:
            members = members_of(self._features, name)[_LISTED].dropna(axis=1, how="all").reset_index()
            source, traits = wording.of_courses(courses, f"shape {name}"), linked_traits(self._traits, name)["trait"]
            captions = [f"Mean change of {name}", *(f"Plain means of {name} by {trait}" for trait in traits[:1])]
            yield Section(
                f"shape_{name}",
                f"Shape {shape_title(courses, name)}",
                together(*brief.shape_sentence(courses, name, self._traits, self._best_sets(name))),
                members.head(MOST_ROWS),
                warnings_for(courses.notices, self.key),
                [
                    Chart(brief.shape_chart(courses, name, self._traits, bool(by_trait)), caption, source, 200)
                    for by_trait, caption in enumerate(captions)
                ],
                more=[self._said(name)],
                listing="Members",
                total=len(members),
                is_part=True,
            )

    def methods(self) -> Iterator[str]:
        fit, design = self.results.fit, fitted_model(self.results.fit).design
        if design.most_visits == 1:
            return
        basis = TimeBasis.of(design)
        given = ", given the covariates and batches that vary within subjects" * bool(len(adjustments(fit, basis)[0]))
        spline = f"a natural cubic spline with up to {SPLINE_FREEDOM} degrees of freedom"
        yield (
            "Each feature's mean course was estimated by least squares within subjects, with time as "
            f"{'a factor' if basis.by_visit else spline}{given}. Its p was the larger of those of the F test and of "
            "an ANOVA-type statistic with a sandwich covariance by subject, with Benjamini–Hochberg adjustment over "
            "the features."
        )
        yield (
            f"For a feature with fewer than {FEW_SUBJECTS} subjects, p was no less than in copies in which each "
            "subject's course was mirrored at random."
        )
        yield (
            f"Courses with q ≤ {USUAL_RATE} were grouped into shapes by Ward's method and k-means on their cosines. A "
            "subject's response was the slope of their standardised members on the shape's mean course, if they were "
            "followed until it reached three quarters of its peak."
        )
        if len(subject_traits(fit).columns):
            yield (
                "The responses' ranks were regressed on each trait by weighted least squares with HC3 standard "
                "errors, with Benjamini–Hochberg adjustment over shapes and traits; and so, apart, were those of each "
                "member's responses along its own course."
            )

    def _said(self, name: str) -> str:
        return " ".join(shape_sentences(self.courses, name, self._traits, self._best_sets(name)))

    def _best_sets(self, name: str) -> pd.DataFrame | None:
        tables = (by_shape[name] for by_shape in self._enriched if by_shape)
        return min(tables, key=lambda table: min(table["q"], default=1), default=None)

    @cached_property
    def _traits(self) -> TraitLinks:
        return shape_traits(self.courses)

    @cached_property
    def _features(self) -> pd.DataFrame:
        return with_responders(self.courses.features, self.courses, self._traits)

    @cached_property
    def _members(self) -> dict[str, pd.Index]:
        return {name: members_of(self.courses.features, name).index for name in self.courses.shapes["shape"]}

    @cached_property
    def _enriched(self) -> list[dict[str, pd.DataFrame]]:
        """For each collection. Why one matches no feature is said with the modules."""
        fit = self.results.fit
        return [enrich_each(self._members, fit.features, sets, fit.study)[0] for sets in self.results.collections]


def _member(table: str) -> str:
    return f"courses/{table.strip('_')}.parquet"
