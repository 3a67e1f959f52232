"""How modules were found, tested and described, for the methods paragraph."""

from collections.abc import Iterable, Iterator, Sequence

from dcent.figures.modules.wording import causes_left_in
from dcent.findings.gene_sets import GeneSets
from dcent.findings.modules.cohesion import MOST_MEMBERS
from dcent.findings.modules.find import LEVEL, MOST_SEARCHED, Modules
from dcent.findings.modules.search import CUT
from dcent.findings.modules.similarity import LEAST_ERROR
from dcent.findings.modules.survival import LEAST_MEDIAN, SLIGHT_LOSS
from dcent.findings.modules.traits import subject_traits
from dcent.findings.modules.wide.seeds import NEIGHBOURS
from dcent.findings.modules.wide.tail import SECOND_CHANCE
from dcent.kinds import has_slopes
from dcent.model import Fit
from dcent.model.adjusted.estimate import AdjustedEstimate
from dcent.model.causes.removal import removed_causes
from dcent.model.results.fit import fitted_model
from dcent.study.detection import undetected


def modules_methods(fit: Fit, known: Sequence[Modules], collections: Iterable[GeneSets]) -> Iterator[str]:
    if fit.has_tests:
        yield (
            "Modules were found by average linkage on the pairs' signed z values, with standard errors of at least "
            f"{LEAST_ERROR:g}, cut at a mean of {CUT:g}. A module counted as supported if p ≤ {LEVEL:g} against "
            "the strongest module of null copies, in which each subject's deviations were mirrored at random "
            "and, for slopes and intercepts, also of copies that kept the noise shared within samples."
        )
        yield "Mutually strongest pairs were mirrored together, so that a single pair could not support a module."
    else:
        yield "Modules were found by average linkage on the signed correlations, and were not tested."
    if checked := next((one for one in known if "survives" in one.table), None):
        again = f" and its strength passed that test again or fell by under {SLIGHT_LOSS:.0%}" * fit.has_tests
        yield (
            f"A module survived adjusting for {causes_left_in(checked)} if, in the adjusted fit, the median "
            f"evidence of its pairs was at least {LEAST_MEDIAN / CUT:.0%} of the cut{again}."
        )
    if removed_causes(fit):
        yield "Removed causes, other than biological columns, were also taken out of the modules' scores."
    if undetected(fit.study):
        yield "Assays with most values below their limit of detection were left out of the modules."
    if len(fit.features) > MOST_SEARCHED:
        yield f"The search used the {MOST_SEARCHED:,} best connected features; others joined the module they fit."
        causes = {notice.cause for one in known for notice in one.notices}  # saved ones may be of an earlier release
        if "wide-search" in causes or (not known and isinstance(fitted_model(fit).estimate, AdjustedEstimate)):
            yield (
                f"Each remaining feature then seeded a greedy search for a dense group among its {NEIGHBOURS} nearest "
                "neighbours. Such a group was tested against the same search in null copies, with a Gumbel tail, "
                f"and its p was multiplied by {SECOND_CHANCE}."
            )
    yield (
        "Where gene sets matched the features, they were tested by the hypergeometric distribution against the "
        "measured genes, with Benjamini–Hochberg adjustment within each module and collection."
    )
    yield from dict.fromkeys(one.credit for one in collections)
    if len(subject_traits(fit).columns):
        yield (
            "Each subject's level and slope in a module's score were regressed on each trait by weighted least "
            "squares with HC3 standard errors, with Benjamini–Hochberg adjustment over a network's modules and "
            "traits."
        )
    if has_slopes(fit):
        yield (
            f"A module's cohesion was the mean signed correlation of up to {MOST_MEMBERS} members across subjects at "
            "each visit or bin of times, after the fixed effects, with a jackknife interval."
        )
    if has_slopes(fit) and fit.has_tests:
        yield (
            "Its change was tested on Fisher's scale by a jackknife over subjects, for a trend, a bend or one visit "
            "that stands out (Bonferroni); in slope modules, only for a trend apart from the rise towards both ends. "
            "It had to show both in all subjects and in those with both visits of each comparison, with "
            "Benjamini–Hochberg adjustment over a network's modules."
        )
