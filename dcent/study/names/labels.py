"""What a person reads in place of each feature's name."""

import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from dcent.errors import listing
from dcent.study.cells import vocabulary
from dcent.study.cells.table import unique_names
from dcent.study.names import identifiers as ids
from dcent.study.names.identifiers import gene_of_accession, look_up
from dcent.study.names.identity import identify

# The choice of label that shows the features' names as they are.
OWN_NAMES = "feature"
# Such as SL000525, seq.10000.28, 10000-28, OID00482, 1007_s_at and ENSMUSG00000025746, but not CD163 or KIAA0319.
_CODE = re.compile(r"(?:[A-Z]{0,8}[._]?\d{5,}|\d{4,}(?=[-_]))[-._\dA-Z]*|\d+", re.IGNORECASE)
_ASSAY_ID = re.compile(r"(?<=[^_ ])(?:_+OID\d+| \(OID\d+\))$")
_BETWEEN_IDS = re.compile(r"([;,|_()\s]+)")


def label_features(
    features: Sequence[str], annotation: pd.DataFrame, column: str | None, described: bool
) -> dict[str, str]:
    """A distinct label for each feature: its cell in `column`, or else the best that is known.

    `described` says that the user gave a file to name the features. Without one, only codes are replaced.

    >>> label_features(["P05231", "P05231-2", "ENSG00000232810", "glucose"], pd.DataFrame(), None, False)
    {'P05231': 'IL6 (P05231)', 'P05231-2': 'IL6 (P05231-2)', 'ENSG00000232810': 'TNF', 'glucose': 'glucose'}
    """
    annotation = annotation.reindex(features)
    if column in annotation:
        labels = [text or name for text, name in zip(_texts(annotation, column), features, strict=True)]
    else:
        labels = list(features) if column == OWN_NAMES else _automatic(features, annotation, described)
    uses = Counter(labels)
    apart = [
        label if uses[label] == 1 else name if name.startswith(label) else f"{label} ({name})"
        for name, label in zip(features, labels, strict=True)
    ]
    return dict(zip(features, unique_names(apart), strict=True))


def beside_name(label: str, feature: str) -> str:
    """A label with the feature's name after it, unless it holds that already.

    >>> beside_name("IL6", "P05231"), beside_name("IL6 (P05231)", "P05231"), beside_name("TNF", "TNF")
    ('IL6 (P05231)', 'IL6 (P05231)', 'TNF')
    """
    return label if label == feature or label.endswith(f" ({feature})") else f"{label} ({feature})"


def _automatic(features: Sequence[str], annotation: pd.DataFrame, described: bool) -> list[str]:
    symbols, others = _texts(annotation, "symbol"), _texts(annotation, _naming_column(annotation))
    labels = [_with_genes(name) for name in features]
    wanted = [
        j
        for j, name in enumerate(features)
        if len(annotation.columns)
        and (described or labels[j] != name or _CODE.fullmatch(name) or ids.is_accession(name))
    ]
    names = [features[j] for j in wanted]
    by_name, by_all = (identify(names, table, {}) for table in (pd.DataFrame(), annotation))
    for j, own, known in zip(wanted, by_name, by_all, strict=True):
        symbol = "" if symbols[j] == features[j] else symbols[j]
        by_id = known.genes if known.kind in (ids.UNIPROT, ids.ENSEMBL, ids.ENTREZ) and known != own else frozenset()
        if own.kind in (ids.SYMBOL, ids.ALIAS) and own.genes & (by_id or look_up(symbols[j]).genes):
            continue  # the name is right already, and may say more than the gene: NT-proBNP
        gene = listing(sorted(by_id), 3) if labels[j] == features[j] else labels[j]
        labels[j] = symbol or gene or others[j] or features[j]
    return _without_assay_ids(labels)


def _without_assay_ids(labels: list[str]) -> list[str]:
    """A protein that is on several panels is numbered instead.

    >>> _without_assay_ids(["CXCL1__OID00496", "IL6 (OID00482)", "CXCL1__OID00404", "OID00471"])
    ['CXCL1 (1)', 'IL6', 'CXCL1 (2)', 'OID00471']
    """
    bare = [_ASSAY_ID.sub("", label) for label in labels]
    uses, seen, shown = Counter(bare), Counter[str](), []
    for label, short in zip(labels, bare, strict=True):
        seen[short] += 1
        shown.append(short if short == label or uses[short] == 1 else f"{short} ({seen[short]})")
    return shown


def _with_genes(name: str) -> str:
    """The name with each human accession or Ensembl id replaced by its gene.

    >>> [_with_genes(name) for name in ("sp|P05231|IL6_HUMAN", "P29459;P29460", "P40763_Y705", "IL6_P05231")]
    ['IL6', 'IL12A;IL12B', 'STAT3_Y705', 'IL6_P05231']
    """

    def gene(part: str) -> str:
        return listing(genes.split(", "), 3) if (genes := gene_of_accession(part)) else part

    if (whole := gene(name)) != name:
        return whole
    parts = _BETWEEN_IDS.split(name)
    named = [gene(part) for part in parts] if len(parts) > 1 else parts
    if all(new in parts for new in named):
        return name
    return ";".join(dict.fromkeys(named[::2])) if set(parts[1::2]) == {";"} else "".join(named)


def _naming_column(annotation: pd.DataFrame) -> str | None:
    """The column that best names features that are no genes: by its header, or else the first that is of words."""
    ranks = {}
    for column in annotation:
        texts, words = list(filter(None, _texts(annotation, column))), vocabulary.words(str(column))
        field = vocabulary.annotation_field(str(column))
        wordy = {text for text in texts if re.search(r"[^\W\d_]{2}", text) and not _CODE.fullmatch(text)}
        if field in (None, "description") and 2 * len(wordy) > len(texts) and not {"id", "key"} & set(words):
            named = bool({"name", "label", "biochemical"} & set(words)) or vocabulary.names_features(str(column))
            if named or field or len(wordy) >= 0.9 * len(texts):
                ranks[column] = 0 if named else 1 if field else 2
    return min(ranks, key=ranks.__getitem__, default=None)


def _texts(annotation: pd.DataFrame, column: str | None) -> list[str]:
    """A column's cells on one line each; empty where they say nothing."""
    if column not in annotation:
        return [""] * len(annotation)
    cells = annotation[column].astype(object).where(annotation[column].notna(), "")
    return [" ".join(text.split()) if (text := str(cell)).strip("-.? ") else "" for cell in cells]
