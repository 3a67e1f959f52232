"""A fit's outcome and its diagnostics."""

from typing import Any

import streamlit as st

from dcent.dashboard.model.control import show_negative_control
from dcent.dashboard.session.current import Workspace
from dcent.dashboard.session.workspace import FIT_JOB
from dcent.dashboard.widgets.causes import cause_notices, show_switches
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.feature_picker import pick_feature
from dcent.dashboard.widgets.refits import show_notice
from dcent.dashboard.widgets.table import MOST_ROWS, csv_button, show_table
from dcent.dashboard.widgets.text import md, show_notices
from dcent.errors import counted, listing
from dcent.export.contents import LIMITED_FILE
from dcent.export.limited import limited_by_sample
from dcent.figures.adjustments import adjusted_for
from dcent.figures.diagnostics import convergence_figure, threshold_figure
from dcent.figures.provenance import OUTDATED, is_outdated, of_fit
from dcent.figures.study import trajectories_figure
from dcent.figures.wording import ALGORITHM_NAMES, RULE_NAMES
from dcent.kinds import LEVEL, SLOPE, has_slopes
from dcent.model import Fit
from dcent.network.follow_up import fitted_samples
from dcent.notices import Weight

_FEATURE_COLUMNS = {
    "intercept": ("Mean level", "The mean at the time at which levels are compared."),
    "slope": ("Mean slope", "The mean change in one unit of time."),
    "intercept_var": ("Level variance", "How much subjects differ in level at that time."),
    "intercept_slope_cov": ("Level-slope covariance", "Above zero, subjects who are high rise faster."),
    "slope_var": ("Slope variance", "How much subjects differ in their rate of change."),
    "error_var": ("Noise variance", "How far samples lie from their subject's line."),
    "intercept_varies": ("Levels differ", "If not, the feature can have no level edges."),
    "slope_varies": ("Slopes differ", "If not, the feature can have no slope edges."),
    "converged": ("Converged", "Whether this feature's own fit settled."),
    "observations": ("Values", "The number of values that were used."),
}
_NEXT = (
    ("See what changes", "courses", ":material/show_chart:", "Which features change over time, when, and in whom."),
    ("See the networks", "networks", ":material/hub:", "Which features change together, and which are the hubs."),
)


def show_results(space: Workspace, fit: Fit) -> None:
    is_fresh = not space.stale and FIT_JOB not in space.jobs
    with st.container(key="fit_current" if is_fresh else "fit_earlier", horizontal=True, vertical_alignment="center"):
        st.markdown(_headline(fit), width="stretch")
        is_next, buttons = is_fresh and not is_outdated(fit), st.container(horizontal=True, width="content")
        for place, (label, page, icon, hint) in enumerate(_NEXT[not has_slopes(fit) :]):
            if buttons.button(label, type="primary" if is_next and not place else "secondary", icon=icon, help=hint):
                st.switch_page(f"pages/{page}.py")
    with st.container(key="fit_notices"):
        show_switches(fit, "model_cause", every=False)
        elsewhere = OUTDATED, *cause_notices(fit).values()
        notices = [notice for notice in fit.notices if notice not in elsewhere]
        warnings = [notice for notice in notices if notice.weight is Weight.WARNING]
        for notice in warnings:
            show_notice(notice)
        if rest := [notice for notice in notices if notice not in warnings]:
            with st.expander(counted(len(rest), "notice")):
                show_notices(rest)
    views = {
        "Each feature's fit": _one_feature,
        "All features": _all_features,
        **({"Limited values": _limited} if len(fit.limited) else {}),
        **({"Causes": lambda space, fit: show_switches(fit, "every_cause")} if cause_notices(fit) else {}),
        "Negative control": show_negative_control,
        "Threshold": _thresholds,
        "Convergence": _convergence,
    }
    for tab, show in zip(st.tabs(list(views), key="model_tab", on_change="rerun"), views.values(), strict=True):
        if tab.open:
            with tab:
                show(space, fit)


def _headline(fit: Fit) -> str:
    record = fit.convergence
    badge = ":green-badge[Converged]" if record.converged else ":red-badge[Did not converge]"
    adjusted = f", adjusted for {md(listing(names))}" if (names := adjusted_for(fit)) else ""
    limited = f", with {counted(len(fit.limited), 'extreme value')} limited" * bool(len(fit.limited))
    return (
        f"{badge} **{ALGORITHM_NAMES[fit.settings.algorithm]}** fit of {len(fit.features):,} features in "
        f"{fitted_samples(fit)['subject'].nunique():,} subjects{adjusted}{limited} ({record.seconds:.1f} s)"
    )


def _one_feature(space: Workspace, fit: Fit) -> None:
    side, main = st.columns([1, 3])
    with side:
        feature = pick_feature(list(fit.features), "fitted_feature")
        row = fit.feature_table.loc[feature]
        st.caption(_what_varies(row["intercept_varies"], row["slope_varies"]))
        st.caption("Thin lines are the subjects' measured values, which include sample noise and covariate effects.")
    with main:
        figure = trajectories_figure(fit.study, feature, mean=fit.mean_curve(feature), limited=fit.limited)
        show_chart(figure, "feature_fit", "Trajectories and the fitted mean", of_fit(fit), height=320)


def feature_headings(fit: Fit) -> dict[str, Any]:
    """Column settings for `Fit.feature_table`."""
    return {
        name: st.column_config.NumberColumn(label, help=hint, format="%.4g")
        if name in fit.feature_table.select_dtypes("float")
        else st.column_config.Column(label, help=hint)
        for name, (label, hint) in _FEATURE_COLUMNS.items()
    }


def _all_features(space: Workspace, fit: Fit) -> None:
    table = fit.feature_table.rename_axis("feature").reset_index()
    headings = {"feature": "Feature", **feature_headings(fit)}
    show_table(table, "feature_fits.csv", simulated=fit.study.simulated, column_config=headings)


def _limited(space: Workspace, fit: Fit) -> None:
    samples = space.memo("limited samples", lambda: limited_by_sample(fit))
    st.caption(
        f"{len(fit.limited):,} values in {len(samples):,} samples lay far from their feature's mean trend, and counted "
        "as if they lay at the limit. A few in a sample are normal. Check a sample that has many: you can leave it "
        "out under Prepare on the Data page."
    )
    headings: dict[str, Any] = {
        "subject": "Subject",
        "time": st.column_config.NumberColumn("Time", format="%g"),
        "values": st.column_config.NumberColumn("Values limited", help=f"Out of {len(fit.features):,} features."),
        "features": "Features",
    }
    st.dataframe(
        samples.head(MOST_ROWS), hide_index=True, column_config=headings, height=min(330, 35 * len(samples) + 38)
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        csv_button(fit.limited, LIMITED_FILE, simulated=fit.study.simulated)
        capped = f"The first {MOST_ROWS:,} samples are shown. " * (len(samples) > MOST_ROWS)
        st.caption(f"{capped}The download lists each value with its limit, so it holds subject-level data.")


def _what_varies(level: bool, slope: bool) -> str:
    if level and slope:
        return "Subjects differ in both level and slope, so this feature can have level and slope edges."
    if not level and not slope:
        return "Subjects cannot be told apart in level or slope, so this feature has no level or slope edges."
    same = (SLOPE if level else LEVEL).name
    return f"Subjects cannot be told apart in {same}, so this feature has no {same} edges."


def _thresholds(space: Workspace, fit: Fit) -> None:
    rule = f"Rule: {RULE_NAMES[fit.rule]}. A link within λ standard errors of zero is set to zero."
    if fit.has_tests:
        rule += " Only the view “Off, thresholded ρ” and the exported matrices use this."
    tuned = [threshold for threshold in fit.thresholds if len(threshold.grid)]
    if not tuned:
        how = "There was no λ to choose" if fit.settings.strength is None else f"You set λ to {fit.settings.strength:g}"
        st.caption(f"{rule} {how}, so there is no curve.")
        return
    st.caption(f"{rule} The dot marks the λ that was chosen.")
    columns = st.columns(min(len(tuned), 2))
    for index, threshold in enumerate(tuned):
        with columns[index % 2]:
            figure, description = threshold_figure(threshold), "Estimated error against the threshold's strength"
            show_chart(figure, f"threshold_{index}", description, of_fit(fit), height=250)
            st.caption(f"Chosen by: {md(threshold.criterion)}.")


def _convergence(space: Workspace, fit: Fit) -> None:
    record = fit.convergence
    steps = f"{record.iterations:,} {'iteration' if record.iterations == 1 else 'iterations'}"
    if record.converged:
        st.caption(f"The estimates settled after {steps}.")
    else:
        st.warning(f"The estimates had not settled after {steps}. Raise Most iterations, under More settings.")
    if len(record.unconverged_features):
        unsettled = map(fit.study.labels.get, record.unconverged_features)
        st.warning(f"The fits of these features did not settle: {md(listing(unsettled, 20))}.")
    if len(record.history) > 1:
        figure = convergence_figure(record.history, fit.settings.tolerance)
        show_chart(figure, "convergence", "Change at each iteration", of_fit(fit), height=320)
