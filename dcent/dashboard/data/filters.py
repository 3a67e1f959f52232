"""The controls of the preparation step."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from dcent.dashboard.data.changes import attempt
from dcent.dashboard.session.current import Workspace
from dcent.dashboard.session.layer import transform_of
from dcent.dashboard.widgets.binding import bound_typed
from dcent.errors import counted
from dcent.study import Study
from dcent.study.detection import undetected
from dcent.study.prepare.feature_list import split_list
from dcent.study.prepare.steps import Preparation, Range, levels
from dcent.study.prepare.transforms import TRANSFORMS

_MOST_LEVELS = 12
_NO_SUBSET: dict[str, Any] = {"subset_by": None, "subset_levels": (), "subset_range": None}
_OF_SAMPLES = (*_NO_SUBSET, "min_visits", "time_range")


@dataclass(frozen=True)
class _Form:
    """Ties controls to the fields of the chosen layer's preparation."""

    space: Workspace
    study: Study

    @property
    def now(self) -> Preparation:
        return self.space.preparation

    def key(self, name: str) -> str:
        return f"prepare_{self.space.edition}_{self.space.layer.key}_{name}"

    def control(self, name: str, shown: Any, fields: Callable[[Any], dict[str, Any]] | None = None) -> dict[str, Any]:
        """A widget's keywords. Its value is the field `name`, unless `fields` says what it changes."""
        layer = self.space.layer.key

        def change(value: Any) -> None:
            # The visitor may have chosen another layer in the same breath.
            for one in (one for one in self.space.layers if one.key == layer):
                changed = fields(value) if fields else {name: value}
                self.space.put_layers(one.with_preparation(replace(one.preparation, **changed)))

        return bound_typed(self.key(name), shown, lambda value: attempt(change, value))


def preparation_controls(space: Workspace, study: Study) -> None:
    form, done = _Form(space, study), transform_of(study)
    transform = st.selectbox(
        "Transform",
        list(TRANSFORMS),
        format_func=lambda name: TRANSFORMS[name].label,
        disabled=done is not None,
        help="The model works best on values that are roughly bell-shaped. Counts and intensities seldom are.",
        **form.control("transform", done or form.now.transform),
    )
    saved = "The saved analysis holds the values after this transform. For another, upload the measurements again."
    st.caption(saved if done else TRANSFORMS[transform].description)
    with st.expander("Choose features", expanded=True):
        _feature_filters(form)
    with st.expander("Choose samples"):
        _subjects(form)
        _sample_filters(form)
        if len(space.layers) > 1:
            hint = "Until then, a sample that is left out here stays in the other layers."
            st.button("Choose the same in every layer", help=hint, on_click=attempt, args=[_in_every_layer, space])


def _in_every_layer(space: Workspace) -> None:
    now, versions = space.preparation, []
    for layer in space.layers:
        if layer.study is not None:
            same = {name: getattr(now, name) for name in _OF_SAMPLES}
            versions.append(layer.with_preparation(replace(layer.preparation, **same)))
    space.put_layers(*versions)


def _percent(form: _Form, label: str, name: str, hint: str) -> None:
    control = form.control(name, round(100 * getattr(form.now, name)), lambda percent: {name: percent / 100})
    st.number_input(label, 0, 100, step=5, help=hint, **control)


def _feature_filters(form: _Form) -> None:
    left, right = st.columns(2)
    with left:
        hint = "Keep features that are missing in at most this share of the samples."
        _percent(form, "Missing in at most (% of samples)", "max_missing", hint)
    with right:
        hint = "Keep features that are measured and not zero in at least this share of the samples."
        _percent(form, "Detected in at least (% of samples)", "min_prevalence", hint)
    st.number_input(
        "Keep the most variable",
        value=None,
        min_value=2,
        step=50,
        placeholder="All features",
        help="Keep this many features: those that vary most after the transform.",
        **form.control("most_variable", form.now.most_variable),
    )
    if below := undetected(form.study):
        hint = "Most of their values lie below their limit of detection, so they read their plate's background."
        label = f"Leave out {counted(len(below), 'undetected assay')}"
        st.checkbox(label, help=hint, **form.control("drop_undetected", form.now.drop_undetected))
    st.text_area(
        "Keep only these",
        height=70,
        placeholder="Paste names: IL6, TNF, P05231",
        help="Names, gene symbols or accessions, one a line or separated by commas. Click outside the box to apply.",
        **form.control("features", "\n".join(form.now.features), lambda text: {"features": split_list(text)}),
    )


def _subjects(form: _Form) -> None:
    space = form.space
    ids = {one.key: set(one.study.table["subject"]) for one in space.layers if one.study is not None}

    def leave_out(chosen: list[str]) -> None:
        versions = []
        for layer in (layer for layer in space.layers if layer.key in ids):
            own = tuple(subject for subject in sorted(chosen) if subject in ids[layer.key])
            versions.append(layer.with_preparation(replace(layer.preparation, exclude_subjects=own)))
        space.put_layers(*versions)

    shown = sorted({subject for layer in space.layers for subject in layer.preparation.exclude_subjects})
    st.multiselect(
        "Leave out subjects",
        sorted(set(shown).union(*ids.values())),
        placeholder="None",
        help="All their samples are left out" + ", in every layer" * (len(ids) > 1) + ". The methods say how many.",
        **bound_typed(form.key("subjects"), shown, lambda chosen: attempt(leave_out, chosen)),
    )


def _sample_filters(form: _Form) -> None:
    hint = "Keep subjects with at least this many samples. Subjects with one still inform the level network."
    st.number_input("Least visits a subject", 1, help=hint, **form.control("min_visits", form.now.min_visits))
    _range(form, "time", form.study.table["time"], form.now.time_range, lambda ends: {"time_range": ends})
    # A column that is chosen but not yet narrowed is no part of the preparation, so the widget remembers it.
    shown = form.now.subset_by or st.session_state.get(form.key("subset_by"))
    column = st.selectbox(
        "Keep a subset by",
        list(form.study.sample_info.columns),
        index=None,
        placeholder="All subjects",
        help="Fit one group alone, such as the treated subjects or those over 60.",
        **form.control("subset_by", shown, lambda column: _NO_SUBSET),
    )
    if column is not None:
        _subset(form, column)


def _subset(form: _Form, column: str) -> None:
    def fields(name: str, value: Any) -> dict[str, Any]:
        return _NO_SUBSET | ({"subset_by": column, name: value} if value else {})

    values = form.study.sample_info[column]
    if pd.api.types.is_numeric_dtype(values) and values.nunique() > _MOST_LEVELS:
        _range(form, "value", values, form.now.subset_range, lambda ends: fields("subset_range", ends))
        return
    st.multiselect(
        "Values to keep",
        levels(form.study, column),
        placeholder="All",
        help="Samples with any other value, or with none, are left out.",
        **form.control(f"levels_{column}", list(form.now.subset_levels), lambda kept: fields("subset_levels", kept)),
    )


def _range(
    form: _Form, noun: str, values: pd.Series, now: Range | None, fields: Callable[[Range | None], dict[str, Any]]
) -> None:
    def both(_: object) -> dict[str, Any]:
        low, high = (st.session_state[form.key(f"{side}_{noun}")] for side in ("From", "To"))
        return fields(None if low is None and high is None else (low, high))

    sides = zip(st.columns(2), ("From", "To"), now or (None, None), (values.min(), values.max()), strict=True)
    for column, side, value, extreme in sides:
        column.number_input(
            f"{side} {noun}",
            value=None,
            step=1.0,
            format="%g",
            placeholder=f"{extreme:.6g}",
            help=f"Keep the samples {'from' if side == 'From' else 'up to'} this {noun}, inclusive.",
            **form.control(f"{side}_{noun}", value, both),
        )
