"""A simulated reference network for the example, in the layout of FunCoup 6's full download."""

import gzip
from collections.abc import Iterable
from itertools import combinations

import numpy as np
import pandas as pd

from dcent.simulate import panel

EXAMPLE_REFERENCE_NAME = "simulated_reference_FunCoup6_layout.gz"
GOLD_STANDARDS = ("Complex", "Metabolic", "PPI", "Regulatory", "Signaling")
EVIDENCE = ("DOM", "GIN", "GRG", "MEX", "MIR", "PEX", "PHP", "PIN", "SCL", "TFB")
SPECIES = {"HSA": 0.7, "MMU": 0.2, "RNO": 0.1}  # the share of the evidence that comes from each
SEED = 0

# As in the paper's comparison, the reference's hubs are the cytokines, and not the study's.
HUBS = {
    "IL6": ("TNF", "IL1B", "CCL2", "IL10", "IL22", "VEGFA", "ICAM1", "SERPINE1", "FGG", "GDF15"),
    "TNF": ("IL1B", "CCL2", "IL10", "MMP9", "VCAM1", "SELE"),
    "IL1B": ("CCL2", "IL1RL1", "MMP9"),
    "IGFBP7": ("TIMP1", "GDF15"),
}
GROUPS = (
    ("VCAM1", "ICAM1", "SELE"),
    ("APOB", "APOA1", "LPA"),
    ("APOB", "PCSK9"),
    ("FGA", "FGG", "VWF"),
    ("TIMP1", "MMP9"),
    ("TNNI3", "TNNT2"),
    ("IL19", "IL20", "IL24"),
    ("VEGFA", "ANGPT2"),
    ("PLAUR", "SERPINE1"),
    ("NPPB", "ADM"),
)
DYNAMIC_GROUPS = (("IFNG", "CXCL9", "CXCL10"), ("CXCL10", "CXCL11"), ("TGFB1", "COL1A1", "POSTN"))
# CRP, albumin, insulin and leptin: a real file also links proteins that the study did not measure.
UNMEASURED = (("P02741", "P05231"), ("P02768", "P02647"), ("P01308", "P41159"))


def example_reference() -> bytes:
    """A gzip TSV of invented links and scores, which share some edges with the example's networks."""
    named = [(hub, partner) for hub, partners in HUBS.items() for partner in partners]
    rng = np.random.default_rng(SEED)
    # Drawn in two parts, so that the links of the paper's proteins keep their scores.
    parts = [_scored([*_pairs([*named, *GROUPS]), *UNMEASURED], rng), _scored(_pairs(DYNAMIC_GROUPS), rng)]
    table = pd.concat(parts).sort_values("PPV", ascending=False)
    table.columns = [f"{number}:{name}" for number, name in enumerate(table.columns)]
    text = table.to_csv(sep="\t", index=False, float_format="%.3f", lineterminator="\n")
    return gzip.compress(text.encode(), mtime=0)


def _pairs(groups: Iterable[tuple[str, ...]]) -> list[tuple[str, str]]:
    return [(panel.ACCESSIONS[a], panel.ACCESSIONS[b]) for group in groups for a, b in combinations(group, 2)]


def _scored(pairs: list[tuple[str, str]], rng: np.random.Generator) -> pd.DataFrame:
    count = len(pairs)
    present = rng.random((count, len(EVIDENCE))) < [0.7 if name in ("MEX", "PEX") else 0.3 for name in EVIDENCE]
    present[~present.any(axis=1), EVIDENCE.index("MEX")] = True
    ratios = present * rng.uniform(0.5, 3.0, present.shape)
    total = ratios.sum(axis=1)
    best = rng.integers(len(GOLD_STANDARDS), size=count)
    scores = total[:, None] * rng.uniform(0.2, 0.9, (count, len(GOLD_STANDARDS)))
    scores[np.arange(count), best] = total
    proteins = np.array(pairs)
    ids = np.searchsorted(np.union1d(list(panel.ACCESSIONS.values()), UNMEASURED), proteins) + 1
    return pd.DataFrame(
        {
            "ProteinA": proteins[:, 0],
            "ProteinB": proteins[:, 1],
            "FunCoupAid": ids[:, 0],
            "FunCoupBid": ids[:, 1],
            "GoldStandard": np.array(GOLD_STANDARDS)[best],
            "PPV": 1 - 0.5 * np.exp(-total / 5),
            "FBS_max": total,
            "isGoldStandard": 0,
            "isPPVgoldstandard": 0,
            "GRG_direction": "--",
            **{f"FBS_{name}": column for name, column in zip(GOLD_STANDARDS, scores.T, strict=True)},
            **{f"LLR_{name}": column for name, column in zip(EVIDENCE, ratios.T, strict=True)},
            **{f"LLR_{name}": share * total for name, share in SPECIES.items()},
        }
    )
