"""How modules go with what is known of the subjects, tested with the subject as the unit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit
from scipy.stats import rankdata, zscore

from dcent.findings.modules.find import Modules
from dcent.findings.modules.lines import Lines, columns_of, covariate_columns, subject_lines
from dcent.model.algebra.arrays import Floats
from dcent.model.algebra.multiplicity import q_values
from dcent.model.common.design import Design
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.results.fitted import Fitted

FEWEST_IN_GROUP = 5
MOST_GROUPS = 8
COLUMNS = ["module", "trait", "group", "effect", "r", "ci_low", "ci_high", "p", "q", "subjects"]


def subject_traits(fit: Fit) -> pd.DataFrame:
    """One row a subject: the columns about the samples that differ between subjects and are constant within each."""
    study, rows = fit.study, np.sort(fitted_model(fit).design.rows)
    described = study.table[list(study.covariates)]
    if len(study.sample_info):
        described = pd.concat([study.sample_info.drop(columns=described.columns, errors="ignore"), described], axis=1)
    by_subject = described.iloc[rows].groupby(study.table["subject"].iloc[rows].astype(str).to_numpy())
    traits = by_subject.first().rename_axis("subject")
    return traits[[name for name in traits if by_subject[name].nunique().max() == 1 and traits[name].nunique() > 1]]


def reported_modules(modules: Modules) -> list[str]:
    """The supported modules; or all, where the fit has no tests."""
    table = modules.table
    return list(table.loc[table["supported"] | table["p"].isna(), "module"])


def not_surviving(modules: Modules) -> list[str]:
    """The `reported_modules` that a cause which the fit left in may have made."""
    table = modules.table
    failed = set(table.loc[~table["survives"], "module"]) if "survives" in table else set()
    return [name for name in reported_modules(modules) if name in failed]


def with_survival(table: pd.DataFrame, modules: Modules, name: str | None = None) -> pd.DataFrame:
    """A table of one module, or with a column `module`, and last `module_survives` if the modules were checked."""
    if "survives" not in modules.table:
        return table
    survives = modules.table.set_index("module")["survives"].astype("boolean")
    return table.assign(module_survives=survives.reindex([name] * len(table) if name else table["module"]).array)


def with_score_marks(scores: pd.DataFrame, modules: Modules, prefix: str = "") -> pd.DataFrame:
    """A table with a column for each module, and such as `M1_survives` for each that does not."""
    return scores.assign(**{f"{prefix}{name}_survives": False for name in not_surviving(modules)})


def module_traits(modules: Modules) -> pd.DataFrame:
    """One row for each of `reported_modules`, trait and `effect` ("level" or "slope"), by rising p.

    `r` is the weighted correlation, across subjects, of the effect with the trait's ranks or with being in `group`,
    after the fit's other covariates. Its interval and p allow for unequal variances; q counts all rows. Of two groups
    only the second has a row. A group needs five subjects, and a trait at most eight groups.
    """
    names, design = reported_modules(modules), fitted_model(modules.fit).design
    scores = modules.scores[names].to_numpy()[np.argsort(np.argsort(design.rows))].T
    enough = (design.visits.sum(~np.isnan(scores)) >= min(design.most_visits, 3)).sum(axis=1) >= 3
    names = [name for name, kept in zip(names, enough, strict=True) if kept]
    return trait_links(modules.fit, names, subject_lines(scores[enough], design) if names else {})


def trait_links(fit: Fit, names: Sequence[str], lines: Mapping[str, Lines]) -> pd.DataFrame:
    """The table of `module_traits` for any effects of the subjects, with a row of `lines` for each of the `names`."""
    design, rows = fitted_model(fit).design, []
    traits = subject_traits(fit).reindex(design.labels)
    for trait in traits:
        controls = _controls(_without_cause(fitted_model(fit), str(trait)), traits[trait])
        for group, coded in _codings(traits[trait]):
            for effect, line in lines.items():
                for name, values, weights in zip(names, line.values, line.weights, strict=True):
                    if found := _association(values, weights, coded, controls):
                        rows.append((name, trait, group, effect, *found[:4], np.nan, found[4]))
    table = pd.DataFrame(rows, columns=COLUMNS).sort_values("p", kind="stable", ignore_index=True)
    return table.assign(q=q_values(table["p"].to_numpy())) if rows else table


def _without_cause(fitted: Fitted, name: str) -> Design:
    """For the controls of a trait that was removed as a cause, which must not be adjusted for itself."""
    design, fixed = fitted.design, fitted.design.fixed
    kept = ~columns_of(design, (cause for cause in fitted.causes or () if cause.name == name))
    return replace(design, fixed=replace(fixed, matrix=fixed.matrix[kept], moves=fixed.moves[kept]))


def _controls(design: Design, trait: pd.Series) -> Floats:
    """(subjects, columns) a constant, and the design's covariates of the subjects but for those that code the trait."""
    columns, varying = covariate_columns(design)
    columns, known = columns[~varying][:, design.visits.layers[0]].T, trait.notna().to_numpy()
    if columns.size and known.all():
        is_number = pd.api.types.is_numeric_dtype(trait)
        codes = (trait.to_frame() if is_number else pd.get_dummies(trait.astype(str))).to_numpy(dtype=float)
        is_own = (np.abs(zscore(columns).T @ zscore(codes)) / len(trait) > 1 - 1e-9).any(axis=1)
        # Another covariate may mark one of the trait's groups; the trait's own mark all but one.
        if is_own.sum() >= codes.shape[1] - 1:
            columns = columns[:, ~is_own]
    return np.column_stack([np.ones(len(trait)), columns])


def _codings(values: pd.Series) -> Iterator[tuple[str, Floats]]:
    """The trait as numbers with NaN for the unknown: its ranks, or each group against the rest."""
    known = values.notna().to_numpy()
    if pd.api.types.is_numeric_dtype(values) and values.nunique() > 2:
        yield "", rankdata(values.to_numpy(dtype=float, na_value=np.nan), nan_policy="omit")
    elif values.nunique() <= MOST_GROUPS:
        groups = sorted(values.dropna().unique(), key=str)
        for group in groups[len(groups) == 2 :]:
            inside = (values == group).fillna(False).to_numpy(dtype=bool)
            if min(inside.sum(), (known & ~inside).sum()) >= FEWEST_IN_GROUP:
                yield f"{group:g}" if isinstance(group, float) else str(group), np.where(known, inside, np.nan)


def _association(
    values: Floats, weights: Floats, trait: Floats, controls: Floats
) -> tuple[float, float, float, float, int] | None:
    """r, its interval, p and the subjects used, by weighted least squares with HC3 errors; None if not estimable."""
    used = (weights > 0) & ~np.isnan(trait)
    root = np.sqrt(weights[used])
    directions, sizes, _ = np.linalg.svd(controls[used] * root[:, None], full_matrices=False)
    basis = directions[:, sizes > 1e-9 * sizes.max(initial=0)]
    given = np.array([trait[used], values[used]]) * root
    x, y = given - given @ basis @ basis.T
    if used.sum() - basis.shape[1] < FEWEST_IN_GROUP or x @ x <= 1e-12 * given[0] @ given[0] or not y.any():
        return None
    x, y = x / np.linalg.norm(x), y / np.linalg.norm(y)
    r, leverage = x @ y, np.minimum((basis**2).sum(axis=1) + x**2, 0.99)
    # Few subjects in a group, or a few with much weight, leave the error itself uncertain.
    freedom = max(min(used.sum() - basis.shape[1] - 1, 1 / (x**4).sum()), 1)
    error = max(float(np.linalg.norm(x * (y - r * x) / (1 - leverage))), 1e-12)
    reach = stdtrit(freedom, 0.975) * error
    return float(r), max(r - reach, -1), min(r + reach, 1), float(2 * stdtr(freedom, -abs(r) / error)), int(used.sum())
