"""What a click brings up: a feature's partners and trajectories, or the evidence behind an edge."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from dcent.dashboard.explore.current_network import CurrentNetwork, touching
from dcent.dashboard.explore.curves import band_caption
from dcent.dashboard.explore.first_drawn import pair_curves, pairs_chart
from dcent.dashboard.explore.tables import pickable_table
from dcent.dashboard.explore.tabs import open_tab
from dcent.dashboard.explore.view import pick, picked
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.table import MOST_ROWS
from dcent.dashboard.widgets.text import md
from dcent.errors import counted
from dcent.figures.over_time import UNTESTED
from dcent.figures.provenance import of_fit
from dcent.figures.scatter import pair_points, scatter_caption, scatter_chart
from dcent.figures.study import trajectories_figure
from dcent.figures.survival import survival_sentence, unchecked_note
from dcent.figures.text import tested
from dcent.figures.times import moment, time_names
from dcent.figures.wording import interval_text, rho_name, selection_rule
from dcent.kinds import KINDS, has_slopes
from dcent.model import Fit
from dcent.model.results.support import carriers
from dcent.network import Selection
from dcent.network.significance import SIGNIFICANT
from dcent.study.layers.spans import layers_spanned
from dcent.study.names.labels import beside_name

_CHART_HEIGHT = 280


def show_details(current: CurrentNetwork, dashed: bool = False) -> None:
    """Show what is picked, as it stands in this network. `dashed` says that the picture has its `module_links`."""
    fit = current.fit
    if not (names := picked(fit)):
        return
    with st.container(key="details", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute", wrap=False):
            labels = [fit.study.labels[name] for name in names]
            title = beside_name(labels[0], names[0]) if len(names) == 1 else " – ".join(labels)
            st.markdown(f"#### {md(title)}", anchors=False)
            hint = "Go back to the whole network."
            st.button("Close", icon=":material/close:", type="tertiary", help=hint, on_click=pick, args=[()])
        if len(names) == 1:
            _show_feature(current, names[0], dashed)
        else:
            _show_pair(current.whole, *sorted(names, key=fit.features.index))


def _show_feature(current: CurrentNetwork, feature: str, dashed: bool) -> None:
    fit, links = current.fit, current.network().links
    own = touching(links, feature)
    if own.empty:
        st.caption(_why_alone(current, feature))
    else:
        partners = own.assign(source=feature, target=own["target"].where(own["source"] == feature, own["source"]))
        capped = f"The first {MOST_ROWS:,} are listed. " * (len(own) > MOST_ROWS)
        spanned = layers_spanned(fit.study, partners["target"])
        where = f"module M{current.module}" if current.module else "this network"
        said = f"{counted(len(own), 'partner')} in {where}" + f": {md(spanned)}" * bool(spanned)
        st.caption(f"{said}. {capped}Tick one for the evidence.")
        key, height = f"partners_{current.key}_{fit.features.index(feature)}", 35 * min(len(own), 4) + 38
        measure = "partial" if current.direct else "weight"
        listed, columns = partners.head(MOST_ROWS).rename(columns={"weight": measure}), ["target", measure]
        marked = current.derived(("survival of", feature), lambda: current.with_survival(own.head(MOST_ROWS)))
        if "verdict" in (listed := current.verdicts.marked(listed)):
            columns.append("verdict")
        if "survives" in marked:
            listed, columns = listed.assign(survives=marked["survives"]), [*columns, "survives"]
        pickable_table(listed, key, ["source", "target"], columns=columns, height=height)
    if current.is_filtered and (every := current.unfiltered.network().degree()[feature]) > len(own):
        st.caption(f"Without the filters above it has {counted(every, 'partner')}.")
    if dashed and (links := current.module_links()) is not None and (count := len(touching(links, feature))):
        st.caption(f"Not counted: {counted(count, 'link')} to its module, dashed and not significant.")
    mean = fit.mean_curve(feature) if has_slopes(fit) else None
    figure = current.memo(
        ("trajectories", feature), lambda: trajectories_figure(fit.study, feature, mean=mean, limited=fit.limited)
    )
    about = "The feature's values over time, one line a subject"
    show_chart(figure, "trajectories", about, of_fit(fit), height=_CHART_HEIGHT - 30)
    st.caption("Subjects' values are raw, and include sample noise.")


def _why_alone(current: CurrentNetwork, feature: str) -> str:
    kind = KINDS[current.kind]
    if kind.per_subject and not current.fit.feature_table.loc[feature, f"{kind.key}_varies"]:
        return f"Its {kind.name} does not clearly differ between subjects, so it can have no edge in this network."
    if current.is_filtered:
        return f"It has no edge that {md(current.condition)}."
    return "It has no partner in this network. A lower cut-off may show some."


def _show_pair(current: CurrentNetwork, a: str, b: str) -> None:
    fit, space = current.fit, workspace()
    pair = pd.DataFrame({"source": [a], "target": [b]})
    estimate = current.derived(("pair", a, b), lambda: current.described(pair)).iloc[0]
    which = KINDS[current.kind].name if current.t is None else md(f"at {moment(fit, current.t)}")
    which = "pooled over all times" if estimate.get("pooled", False) else which
    st.markdown(_describe_estimate(estimate, which, current.selection))
    if current.t is not None:
        st.markdown(md(_at_one_time(fit, estimate, _observed(current, a, b), current.t)))
    drawn = _rows_of(current.network().links, a, b)
    if current.direct and len(drawn):
        st.caption(
            f"Partial ρ = {drawn['weight'].iloc[0]:.2f}, untested. The numbers above are of the plain correlation."
        )
    elif _rows_of(current.unfiltered.network().links, a, b).empty:
        st.caption(f"This pair is no edge here: an edge needs {md(selection_rule(current.selection))}.")
    elif drawn.empty:
        st.caption(f"This edge is filtered out: one is kept if it {md(current.condition)}.")
    if estimate.get("verdict"):
        st.markdown(_describe_verdict(current, a, b))
    if "survives" in estimate and len(drawn):
        edge = _rows_of(current.edges(), a, b).iloc[0] if current.direct else estimate
        st.markdown(md(survival_sentence(fit, edge.to_dict(), bool(current.direct))))
    elif len(drawn) and (unchecked := unchecked_note(fit)):
        st.caption(md(unchecked))
    if other := _other_rho(estimate, current.selection):
        st.caption(other)
    _show_carriers(current, a, b)
    if space.reference is None:
        st.caption("To see if it is known, add a reference under Known links.")
    else:
        st.caption(md(space.reference.describe_pair(a, b, space.reference_filter, current.fit.study.labels)))
    scatter = partial(_show_scatter, current, a, b, estimate["rho"])
    tabs = {"Scatter plot": scatter, "Over time": partial(_show_curve, current, a, b)}
    if not has_slopes(fit):
        scatter()
    else:
        order = list(tabs) if current.t is None else list(reversed(tabs))
        open_tab({title: tabs[title] for title in order}, key=f"evidence_{current.t is None}")


def _describe_verdict(current: CurrentNetwork, a: str, b: str) -> str:
    assert current.verdicts.second is not None
    edges = current.verdicts.second.edges(current.kind)
    edge = edges[edges[["source", "target"]].isin([a, b]).all(axis=1)].iloc[0]
    said = f"**{edge['verdict'].capitalize()}** in {md(current.verdicts.where)}"
    if np.isfinite(edge["rho_other"]):
        said += f", where ρ = {edge['rho_other']:.2f}"
    return said + (f" (caveat: {edge['caveat']})." if edge["caveat"] else ".")


def _show_carriers(current: CurrentNetwork, a: str, b: str) -> None:
    found = current.memo(
        ("carriers", a, b, current.kind, current.t), lambda: carriers(current.fit, a, b, current.kind, current.t)
    )
    if found is not None and found.few:
        st.warning(f"Half of the evidence comes from just {found.subjects} of {found.total:,} subjects.")


def _rows_of(table: pd.DataFrame, a: str, b: str) -> pd.DataFrame:
    return table[(table["source"] == a) & (table["target"] == b)]


def _describe_estimate(estimate: pd.Series, which: str, selection: Selection) -> str:
    """One row of an edge table, in Markdown."""
    parts = [f"**{rho_name(selection)} {which} = {estimate['rho']:.2f}**"]
    # The interval of a marginal ρ is of one time, and so says nothing of a pooled one.
    has_interval = selection.fdr is not None and not estimate.get("pooled", False)
    if has_interval and (interval := interval_text(estimate["ci_low"], estimate["ci_high"])):
        parts.append(f"95% interval {interval}")
    tests = []
    for name in ("p", "q"):
        if np.isfinite(value := estimate.get(name, np.nan)):
            tests.append(tested(name, value))
    if estimate.get("q", 0) > SIGNIFICANT:
        tests.append(":gray-badge[Not significant]")
    lines = [" · ".join(parts), " · ".join(tests)]
    if estimate.get("bounded", False):
        lines.append("The estimate fell beyond −1 or 1, so trust its sign more than its size.")
    return "  \n".join(filter(None, lines))


def _observed(current: CurrentNetwork, a: str, b: str) -> pd.DataFrame:
    return current.memo(("observed", a, b), lambda: current.fit.observed_correlation(a, b))


def _at_one_time(fit: Fit, estimate: pd.Series, observed: pd.DataFrame, t: float) -> str:
    """What the slider's time alone gives: by the model where ρ is pooled, and by the samples of the nearest visit."""
    sentences = []
    if estimate.get("pooled", False):
        interval = interval_text(estimate["untested_low"], estimate["untested_high"])
        sentences.append(f"At {moment(fit, t)}, {UNTESTED}: {estimate['rho_untested']:.2f} (95% interval {interval}).")
    if len(observed):
        visit = observed.iloc[np.abs(observed["time"].to_numpy() - t).argmin()]
        sentences.append(
            f"The samples of the nearest visit, {moment(fit, visit['time'])}, give {visit['rho']:.2f} "
            f"({interval_text(visit['ci_low'], visit['ci_high'])}; {visit['subjects']:,.0f} subjects)."
        )
    return " ".join(sentences)


def _other_rho(estimate: pd.Series, selection: Selection) -> str:
    """Where thresholding changes the number on the page: the other value, and what Python calls each."""
    if "rho_raw" not in estimate:
        return ""
    raw, thresholded = (f"{estimate[name] + 0:.2f}" for name in ("rho_raw", "rho_thresholded"))
    if float(raw) == float(thresholded):
        return ""
    if selection.fdr is None:
        return f"Before thresholding, ρ is {raw}: `rho_raw` in Python and in files."
    return f"In Python this ρ is `rho_raw`. Thresholded, it is {thresholded}: `rho` or `rho_thresholded` there."


def _show_scatter(current: CurrentNetwork, a: str, b: str, rho: float) -> None:
    kind = KINDS[current.kind]
    points = pair_points(current.fit, current.kind, a, b, current.t)
    about = "The two features against each other"
    labels = current.fit.study.labels[a], current.fit.study.labels[b]
    figure = scatter_chart(points, *labels, kind.quantity)
    show_chart(figure, "pair_scatter", about, of_fit(current.fit), height=_CHART_HEIGHT)
    st.caption(md(scatter_caption(points, current.kind, labels, rho)))


def _show_curve(current: CurrentNetwork, a: str, b: str) -> None:
    fit, observed = current.fit, _observed(current, a, b)
    figure = current.memo(("pair curve", a, b), lambda: pairs_chart(fit, pair_curves(fit, [(a, b)]), observed))
    about = "The pair's correlation over time"
    show_chart(figure, "pair_curve", about, of_fit(fit), height=_CHART_HEIGHT + 30)
    if observed.empty:
        st.caption(f"{band_caption(fit)} No visit has enough subjects for a correlation of its own.")
        return
    st.caption(f"{band_caption(fit)} Diamonds: the plain ρ of each visit's samples, with its 95% interval.")
    with st.expander("The plain ρ at each visit"):
        visits = {
            "Time": time_names(fit, observed["time"].tolist()),
            "ρ": [f"{rho:.2f}" for rho in observed["rho"]],
            "95% interval": list(map(interval_text, observed["ci_low"], observed["ci_high"])),
            "Subjects": observed["subjects"],
        }
        st.table(pd.DataFrame(visits).set_index("Time"))
