"""Modules in the network view: their colours, the links that hold them together, and one module by itself."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from dcent.figures.modules.wording import leading_text, mark_meaning, module_number, module_title
from dcent.figures.view.panels import Panel
from dcent.figures.view.payload import Payload, view_payload
from dcent.findings.modules.find import Modules
from dcent.findings.modules.links import MOST_LINKED, module_links
from dcent.findings.modules.traits import not_surviving, reported_modules
from dcent.kinds import KINDS, SLOPE, STATIC_KINDS
from dcent.model import Fit
from dcent.network import Network, Selection, build_network
from dcent.network.placement.positions import Positions, arrange
from dcent.network.significance import SIGNIFICANT

LINKS_PER_MEMBER = 3


def module_numbers(modules: Modules) -> pd.Series:
    """Each feature's place among the `reported_modules` as a number, 0 for none.

    A legend takes its name, and from `attrs` the numbers that are `marked` as not surviving, and the `mark`'s meaning.
    A map takes each module's `leading` members, in words and as a list.
    """
    members = modules.members[modules.members["module"].isin(reported_modules(modules))]
    numbers = pd.Series(list(map(module_number, members["module"])), members["feature"], dtype=int)
    called = f"{'' if modules.fit.has_tests else 'untested '}{KINDS[modules.kind].name} module"
    numbers = numbers.reindex(modules.fit.features, fill_value=0).rename(called)
    leading = modules.table.set_index("module")["leading"]
    numbers.attrs["leading"] = {
        module_number(name): (leading_text(modules, name), list(leading[name])) for name in reported_modules(modules)
    }
    if marked := not_surviving(modules):
        numbers.attrs |= {"marked": list(map(module_number, marked)), "mark": mark_meaning(modules)}
    return numbers


def module_column(fit: Fit, kind: str) -> str:
    """Such as `slope_tested_module`. DCENt 1 and 2 test none, so theirs is `slope_untested_module`."""
    return f"{kind}_{'tested' if fit.has_tests else 'untested'}_module"


def with_tested_modules(nodes: pd.DataFrame, modules_by_kind: Mapping[str, Modules]) -> pd.DataFrame:
    """A table of features with a `module_column` for each of these kinds: such as "M1", and empty for none.

    The features are in the column `feature`, or else in the index. The new columns come before the first column of
    communities, which is `module` or such as `slope_module`. Where a module does not survive the adjustment, such
    as `slope_module_survives` follows.
    """
    features = nodes.get("feature", nodes.index)
    added: dict[str, Any] = {}
    for kind in filter(modules_by_kind.__contains__, STATIC_KINDS):
        modules = modules_by_kind[kind]
        numbers = module_numbers(modules).reindex(features, fill_value=0)
        added[module_column(modules.fit, kind)] = [f"M{number}" if number else "" for number in numbers]
        if not_surviving(modules):
            survives = modules.table.set_index("module")["survives"].astype("boolean")
            added[f"{kind}_module_survives"] = survives.reindex(added[module_column(modules.fit, kind)]).array
    communities = {"module", *(f"{kind}_module" for kind in STATIC_KINDS)}
    others = [name for name in nodes if name not in added]
    place = next((place for place, name in enumerate(others) if name in communities), len(others))
    return nodes.assign(**added)[[*others[:place], *added, *others[place:]]]


def holding_links(modules: Modules) -> pd.DataFrame | None:
    """The `module_links` of the supported slope modules, if significant pairs are fewer than their members."""
    fit, names = modules.fit, reported_modules(modules)
    if modules.kind != SLOPE.key or not fit.has_tests or not names:
        return None
    members = int(modules.members["module"].isin(names).sum())
    if len(fit.links(SLOPE.key, 0.0, fdr=SIGNIFICANT, limit=members)) >= members:
        return None
    return pd.concat([module_links(modules, name, LINKS_PER_MEMBER) for name in names], ignore_index=True)


def beside_edges(links: pd.DataFrame, network: Network, cutoff: float) -> pd.DataFrame:
    """The `holding_links` that pass the cut-off, but are neither significant nor edges of the network."""
    ends = ["source", "target"]
    is_edge = links.set_index(ends).index.isin(network.links.set_index(ends).index)
    return links[~is_edge & ~links["significant"] & (links["weight"].abs() > cutoff)]


def holding_layout(fit: Fit, links: pd.DataFrame) -> Positions:
    """Places for the `holding_links` and the significant slope edges, which hold at every cut-off."""
    significant = build_network(fit, SLOPE.key, Selection(0, SIGNIFICANT))
    return arrange([Network(fit.features, links, SLOPE.key), significant])


def module_payload(modules: Modules, name: str) -> Payload:
    """One module's strongest links, in a layout of its own."""
    fit, links = modules.fit, module_links(modules, name, LINKS_PER_MEMBER)
    members = list(modules.members.loc[modules.members["module"] == name, "feature"])
    whole = Network(members[:MOST_LINKED], links, modules.kind)
    who = "each member's" if len(members) <= MOST_LINKED else f"the leading {MOST_LINKED} members'"
    sure = links["significant"] | (not fit.has_tests)
    panel = Panel(
        module_title(modules, name),
        Network(whole.features, links[sure], modules.kind),
        "The members have no links to draw.",
        noun="significant link" if fit.has_tests else "untested link",
        caveat=f"only {who} {LINKS_PER_MEMBER} strongest links are drawn",
        module_links=links[~sure],
    )
    file_name, number = f"{modules.kind}_{name}_network", module_number(name)
    return view_payload(fit, [panel], module_numbers(modules), file_name, module=number, positions=arrange([whole]))
