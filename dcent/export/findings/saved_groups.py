"""A comparison of groups in the analysis file: its tables, and each group's fit as an analysis of its own."""

import io
import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from dcent.export.formats.members import array_bytes, read_array, read_table, table_bytes
from dcent.findings.groups.causes import technical_causes
from dcent.findings.groups.cohort import cohort_of
from dcent.findings.groups.compare import Groups, Pooled, Question, gaps_of, group_fits
from dcent.findings.groups.courses import Gaps
from dcent.findings.groups.membership import membership
from dcent.model import Fit
from dcent.model.results import archive
from dcent.model.running.tasks import Runner
from dcent.notices import notices_from_json, notices_to_json

_PLAIN = ("by", "levels", "sizes", "window", "at", "seed", "likely_units", "across_folds")
_FORMAT_3 = {"likely_units": (), "across_folds": False, "causes": (), "fitted_time": None, "gaps": None}


def pack_groups(groups: Groups, members: dict[str, bytes]) -> dict[str, Any]:
    """Add its members, and give its description."""
    taken = sum(bool(re.fullmatch(r"groups\d*/overall.parquet", name)) for name in members)
    folder = f"groups{taken or ''}"
    tables = {"features": groups.features, "overall": groups.overall}
    tables |= {f"links_{kind}": groups.edges(kind, 1) for kind in groups.overall.index}
    members |= {f"{folder}/{name}.parquet": table_bytes(table) for name, table in tables.items()}
    cohort, fits = groups.cohort, group_fits(groups)
    for place, fit in enumerate(fits.values()):
        fit.save(file := io.BytesIO())
        members[f"{folder}/fit_{place}.dcent"] = file.getvalue()
    inner: dict[str, Any] = {"asked": asdict(groups.question), "split": cohort.membership.split, "fits": len(fits)}
    inner |= {"folder": folder, "causes": [cause.name for cause in cohort.causes], "fitted_time": cohort.fitted_time}
    if (gaps := gaps_of(groups)) is not None:
        members[f"{folder}/gaps.npy"] = array_bytes(gaps.sizes)
        inner["gaps"] = {"times": gaps.times, "by_visit": gaps.by_visit}
    return {name: getattr(groups, name) for name in _PLAIN} | inner | {"notices": notices_to_json(groups.notices)}


def unpack_groups(about: Mapping[str, Any], members: Mapping[str, bytes], fit: Fit) -> Groups:
    """The samples are chosen again by the groups, the split, the times and the causes that the comparison came to."""
    about, folder = {**_FORMAT_3, **about}, about.get("folder", "groups")
    plain, asked = _tuples({name: about[name] for name in _PLAIN}), Question(**_tuples(about["asked"]))
    chosen = membership(fit.study, plain["by"], plain["levels"], about["split"], asked.unit)
    causes = [cause for cause in technical_causes(fit) if cause.name in about["causes"]]
    overall = read_table(members[f"{folder}/overall.parquet"], "p")
    return Groups(
        **plain,
        notices=notices_from_json(about["notices"]),
        features=read_table(members[f"{folder}/features.parquet"], "level_q", "slope_q"),
        overall=overall,
        question=asked,
        cohort=cohort_of(
            fit.study, chosen, plain["window"], replace(fit.settings, window=about["fitted_time"]), causes
        ),
        _pooled=Pooled(fit, Runner()),
        _fits=tuple(
            Fit(*archive.read(io.BytesIO(members[f"{folder}/fit_{place}.dcent"]))) for place in range(about["fits"])
        ),
        _links={kind: read_table(members[f"{folder}/links_{kind}.parquet"], "q") for kind in overall.index},
        _gaps=about["gaps"] and Gaps(**_tuples(about["gaps"]), sizes=read_array(members[f"{folder}/gaps.npy"])),
    )


def _tuples(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in values.items()}
