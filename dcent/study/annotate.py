"""A file that describes the features, joined to a study; and the choice of the column that labels them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from dcent.errors import InputError, listing
from dcent.notices import as_notices
from dcent.study.cells import vocabulary
from dcent.study.cells.table import Table, unique_names
from dcent.study.choices.decisions import Reading, counted
from dcent.study.choices.options import ReadOptions
from dcent.study.choices.preview import Ambiguous
from dcent.study.detection import limit_notices
from dcent.study.files.containers import load
from dcent.study.files.source import Source, source_name
from dcent.study.names import identifiers as ids
from dcent.study.names.identifiers import clean
from dcent.study.names.labels import OWN_NAMES
from dcent.study.samples.features import bare_accessions
from dcent.study.study import LAYER, Study

MAX_COLUMNS = 500
_IDS = ("assay_id", "uniprot", "ensembl", "entrez")
# Headers that name identifiers in a file about features, though in a file of measurements they may not.
_MORE_FIELDS = {"gene": "symbol", "genenamesprimary": "symbol", "ncbigeneid": "entrez", "genestableid": "ensembl"}

# In a study's record: the latest file, where each earlier column now is, and how many notices the file added.
_UNDO = "annotated"
_DESCRIBES = "describes"

_Rows = dict[str, list[int]]


def annotate(study: Study, source: Source | pd.DataFrame) -> Study:
    """The study with a table's columns added to its annotation. The column that holds the features is found."""
    file = None if isinstance(source, pd.DataFrame) else source
    options = ReadOptions(encoding=study.record.get("read", {}).get("encoding"))
    tables = [(table.name if file else "The annotation", _cells(table, study)) for table in _tables(source, options)]
    tried = [(name, cells, key, _rows(study, cells[key])) for name, cells in tables for key in cells]
    name, cells, key, rows = max(tried, key=lambda one: _merit(study, *one[1:]))
    if not rows:
        seen = listing((f"{column} ({listing(cells[column].dropna()[:1])})" for column in cells), 6)
        raise InputError(
            f"{name} names none of the study's features. One of its columns must hold names such as "
            f"{listing(study.features[:3])}. Its columns are: {seen}."
        )
    facts = _by_feature(cells.drop(columns=[] if _field(key) in _IDS else [key]), rows)
    notices = [f"{name} {_DESCRIBES} {len(rows):,} of {counted(len(study.features), 'feature')}, by its column {key}."]
    if absent := [feature for feature in study.features if feature not in rows]:
        notices.append(f"{name} does not describe: {listing(absent)}.")
    if repeated := [feature for feature, own in rows.items() if len(own) > 1]:
        notices.append(f"{name} has several rows for {listing(repeated)}. Values that differ were joined with ;.")
    # A name is recorded only where reading the files again, with this one, gives the same study.
    repeats = "annotation" not in study.record and "preparation" not in study.record
    if len(study.layers):
        facts = facts.rename(columns={LAYER: f"{LAYER} (annotation)"})
    merged, own = _merged(study.annotation.reindex(study.features), _standardised(facts).reindex(study.features))
    added = (*as_notices(notices, "annotation"), *limit_notices(study, facts))
    undo = {"file": name, "own": own, "notices": len(added)}
    return replace(
        study,
        annotation=merged,
        notices=(*study.notices, *added),
        record={**study.record, "annotation": source_name(file) if file and repeats else None, _UNDO: undo},
    )


def unannotated(study: Study) -> tuple[Study, str | None]:
    """The study without what its latest annotation gave, and that file's name; None if there is none to take out."""
    undo = study.record.get(_UNDO)
    first = [at for at, notice in enumerate(study.notices) if notice.cause == "annotation" and _DESCRIBES in notice]
    if not (undo and first and set(undo["own"].values()) <= set(study.annotation)):
        return study, None
    return replace(
        study,
        annotation=study.annotation[list(undo["own"].values())].set_axis(list(undo["own"]), axis=1),
        notices=study.notices[: first[-1]] + study.notices[first[-1] + undo["notices"] :],
        record={key: value for key, value in study.record.items() if key not in (_UNDO, "annotation", "label")},
    ), undo["file"]


def with_labels(study: Study, column: str | None) -> Study:
    """The study labelled by a column of its annotation, by the features' own names ("feature"), or automatically."""
    record = {key: value for key, value in study.record.items() if key != "label"}
    if column is not None:
        offered, column = label_choices(study), str(column)
        alike = (name for name in offered if vocabulary.key(name) == vocabulary.key(column))
        found = [name for name in (column, *alike, _field(column)) if name in offered]
        if not found:
            raise InputError(
                f"There is no column {column} to label the features by. Choose from: {listing(offered, 30)}."
            )
        record["label"] = found[0]
    return study if record == study.record else replace(study, record=record)


def label_choices(study: Study) -> list[str]:
    """What `with_labels` takes, besides None."""
    return list(dict.fromkeys([OWN_NAMES, *study.annotation.columns]))


def _tables(source: Source | pd.DataFrame, options: ReadOptions, sheet: str | None = None) -> Iterator[Table]:
    """The file's table, or each that a workbook or a zip holds."""
    try:
        yield load(source, Reading(options, {}), is_sheet=True, sheet=sheet).table
    except Ambiguous as doubt:
        if doubt.question and doubt.question.option == "decimal":  # cells stay text, so either mark will do
            yield from _tables(source, replace(options, decimal="."), sheet)
        elif doubt.question and sheet is None:
            for name in doubt.question.choices:
                yield from _tables(source, options, str(name))
        else:
            raise
    except InputError as error:
        raise InputError(f"The annotation cannot be read. {str(error).replace(' (sample sheet)', '')}") from None


def _cells(table: Table, study: Study) -> pd.DataFrame:
    """The table as text. A first row that holds a feature is no header."""
    if len(table.names) > MAX_COLUMNS:
        raise InputError(
            f"{table.name} has {len(table.names):,} columns, and an annotation may have {MAX_COLUMNS}. "
            "It needs one row a feature. Check that it is the right file."
        )
    cells = pd.DataFrame({name: table.column(name).labels for name in table.names}, dtype=object)
    features, headers = set(study.features), list(table.headers.values())
    if any(
        header in features and header not in set(cells[name]) and cells[name].isin(features).any()
        for name, header in table.headers.items()
    ):
        rows = [[header or None for header in headers], *cells.to_numpy().tolist()]
        return pd.DataFrame(rows, columns=[f"column {j + 1}" for j in range(len(headers))], dtype=object)
    return cells


def _rows(study: Study, column: pd.Series) -> _Rows:
    """Each feature's rows: by its name as spelled, else in any case or version, else by an id that it came with."""
    exact: _Rows = defaultdict(list)
    loose: _Rows = defaultdict(list)
    features = set(study.features)
    for row, text in column.dropna().items():
        exact[text].append(row)
    for text, rows in exact.items():
        # The row of one isoform, or of the fly's dl, does not describe another, or Dl.
        if text not in features:
            loose[clean(text)] += rows
    found = {name: own for name in study.features if (own := exact.get(name) or loose.get(clean(name)))}
    for field in _IDS:
        # A column of plain numbers would pass for Entrez ids.
        if field in study.annotation and (field != "entrez" or _field(str(column.name)) == field):
            cells = study.annotation[field].dropna().items()
            found = {name: exact[cell] for name, cell in cells if cell in exact and name in features} | found
    return found


def _merit(study: Study, cells: pd.DataFrame, key: str, rows: _Rows) -> tuple[int, ...]:
    """The key names the most features, and tells them apart best. Row numbers come last among equals."""
    spelled = len(set(study.features).intersection(cells[key]))
    return len(rows), spelled, -sum(map(len, rows.values())), not vocabulary.is_row_number(key.removeprefix("column "))


def _by_feature(cells: pd.DataFrame, rows: _Rows) -> pd.DataFrame:
    values = cells.to_numpy()

    def joined(own: list[int]) -> list[str | None]:
        return [";".join(dict.fromkeys(filter(pd.notna, column))) or None for column in values[own].T]

    table = [values[own[0]] if len(own) == 1 else joined(own) for own in rows.values()]
    return pd.DataFrame(table, list(rows), cells.columns, dtype=object).dropna(axis=1, how="all")


def _field(header: str) -> str | None:
    return vocabulary.annotation_field(header) or _MORE_FIELDS.get(vocabulary.key(header))


def _standardised(facts: pd.DataFrame) -> pd.DataFrame:
    """Columns of identifiers under the names that matching looks for. One that only its cells give away is copied."""
    fields: dict[str, str] = {}
    # Olink's "Assay" stands in for a symbol only where there is none.
    for header in sorted(facts, key=lambda name: (name != _field(name), vocabulary.key(name) == "assay")):
        if field := _field(header):
            fields.setdefault(field, header)
    new = {header: field for field, header in fields.items()} | {OWN_NAMES: f"{OWN_NAMES} (annotation)"}
    facts = facts.set_axis(unique_names([new.get(header, header) for header in facts]), axis=1)
    for header in list(facts):
        kinds = pd.Series([ids.look_up(text.split(";")[0]).kind for text in facts[header].dropna()[:200]])
        for field, kind in ("uniprot", ids.UNIPROT), ("ensembl", ids.ENSEMBL), ("symbol", ids.SYMBOL):
            if (
                field not in facts
                and (kinds == kind).mean() > 0.5
                and 2 * facts[header].nunique() > facts[header].count()
            ):
                facts[field] = facts[header]
    return facts.assign(uniprot=bare_accessions(facts["uniprot"])) if "uniprot" in facts else facts


def _merged(own: pd.DataFrame, given: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """The file overrules what came with the measurements, which is kept beside it where they differ; and where."""
    columns, kept = dict(own.items()), {name: name for name in own}
    for name, cells in given.items():
        if name in own:
            if (cells.notna() & (own[name].isna() | (cells != own[name]))).any():
                kept[name] = unique_names([f"{name} (measurements)"], [*columns, *given])[0]
                columns[kept[name]] = own[name]
            cells = cells.where(cells.notna(), own[name])
        columns[name] = cells
    merged = pd.DataFrame(columns, own.index, dtype=object).rename_axis("feature")
    return merged.where(merged.notna(), None), kept
