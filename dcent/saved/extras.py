"""What was found or added after a fit, packed into its analysis file and read back."""

import io
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import pandas as pd

from dcent.export.findings import FINDINGS, finding_of
from dcent.export.formats.members import array_bytes, read_array, read_table, table_bytes
from dcent.export.results import USUAL_GENE_SETS
from dcent.findings.gene_sets import BUNDLED, GeneSets, read_gene_sets
from dcent.model import Fit
from dcent.model.results.archive import refusing_damage
from dcent.model.results.fit import saved_members
from dcent.network import Reference, ReferenceFilter, Selection
from dcent.saved.display import Display

_INDEX = "index.json"


@dataclass(frozen=True)
class Resampling:
    """What a table of the edges' stability answers."""

    kind: str
    selection: Selection
    t: float | None
    resamples: int
    seed: int


@dataclass(frozen=True, eq=False)
class Extras:
    """`gene_sets` are the user's own, and `answers` the findings'.

    `controls` are the negative control's tables, by the edges that they counted.
    """

    reference: Reference | None = None
    reference_filter: ReferenceFilter = field(default_factory=ReferenceFilter)
    gene_sets: tuple[GeneSets, ...] = ()
    answers: Sequence[object] = ()
    stability: Mapping[Resampling, pd.DataFrame] = field(default_factory=dict)
    controls: Mapping[Selection, pd.DataFrame] = field(default_factory=dict)


def seen_collections(display: Display, own: Sequence[GeneSets]) -> list[GeneSets]:
    """The collection on screen, and then every other that was looked at. `own` has the latest upload first."""
    known = [*BUNDLED, *["own"] * bool(own)]
    keys = [display.gene_sets if display.gene_sets in known else USUAL_GENE_SETS[0], *display.seen_gene_sets]
    seen = (own if key == "own" else [read_gene_sets(key)] for key in dict.fromkeys(keys) if key in known)
    return [one for some in seen for one in some]


def analysis_bytes(fit: Fit, view: Mapping[str, Any], extras: Extras) -> bytes:
    """The content of analysis.dcent."""
    members: dict[str, bytes] = {}
    for name, tables in ("stability", extras.stability), ("controls", extras.controls):
        members |= {f"{name}/{place}.parquet": table_bytes(table) for place, table in enumerate(tables.values())}
    index: dict[str, Any] = {
        "reference": extras.reference and _pack_reference(extras.reference, members),
        "reference_filter": asdict(extras.reference_filter),
        "gene_sets": [{"name": one.name, "credit": one.credit, "sets": dict(one.sets)} for one in extras.gene_sets],
        "stability": list(map(asdict, extras.stability)),
        "controls": list(map(asdict, extras.controls)),
    }
    for finding in FINDINGS:
        index[finding.key] = [finding.save(one, members) for one in extras.answers if finding_of(one) is finding]
    replace(fit, _extras={_INDEX: json.dumps(index).encode(), **members}).save(file := io.BytesIO(), view)
    return file.getvalue()


def extras_of(fit: Fit) -> Extras:
    """Of a fit that was opened from a file. Earlier formats have none."""
    if not (members := saved_members(fit)):
        return Extras()
    with refusing_damage():
        index = json.loads(members[_INDEX])
        return Extras(
            index["reference"] and _unpack_reference(index["reference"], members, fit),
            ReferenceFilter(**index["reference_filter"]),
            tuple(map(_unpack_gene_sets, index["gene_sets"])),
            tuple(_unpack_answers(index, members, fit)),
            {
                Resampling(**about | {"selection": Selection(**about["selection"])}): read_table(
                    members[f"stability/{place}.parquet"], "source", "target", "stability"
                )
                for place, about in enumerate(index["stability"])
            },
            {
                Selection(**about): read_table(members[f"controls/{place}.parquet"], "visits")
                for place, about in enumerate(index["controls"])
            },
        )


def _unpack_answers(index: Mapping[str, Any], members: Mapping[str, bytes], fit: Fit) -> Iterator[object]:
    for finding in FINDINGS:
        saved = index.get(finding.key) or []
        for about in saved if isinstance(saved, list) else [saved]:  # format 3 has its one comparison bare
            yield finding.load(about, members, fit)


def _pack_reference(reference: Reference, members: dict[str, bytes]) -> dict[str, Any]:
    about = dict(vars(reference))
    members["reference/matches.parquet"] = table_bytes(about.pop("matches"))
    members |= {f"reference/{name}.npy": array_bytes(about.pop(name)) for name in ("links", "same_protein")}
    return about


def _unpack_reference(about: dict[str, Any], members: Mapping[str, bytes], fit: Fit) -> Reference:
    about |= {name: read_array(members[f"reference/{name}.npy"]) for name in ("links", "same_protein")}
    about |= {name: tuple(about[name]) for name in ("evidence", "notices")}
    reference = Reference(**about, matches=read_table(members["reference/matches.parquet"], "status"))
    reference.network(fit.features, ReferenceFilter(0))  # so that damage shows now, and not on some page
    return reference


def _unpack_gene_sets(about: dict[str, Any]) -> GeneSets:
    return GeneSets(about["name"], about["credit"], {name: tuple(genes) for name, genes in about["sets"].items()})
