"""One column a visit: IL6_t0 and IL6_t1 on a subject's row, or day0 and day7 on a row of a subject and a feature."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from dcent.errors import InputError, listing
from dcent.study import limits
from dcent.study.cells import vocabulary
from dcent.study.cells.column import encode, groups_of
from dcent.study.cells.table import Table, Text, unique_names
from dcent.study.choices.decisions import VISIT, Reading, counted
from dcent.study.choices.options import NONE, SHAPES
from dcent.study.files.layout import Layout
from dcent.study.samples.id_parts import guess_splits
from dcent.study.samples.keys import named_as
from dcent.study.samples.matching import header_link
from dcent.study.samples.summaries import is_statistic
from dcent.study.samples.visit_labels import VISIT_LABEL, are_visits

# For each column that is of a visit: what it measures (nothing, if the header is the visit alone), and the visit.
Tags = dict[str, tuple[str, str]]
_SHAPE = "visits_in_columns"
_GAP = r"[_.\- :@]"
_FORMS = (
    rf"(?P<stem>)(?P<visit>{VISIT_LABEL})",
    rf"(?P<stem>.*?[^_.\- :@(\[])(?:{_GAP}+|{_GAP}*[(\[])(?P<visit>{VISIT_LABEL})[)\]]?",
    rf"(?P<visit>{VISIT_LABEL}){_GAP}+(?P<stem>.+)",
    r"(?P<stem>)X?(?P<visit>-?\d+(?:\.\d+)?|\d+:\d\d)",
    r"(?P<stem>.+)[_.](?P<visit>\d+)",
    r"(?P<stem>.+?)(?P<visit>(?:t|v|d|w|day|wk|week|visit)\d+)",
    r"(?P<stem>.+)[_. ](?P<visit>[^_. ]+)",
)
# Of the forms, so many name a visit plainly. The others may.
_PLAIN = 3
_DERIVED = re.compile(r"change|chg|delta|diff|l?fc|ratio|auc|mean|avg|sd|max|min|peak|l?lo[dq]|units?|flag", re.I)
_SERIAL = re.compile(r"([^\W\d]{0,12}[-. ]?)\d+(?:[-_]\d+)?")
_FEATURE_CODE = re.compile(r"ens|gene|otu|asv|probe|prot|ilmn|cg|feature|oid|seq|hmdb|[opq]\d{5}$", re.I)
# UK Biobank calls a visit an instance, and numbers the repeats within one: p4079_i0_a1, f.4079.0.1, 4079-0.1.
_INSTANCES = (
    re.compile(r"(?P<stem>.+)_i(?P<visit>\d)(?:_a(?P<repeat>\d+))?"),
    re.compile(r"(?P<stem>.+?) \| Instance (?P<visit>\d)(?: \| Array (?P<repeat>\d+))?"),
    re.compile(r"(?P<stem>(?:.*[fnsxX][._]?)?\d+)[-._](?P<visit>\d)[._](?P<repeat>\d+)"),
)
_EID = re.compile(r"(?:f\.|n_|participant\.)?eid|Participant ID")
_FIELDS = {
    "time": re.compile(r"(?:.*\D)?53|Date of attending assessment centre"),
    "category": re.compile(r"(?:.*\D)?5[45]|UK Biobank assessment centre|Month of attending assessment centre"),
    "covariate": re.compile(r"(?:.*\D)?21003|Age when attended assessment centre"),
}
_SEARCHED_COLUMNS, _LONGEST_HEADER = 200, 300


def with_visits_stacked(layout: Layout, sheet: Table | None, reading: Reading) -> Layout:
    """The table with one row a visit, if its visits are columns."""
    table, is_wanted = layout.table, reading.options.shape == _SHAPE
    if not is_wanted and (reading.options.shape or "shape" in reading.choices or layout.named("value", reading)):
        return layout
    subjects = named_as("subject", table.names, reading) or list(filter(_EID.fullmatch, table.names[:1]))
    of_biobank = bool(subjects and _EID.fullmatch(subjects[0]))
    has_times = any(_has_times(one, reading) for one in filter(None, (table, sheet)))
    if not is_wanted and not of_biobank and has_times:
        return layout
    free = [n for n in table.names if n not in subjects and layout.role(n, reading) in (None, "feature")]
    free = [name for name in free if name not in reading.given]
    if subjects and (tags := _instances(table, free, of_biobank)):
        reading.chose("shape", "Shape", _SHAPE, SHAPES)
        return _stacked(_with_fields(layout, subjects[0], tags, reading) if of_biobank else layout, tags, reading)
    if not is_wanted and has_times:
        return layout
    tags, is_plain = _find_tags(table, free, is_wanted)
    if is_wanted and not tags:
        raise InputError(
            f"No columns of {table.name} are named after visits, as IL6_day0 and IL6_day7 or day0 and day7 are. "
            "Rename them, or change the option shape."
        )
    if not is_wanted:
        if not tags or (sheet and (link := header_link(layout, sheet, reading)) and link.share >= 0.5):
            return _unless_ids_in_header(layout, subjects, sheet, reading)
        owner = _whose_rows(table, tags, subjects, reading)
        if owner == "features" or (owner is None and not is_plain):
            return _unless_ids_in_header(layout, subjects, sheet, reading)
        if owner is None or not is_plain:
            cause = f"In {table.name}, columns such as {listing(tags, 3)} may each be of one visit."
            other = "wide" if owner else "features_in_rows"
            raise reading.ask("shape", cause, "How is the table laid out?", {s: SHAPES[s] for s in (_SHAPE, other)})
    reading.chose("shape", "Shape", _SHAPE, SHAPES)
    return _stacked(layout, tags, reading)


def _has_times(table: Table, reading: Reading) -> bool:
    """A date of enrolment, which no subject changes, does not make a row a visit."""
    times = [table.column(name) for name in named_as("time", table.names[:_SEARCHED_COLUMNS], reading)]
    subjects = named_as("subject", table.names[:_SEARCHED_COLUMNS], reading)
    if not times or not subjects or reading.named("time"):
        return bool(times)
    subject = table.column(subjects[0])
    is_date = [vocabulary.time_rank(time.header) == 3 for time in times]
    return not all(is_date) or any(groups_of([subject, time]).max() > groups_of([subject]).max() for time in times)


def _instances(table: Table, names: list[str], of_biobank: bool) -> Tags:
    """The columns of a biobank's instances, if most are such. A field that was taken once is of no visit."""
    for form in _INSTANCES if of_biobank else _INSTANCES[:2]:
        found = {n: m for n in names if len(n) <= _LONGEST_HEADER and (m := form.fullmatch(table.headers[n]))}
        tags = {
            name: (m["stem"] + (f" ({m['repeat']})" if int(m["repeat"] or 0) else ""), f"visit {m['visit']}")
            for name, m in found.items()
        }
        counts = Counter(stem for stem, _ in tags.values())
        tags = {name: tag for name, tag in tags.items() if counts[tag[0]] > 1}
        if 2 * len(found) > len(names) and any(visit == "visit 0" for _, visit in tags.values()):
            return tags
    return {}


def _with_fields(layout: Layout, subject: str, tags: Tags, reading: Reading) -> Layout:
    """UK Biobank's fields for the date, the place and the age of a visit are no features."""
    stems = dict.fromkeys(stem for stem, _ in tags.values())
    reading.given.setdefault(subject, "subject")
    roles = {stem: role for stem in stems for role, form in _FIELDS.items() if form.fullmatch(stem)}
    if dates := next((stem for stem, role in roles.items() if role == "time"), None):
        roles[dates] = "ignore"
        if not reading.named("time"):
            reading.given[dates] = "time"
            reading.tell(f"Time is taken from {dates}, which is UK Biobank's date of each visit.")
    return replace(layout, roles={**layout.roles, **roles})


def _find_tags(table: Table, names: list[str], is_wanted: bool) -> tuple[Tags, bool]:
    """The columns of the form that most have, and whether their visits are plainly visits."""
    headers = {name: table.headers[name] for name in names if len(table.headers[name]) <= _LONGEST_HEADER}
    for number, form in enumerate(_FORMS):
        pattern = re.compile(form, re.I)
        found = {name: (m["stem"], m["visit"]) for name, x in headers.items() if (m := pattern.fullmatch(x))}
        tags = _in_grid(found)
        if not tags:
            continue
        is_plain = number < _PLAIN and are_visits(list({visit for _, visit in tags.values()})) >= 2
        numeric = {name: x for name, x in headers.items() if name in tags or _may_be_measured(table, name)}
        if number < _PLAIN and (number or len(numeric) < 2 * len(tags)):
            tags = _with_other_visits(tags, numeric)
        if 2 * len(tags) < len(numeric) and not is_wanted:
            continue
        visits = list(dict.fromkeys(visit for _, visit in tags.values()))
        stems = {stem for stem, _ in tags.values()}
        if number < _PLAIN:
            return tags, is_plain
        is_full = len(tags) == len(stems) * len(visits) and (len(stems) > 1 or stems == {""})
        if is_wanted or (is_full and (form != _FORMS[-1] or any(are_visits([visit]) for visit in visits))):
            return tags, False
    return {}, False


def _may_be_measured(table: Table, name: str) -> bool:
    if vocabulary.describes_sample(name) or vocabulary.describes_feature(name) or vocabulary.names_features(name):
        return False
    if vocabulary.is_row_number(table.headers[name]) or is_statistic(name):
        return False
    return name not in table.text or table.column(name).is_numeric


def _in_grid(found: Tags) -> Tags:
    """Those whose visit is that of a stem with several. Vitamin_D3 is no visit's, and age_baseline stays a trait."""
    stems: dict[str, str] = {}
    visits: dict[str, str] = {}
    tags = {n: (stems.setdefault(s, s), visits.setdefault(v.casefold(), v)) for n, (s, v) in found.items()}
    counts = Counter(stem for stem, _ in set(tags.values()))
    shared = {visit for stem, visit in tags.values() if counts[stem] > 1}
    return {
        name: (stem, visit)
        for name, (stem, visit) in tags.items()
        if counts[stem] > 1 or (visit in shared and not vocabulary.describes_sample(stem))
    }


def _with_other_visits(tags: Tags, headers: dict[str, str]) -> Tags:
    """With visits whose label is no usual one: IL6_EOT beside IL6_D0, or Discharge beside Day 0."""
    stems = {stem for stem, _ in tags.values()}
    rest = {name: header for name, header in headers.items() if name not in tags}
    found: Tags = {}
    for name, header in rest.items():
        last, first = re.fullmatch(rf"(.+){_GAP}(\w+?)", header), re.fullmatch(rf"(\w+?){_GAP}(.+)", header)
        splits = [(last[1], last[2]), (first[2], first[1])] if last and first else []
        for stem, visit in [("", header)] if stems == {""} else splits:
            if stem in stems and not (_DERIVED.fullmatch(visit) or is_statistic(visit)):
                found[name] = stem, visit
    counts = Counter(visit for _, visit in found.values())
    both = tags | {name: tag for name, tag in found.items() if 2 * counts[tag[1]] > len(stems)}
    return {name: both[name] for name in headers if name in both}


def _whose_rows(table: Table, tags: Tags, subjects: list[str], reading: Reading) -> str | None:
    """Whether a row is of "subjects" or of "features", as it is under P01_D0 and P01_D7. None if that is in doubt."""
    stems = list({stem for stem, _ in tags.values()})
    if stems == [""]:  # on a subject's only row, V1 and V2 are R's names for features
        return "subjects" if subjects and table.column(subjects[0]).repeats else "features"
    if reading.named("subject") or any(vocabulary.subject_rank(name) in (0, 1) for name in subjects):
        return "subjects"
    if any(map(vocabulary.names_features, table.names[:2])) or reading.named("feature_name"):
        return "features"
    rows = list(table.column(subjects[0] if subjects else table.names[0]).labels.categories[:500])
    if _are_serial(rows) == _are_serial(stems):
        return "features" if all(map(_FEATURE_CODE.match, rows)) else None
    return "features" if _are_serial(stems) else "subjects" if len(table) < 2000 or subjects else None


def _are_serial(names: Sequence[str]) -> bool:
    """Whether the names are numbered like subjects: P01, P02, C01."""
    found = [_SERIAL.fullmatch(name) for name in names]
    starts = {match[1] for match in found if match}
    return all(found) and len(starts) <= min(3, len(names) / 2) and not any(map(_FEATURE_CODE.match, names))


def _unless_ids_in_header(layout: Layout, subjects: list[str], sheet: Table | None, reading: Reading) -> Layout:
    """A table with no subject column whose headers hold a subject and a time has its features in rows."""
    table = layout.table
    if layout.shape or sheet or any(vocabulary.subject_rank(name) != 2 for name in subjects):
        return layout
    if any(map(vocabulary.is_sample, table.names[:_SEARCHED_COLUMNS])):
        return layout
    headers = [table.headers[n] for n in table.names[1:] if n not in table.text and not is_statistic(n)]
    splits, is_sure = guess_splits(headers)
    is_meant = splits and (is_sure or reading.options.ids not in (None, NONE))
    return replace(layout, shape="features_in_rows") if is_meant else layout


def _stacked(layout: Layout, tags: Tags, reading: Reading) -> Layout:
    table = layout.table
    visits = list(dict.fromkeys(visit for _, visit in tags.values()))
    grid: dict[str, dict[str, str]] = defaultdict(dict)
    for name, (stem, visit) in tags.items():
        if grid[stem].setdefault(visit, name) != name:
            raise InputError(f"{table.name} has two columns for {table.headers[name]}. Rename or remove one.")
    fixed = [name for name in table.names if name not in tags]
    limits.check_table(f"{table.name}, with one row a visit,", len(table) * len(visits), len(grid) + len(fixed))
    time, *made = unique_names([VISIT, *(stem or "value" for stem in grid)], fixed)
    columns = dict(zip(made, grid.values(), strict=True))
    numeric = [name for name, sources in columns.items() if not any(n in table.text for n in sources.values())]
    plain = [name for name in fixed if name not in table.text]
    numbers = np.full((len(table), len(visits), len(numeric) + len(plain)), np.nan)
    for v, visit in enumerate(visits):
        present = [j for j, name in enumerate(numeric) if visit in columns[name]]
        numbers[:, v, present] = table.matrix([columns[numeric[j]][visit] for j in present])
    numbers[:, :, len(numeric) :] = table.matrix(plain)[:, None, :]
    slots = {name: j for j, name in enumerate([*numeric, *plain])}
    text = {n: (table.column(n).cells.repeat(len(visits)), table.text[n][1]) for n in fixed if n in table.text}
    codes, labels = encode(pa.array(visits, pa.large_string()))
    text[time] = np.tile(codes, len(table)), labels
    text |= {name: _text(table, [columns[name].get(v) for v in visits]) for name in columns if name not in slots}
    headers = {name: table.headers[name] for name in fixed} | {time: VISIT} | {name: name for name in columns}
    stacked = replace(
        table,
        headers=headers,
        positions={name: j for j, name in enumerate(headers)},
        numbers=pd.DataFrame(numbers.reshape(len(table) * len(visits), len(slots)), copy=False),
        slots=slots,
        text=text,
        row_numbers=table.rows.repeat(len(visits)),
        kept=np.arange(len(table) * len(visits)),
        borrowed=False,
    )
    reading.tell(
        f"Stacked {counted(len(tags), 'column')} into {counted(len(visits), 'visit')}: {listing(visits)}. "
        "Change this with the option shape."
    )
    if partial := [name for name, sources in columns.items() if len(sources) < len(visits)]:
        reading.tell(f"These have no column for some visits, and are missing there: {listing(partial)}.")
    others = [name for name in fixed if not vocabulary.describes_sample(name) and table.headers[name]]
    if list(grid) == [""] and any(name in text or vocabulary.names_features(name) for name in others):
        if unread := [name for name in others if name not in text and table.column(name).is_numeric]:
            reading.tell(
                f"These columns of numbers are not named like visits, so they were not read as such: {listing(unread)}."
            )
        return replace(layout, table=stacked, shape="long", roles={**layout.roles, made[0]: "value"})
    traits = [name for name in others if layout.role(name, reading) is None and table.column(name).is_numeric]
    if traits:
        reading.tell(f"These columns are of no visit, so they were read as covariates: {listing(traits)}.")
    return replace(layout, table=stacked, shape="wide", roles={**layout.roles, **dict.fromkeys(traits, "covariate")})


def _text(table: Table, names: Sequence[str | None]) -> Text:
    """Columns as one column of text, row by row."""
    pieces = [table.as_text(name) if name else (np.zeros(len(table), int), pa.array([""])) for name in names]
    starts = np.cumsum([0, *(len(texts) for _, texts in pieces)])
    merged, texts = encode(pa.concat_arrays([texts.cast(pa.large_string()) for _, texts in pieces]))
    return merged[np.column_stack([codes for codes, _ in pieces]) + starts[:-1]].ravel(), texts
