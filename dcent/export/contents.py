"""Every file that a bundle can hold, and what it is."""

from collections.abc import Iterable

from dcent.export.findings import FINDINGS
from dcent.figures.survival import survival_note, unchecked_note
from dcent.kinds import KINDS, has_slopes
from dcent.model import Fit
from dcent.model.results.between import Layers, between_text
from dcent.model.results.fit import adjusted_model

SETTINGS_FILE, ANALYSIS_FILE, CONTENTS_FILE = "settings.json", "analysis.dcent", "contents.txt"
REPORT_FILE, WORKBOOK_FILE, METHODS_FILE = "report.html", "tables.xlsx", "methods.txt"
LIMITED_FILE, FAILURES_FILE = "limited_values.csv", "NOT_WRITTEN.txt"
PRIVATE_FILES = (ANALYSIS_FILE, LIMITED_FILE, *(name for finding in FINDINGS for name in finding.private_files))

_NAMES = [(key, kind.name) for key, kind in KINDS.items()]

DESCRIPTIONS = {
    FAILURES_FILE: "The files that are missing because they could not be made, and why.",
    REPORT_FILE: "The findings with their pictures and caveats, and the methods. Works offline, and by itself.",
    WORKBOOK_FILE: "The tables in one workbook. Use it in Excel, which turns SEPT2 in a CSV file into a date.",
    METHODS_FILE: "A paragraph for a methods section, with its references.",
    "slope_edges.csv": "Pairs of features that change together over time.",
    "intercept_edges.csv": "Pairs that are high or low together at the origin: the level network.",
    "visit_edges.csv": "Pairs that fluctuate together from sample to sample.",
    "marginal_edges.csv": "Pairs whose measurements are correlated, at each of several times or pooled over them.",
    "changes.csv": "The pairs whose correlation changes most clearly over time, whether edges or not.",
    **{name: meaning for finding in FINDINGS for name, meaning in finding.files.items()},
    "direct_links.csv": "The pairs that stay most correlated given all other features. A ranking, with no test.",
    "nodes.csv": "Each feature's annotation, tested modules, centrality, untested community (`module`) and own fit.",
    "features.csv": "Each feature's own mixed model: mean intercept and slope, and variances.",
    "limited_features.csv": "How many of each feature's values were extreme, and were limited for the fit.",
    LIMITED_FILE: "Each of those values, with its subject, time and limit. HOLDS SUBJECT-LEVEL DATA.",
    "comparison.csv": "Edges of both the model and the reference, of the model only, and of the reference only.",
    "comparison_hubs.csv": "Each feature's degree in the model's network and in the reference.",
    "comparison_unknown.csv": "The model's edges that the reference cannot judge.",
    "reference_matches.csv": "How each feature was looked up in the reference.",
    "negative_control.csv": "The number of edges in the real data, and in copies where none can be true.",
    "slope_stability.csv": "How often each slope edge returns when the subjects are resampled.",
    **{f"{key}.graphml": f"The {name} network with positions, for Cytoscape or Gephi." for key, name in _NAMES},
    **{f"{key}_matrix.csv": f"Thresholded {name} correlations of all pairs, with no cut-off." for key, name in _NAMES},
    **{f"{key}_p_matrix.csv": f"Unadjusted p values of all {name} correlations." for key, name in _NAMES},
    "random_effects_cov.csv": "D, the covariance of all random intercepts and slopes.",
    ANALYSIS_FILE: "The study, the fit and its findings, to open in the dashboard. HOLDS SUBJECT-LEVEL DATA.",
    CONTENTS_FILE: "This list.",
    SETTINGS_FILE: "The settings, the command that repeats the analysis, versions and checksums.",
}

LABEL_COLUMNS = "source_label, target_label, feature_label: what the pictures call the features of those columns."
_THRESHOLDED = "the correlation after thresholding, which sets weak ones to zero and may shrink the rest"


def describe_files(names: Iterable[str]) -> list[str]:
    """One line a file, in the order of `DESCRIPTIONS`."""
    present = set(names)
    return [f"{name:<24}{meaning}" for name, meaning in DESCRIPTIONS.items() if name in present]


def describe_columns(fit: Fit, thresholded: bool, layers: Layers = None) -> list[str]:
    """One line for each column of the edge tables that needs one."""
    columns = {"rho": _THRESHOLDED}
    if fit.has_tests:
        pairs = f"the pairs {between_text(layers)}" if layers else "all pairs"
        columns = {
            "rho": f"the one that chose the edges, here {'rho_thresholded' if thresholded else 'rho_raw'}",
            "rho_raw, ci_low, ci_high": "the correlation, not thresholded, and its 95% interval",
            "rho_thresholded": f"{_THRESHOLDED}. In Python, the rho of fit.edges and fit.pair is always this one",
            "p, q": f"the p value, and its Benjamini-Hochberg adjustment over {pairs} of that network",
        }
    if fit.has_tests and has_slopes(fit):
        columns |= {
            "pooled": "true where the pair does not change significantly, so that its rho is of all times together",
            "rho_untested, untested_low, untested_high": "the correlation at that one time as estimated, which also "
            "moves by chance, and its 95% interval. ci_low and ci_high are that interval, widened to hold rho_raw",
        }
    if has_slopes(fit):
        columns["shape, largest_change"] = (
            "in changes.csv, of the curve as estimated: from rho_from at time_from to rho_to at time_to. "
            "change is only rho_last minus rho_first, and so is near zero for a curve that arches or is pooled"
        )
    columns["bounded"] = "true where the estimate lay beyond -1 or 1 and was set to that bound"
    lines = [f"{name}: {meaning}." for name, meaning in columns.items()]
    if adjusted_model(fit):
        rho = "rho_raw" if fit.has_tests else "rho"
        lines.append(f"survives, rho_adjusted: {survival_note(fit)} rho_adjusted is its {rho} then.")
        lines.append(f"survives, partial_adjusted: {survival_note(fit, direct=True)}")
    elif unchecked := unchecked_note(fit):
        lines.append(unchecked)
    return lines
