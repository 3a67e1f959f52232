"""Choose samples, transform the values and filter the features, in that order."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.notices import as_notices
from dcent.study.detection import MOST_BELOW, SHARE, share_below_detection
from dcent.study.prepare.feature_list import match_features
from dcent.study.prepare.transforms import TRANSFORMS, log2, suggest_transform
from dcent.study.study import Study, ids_in_file, repeats_of

Range = tuple[float | None, float | None]
_WITHIN_A_LAYER = ("transform", "max_missing", "min_prevalence", "most_variable")


@dataclass(frozen=True)
class Preparation:
    """What to do to a study before the fit. The defaults do nothing.

    Attributes:
        transform: a key of `TRANSFORMS`.
        max_missing: keep features that are missing in at most this share of the samples.
        min_prevalence: keep features that are measured and not zero in at least this share of the samples.
        min_visits: keep subjects with at least this many samples.
        most_variable: keep this many features, those of the largest variance.
        features: keep these features: names, or symbols and accessions of the study's annotation.
        subset_by: a column of `sample_info`, to keep samples by `subset_levels` or `subset_range`.
        subset_levels: the values of that column to keep, as `levels` spells them.
        subset_range: the lowest and highest value of that column to keep; None leaves an end open.
        time_range: the first and last time to keep; None leaves an end open.
        exclude_samples: the (subject, time) of samples to leave out.
        drop_undetected: leave out features most of whose values are below their limit of detection.
        exclude_subjects: the ids of subjects to leave out.
    """

    transform: str = "none"
    max_missing: float = 1.0
    min_prevalence: float = 0.0
    min_visits: int = 1
    most_variable: int | None = None
    features: tuple[str, ...] = ()
    subset_by: str | None = None
    subset_levels: tuple[str, ...] = ()
    subset_range: Range | None = None
    time_range: Range | None = None
    exclude_samples: tuple[tuple[str, float], ...] = ()
    drop_undetected: bool = False
    exclude_subjects: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # JSON and widgets give lists and NumPy numbers; plain tuples keep equal preparations equal and hashable.
        plain = {
            "features": tuple(map(str, self.features)),
            "exclude_subjects": tuple(map(_level, self.exclude_subjects)),
            "subset_levels": tuple(map(_level, self.subset_levels)),
            "subset_range": _plain_range(self.subset_range),
            "time_range": _plain_range(self.time_range),
            "exclude_samples": tuple((str(subject), float(time)) for subject, time in self.exclude_samples),
        }
        for name, value in plain.items():
            object.__setattr__(self, name, value)
        if self.transform not in TRANSFORMS:
            raise InputError(f"There is no transform {self.transform}. Choose one of: {listing(TRANSFORMS)}.")
        if not (0 <= self.max_missing <= 1 and 0 <= self.min_prevalence <= 1):
            raise InputError("The missing share and the prevalence are shares: give each between 0 and 1, such as 0.2.")
        if self.min_visits < 1:
            raise InputError("The least number of visits must be 1 or more.")
        if self.most_variable is not None and self.most_variable < 2:
            raise InputError("A network needs two features or more: keep at least the 2 most variable.")
        if self.subset_by is None and (self.subset_levels or self.subset_range):
            raise InputError("A subset needs a column to choose the samples by. Name the covariate too.")

    @classmethod
    def of(cls, study: Study) -> Preparation:
        """The last preparation of this study."""
        return cls(**study.record.get("preparation", {}))

    def record(self) -> Mapping[str, Any]:
        """The settings that differ from the defaults, as plain JSON values."""
        defaults = asdict(Preparation())
        return {name: _as_lists(value) for name, value in asdict(self).items() if value != defaults[name]}


def prepare(study: Study, preparation: Preparation) -> Study:
    """The study after its preparation, which is added to its record; each step that did something adds a notice.

    The transform comes before the feature filters, so that library sizes and log-ratios use every feature.
    """
    if preparation == Preparation():
        return study
    _require_one_layer(study, preparation)
    notices: list[str] = []
    study = _repeats_within_subset(study, preparation, notices)
    rows = _choose_samples(study, preparation, notices)
    raw = study.table.loc[rows, study.features].reset_index(drop=True)
    below = share_below_detection(study, rows)
    kept = _filter_features(study, raw, below, preparation, notices)
    transform = TRANSFORMS[preparation.transform]
    values, remarks = transform.apply(raw if transform.across_features else raw[kept])
    notices += remarks
    if preparation.most_variable is not None and preparation.most_variable < len(kept):
        scale = _before_ranking(study, raw[kept]) if preparation.transform == "rank-normal" else values[kept]
        notices.append(f"The {preparation.most_variable:,} most variable of {len(kept):,} features were kept.")
        kept = _most_variable(scale, preparation.most_variable)
    covariates = _varying_covariates(study, rows, notices)
    design = study.table.loc[rows, ["subject", "time", *covariates]].reset_index(drop=True)
    if preparation.subset_by is not None and ids_in_file(study):
        ids = design["subject"].map(ids_in_file(study))
        design = design.assign(subject=ids) if ids.nunique() == design["subject"].nunique() else design
    has_info = len(study.sample_info) == len(rows)
    annotation = study.annotation.assign(**{SHARE: below}) if below.notna().any() else study.annotation
    return replace(
        study,
        table=pd.concat([design, values[kept]], axis=1),
        features=kept,
        covariates=covariates,
        sample_info=study.sample_info.loc[rows].reset_index(drop=True) if has_info else study.sample_info,
        annotation=annotation.loc[annotation.index.isin(kept)],
        notices=(*study.notices, *as_notices(notices, "preparation")),
        record=_with_preparation(study.record, preparation),
        _repeats=None,
        _ids_in_file={},
    )


def preparations(study: Study) -> list[Preparation]:
    """Every preparation that the study has been through: more than one if a saved analysis was prepared again."""
    earlier = [Preparation(**record) for record in study.record.get("earlier_preparations", [])]
    return [*earlier, Preparation.of(study)]


def levels(study: Study, column: str) -> list[str]:
    """The values of a column of `sample_info`, as `Preparation.subset_levels` takes them."""
    values = _sample_column(study, column)
    if (repeats := repeats_of(study)) is not None and column in repeats.info:
        values = pd.concat([values, repeats.info[column]])
    values = values.dropna().drop_duplicates()
    return list(map(_level, sorted(values, key=float if pd.api.types.is_numeric_dtype(values) else str)))


def _require_one_layer(study: Study, preparation: Preparation) -> None:
    """These steps compare features, or count the samples in which another layer alone was measured."""
    steps = [name for name in preparation.record() if name in _WITHIN_A_LAYER]
    if steps and "layers" in study.record:
        raise InputError(
            f"Layers have scales and samples of their own, so {listing(steps)} cannot be set for all at once. "
            "Prepare each layer, and then join them."
        )


def _with_preparation(record: Mapping[str, Any], preparation: Preparation) -> dict[str, Any]:
    new = {**record, "preparation": preparation.record()}
    if record.get("preparation"):
        new["earlier_preparations"] = [*record.get("earlier_preparations", []), record["preparation"]]
    return new


def _repeats_within_subset(study: Study, preparation: Preparation, notices: list[str]) -> Study:
    """The study with each mean of repeats taken anew, of those repeats alone that are in the subset."""
    column, repeats = preparation.subset_by, repeats_of(study)
    if column is None or column not in study.record.get("averaged_over", ()):
        return study
    if repeats is None:
        raise InputError(
            f"Samples that differ in {column} have been averaged, so no subset can be taken by it now. "
            "Read the file again, and take this subset first."
        )
    inside = _in_subset(study, repeats.info[column], preparation)
    rows = repeats.rows[inside]
    values, info = study.table[study.features].to_numpy(float, copy=True), study.sample_info.copy()
    means = pd.DataFrame(repeats.values[inside], copy=False).groupby(rows).mean()
    values[means.index] = means.to_numpy()
    firsts = repeats.info[inside].groupby(rows).first()
    info.loc[firsts.index, firsts.columns] = firsts.where(firsts.notna(), np.nan)
    parts = [
        study.table[["subject", "time"]],
        info[list(study.covariates)],
        pd.DataFrame(values, columns=study.features),
    ]
    notices.append(f"Repeats were averaged only within the chosen values of {column}.")
    return replace(study, table=pd.concat(parts, axis=1), sample_info=info)


def _choose_samples(study: Study, preparation: Preparation, notices: list[str]) -> np.ndarray:
    table = study.table
    rows = np.ones(len(table), dtype=bool)

    def keep(wanted: np.ndarray, reason: str) -> None:
        if lost := np.count_nonzero(rows & ~wanted):
            notices.append(f"Left out {lost:,} of {rows.sum():,} samples: {reason}.")
        rows[~wanted] = False
        if not rows.any():
            raise InputError(f"No sample is left after leaving out {reason}. Loosen or remove that filter.")

    if preparation.exclude_subjects:
        keep(~_named_subjects(study, preparation.exclude_subjects), "those of subjects excluded by id")
    if preparation.exclude_samples:
        keep(~_named_samples(study, preparation.exclude_samples), "those excluded by name")
    if (column := preparation.subset_by) is not None:
        keep(
            _in_subset(study, _sample_column(study, column), preparation),
            f"those outside the chosen values of {column}",
        )
    if preparation.time_range:
        keep(_within(table["time"], preparation.time_range), "those outside the chosen range of time")
    if preparation.min_visits > 1:
        measured = pd.Series(rows & table[study.features].notna().any(axis=1).to_numpy())
        visits = measured.groupby(table["subject"].to_numpy()).transform("sum").to_numpy()
        keep(visits >= preparation.min_visits, f"those of subjects with fewer than {preparation.min_visits} visits")
    return rows


def _named_subjects(study: Study, wanted: tuple[str, ...]) -> np.ndarray:
    subjects = study.table["subject"]
    ids = subjects.map(ids_in_file(study))
    if unknown := sorted(set(wanted).difference(subjects, ids)):
        raise InputError(f"There is no subject {listing(unknown)} to leave out. Ids are like {subjects.iloc[0]}.")
    return (subjects.isin(wanted) | ids.isin(wanted)).to_numpy()


def _named_samples(study: Study, samples: tuple[tuple[str, float], ...]) -> np.ndarray:
    """A subject whose rows were kept apart also answers to its id in the file."""
    table = study.table
    subjects, ids = table["subject"].to_numpy(), table["subject"].map(ids_in_file(study)).to_numpy(object)
    named = np.zeros(len(table), dtype=bool)
    for subject, time in samples:
        rows = np.flatnonzero((subjects == subject) | (ids == subject))
        gaps = np.abs(table["time"].to_numpy(float)[rows] - time)
        # A time copied from the screen is rounded.
        if not len(rows) or not gaps.min() <= 1e-4 * np.ptp(table["time"].to_numpy(float)):
            raise InputError(f"Subject {subject} has no sample at time {time:g} to leave out. Check the name and time.")
        named[rows[gaps == gaps.min()]] = True
    return named


def _in_subset(study: Study, values: pd.Series, preparation: Preparation) -> np.ndarray:
    column = str(values.name)
    inside = np.ones(len(values), dtype=bool)
    if preparation.subset_levels:
        offered = levels(study, column)
        if unknown := [level for level in preparation.subset_levels if level not in offered]:
            raise InputError(f"No sample has {listing(unknown)} as its {column}. Choose from: {listing(offered)}.")
        inside &= values.notna().to_numpy() & np.array([_level(v) in preparation.subset_levels for v in values])
    if preparation.subset_range:
        if not pd.api.types.is_numeric_dtype(values):
            raise InputError(f"{column} is not a number, so it has no range. Choose among its values instead.")
        inside &= _within(values, preparation.subset_range)
    return inside


def _sample_column(study: Study, column: str) -> pd.Series:
    if column not in study.sample_info:
        offered = listing(study.sample_info.columns) or "none"
        raise InputError(f"The study has no covariate {column} to take a subset by. Its covariates are: {offered}.")
    return study.sample_info[column]


def _within(values: pd.Series, ends: Range) -> np.ndarray:
    x, (low, high) = values.to_numpy(float, na_value=np.nan), ends
    return (x >= (-np.inf if low is None else low)) & (x <= (np.inf if high is None else high))


def _filter_features(
    study: Study, raw: pd.DataFrame, below: pd.Series, preparation: Preparation, notices: list[str]
) -> list[str]:
    """The features that pass the list and the filters, which are judged on the untransformed values."""
    kept = np.ones(raw.shape[1], dtype=bool)

    def keep(wanted: np.ndarray, reason: str) -> None:
        if (lost := kept & ~wanted).any():
            notices.append(f"Left out {lost.sum():,} of {kept.sum():,} features: {reason}.")
        kept[lost] = False
        if lost.any() and kept.sum() < 2:
            raise InputError(f"Fewer than two features are left after leaving out {reason}. Loosen that filter.")

    if preparation.features:
        match = match_features(study, preparation.features)
        if not match.features:
            raise InputError(
                f"No name in the list ({listing(match.unmatched, 3)}) is a feature of this study. "
                f"Its features are named like this: {listing(study.features, 3)}."
            )
        if match.unmatched:
            notices.append(f"These names in the list match no feature: {listing(match.unmatched, 20)}.")
        keep(raw.columns.isin(match.features), "those not in the list")
    x = raw.to_numpy(float)
    missing = np.isnan(x)
    keep(missing.mean(axis=0) <= preparation.max_missing, f"those over {preparation.max_missing * 100:g}% missing")
    keep(
        (~missing & (x != 0)).mean(axis=0) >= preparation.min_prevalence,
        f"those detected in under {preparation.min_prevalence * 100:g}% of samples",
    )
    if preparation.drop_undetected:
        keep(~(below > MOST_BELOW).to_numpy(), "those mostly below their limit of detection")
        if below.isna().all():
            notices.append("No feature was left out as undetected, since no limit of detection is known.")
    return raw.columns[kept].tolist()


def _before_ranking(study: Study, raw: pd.DataFrame) -> pd.DataFrame:
    """Normal scores all have one variance, so variability is judged before them: on a log scale if one is due."""
    suggestion = suggest_transform(study)
    return log2(raw)[0] if suggestion and suggestion[0] != "rank-normal" else raw


def _most_variable(values: pd.DataFrame, count: int) -> list[str]:
    # Ties go by name, so that the order of the file's columns never changes the choice.
    variance = values.var().fillna(0).sort_index().sort_values(ascending=False, kind="stable")
    return values.columns[values.columns.isin(variance.index[:count])].tolist()


def _varying_covariates(study: Study, rows: np.ndarray, notices: list[str]) -> tuple[str, ...]:
    """A subset of one sex cannot be adjusted for sex."""
    table = study.table
    fixed = [name for name in study.covariates if table.loc[rows, name].nunique() <= 1 < table[name].nunique()]
    if fixed:
        notices.append(f"Not adjusted for {listing(fixed)}: it is the same in all the samples that were kept.")
    return tuple(name for name in study.covariates if name not in fixed)


def _level(value: object) -> str:
    """A covariate's value as text, the same whether a whole number was read as 1 or as 1.0."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _plain_range(ends: Range | None) -> Range | None:
    low, high = (None if end is None else float(end) for end in ends or (None, None))
    if low is not None and high is not None and low > high:
        raise InputError(f"A range cannot run from {low:g} down to {high:g}. Give the lower end first.")
    return None if low is None and high is None else (low, high)


def _as_lists(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_as_lists(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value
