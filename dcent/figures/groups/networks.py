"""The groups in the network view: side by side, and the links that differ.

Every panel draws the same pairs, each with its own group's ρ. Were each to draw its own significant edges, the larger
group would seem to have more links.
"""

import numpy as np
import pandas as pd

from dcent.figures.groups.wording import named, of_groups, two_names, unseen_links
from dcent.figures.text import shorten
from dcent.figures.times import round_ticks, rounded_time
from dcent.figures.view.panels import Panel
from dcent.figures.view.payload import Payload, view_payload
from dcent.figures.view.steps import round_steps
from dcent.findings.groups.compare import Groups, group_fits
from dcent.findings.groups.views import pairs_along, pairs_in
from dcent.kinds import KINDS, static_kind
from dcent.model import Fit
from dcent.network import Network, Selection
from dcent.network.placement.positions import Positions, arrange
from dcent.network.significance import SIGNIFICANT

MOST_PANELS = 3
MOST_SHARED, MOST_DIFFERING = 100, 500
_ENDS = ["source", "target"]


def shared_pairs(fit: Fit, groups: Groups, kind: str, selection: Selection) -> pd.DataFrame:
    """The surest links that differ, and the strongest edges of all subjects together.

    Only pairs that every group can estimate are given: one that is absent from a panel would pass for a lost link.
    """
    differing = groups.edges(static_kind(kind), SIGNIFICANT)
    parts = [differing[_ENDS].head(MOST_SHARED // 2).assign(weight=1.0)]
    if kind in fit.kinds or KINDS[kind].needs_time:
        t = groups.at if KINDS[kind].needs_time else None
        parts.append(
            fit.links(kind, selection.cutoff, t, fdr=selection.fdr, limit=MOST_SHARED, layers=selection.layers)
        )
    pairs = pd.concat([part.astype(dict.fromkeys(_ENDS, object)) for part in parts], ignore_index=True)
    pairs = _of_fit(fit, pairs.drop_duplicates(_ENDS))
    for own in _drawn(groups).values():
        pairs = _of_fit(own, pairs)
        if not KINDS[kind].needs_time and len(pairs):
            pairs = pairs[pairs_in(own, kind, pairs)["weight"].notna()]
    return pairs.head(MOST_SHARED)


def side_by_side(fit: Fit, groups: Groups, kind: str, pairs: pd.DataFrame, modules: pd.Series | None = None) -> Payload:
    """One panel a group, in one layout; for the marginal network, under one time slider."""
    positions, panels = _layout(pairs), []
    features, times = list(positions), round_steps(*groups.window, (), range(30, 61))
    for level, own in _drawn(groups).items():
        title = f"{shorten(named(groups, level).removeprefix('the '), 40)} ({groups.sizes[level]:,} subjects)"
        if KINDS[kind].needs_time:
            panels.append(Panel(title, pairs_along(own, pairs, features, times), "", noun="pair", own_fit=own))
        else:
            links = pairs_in(own, kind, pairs).sort_values("weight", key=np.abs, ascending=False, kind="stable")
            uncertain = ~links["certain"].to_numpy()
            panels.append(Panel(title, Network(features, links, kind), "", noun="pair", uncertain=uncertain))
    payload = _payload(fit, groups, panels, modules, f"{kind}_by_group", positions)
    if not KINDS[kind].needs_time:
        return payload
    for panel in payload["panels"]:  # each group's fit would round by its own range of times
        panel["timeline"]["names"] = [rounded_time(time, (times[-1] - times[0]) / 100) for time in times.tolist()]
    return payload | {"slider": _one_slider(payload)}


def _drawn(groups: Groups) -> dict[str, Fit]:
    return dict(list(group_fits(groups).items())[:MOST_PANELS])


def _one_slider(payload: Payload) -> Payload:
    """It counts the subjects of all panels, and has enough where each of them has."""
    lines = [panel["timeline"] for panel in payload["panels"]]
    starts, ends = zip(*(line["followed"] for line in lines), strict=True)
    followed = (max(starts), min(ends)) if max(starts) < min(ends) else (min(starts), max(ends))
    times, names = lines[0]["times"], lines[0]["names"]
    return {
        "label": lines[0]["label"],
        "times": times,
        "names": names,
        "subjects": np.sum([line["subjects"] for line in lines], axis=0).tolist(),
        "followed": followed,
        "large": False,
        "ticks": round_ticks(times[0], times[-1]),
    }


def differing_links(fit: Fit, groups: Groups, kind: str, modules: pd.Series | None = None) -> Payload:
    """The surest links with q ≤ 0.05, with the difference in ρ as their weight."""
    found = groups.edges(kind, SIGNIFICANT)
    links = _of_fit(fit, found.rename(columns={"difference": "weight"})).head(MOST_DIFFERING)
    links = links.sort_values("weight", key=np.abs, ascending=False, kind="stable")
    positions = _layout(links)
    first, second = (shorten(name, 40) for name in two_names(groups))
    panel = Panel(
        f"{KINDS[kind].name.capitalize()} links that differ: ρ in {first} less ρ in {second}",
        Network(list(positions), links, kind),
        f"No link differs significantly. {unseen_links(groups, [kind])}",
        measure="Difference",
        noun="differing link",
        caveat=f"q ≤ {SIGNIFICANT}" + f", the surest of {len(found):,}" * (len(found) > len(links)),
        full_weight=float(np.abs(links["weight"].to_numpy()).max(initial=1)),
    )
    payload = _payload(fit, groups, [panel], modules, f"{kind}_links_that_differ", positions)
    return payload | {"signNames": [f"higher in {first}", f"higher in {second}"]}


def _of_fit(fit: Fit, pairs: pd.DataFrame) -> pd.DataFrame:
    return pairs[pairs[_ENDS].isin(fit.features).all(axis=1)]


def _layout(pairs: pd.DataFrame) -> Positions:
    features = list(pd.unique(pairs[_ENDS].to_numpy().ravel()))
    return arrange([Network(features, pairs.assign(weight=pairs["weight"].abs().clip(0.5, 1)))])


def _payload(
    fit: Fit, groups: Groups, panels: list[Panel], modules: pd.Series | None, name: str, positions: Positions
) -> Payload:
    payload = view_payload(fit, panels, modules, name, positions=positions)
    return payload | {"provenance": str(of_groups(groups, fit.study))}
