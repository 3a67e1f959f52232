"""A comparison of groups, as it is exported."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from dcent.export.findings import stacked
from dcent.figures.groups.wording import effects, group_sentences, who_and_when
from dcent.findings.groups.compare import Groups, tested_modules
from dcent.findings.groups.whole import PERMUTATIONS
from dcent.findings.modules.find import Modules
from dcent.network.significance import SIGNIFICANT


@dataclass(frozen=True, eq=False)
class Compared:
    """With the `modules` of all subjects, by kind of network."""

    groups: Groups
    modules: Mapping[str, Modules]
    labels: Mapping[str, str]

    @cached_property
    def module_tests(self) -> dict[str, pd.DataFrame]:
        return {kind: tested_modules(self.groups, found) for kind, found in self.modules.items()}

    @cached_property
    def links(self) -> dict[str, pd.DataFrame]:
        return {kind: self._named(self.groups.edges(kind, SIGNIFICANT)) for kind in self.groups.overall.index}

    def sentences(self) -> list[str]:
        return group_sentences(self.groups, self.labels, self.module_tests)

    def tables(self) -> dict[str, pd.DataFrame]:
        """By the names of their files. Every row says which two groups it is of, so that no sign is lost."""
        modules = {kind: self._named(table.reset_index()) for kind, table in self.module_tests.items()}
        tables = {"group_features": self._named(self.groups.features.reset_index()), "group_modules": stacked(modules)}
        if self.links:
            counts = [len(table) for table in self.links.values()]
            tables["group_networks"] = self.groups.overall.assign(links_that_differ=counts).reset_index()
            tables["group_links"] = stacked(self.links)
        return tables

    def node_attributes(self) -> pd.DataFrame:
        """For GraphML."""
        table = self._named(self.groups.features)
        kept = [name for name in table if name.endswith(("_difference", "_q", "first", "second"))]
        return table[kept].add_prefix("group_")

    def _named(self, table: pd.DataFrame) -> pd.DataFrame:
        levels = self.groups.levels
        return table.assign(first=levels[0], second=levels[1]) if len(levels) == 2 else table


def group_methods(groups: Groups) -> Iterator[str]:
    yield who_and_when(groups)
    if groups.cohort.has_slopes:
        yield (
            "Each feature, and each module's score, was fitted by a mixed model with a random intercept and slope for "
            "each subject, a mean course common to the groups, and a difference in level and in slope for each group."
        )
    else:
        yield "Each feature, and each module's score, was regressed on the groups."
    yield (
        "A difference was given the larger p of the model's test and of a subject-level sandwich test with "
        "Satterthwaite's degrees of freedom, with Benjamini–Hochberg adjustment over the features or modules"
        f"{', apart for level and slope' * (len(effects(groups)) > 1)}."
    )
    if len(groups.levels) > 2:
        yield "The tests of all pairs of groups were combined by Simes' method."
    if len(groups.overall):
        yield (
            "Each link's correlation was estimated in each group by itself, and the difference was tested with the "
            "larger of its model-based and subject-level variances, with Benjamini–Hochberg adjustment over a "
            "network's pairs. Whole networks were compared by the studentised sum of squared differences in "
            f"correlation, against {PERMUTATIONS} permutations of the subjects' groups (seed {groups.seed}), "
            "with the groups' means and spreads levelled. Unless these clearly differed, the test was repeated without "
            "levelling and the larger p was taken."
        )


def group_flags(groups: Groups) -> dict[str, object]:
    """The settings of `dcent fit` that ask for this comparison."""
    asked = groups.question
    flags = {"groups": asked.by, "group_levels": asked.levels, "group_split": asked.split}
    if isinstance(asked.window, str):
        return {**flags, "group_all_times": asked.window == "all" or None}
    return {**flags, "group_from": asked.window[0], "group_to": asked.window[1]}
