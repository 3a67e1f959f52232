"""A paragraph for a methods section, written from the settings that were really used."""

from collections.abc import Iterator

from dcent.errors import series
from dcent.export.methods.causes import cause_methods, mean_trend
from dcent.export.notices import stale_notice
from dcent.export.results import Results
from dcent.figures.provenance import may_name_levels, span_text
from dcent.figures.wording import selection_rule
from dcent.kinds import KINDS
from dcent.model import Fit
from dcent.model.adjusted.estimate import AdjustedEstimate
from dcent.model.results.between import between_text
from dcent.model.results.fit import fitted_model
from dcent.model.results.support import is_robust
from dcent.network import EVIDENCE
from dcent.network.follow_up import fitted_samples
from dcent.network.reference.scope import describe_scope
from dcent.network.significance import controls_fdr
from dcent.study import Study
from dcent.study.prepare.steps import Preparation, preparations
from dcent.study.prepare.transforms import TRANSFORMS, ZEROS
from dcent.study.study import split_layers
from dcent.version import __version__

_REFERENCES = (
    "Ozminkowski S, Hou L, Jacobs DR Jr, Jiang H. Dynamic Co-Expression Network Estimation via Multivariate "
    "Mixed-Effects Models.",
    "Cai T, Liu W (2011). Adaptive thresholding for sparse covariance matrix estimation. "
    "Journal of the American Statistical Association 106, 672–684.",
)

_RULES = {"soft": "soft", "hard": "hard", "scad": "SCAD", "mcp": "MCP", "adaptive_lasso": "adaptive lasso"}
_ALGORITHMS = {
    "adjusted": "the software's visit-adjusted algorithm, which extends the published model so that the errors of two "
    "features within a sample may be correlated, and takes one scoring step of each pair's likelihood",
    "dcent1": "the DCENt 1 algorithm, which takes the errors of different features as independent",
    "dcent2": "the DCENt 2 algorithm, which takes the errors of different features as independent",
}


def methods_paragraph(results: Results) -> str:
    """The paragraph. It cites its `references` by author, and names no subject or sample."""
    fit = results.fit
    steps = [sentence for one in preparations(fit.study) for sentence in _preparation(one, fit.study)]
    thresholding = _thresholding(fit) if results.selection.fdr is None else ()
    return " ".join(
        [
            *_layers(fit.study),
            *steps,
            *_window(fit),
            data_sentence(fit),
            *_model(fit),
            *_robustness(results),
            *thresholding,
            *_edges(results),
            *(sentence for finding in results.findings for sentence in finding.methods()),
            "Direct links were ranked by ridge-regularised partial correlations, with no test.",
            *_comparison(results),
        ]
    )


def methods_text(results: Results) -> str:
    """The paragraph, then its references."""
    return "\n\n".join([*stale_notice(results), methods_paragraph(results), *references(results)]) + "\n"


def references(results: Results) -> tuple[str, ...]:
    """Those that the paragraph cites. The last is of thresholding, which only a thresholded selection uses."""
    return _REFERENCES if results.selection.fdr is None else _REFERENCES[:-1]


def _layers(study: Study) -> Iterator[str]:
    for layer, part in split_layers(study):
        yield (
            f"The layer {layer} had {len(part.features):,} features in {len(part.table):,} samples from "
            f"{part.table['subject'].nunique():,} subjects."
        )
        yield from (sentence for one in preparations(part) for sentence in _preparation(one, part))
        if part.covariates != study.covariates:
            yield f"Of the covariates, {series(part.covariates or ['none'])} applied to it."
    if len(study.layers):
        yield "The layers were joined by subject and time, and samples that lacked a layer were kept."


def _window(fit: Fit) -> Iterator[str]:
    if fit.settings.window:
        yield f"Only the samples whose {fit.study.time_label} was {span_text(fit.settings.window)} were fitted."


def data_sentence(fit: Fit) -> str:
    samples, (first, last) = fitted_samples(fit), fit.time_range
    when = f"{first:.4g}" if first == last else f"{first:.4g} to {last:.4g}"
    return (
        f"We analysed {len(fit.features):,} features in {len(samples):,} samples from {samples['subject'].nunique():,} "
        f"{'simulated ' if fit.study.simulated else ''}subjects ({fit.study.time_label} {when}) with DCENt "
        f"{__version__}, an independent implementation of the method of Ozminkowski, Hou, Jacobs and Jiang. "
        "Missing values were not imputed."
    )


def _preparation(chosen: Preparation, study: Study) -> Iterator[str]:
    samples = []
    if chosen.subset_by is not None and chosen.subset_levels:
        named = may_name_levels(chosen, study)
        values = series(chosen.subset_levels, "or") if named else "among chosen values"
        samples.append(f"whose {chosen.subset_by} was {values}")
    if chosen.subset_range:
        samples.append(f"whose {chosen.subset_by} was {span_text(chosen.subset_range)}")
    if chosen.time_range:
        samples.append(f"whose time was {span_text(chosen.time_range)}")
    if chosen.min_visits > 1:
        samples.append(f"whose subject had at least {chosen.min_visits} visits")
    if count := len(chosen.exclude_subjects):
        yield "One subject was excluded." if count == 1 else f"{count:,} subjects were excluded."
    if count := len(chosen.exclude_samples):
        yield "One sample was excluded." if count == 1 else f"{count:,} samples were excluded."
    if samples:
        yield f"We kept the samples {series(samples)}."
    if chosen.transform != "none":
        yield f"Values were {TRANSFORMS[chosen.transform].phrase}."
        yield from (note.partition(":")[0].rstrip(".") + "." for note in study.notices if note.startswith(ZEROS))
    features = ["named in a chosen list"] if chosen.features else []
    if chosen.max_missing < 1:
        features.append(f"missing in at most {chosen.max_missing * 100:g}% of samples")
    if chosen.min_prevalence > 0:
        features.append(f"detected in at least {chosen.min_prevalence * 100:g}% of samples")
    if chosen.drop_undetected:
        features.append("above their limit of detection in at least half of the samples")
    if features:
        yield f"We kept the features that were {series(features)}."
    if chosen.most_variable is not None:
        yield f"At most {chosen.most_variable:,} features were retained, those of the largest variance."


def _model(fit: Fit) -> Iterator[str]:
    settings, covariates = fit.settings, fit.study.covariates
    most_visits = fitted_samples(fit)["subject"].value_counts().max()
    if most_visits == 1:
        yield "With one sample a subject, the network is the cross-sectional correlation of the measurements."
    else:
        yield (
            f"Each feature was described by a linear mixed model with {mean_trend(fit)} and a random "
            f"intercept and slope for each subject, with the intercept at {fit.study.time_label} {fit.origin:.4g}."
        )
    if covariates:
        effects = "effects common to all standardised features" if settings.shared_covariates else "effects of its own"
        terms = [*covariates, *(f"the interaction of {name} with time" for name in settings.interactions)]
        yield f"Each feature was adjusted for {series(terms)}, with {effects}."
    yield from cause_methods(fit)
    if most_visits > 1:
        yield f"Covariances between features were estimated with {_ALGORITHMS[settings.algorithm]}."
        yield "A random effect whose variance was under 1.64 standard errors was given no edges."
    if most_visits == 2:
        yield "As no subject had more than two samples, the error variance was taken as zero."
    if not fit.convergence.converged:
        yield f"The algorithm had not converged when it was stopped after {fit.convergence.iterations} iterations."


def _robustness(results: Results) -> Iterator[str]:
    fit = results.fit
    if not is_robust(fit):
        if fit.has_tests:
            yield "The fit was made by an earlier version, whose tests assume normal values and independent errors."
        return
    if fit.settings.capping:
        count, total = len(fit.limited), fit.feature_table["observations"].sum()
        yield (
            "Values more than about three robust standard deviations from their feature's mean trend were limited to "
            f"that distance ({count:,} of {total:,} values)."
        )
    else:
        yield "Extreme values were not limited."
    estimate = fitted_model(fit).estimate
    carry_over = isinstance(estimate, AdjustedEstimate) and bool(estimate.score_test.carried.any())
    yield (
        f"Standard errors were raised for noise that features share{' or that carries over' * carry_over}, "
        "and where the subjects' contributions varied more than the model expects; no pair's evidence was allowed to "
        "exceed what its subjects carry; and p values used t distributions to allow for the number of subjects."
    )
    if results.has_course:
        yield (
            "For the network over time, each pair was tested once from all its evidence, and its correlation was held "
            "at its value at the mean time unless a test of change had a false discovery rate of at most 5%."
        )


def _thresholding(fit: Fit) -> Iterator[str]:
    rule = f"Covariances were thresholded adaptively (Cai and Liu 2011) by the {_RULES[fit.rule]} rule"
    if fit.settings.strength is not None:
        yield f"{rule}, with λ fixed at {fit.settings.strength:g}."
    elif fit.has_tests:
        by_criterion: dict[str, list[str]] = {}
        for one in fit.thresholds:
            by_criterion.setdefault(one.criterion, []).append(f"{one.strength:.3g} for {one.entries}")
        groups = [f"λ = {series(values)} entries ({criterion})" for criterion, values in by_criterion.items()]
        yield f"{rule}, with {', and '.join(groups)}."
    else:
        folds = f"{fit.settings.folds}-fold cross-validation over subjects (seed {fit.settings.seed})"
        yield f"{rule}, with λ = {fit.thresholds[0].strength:.3g} chosen by {folds}."


def _edges(results: Results) -> Iterator[str]:
    selection = results.selection
    rule = f"A pair of features formed an edge where {selection_rule(selection)}"
    pairs = f"the pairs {between_text(selection.layers)}" if selection.layers else "all pairs"
    if controls_fdr(selection):
        yield (
            f"{rule}, where q is the Benjamini–Hochberg adjusted p value of a score test over {pairs} of that "
            "network; correlations were not thresholded."
        )
    elif results.fit.has_tests:
        plain = "" if selection.fdr is None else "; correlations were not thresholded"
        yield f"{rule}, with no criterion of significance{plain}."
    else:
        yield f"{rule}."
    counts = [f"{len(results.networks[kind].links):,} {KINDS[kind].name}" for kind in results.fit.kinds]
    yield f"This gave {series(counts)} edges."
    if not results.fit.has_tests:
        yield "The edges were not tested for significance."
    elif not controls_fdr(selection):
        passing = [f"{count:,} {KINDS[kind].name}" for kind, count in results.significant.items()]
        yield f"Of these, {series(passing)} edges had a Benjamini–Hochberg adjusted p value of at most 0.05."


def _comparison(results: Results) -> Iterator[str]:
    reference, chosen, comparison = results.reference, results.reference_filter, results.comparison
    if reference is None or comparison is None:
        return
    source = "a simulated reference network" if reference.simulated else f"{reference.name} ({reference.layout})"
    rules = [f"{reference.score_name} ≥ {chosen.score:g}"] if reference.score_name else []
    if chosen.evidence:
        rules.append(f"{EVIDENCE.get(chosen.evidence, chosen.evidence)} evidence")
    kind = KINDS[results.compared]
    when = f" at {results.fit.study.time_label} {results.time:g}" if kind.needs_time else ""
    links = f", using links with {series(rules)}" if rules else ""
    yield f"The {kind.name} network{when} was compared with {source}{links}."
    yield describe_scope(reference, chosen, results.fit.features)
    yield comparison.summary()
