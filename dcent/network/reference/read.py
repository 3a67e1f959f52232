"""Read a reference network for a study.

Text may have tabs, commas, semicolons, bars or blanks, and title rows, row numbers, decimal commas and UTF-16. It is
streamed, and only the links among the study's features are kept. FunCoup's links between orthologues have no score, and
so are dropped. A scale of scores beyond 1 is kept.
"""

from collections.abc import Iterable
from itertools import combinations

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.network.reference.columns import EVIDENCE, Columns, find_columns
from dcent.network.reference.coverage import describe_matches, matching_notices
from dcent.network.reference.delimited import Delimited, Progress, open_delimited
from dcent.network.reference.mapping import read_mapping
from dcent.network.reference.matching import Matcher
from dcent.network.reference.reference import Reference
from dcent.network.reference.scan import ROW, Scan, scan_links
from dcent.simulate import EXAMPLE_REFERENCE_NAME, example_reference
from dcent.study.files.source import Source, Upload, source_name
from dcent.study.names import identifiers as ids
from dcent.study.study import Study

_LINK = np.dtype([("source", np.int32), ("target", np.int32), ("score", np.float64), ("evidence", np.uint32)])


def read_reference(
    source: Source, study: Study, mapping: Source | None = None, *, progress: Progress | None = None
) -> Reference:
    """The links among a study's features in a FunCoup file, a STRING file or any edge list.

    The file is streamed, gzipped or not. `mapping` is a table that ties the study's features to the file's
    identifiers, for those that neither the study's annotation nor the bundled human table can match.
    `progress(fraction, stage)` is called often; an exception that it raises ends the reading.
    """
    table = open_delimited(source)
    columns = find_columns(table)
    matcher = Matcher(study, {} if mapping is None else read_mapping(mapping, study.features))
    scan = scan_links(table, columns, matcher, progress)
    if not scan.identifiers:
        raise _no_match(table.name, scan, study)

    rows, score_notices = _scored(np.concatenate([np.zeros(0, ROW), *scan.kept]), columns, scan)
    scan.kept.clear()
    same_protein = _pairs_within([*matcher.sharing_a_gene(), *(features for _, features in scan.identifiers)])
    links = _between_features(rows, scan, same_protein, len(study.features))
    matches = describe_matches(matcher, scan)

    notices = [*columns.notices, *score_notices, *matching_notices(matches, scan, study.labels)]
    if not table.text.encoding.startswith("utf"):
        notices.append(
            f"The file is not Unicode text, and was read as {table.text.encoding}. "
            "If names with Greek letters or accents did not match, save it as CSV UTF-8."
        )
    if mapping is not None and not any(map(matcher.find, matcher.synonyms)):
        notices.append(
            f"The mapping file {source_name(mapping)} names none of the study's features, so it had no effect."
        )
    if scan.incomplete:
        notices.append(f"Rows with only one name were skipped: {scan.incomplete:,}.")
    if not len(links):
        notices.append("The file has no link between two of the study's features.")
    return Reference(
        name=table.name,
        layout=columns.layout,
        matches=matches,
        links=links,
        same_protein=same_protein,
        score_name=None if columns.score is None else columns.score_name,
        evidence=tuple(name for name in EVIDENCE if name in columns.evidence.values()),
        rows=scan.rows,
        mapping_name=None if mapping is None else source_name(mapping),
        simulated=_is_example(table),
        notices=tuple(notices),
    )


def _is_example(table: Delimited) -> bool:
    """A real file is not simulated for having been saved under the example's name."""
    name = EXAMPLE_REFERENCE_NAME
    return table.name == name and table.head == open_delimited(Upload(name, example_reference())).head


def _scored(rows: np.ndarray, columns: Columns, scan: Scan) -> tuple[np.ndarray, list[str]]:
    """The rows that have a score, on the scale that the cut-off uses."""
    notices = []
    if unscored := int(np.isnan(rows["score"]).sum()):
        rows = rows[~np.isnan(rows["score"])]
        notices.append(f"Rows without a score are not links, and were skipped: {unscored:,}.")
    if (rows["score"] < 0).any():
        rows["score"] = np.abs(rows["score"])
        notices.append("Some scores are negative. Their size is used, without the sign.")
    highest = rows["score"].max(initial=0)
    if 1 < highest <= 1000 and (columns.layout == "STRING" or ids.STRING_ID in scan.kinds):
        rows["score"] /= 1000
        notices.append("STRING's scores, from 0 to 1000, were divided by 1000.")
    elif highest > 1:
        notices.append(f"The scores are not on a scale from 0 to 1: they reach {highest:g}. Set the cut-off to suit.")
    return rows, notices


def _between_features(rows: np.ndarray, scan: Scan, same_protein: np.ndarray, count: int) -> np.ndarray:
    """Rows between identifiers as links between features, best first. An identifier may stand for several features."""
    sizes = np.array([len(features) for _, features in scan.identifiers], dtype=np.int32)
    members = np.concatenate([features for _, features in scan.identifiers])
    starts = np.cumsum(sizes) - sizes
    for end in ("one", "other"):
        copies = sizes[rows[end]]
        rows = np.repeat(rows, copies)
        within = np.arange(len(rows)) - np.repeat(np.cumsum(copies) - copies, copies)
        rows[end] = members[starts[rows[end]] + within]

    rows["one"], rows["other"] = np.minimum(rows["one"], rows["other"]), np.maximum(rows["one"], rows["other"])
    keys = rows["one"].astype(np.int64) * count + rows["other"]
    distinct = (rows["one"] != rows["other"]) & ~pd.Index(keys).isin(same_protein @ [count, 1])
    order = np.lexsort((keys, -rows["score"]))
    return rows[order[distinct[order]]].view(_LINK)


def _pairs_within(groups: Iterable[list[int]]) -> np.ndarray:
    pairs = {pair for group in groups for pair in combinations(group, 2)}
    return np.array(sorted(pairs), dtype=np.int64).reshape(-1, 2)


def _no_match(name: str, scan: Scan, study: Study) -> InputError:
    if ids.STRING_ID in scan.kinds:
        remedy = (
            "A STRING download must be of the study's species, with that species' protein.info as the mapping file."
        )
    else:
        remedy = (
            "Check that both are of the same species. If they only name things differently, add a mapping file "
            "with two columns: the feature, and its identifier in the reference."
        )
    return InputError(
        f"{name} names none of the study's features. It has names such as {listing(scan.examples)}, "
        f"and the study has {listing(study.features[:3])}. {remedy}"
    )
