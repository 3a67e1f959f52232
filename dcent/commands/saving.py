"""What `dcent fit` puts into an analysis file, and takes from one."""

from dataclasses import replace

import pandas as pd

from dcent.export.flags import Flags
from dcent.export.results import Results
from dcent.findings.gene_sets.collection import BUNDLED, GeneSets, read_gene_sets
from dcent.kinds import SLOPE
from dcent.saved.display import display_from_json, display_to_json
from dcent.saved.extras import Extras, Resampling, analysis_bytes, extras_of, seen_collections


def chosen_gene_sets(given: Flags, extras: Extras, view: object) -> list[GeneSets]:
    """Those that the flags name, or else those that had been looked at when the analysis was saved."""
    if "gene_sets" in given:
        return list(map(read_gene_sets, given["gene_sets"]))
    return seen_collections(display_from_json(view), extras.gene_sets)


def with_saved(results: Results, extras: Extras) -> Results:
    """What the flags do not ask for anew is as it was saved."""
    fit, checks = results.fit, dict(results.checks)
    if results.reference is None and extras.reference is not None:
        compared = display_from_json(fit.view).compared_kind(fit)
        results = replace(
            results, reference=extras.reference, reference_filter=extras.reference_filter, compared=compared
        )
    if (control := extras.controls.get(results.selection)) is not None:
        checks.setdefault("negative_control", control)
    for asked, table in extras.stability.items():
        if asked == _resampling(results, asked.resamples):
            checks.setdefault("slope_stability", _counted(table, asked))
    return replace(
        results, checks=checks, answers=extras.answers, node_colours=display_from_json(fit.view).node_colours
    )


def _resampling(results: Results, resamples: int) -> Resampling:
    """What --resamples asks."""
    return Resampling(SLOPE.key, results.selection, None, resamples, results.fit.settings.seed)


def _counted(table: pd.DataFrame, asked: Resampling) -> pd.DataFrame:
    (table := table.copy()).attrs = {"resamples": asked.resamples}
    return table


def analysis_of(results: Results) -> bytes:
    """The content of analysis.dcent. An analysis that is exported again loses nothing."""
    fit, checks, earlier = results.fit, results.checks, extras_of(results.fit)
    bundled = {name: key for key, (name, _) in BUNDLED.items()}
    own = tuple(one for one in results.collections if one.name not in bundled)
    stability, controls = dict(earlier.stability), dict(earlier.controls)
    if (table := checks.get("slope_stability")) is not None:
        stability[_resampling(results, table.attrs["resamples"])] = table
    if "negative_control" in checks:
        controls[results.selection] = checks["negative_control"]
    display = display_from_json(fit.view)
    display.seen_gene_sets = tuple(dict.fromkeys(bundled.get(one.name, "own") for one in results.collections))
    display.gene_sets = display.seen_gene_sets[0]
    if results.reference is not None:
        display.compare(results.compared)
    answers = [answer for finding in results.findings for answer in finding.answers]
    extras = Extras(results.reference, results.reference_filter, own or earlier.gene_sets, answers, stability, controls)
    return analysis_bytes(fit, display_to_json(display) | results.view(), extras)
