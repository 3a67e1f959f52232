"""The negative control as a table, and what its counts mean."""

import pandas as pd

from dcent.figures.provenance import is_outdated
from dcent.kinds import SLOPE
from dcent.model import Fit, NegativeControl

AS_SAMPLED, SHUFFLE, FLIP = "as sampled", "shuffle", "sign flip"
_EXPLANATION = (
    "In copies of the data where no edge can be true, every edge found is false. A sign flip turns each subject's "
    "departures from the mean upside down at random, feature by feature. A shuffle deals each subject's samples to "
    "their visits at random, which tests slope edges only."
)
OF_A_NEW_FIT = "All these counts are from new fits, so they do not vouch for the edges that were saved."


def explanation(fit: Fit) -> str:
    """What the control does, and what it cannot."""
    return " ".join([_EXPLANATION, *caveats(fit)])


def caveats(fit: Fit) -> list[str]:
    return [NegativeControl.caveat, *[OF_A_NEW_FIT] * is_outdated(fit)]


def control_table(control: NegativeControl) -> pd.DataFrame:
    """One row for the data and for each copy, named in `visits`, with `slope_edges` and its like for each network.

    `attrs` holds the flag that gives the table.
    """
    rows = {AS_SAMPLED: dict(control.found)}
    rows |= {f"{SHUFFLE} {number}": {SLOPE.key: count} for number, count in enumerate(control.shuffled, 1)}
    for kind, counts in control.flipped.items():
        for number, count in enumerate(counts, 1):
            rows.setdefault(f"{FLIP} {number}", {})[kind] = count
    kinds = list(dict.fromkeys([SLOPE.key, *control.found]))
    table = pd.DataFrame(list(rows.values()), index=pd.Index(rows, name="visits"), columns=kinds)
    table = table.astype("Int64").add_suffix("_edges").reset_index()
    table.attrs = {"shuffles": max(map(len, control.flipped.values()))}
    return table


def control_means(table: pd.DataFrame) -> pd.DataFrame:
    """From a `control_table`: a row a network, with its edges as sampled and their mean in each kind of copy."""
    copies = table["visits"].str.replace(r" \d+$", "", regex=True)
    means = table.drop(columns="visits").astype(float).groupby(copies, sort=False).mean().T
    means = means[[name for name in (AS_SAMPLED, FLIP, SHUFFLE) if name in means]]
    return means.rename(index=lambda name: name.removesuffix("_edges")).dropna(subset=AS_SAMPLED)


def verdicts(table: pd.DataFrame, remedy: str = "") -> dict[str, str]:
    """For each network of a `control_table`, what its counts mean. The kind of copy that gave more edges decides."""
    means = control_means(table)
    false = means.drop(columns=AS_SAMPLED).max(axis=1)
    return {kind: verdict(int(real), false[kind], remedy) for kind, real in means[AS_SAMPLED].items()}


def verdict(real: int, false: float, remedy: str = "") -> str:
    """What it means that the data give `real` edges, and noise alone `false` on average."""
    counts = f"{real:,} {'edge' if real == 1 else 'edges'}, and {false:,.1f} from noise alone."
    if real == 0:
        return f"{counts} There is nothing to check."
    if false <= 0.1 * real:
        return f"{counts} Noise does not explain this network as a whole."
    judgement = "Some of its edges may be false." if false < 0.5 * real else "Do not rely on this network."
    return f"{counts} {judgement} {remedy}".strip()
