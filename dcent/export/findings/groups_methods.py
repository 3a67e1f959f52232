"""How groups were compared, for the methods paragraph."""

from collections.abc import Iterator

from dcent.errors import series
from dcent.figures.groups.wording import effects, links_tested, who_and_when
from dcent.findings.groups.compare import Groups, gaps_of
from dcent.findings.groups.networks.whole import PERMUTATIONS
from dcent.model.causes.notices import called


def group_methods(groups: Groups) -> Iterator[str]:
    cohort, unit = groups.cohort, groups.question.unit
    yield who_and_when(groups)
    if cohort.causes:
        causes = series(list(map(called, cohort.causes)))
        yield f"Every model of the comparison had the fit's fixed effects for these technical causes: {causes}."
    if cohort.has_slopes:
        yield (
            "Each feature, and each module's score, was fitted by a mixed model with a random intercept and slope for "
            "each subject, a mean course common to the groups, and a difference in level and in slope for each group."
        )
    else:
        yield "Each feature, and each module's score, was regressed on the groups."
    sandwich = "subject-level sandwich test" if unit is None else f"sandwich test over the units of {unit}"
    yield (
        f"A difference was given the larger p of the model's test and of a {sandwich} with "
        "Satterthwaite's degrees of freedom, with Benjamini–Hochberg adjustment over the features or modules"
        f"{', apart for level and slope' * (len(effects(groups)) > 1)}."
    )
    if (gaps := gaps_of(groups)) is not None and groups.features["course_p"].count():
        count = len(gaps.times)
        shape = f"free at each of the {count} visits" if gaps.by_visit else f"a linear spline with {count} knots"
        onset = "the first visit whose" if gaps.by_visit else f"the end of the first of {count} stretches whose mean"
        yield (
            "To compare whole courses, each feature was fitted again with a difference between the groups that was "
            f"{shape}. The same tests were made of its mean, of its trend, of its value at each of those times, and of "
            "each value's departure from the mean, and were combined by Simes' method, with Benjamini–Hochberg "
            "adjustment over the features; so a constant gap counts as a differing course. For a course with q ≤ 0.05, "
            f"the onset is {onset} difference had p ≤ 0.05 after Bonferroni's correction for the times"
            f"{' and the pairs of groups' * (len(groups.levels) > 2)} up to it, in a sequence of tests from the last "
            "time back."
        )
    if len(groups.levels) > 2:
        yield "The tests of all pairs of groups were combined by Simes' method."
    if any(links_tested(groups).values()):
        variances = "subject-level variances" if unit is None else "unit-level variances, by Welch's t over the units"
        yield (
            "Each link's correlation was estimated in each group by itself, and the difference was tested with the "
            f"larger of its model-based and {variances}, with Benjamini–Hochberg adjustment over a network's pairs."
        )
    if groups.overall["p"].count():
        yield _whole_networks(groups)


def _whole_networks(groups: Groups) -> str:
    whose = "subjects" if groups.question.unit is None else "units"
    lead = (
        "Whole networks were compared by the studentised sum of squared differences in correlation, against "
        f"{PERMUTATIONS} permutations of the {whose}' groups (seed {groups.seed})"
    )
    if not groups.across_folds:
        return (
            f"{lead}, with the groups' means and spreads levelled. Unless these clearly differed, the test was "
            "repeated without levelling and the larger p was taken."
        )
    spanning = " Where a unit held several groups, they were permuted within it."
    return (
        f"{lead}. For this, each group's {whose} were dealt into folds, the mean course was removed within each fold, "
        "the groups' spreads were equalised, and only subjects of different folds were paired."
    ) + spanning * (sum(groups.cohort.units.values()) > len(set(groups.cohort.unit)))
