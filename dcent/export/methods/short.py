"""The methods in a few sentences, for a reader who wants the gist."""

from collections.abc import Iterator

from dcent.errors import series
from dcent.export.methods.paragraph import data_sentence
from dcent.export.results import Results
from dcent.figures.adjustments import adjusted_for
from dcent.figures.wording import selection_rule
from dcent.network.significance import controls_fdr
from dcent.study.prepare.steps import preparations
from dcent.study.prepare.transforms import TRANSFORMS
from dcent.study.study import split_layers


def methods_in_short(results: Results) -> Iterator[str]:
    fit, selection = results.fit, results.selection
    yield data_sentence(fit)
    for layer, part in [("", fit.study), *split_layers(fit.study)]:
        for name in (one.transform for one in preparations(part) if one.transform != "none"):
            yield f"Values{f' of {layer}' * bool(layer)} were {TRANSFORMS[name].phrase}."
    if results.has_course:
        yield (
            "Changes over time were tested within subjects. A mixed model gave each subject a level and a slope in "
            "each feature, and ρ is the correlation of two features' slopes or levels"
            + ", or of their departures from them at a visit" * fit.has_tests
            + "."
        )
    else:
        yield "With one sample a subject, ρ is the correlation of the measurements."
    if adjusted := adjusted_for(fit):
        yield f"The networks are adjusted for {series(adjusted)}."
    untested = "" if controls_fdr(selection) else ", with no criterion of significance"
    yield f"An edge is a pair with {selection_rule(selection)}{untested}."
    if fit.has_tests:
        yield "Modules were tested against copies of the data in which no features go together."
    yield "A q is a p value adjusted for the false discovery rate, and SD is a feature's standard deviation."
