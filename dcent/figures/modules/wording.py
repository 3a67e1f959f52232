"""What a module is called, and what can be said of it in a paper. All of it is plain text."""

import math
from dataclasses import replace

import pandas as pd

from dcent.errors import agree, counted, series
from dcent.figures.adjustments import adjusted_for
from dcent.figures.provenance import Provenance, of_fit
from dcent.figures.text import group_name, shorten, tested
from dcent.findings.modules import find
from dcent.findings.modules.find import LEVEL, Modules
from dcent.findings.modules.power import least_rho
from dcent.findings.modules.traits import not_surviving, reported_modules
from dcent.kinds import KINDS
from dcent.model.causes.notices import called
from dcent.model.causes.removal import remaining_causes
from dcent.study.layers.spans import layers_spanned

# From this mean overlap in resamples on, the list of members can be taken nearly as it stands.
STABLE = 0.75

MARK = "†"  # after the name of a module that does not survive the adjustment, where words have no room

_MOST_TRAITS = 3


def module_number(name: str) -> int:
    """What chooses a module's colour.

    >>> module_number("M12")
    12
    """
    return int(name[1:])


def module_title(modules: Modules, name: str, enrichment: pd.DataFrame | None = None) -> str:
    """Such as "M1: PDGFB, ANGPT1, CCL5", with the best set of the module's `enrich` table if that is significant."""
    title, best = f"{marked_name(modules, name)}: {leading_text(modules, name)}", significant_sets(enrichment)
    title = f"{title} ({shorten(best['set'].iloc[0], 60)})" if len(best) else title
    return f"{title} {mark_meaning(modules)}" if name in not_surviving(modules) else title


def leading_text(modules: Modules, name: str) -> str:
    """Such as "A, B vs C", where C falls as the score rises. In an earlier analysis all three may."""
    labels, signs = modules.fit.study.labels, _own(modules, name)["sign"]
    leading = _row(modules, name)["leading"]
    along, against = (", ".join(shorten(labels[one], 32) for one in leading if signs[one] == sign) for sign in (1, -1))
    return f"{along} vs {against}" if along and against else along or f"the opposite of {against}"


def module_layers(modules: Modules, name: str) -> str:
    """Such as "12 proteins and 3 cells"; empty for a study of one layer."""
    return layers_spanned(modules.fit.study, _own(modules, name).index)


def with_layers(table: pd.DataFrame, modules: Modules) -> pd.DataFrame:
    """A table with a column `module`, and last `layers` if the study has several."""
    if modules.fit.study.layers.empty:
        return table
    return table.assign(layers=[module_layers(modules, name) for name in table["module"]])


def marked_name(modules: Modules, name: str) -> str:
    return name + MARK * (name in not_surviving(modules))


def mark_meaning(modules: Modules) -> str:
    """Such as "† may be due to arm"."""
    return f"{MARK} may be due to {shorten(causes_left_in(modules, 'or'), 60)}"


def of_modules(modules: Modules, name: str | None, *more: str) -> Provenance:
    """For a chart of one module, or of all."""
    whole, kind = of_fit(modules.fit), KINDS[modules.kind].name
    which = f"{kind} modules" if name is None else f"{kind} module {marked_name(modules, name)}"
    mark = [mark_meaning(modules)] * any(name in (None, one) for one in not_surviving(modules))
    return replace(whole, parts=(*whole.parts, which + ", untested" * (not modules.fit.has_tests), *mark, *more))


def causes_left_in(modules: Modules, last: str = "and") -> str:
    return series([called(cause) for cause in remaining_causes(modules.fit)] or ["a cause that was left in"], last)


def significant_sets(enrichment: pd.DataFrame | None) -> pd.DataFrame:
    """The rows with q ≤ 0.05 that are not folded under another, best first."""
    if enrichment is None:
        return pd.DataFrame()
    return enrichment[(enrichment["q"] <= LEVEL) & (enrichment["folded_under"] == "")]


def p_text(modules: Modules, name: str) -> str:
    """A module's p, as a bound where no null copy was as strong; "untested" with DCENt 1 and 2."""
    p = _row(modules, name)["p"]
    if math.isnan(p):
        return "untested"
    least = 1 / (find.NULL_COPIES[len(modules.fit.features) > find.PANEL] + 1)
    return tested("p", p).replace("=", "≤" if p <= least else "=")


def trait_name(trait: str, group: str) -> str:
    """A row of `module_traits`, by what is compared."""
    return f"{trait}: {group}" if group else str(trait)


def modules_headline(modules: Modules) -> list[str]:
    """A network's answer and its caveat, a sentence each. It names no module that is unsupported."""
    fit, names, verb = modules.fit, reported_modules(modules), KINDS[modules.kind].verb
    features = "simulated " * fit.study.simulated + "features"
    if not names:
        finding = f"is stronger than chance (p ≤ {LEVEL})" if len(modules.table) and fit.has_tests else "was found"
        return [f"No group of {features} that {verb} {finding}.", _unseen(modules)]
    table = modules.table[modules.table["module"].isin(names)]
    sizes = " to ".join(dict.fromkeys(f"{size:,}" for size in (table["size"].min(), table["size"].max())))
    count = len(names)
    how = (
        f"{agree(count, 'is')} stronger than chance (p ≤ {LEVEL})" if fit.has_tests else f"{agree(count, 'was')} found"
    )
    found = f"{counted(count, 'module')} of {sizes} {features} that {verb} {how}"
    if not fit.study.layers.empty:
        spanning = sum(fit.study.layers[_own(modules, name).index].nunique() > 1 for name in names)
        found += f"; {spanning or 'none'} {agree(spanning or 1, 'spans')} several layers"
    return [f"{found}.", *_doubt(modules, names)]


def module_headline(modules: Modules, name: str, traits: pd.DataFrame | None = None) -> list[str]:
    """A reported module's size and surest trait in a sentence, and any caveat in another."""
    signs, layers = _own(modules, name)["sign"], module_layers(modules, name)
    said = f"{name} has {len(signs):,} features" + f" ({layers})" * bool(layers)
    if against := int((signs < 0).sum()):
        said += f", of which {against:,} {agree(against, 'runs')} against its score"
    if (row := surest_trait(traits, name)) is not None:
        said += f"; the score has {_way(row)} (r = {row['r']:.2f}, {tested('q', row['q'])})"
    return [f"{said}.", *_doubt(modules, [name])]


def module_at_a_glance(modules: Modules, name: str, traits: pd.DataFrame, enrichment: pd.DataFrame | None) -> list[str]:
    """`module_headline` for a reader who has not met the module."""
    row, fit, against = _row(modules, name), modules.fit, int((_own(modules, name)["sign"] < 0).sum())
    leading = "led by " * int(row["size"] > len(row["leading"])) + series(
        [fit.study.labels[one] for one in row["leading"]]
    )
    said = f"{row['size']:,} features{enriched_for(enrichment)}, {leading}, {KINDS[modules.kind].verb} as a module"
    said += f" ({against:,} in the opposite direction)" * bool(against)
    if (link := surest_trait(traits, name)) is not None:
        said += f"; its score has {_way(link)} (r = {link['r']:.2f})"
    return [f"{said}.", *_doubt(modules, [name])]


def surest_trait(traits: pd.DataFrame | None, name: str) -> pd.Series | None:
    """A module's row of `module_traits` with the smallest p, if that is significant."""
    found = pd.DataFrame() if traits is None else traits[(traits["module"] == name) & (traits["q"] <= LEVEL)]
    return found.iloc[found["p"].argmin()] if len(found) else None


def enriched_for(enrichment: pd.DataFrame | None) -> str:
    """Words to follow "features"; none without a significant set."""
    return "".join(f" enriched for “{shorten(one, 48)}”" for one in significant_sets(enrichment).get("set", [])[:1])


def _doubt(modules: Modules, names: list[str]) -> list[str]:
    """The gravest that there is."""
    failed = [name for name in not_surviving(modules) if name in names]
    unsure = int((modules.table.set_index("module")["stability"][names] < STABLE).sum())
    if not modules.fit.has_tests:
        return ["DCENt 1 and 2 have no test, so chance or shared noise may be the cause."]
    if failed:
        which = "It" if len(names) == 1 else f"{len(failed):,} of them"
        return [f"{which} may be due to {causes_left_in(modules, 'or')}."]
    return ["The exact membership is uncertain" + f" in {unsure:,} of them" * (unsure < len(names)) + "."] * bool(
        unsure
    )


def _unseen(modules: Modules) -> str:
    least = least_rho(modules.fit, modules.kind)
    if math.isnan(least):
        return "Too few features vary clearly in this way for the study to have found one."
    if round(least, 1) >= 1:
        return (
            "A study of this size could hardly show one: even members that correlate perfectly would often be missed."
        )
    return f"One whose members correlate by under about {least:.1f} would be missed, and a small one even above that."


def module_sentences(
    modules: Modules, name: str, traits: pd.DataFrame | None = None, enrichment: pd.DataFrame | None = None
) -> list[str]:
    """What the module is, how sure that is, and what it goes with.

    `traits` is from `module_traits`, and `enrichment` is this module's `enrich` table. The module's ρ is left out,
    since the search that chose the members flatters it.
    """
    row = _row(modules, name)
    if row["p"] > LEVEL:
        return [
            f"The search grouped {_members(modules, name)}.",
            f"Chance alone gives groups this strong ({p_text(modules, name)}, allowing for the search), "
            "so this one is not supported.",
        ]
    meaning = "; ".join(filter(None, [_biology(enrichment), _traits(modules, name, traits)]))
    sentences = [_what(modules, name), _how_sure(modules, name), *_after_adjusting(modules, name)]
    return [*sentences, f"{meaning[0].upper()}{meaning[1:]}."] if meaning else sentences


def _row(modules: Modules, name: str) -> pd.Series:
    return modules.table.set_index("module").loc[name]


def _own(modules: Modules, name: str) -> pd.DataFrame:
    return modules.members[modules.members["module"] == name].set_index("feature")


def _members(modules: Modules, name: str) -> str:
    row, labels = _row(modules, name), modules.fit.study.labels
    leading = series([labels[feature] for feature in row["leading"]])
    led = "led by " * int(row["size"] > len(row["leading"]))
    about = [f"{KINDS[modules.kind].name} module {name}, {led}{leading}", module_layers(modules, name)]
    return f"{row['size']:,} features ({'; '.join(filter(None, about))})"


def _what(modules: Modules, name: str) -> str:
    fit, members = modules.fit, modules.members
    against = [fit.study.labels[one] for one in members["feature"][(members["module"] == name) & (members["sign"] < 0)]]
    named = series(against) if 0 < len(against) <= 3 else f"{len(against):,} members"
    but = f", except for {named}, which went the opposite way" if against else ""
    seemingly = "" if fit.has_tests else "seemingly "
    did = KINDS[modules.kind].module_meaning
    return f"In {_subjects(modules, name)}, {_members(modules, name)} {seemingly}{did}{but}."


def _subjects(modules: Modules, name: str) -> str:
    """One sample says nothing of a slope, or of a departure from it."""
    samples = modules.scores.dropna(subset=name)["subject"].astype(str).value_counts()
    count = len(samples) if KINDS[modules.kind].least_samples == 1 else int((samples > 1).sum())
    repeated = " with repeated samples" * (count < len(samples))
    return f"{count:,} {'simulated ' * modules.fit.study.simulated}subjects{repeated}"


def _how_sure(modules: Modules, name: str) -> str:
    row = _row(modules, name)
    if math.isnan(row["p"]):
        return "The module is untested, since DCENt 1 and 2 have no test, and chance or shared noise may have made it."
    overlap = f"mean overlap {row['stability']:.2f} when the subjects were resampled"
    members = "and its membership was stable" if row["stability"] >= STABLE else "but its exact membership is uncertain"
    test = f"{p_text(modules, name)}, allowing for the search"
    return f"The group was stronger than expected by chance ({test}), {members} ({overlap})."


def _after_adjusting(modules: Modules, name: str) -> list[str]:
    row, causes = _row(modules, name), causes_left_in(modules)
    if "survives" not in row:
        return [f"It could not be checked with {causes} removed."] if remaining_causes(modules.fit) else []
    if row["survives"]:
        return [f"Its members still went together after adjusting for {causes}."]
    fall = f"their mean ρ went from {row['rho']:.2f} to {round(row['rho_adjusted'], 2) + 0.0:.2f}"
    clearly = "beyond chance" if modules.fit.has_tests else "clearly"
    return [
        f"It did not survive adjusting for {causes}: its members no longer went together {clearly} ({fall}), "
        f"so it may be due to {causes_left_in(modules, 'or')}."
    ]


def _biology(enrichment: pd.DataFrame | None) -> str:
    if enrichment is None or enrichment.empty or not enrichment.attrs["selected"]:
        return ""
    collection, best = enrichment.attrs["collection"], significant_sets(enrichment)
    against = f"against the {enrichment.attrs['background']:,} measured analytes"
    if best.empty:
        return f"no set of {collection} was enriched among its members (q > {LEVEL}, {against})"
    top = best.iloc[0]
    counts = f"{top['overlap']} of the set's {top['size']} measured members"
    how = "enriched for" if len(best) == 1 else f"enriched for {len(best):,} sets, such as"
    return f"it was {how} “{top['set']}” ({collection}; {counts}, {tested('q', top['q'])}, {against})"


def _traits(modules: Modules, name: str, traits: pd.DataFrame | None) -> str:
    own = None if traits is None else traits[traits["module"] == name]
    if own is None or own.empty:
        return ""
    found = own[own["q"] <= LEVEL].sort_values("p", kind="stable")
    covariates = adjusted_for(modules.fit)
    itself = " (but no trait for itself)" * bool(own["trait"].isin(covariates).any())
    adjusted = f"after adjusting for {series(covariates)}{itself}, " if covariates else ""
    if found.empty:
        return f"{adjusted}it was not significantly associated with any tested trait (q > {LEVEL})"
    links = [_trait_link(row) for _, row in found.head(_MOST_TRAITS).iterrows()]
    more = len(found) - len(links)
    return f"{adjusted}its score had {series(links)}" + f", with {counted(more, 'more association')}" * (more > 0)


def _trait_link(row: pd.Series) -> str:
    numbers = f"r = {row['r']:.2f}, 95% interval {row['ci_low']:.2f} to {row['ci_high']:.2f}, {tested('q', row['q'])}"
    return f"{_way(row)} ({numbers}, n = {row['subjects']})"


def _way(row: pd.Series) -> str:
    trait, group = row["trait"], row["group"]
    who = f"{group_name(trait, group)} than in the others" if group else f"subjects with higher {trait}"
    return f"a {'higher' if row['r'] > 0 else 'lower'} {row['effect']} in {who}"
