"""The study's tables, from one row a fit."""

import pandas as pd

from benchmarks.simulation_study.grid import DATA_SETS, SETTINGS, Cell
from benchmarks.simulation_study.methods import LABELS
from benchmarks.simulation_study.page import markdown

FEW_EDGES = 30  # too few for a percentage


def blocks(fits: pd.DataFrame) -> dict[str, str]:
    """Each table as Markdown, under the name of its place in the page."""
    tables = {
        "d-errors": _best_in_bold(fits, "d_frobenius", 2) + " / " + _best_in_bold(fits, "d_l1", 3),
        "signs": _means(fits, "signs").map("{:.0%}".format),
        "v-errors": _best_in_bold(fits, "v_frobenius", 2) + " / " + _best_in_bold(fits, "v_l1", 3),
        "edges": edges(fits),
        "effort": effort(fits),
    }
    return {name: markdown(table.rename(columns=LABELS)) for name, table in tables.items()}


def coverage(fits: pd.DataFrame, cells: list[Cell]) -> str:
    """A sentence on how much of the grid the figures hold, which names what was left out."""
    done = set(fits[list(Cell._fields)].itertuples(index=False, name=None))
    sentence = f"The figures cover {len(done)} of {len(cells)} cells, {DATA_SETS * len(done):,} data sets."
    left_out = pd.DataFrame([cell for cell in cells if cell not in done], columns=Cell._fields)
    sizes = left_out.groupby(["features", "visits"]).size()
    listed = "; ".join(f"{count} at K = {k}, T = {t}" for (k, t), count in sizes.items())
    return f"{sentence} Left out: {listed}." if listed else f"{sentence} None was left out."


def edges(fits: pd.DataFrame) -> pd.DataFrame:
    """Precision / recall of the edges of all data sets together; where none is true, false edges a data set."""
    parts = {}
    for kind in ("slope", "intercept", "marginal"):
        parts[kind] = _by_setting(_precision_recall(fits[fits["method"] != "no_edges"], kind))
        if f"{kind}_fdr_found" in fits:
            parts[kind]["Adjusted, FDR 5%"] = _by_setting(_precision_recall(fits, f"{kind}_fdr"))["adjusted"]
    # Only the settings without a D need the marginal network, and one noise of each keeps the table short.
    parts["marginal"] = parts["marginal"].filter(like="normal", axis=0)
    return pd.concat(parts, names=["Network"]).fillna("")


def effort(fits: pd.DataFrame) -> pd.DataFrame:
    """CPU time by number of features, then iterations and failures to converge."""
    table = fits.pivot_table("seconds", "features", "method", sort=False).map(lambda seconds: f"{1000 * seconds:,.1f}")
    table.index = [f"ms a fit, K = {features}" for features in table.index]
    by_method = fits.groupby("method")
    table.loc["Iterations, median"] = by_method["iterations"].median().dropna().map("{:.0f}".format)
    table.loc["Iterations, most"] = by_method["iterations"].max().dropna().map("{:.0f}".format)
    table.loc["Fits that did not converge"] = (by_method.size() - by_method["converged"].sum()).map("{:.0f}".format)
    return table.rename_axis("Measure").fillna("")


def _precision_recall(fits: pd.DataFrame, name: str) -> pd.Series:
    columns = [f"{name}_{count}" for count in ("found", "right", "true")]
    return fits.dropna(subset=columns).groupby(["setting", "method"])[columns].apply(_edge_text)


def _edge_text(counts: pd.DataFrame) -> str:
    found, right, true = counts.sum().astype(int)
    if not true:
        return f"{found / len(counts):.2f} false"
    if found < FEW_EDGES:
        return f"{right} of {found} right" if found else "none found"
    recall = "<1%" if right < true / 100 else f"{right / true:.0%}"
    return f"{right / found:.0%} / {recall}"


def _means(fits: pd.DataFrame, measure: str) -> pd.DataFrame:
    return _by_setting(fits.groupby(["setting", "method"])[measure].mean().dropna())


def _by_setting(values: pd.Series) -> pd.DataFrame:
    table = values.unstack("method").rename_axis("Setting")
    return table.loc[[name for name in SETTINGS if name in table.index], [name for name in LABELS if name in table]]


def _best_in_bold(fits: pd.DataFrame, measure: str, digits: int) -> pd.DataFrame:
    means = _means(fits, measure).round(digits)
    text = means.map(lambda mean: f"{mean:.{digits}f}")
    return text.mask(means.eq(means.min(axis=1), axis=0), "**" + text + "**")
