"""The degree bubble chart: one bubble a feature, its area in proportion to its number of edges."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from dcent.figures.modules.wording import MARK
from dcent.figures.palette import SERIES, module_colour
from dcent.figures.provenance import SIMULATED, STALE, UNCONVERGED, Provenance
from dcent.network import Network
from dcent.study import Study
from dcent.study.layers.spans import layer_names, layers_spanned

MOST_BUBBLES = 30

_GAP = 0.015


def bubble_chart(
    degree: pd.Series, modules: pd.Series, provenance: Provenance, labels: Mapping[str, str] | None = None
) -> dict[str, Any]:
    """What assets/network/bubbles.js draws: the features of highest degree, packed in a square from -1 to 1."""
    linked = degree[degree > 0].sort_values(ascending=False, kind="stable")
    if linked.empty:
        return {"bubbles": [], "note": "No feature has an edge, so there are no bubbles.", "provenance": []}
    largest = linked.head(MOST_BUBBLES)
    radii = np.sqrt(largest.to_numpy(dtype=float) / largest.iloc[0])
    centres = pack_circles(radii + _GAP)
    low, high = (centres - radii[:, None]).min(axis=0), (centres + radii[:, None]).max(axis=0)
    # A few bubbles do not swell to fill the chart.
    reach = max((high - low).max() / 2 + 2 * _GAP, 3.0)
    circles = np.column_stack([centres - (low + high) / 2, radii]) / reach

    bubbles = []
    for (name, count), (x, y, radius) in zip(largest.items(), circles.tolist(), strict=True):
        colour = module_colour(modules.get(name, 0))
        names = {"name": name, "label": labels[name] if labels else name}
        bubbles.append({**names, "degree": int(count), "x": x, "y": y, "radius": radius, "colour": colour})
    notes = ["Area: number of edges"]
    if len(linked) > len(largest):
        notes.append(f"top {len(largest)} of {len(linked):,}")
    if provenance.simulated and SIMULATED not in provenance.parts:  # only the reference is
        notes.append(SIMULATED)
    return {
        "bubbles": bubbles,
        "modules": _module_keys(modules, largest.index),
        "note": " · ".join(notes),
        "provenance": list(provenance.parts),
        "warnings": [SIMULATED, STALE, UNCONVERGED],
    }


def _module_keys(modules: pd.Series, features: pd.Index) -> list[dict[str, str]]:
    """The legend of the bubbles' colours."""
    numbers = [int(one) for one in np.unique(modules.reindex(features).dropna()) if 0 < one <= len(SERIES)]
    marked = set(modules.attrs.get("marked", [])).intersection(numbers)
    keys = [{"text": f"M{one}" + MARK * (one in marked), "fill": module_colour(one)} for one in numbers]
    title = {"text": f"{str(modules.name or 'module').capitalize()}:"}
    return [title, *keys, *([{"text": modules.attrs["mark"]}] if marked else [])] if keys else []


def with_layers(chart: dict[str, Any], study: Study, network: Network) -> dict[str, Any]:
    """A `bubble_chart` of this network, with each bubble's layer and those of its partners, if the study has layers."""
    if not (layers := layer_names(study)) or not chart["bubbles"]:
        return chart
    bubbles = [
        bubble
        | {
            "layer": layers.index(study.layers[bubble["name"]]),
            "partners": partner_layers(study, network, bubble["name"]),
        }
        for bubble in chart["bubbles"]
    ]
    return chart | {"bubbles": bubbles, "layers": layers}


def partner_layers(study: Study, network: Network, feature: str) -> str:
    """Such as "12 proteins and 3 cells"; empty for a study of one layer."""
    (source, target), own = network.ends, network.features.index(feature)
    return layers_spanned(
        study, (network.features[other] for other in np.append(target[source == own], source[target == own]))
    )


def pack_circles(radii: np.ndarray) -> np.ndarray:
    """Centres (n, 2) of circles that do not overlap. Each touches an earlier one, as near the origin as it can."""
    angles = np.linspace(0, 2 * np.pi, 180, endpoint=False)
    directions = np.exp(1j * angles)
    centres = np.zeros(len(radii), dtype=complex)
    for count in range(1, len(radii)):
        apart = radii[:count] + radii[count]
        places = (centres[:count, None] + apart[:, None] * directions).ravel()
        free = places[(np.abs(places[:, None] - centres[:count]) >= apart - 1e-9).all(axis=1)]
        centres[count] = free[np.argmin(np.abs(free))]
    return np.column_stack([centres.real, centres.imag])
