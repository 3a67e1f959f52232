"""Whether several tables hold other visits, other samples or other features. Where ids and names leave doubt, ask."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from types import ModuleType

from dcent.errors import InputError
from dcent.study.cells import vocabulary
from dcent.study.cells.column import Column
from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading, counted
from dcent.study.choices.options import JOINS, SHAPES
from dcent.study.files.layout import Layout
from dcent.study.formats.common.sheets import count_listed
from dcent.study.formats.profiles import is_profile
from dcent.study.joins import by_column, by_row
from dcent.study.joins.keys import ids_of, key_column, mostly_shared, repeated
from dcent.study.joins.parts import Part, titles_of
from dcent.study.joins.per_sample import ids_in_titles, named_after_files, refuse_alone
from dcent.study.joins.sheets import all_rows
from dcent.study.joins.visits import has_unit, visit_labels
from dcent.study.samples.id_parts import guess_splits
from dcent.study.shapes.detect import find_shape

_DATE, _VISIT_NUMBER = 3, 4  # as `time_rank` has them


@dataclass(eq=False)
class _Panel:
    """Parts that measure the same features. `overlaps` says that two of them are mostly of the same samples."""

    parts: list[Part]
    features: set[str]
    samples: dict[str, set[str]]
    overlaps: bool = False

    def shares(self, samples: dict[str, set[str]]) -> bool:
        return any(mostly_shared(ids, self.samples.get(kind, set())) for kind, ids in samples.items())


def join_measurements(parts: Sequence[Part], sheet: Table | None, reading: Reading) -> Layout:
    """One table from all the parts."""
    if len(parts) == 1:
        refuse_alone(parts[0].layout)
        return parts[0].layout
    shape = _shape(parts, sheet, reading)
    way: ModuleType = by_column if shape == "features_in_rows" else by_row
    parts = [replace(part, layout=replace(part.layout, shape=shape)) for part in parts]
    if way is by_column:
        named = named_after_files([part.layout for part in parts], [part.title for part in parts], sheet, reading)
        parts = [replace(part, layout=layout) for part, layout in zip(parts, named, strict=True)]
    labels = dict(zip(parts, visit_labels([part.title for part in parts]), strict=True))
    join = reading.options.join or _guess(parts, labels, way, sheet, reading)
    reading.chose("join", "The tables", join, JOINS)
    is_one = join == "samples" or (join == "visits" and len({labels[p] or p.title for p in parts}) == len(parts))
    panels = [list(parts)] if is_one else [panel.parts for panel in _panels(parts, way, reading, join == "features")]
    _tell(parts, join, labels, reading)
    layouts = [_of_one_panel(panel, labels if join == "visits" else None, way, reading) for panel in panels]
    _check_alike(layouts, ["zero_is_missing"])
    layout = layouts[0]
    if len(layouts) > 1:
        layout = way.of_other_features(layouts, [panel[0].title for panel in panels], reading)
    facts = [facts for one in (layouts if join == "visits" else [p.layout for p in parts]) if (facts := one.facts)]
    return replace(layout, facts=all_rows(facts, reading) if facts else None)


def _shape(parts: Sequence[Part], sheet: Table | None, reading: Reading) -> str:
    def shape(layout: Layout) -> str:
        trial = replace(reading, notices=[], choices=dict(reading.choices), roles={}, given=dict(reading.given))
        if fixed := reading.options.shape or layout.shape:
            return layout.shape if "shape" in reading.choices and layout.shape else fixed
        with suppress(InputError):
            return find_shape(layout, sheet, trial)[0]
        return find_shape(layout, None, trial)[0]

    tables, ids = [part.layout.table for part in parts], ids_in_titles([part.title for part in parts], sheet)
    are_profiles = all(map(is_profile, tables))
    is_narrow = are_profiles or all(len(table.names) == 2 for table in tables)
    is_listed = 2 * count_listed(ids, sheet) > len(parts) or (are_profiles and guess_splits(ids)[1])
    if is_narrow and is_listed and not reading.options.shape:
        return "features_in_rows"  # one file a sample, named after it
    examples = {shape(part.layout): part.layout.table.name for part in reversed(parts)}
    if len(examples) > 1:
        found = "; ".join(f"{name} has {SHAPES[shape].lower()}" for shape, name in reversed(examples.items()))
        raise InputError(
            f"Tables can be joined only if they have one shape, but {found}. If one describes the samples, give it as "
            "a sample sheet. If a shape was mistaken, set the option shape."
        )
    return next(iter(examples))


def _panels(parts: Sequence[Part], way: ModuleType, reading: Reading, apart_if_shared: bool) -> list[_Panel]:
    panels: list[_Panel] = []
    for part in parts:
        features, samples = way.features_of(part.layout, reading), way.samples_of(part.layout, reading)
        alike = (one for one in panels if features == one.features or mostly_shared(features, one.features))
        panel = next((one for one in alike if not (apart_if_shared and one.shares(samples))), None)
        if panel is None:
            panels.append(_Panel([part], features, samples))
            continue
        panel.overlaps |= panel.shares(samples)
        panel.parts.append(part)
        for kind, ids in samples.items():
            panel.samples.setdefault(kind, set()).update(ids)
    return panels


def _guess(
    parts: Sequence[Part], labels: dict[Part, str | None], way: ModuleType, sheet: Table | None, reading: Reading
) -> str:
    if all(part.layout.of_one_sample and by_column.lists_taxa(part.layout, reading) for part in parts):
        return "samples"  # two people may have few taxa in common
    panels = _panels(parts, way, reading, False)
    overlaps = any(panel.overlaps for panel in panels)
    tables = [part.layout.table for part in parts] if way is by_row else []
    times = [table.column(name) for table in tables if (name := key_column(table, "time", reading))]
    named = all(labels.values()) and all(len({labels[p] for p in one.parts}) == len(one.parts) > 1 for one in panels)
    has_subject = any(key_column(table, "subject", reading) for table in (*tables[:1], *filter(None, [sheet])))
    if named and not times and not _times_samples(sheet, tables, reading) and (overlaps or has_subject):
        return "visits"
    if named and times and _names_say_more(labels, times, tables, reading):
        return "visits"
    if overlaps:
        doubt = "hold the same features, and mostly the same ids"
    elif named and any(
        len(time.labels.categories) > 1 and vocabulary.time_rank(time.header) != _DATE for time in times
    ):
        doubt = f"are named like visits, but have a column {times[0].name} too"
    elif len(panels) == 1:
        return "samples"
    elif all(panels[0].shares(panel.samples) for panel in panels[1:]):
        return "features"
    else:
        doubt = "share neither most of their features nor most of their samples. A table of subjects is a sample sheet"
    raise reading.ask("join", f"{titles_of(parts)} {doubt}.", "What do they differ in?", JOINS)


def _names_say_more(
    labels: dict[Part, str | None], times: Sequence[Column], tables: Sequence[Table], reading: Reading
) -> bool:
    """Whether the same subjects come under names like Day 7, which go before a date or a visit's number."""
    if reading.named("time") or any(vocabulary.time_rank(time.header) not in (_DATE, _VISIT_NUMBER) for time in times):
        return False
    subjects = [ids_of(table, [name]) for table in tables if (name := key_column(table, "subject", reading))]
    are_visits = len(subjects) == len(tables) and not any(map(repeated, subjects))
    has_units = all(has_unit(label or "") for label in labels.values())
    return are_visits and has_units and any(mostly_shared(set(subjects[0]), set(ids)) for ids in subjects[1:])


def _times_samples(sheet: Table | None, tables: Sequence[Table], reading: Reading) -> bool:
    """Whether the sample sheet gives each sample's time. A date in a sheet of subjects does not."""
    if sheet is None or not key_column(sheet, "time", reading):
        return False
    subject = key_column(sheet, "subject", reading)
    by_subject = any(key_column(t, "subject", reading) and not key_column(t, "sample", reading) for t in tables)
    return not by_subject and (subject is None or sheet.column(subject).repeats)


def _of_one_panel(
    parts: Sequence[Part], labels: dict[Part, str | None] | None, way: ModuleType, reading: Reading
) -> Layout:
    layouts = [part.layout for part in parts]
    _check_alike(layouts, ["quantity", "zero_is_missing"])
    _check_units(layouts)
    if labels is not None:
        _check_visits(parts, labels, way, reading)
        return way.of_other_samples(layouts, [labels[part] or part.title for part in parts], reading, "time")
    if len(parts) == 1:
        return layouts[0]
    ids: list[set[str]] = [next(iter(way.samples_of(layout, reading).values()), set()) for layout in layouts]
    if twice := sorted(label for label, count in Counter(x for own in ids for x in own).items() if count > 1):
        reading.tell(f"More than one table has {counted(len(twice), 'sample')}. Check that they are repeats.", twice)
    return way.of_other_samples(layouts, [part.title for part in parts], reading, "label")


def _check_visits(parts: Sequence[Part], labels: dict[Part, str | None], way: ModuleType, reading: Reading) -> None:
    """Two tissues of one visit would lose what tells them apart, and be averaged."""
    seen: dict[tuple[str, str], Part] = {}
    for part in parts:
        visit = labels[part] or part.title
        for label in next(iter(way.samples_of(part.layout, reading).values()), ()):
            if (first := seen.setdefault((visit.casefold(), label), part)) is not part:
                raise InputError(
                    f"{first.layout.table.name} and {part.layout.table.name} are both of the visit {visit}, and both "
                    f"have {label}. If they are of two tissues or groups, give the tables of one, or put the visit "
                    "and the tissue or group in columns."
                )


def _check_alike(layouts: Sequence[Layout], fields: list[str]) -> None:
    def kind(layout: Layout) -> str:
        return f"{layout.table.name} ({', '.join(filter(None, [layout.format, layout.quantity]))})"

    for field in fields:
        known = [one for one in layouts if getattr(one, field) != ""]
        if other := next((one for one in known if getattr(one, field) != getattr(known[0], field)), None):
            raise InputError(
                f"{kind(known[0])} and {kind(other)} hold different quantities, which cannot be joined. Export the "
                "same one or, if both have it, choose it with the option quantity."
            )


def _check_units(layouts: Sequence[Layout]) -> None:
    units: dict[str, tuple[str, str]] = {}
    for layout in layouts:
        for label in (label for label in layout.annotation if vocabulary.annotation_field(label) == "unit"):
            for name, unit in layout.annotation[label].items():
                first = units.setdefault(name, (unit, layout.table.name))
                if unit and first[0] and str(first[0]).casefold() != str(unit).casefold():
                    raise InputError(
                        f"{name} is in {first[0]} in {first[1]}, but in {unit} in {layout.table.name}. "
                        "Convert the values to one unit."
                    )


def _tell(parts: Sequence[Part], join: str, labels: dict[Part, str | None], reading: Reading) -> None:
    """Files may be named after subjects or samples, so their names go in the private part."""
    how = {
        "visits": "as visits, each named by its file or sheet",
        "samples": "as other samples of the same features. Nothing was done to even out differences between them",
        "features": "by sample, as other features. Nothing was done to even out differences between them",
    }
    titles = [
        f"{p.title} as {labels[p]}" if join == "visits" and labels[p] not in (None, p.title) else p.title for p in parts
    ]
    reading.tell(f"Joined {len(parts):,} tables {how[join]}.", titles)
