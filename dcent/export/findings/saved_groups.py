"""A comparison of groups in the analysis file: its tables, and each group's fit as an analysis of its own."""

import io
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from dcent.export.formats.members import read_table, table_bytes
from dcent.findings.groups.cohort import cohort_of
from dcent.findings.groups.compare import Groups, Pooled, Question
from dcent.findings.groups.membership import membership
from dcent.model import Fit
from dcent.model.results import archive
from dcent.model.running.tasks import Runner
from dcent.notices import notices_from_json, notices_to_json

_PLAIN = ("by", "levels", "sizes", "window", "at", "seed")


def pack_groups(groups: Groups, members: dict[str, bytes]) -> dict[str, Any]:
    """Add its members, and give its description."""
    tables = {"features": groups.features, "overall": groups.overall}
    tables |= {f"links_{kind}": table for kind, table in groups._links.items()}
    members |= {f"groups/{name}.parquet": table_bytes(table) for name, table in tables.items()}
    for place, fit in enumerate(groups._fits):
        fit.save(file := io.BytesIO())
        members[f"groups/fit_{place}.dcent"] = file.getvalue()
    inner = {"asked": asdict(groups.question), "split": groups.cohort.membership.split, "fits": len(groups._fits)}
    return {name: getattr(groups, name) for name in _PLAIN} | inner | {"notices": notices_to_json(groups.notices)}


def unpack_groups(about: Mapping[str, Any], members: Mapping[str, bytes], fit: Fit) -> Groups:
    """The samples are chosen again by the groups, the split and the times that the comparison came to."""
    plain, asked = _tuples({name: about[name] for name in _PLAIN}), Question(**_tuples(about["asked"]))
    chosen = membership(fit.study, plain["by"], plain["levels"], about["split"])
    overall = read_table(members["groups/overall.parquet"], "p")
    return Groups(
        **plain,
        notices=notices_from_json(about["notices"]),
        features=read_table(members["groups/features.parquet"], "level_q", "slope_q"),
        overall=overall,
        question=asked,
        cohort=cohort_of(fit.study, chosen, plain["window"], fit.settings),
        _pooled=Pooled(fit, Runner()),
        _fits=tuple(
            Fit(*archive.read(io.BytesIO(members[f"groups/fit_{place}.dcent"]))) for place in range(about["fits"])
        ),
        _links={kind: read_table(members[f"groups/links_{kind}.parquet"], "q") for kind in overall.index},
    )


def _tuples(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in values.items()}
