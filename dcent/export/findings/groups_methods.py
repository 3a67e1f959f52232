"""How groups were compared, for the methods paragraph."""

from collections.abc import Iterator

from dcent.figures.groups.wording import effects, who_and_when
from dcent.findings.groups.compare import Groups
from dcent.findings.groups.whole import PERMUTATIONS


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
