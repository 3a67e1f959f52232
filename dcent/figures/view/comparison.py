"""A comparison with a reference network, in a sentence and as two linked panels, for the page and the report."""

from dcent.errors import agree, counted
from dcent.figures.text import tested
from dcent.figures.view.panels import Panel, mark_edges, reference_panel
from dcent.figures.view.payload import Payload
from dcent.network import EVIDENCE, Comparison, Reference, ReferenceFilter
from dcent.network.reference.scope import model_labels
from dcent.network.significance import SIGNIFICANT


def comparison_answer(comparison: Comparison) -> str:
    """How many of the model's edges are known, and whether chance would give as many."""
    found, unjudged = comparison.statistics, len(comparison.unknown)
    if not found.model_edges:
        if not unjudged:
            return "This network has no edge to look up."
        return f"The reference cannot judge the model's {counted(unjudged, 'edge')}."
    if found.model_edges == 1:
        text = f"The model's one edge is {'' if found.shared else 'not '}known"
    else:
        text = f"{f'{found.shared:,}' if found.shared else 'None'} of the model's {found.model_edges:,} edges "
        text += f"{agree(found.shared or 1, 'is')} known"
    if not found.reference_edges:
        text += ": the reference, as filtered, has no link among these features."
    elif not found.shared:
        text += f"; chance would give {found.expected:,.1f}."
    else:
        more = "more than" if found.p <= SIGNIFICANT else "not clearly more than"
        text += f", {more} the {found.expected:,.1f} that chance would give ({tested('p', found.p)})."
    return text + f" The reference cannot judge {unjudged:,} more." * bool(unjudged)


def reference_name(reference: Reference) -> str:
    if reference.simulated:
        return "Simulated reference"
    return reference.name if reference.layout == "edge list" else f"{reference.layout} reference"


def reference_title(reference: Reference, chosen: ReferenceFilter) -> str:
    """Its name, with the filter."""
    rules = [f"{reference.score_name.replace('_', ' ')} ≥ {chosen.score:g}"] if reference.score_name else []
    rules += [EVIDENCE.get(chosen.evidence, chosen.evidence)] if chosen.evidence else []
    return reference_name(reference) + f" ({', '.join(rules)})" * bool(rules)


def comparison_panels(
    ours: Panel, comparison: Comparison, reference: Reference, chosen: ReferenceFilter, overlay: bool = True
) -> list[Panel]:
    """The model's panel and the reference's, whose measure is empty if the file has no scores."""
    links, measure = comparison.reference.links, (reference.score_name or "").replace("_", " ")
    if (top := reference.highest_score) > 1:
        links, measure = links.assign(weight=links["weight"] / top), f"{measure} / {top:g}"
    if not measure:  # the weights then only rank and draw the shared links above the others
        both = comparison.table[comparison.table["status"] == "both"]
        shared = set(map(frozenset, zip(both["source"], both["target"], strict=True)))
        pairs = map(frozenset, zip(links["source"], links["target"], strict=True))
        links = links.assign(weight=[0.9 if pair in shared else 0.3 for pair in pairs])
    theirs = reference_panel(reference_title(reference, chosen), links, measure)
    if not overlay:
        return [ours, theirs]
    return [
        mark_edges(ours, comparison, model_labels(reference, chosen)),
        mark_edges(theirs, comparison, ("also in the model", "reference only")),
    ]


def stamped(payload: Payload, reference: Reference) -> Payload:
    """The payload of `comparison_panels`. The reference's panel is stamped as simulated only if its own links are."""
    ours, theirs = payload["panels"]
    return payload | {"panels": [ours, theirs | {"simulated": reference.simulated}]}
