"""The measured features as genes: what is counted, and which of a collection's members each gene is."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from dcent.errors import listing
from dcent.findings.gene_sets.members import Members, spelled_as_in_mice
from dcent.notices import Notice, Weight
from dcent.study.names import identifiers as ids
from dcent.study.names.identifiers import clean
from dcent.study.names.identity import Identity, identify, inverted


@dataclass(frozen=True)
class Background:
    """Features that share a gene are one gene, and so is a feature that stands for several: nothing counts twice.

    Attributes:
        genes: what to call each gene, in alphabetical order.
        gene_of: each feature's place in `genes`. The unmatched have none.
        links: members x genes, not zero where a member of the collection is that gene.
        unmatched: features that are left out, since the sets are of human genes and no gene is known for them.
        in_no_set: features that count, but that no set holds.
    """

    genes: list[str]
    gene_of: dict[str, int]
    links: sparse.csr_matrix
    unmatched: tuple[str, ...]
    in_no_set: tuple[str, ...]
    notices: tuple[Notice, ...]


def match_background(features: Sequence[str], annotation: pd.DataFrame, members: Members) -> Background:
    identities = identify(features, annotation, {})
    symbols = annotation["symbol"].reindex(features).dropna().astype(str) if "symbol" in annotation else []
    mouse = spelled_as_in_mice([*features, *symbols])
    few_are_genes = 2 * sum(bool(identity.genes) for identity in identities) < len(features)
    # A mouse's symbol, a metabolite's name or a code is often some unrelated human gene's alias.
    doubted = {ids.ALIAS} if mouse or few_are_genes or not members.human else set()
    genes = [frozenset() if identity.kind in doubted else identity.genes for identity in identities]
    by_gene = inverted(genes)
    found = _find(features, _keys(features, annotation, identities, genes, members.human), by_gene, members)

    in_a_set = set().union(*found)
    counted = [j for j in range(len(features)) if genes[j] or j in in_a_set or not members.human]
    group = _joined(len(features), [*found, *by_gene.values()])
    spelling = {j: name for name, positions in zip(members.names, found, strict=True) for j in positions}
    names: dict[int, set[str]] = defaultdict(set)
    for j in counted:
        plain = features[j] if (written := spelling.get(j, "")) == "" or _is_code(written) else written
        names[group[j]].update(genes[j] if members.human and genes[j] else [plain])
    called = {number: "/".join(sorted(several)) for number, several in names.items()}
    place = {number: i for i, number in enumerate(sorted(called, key=called.__getitem__))}
    gene_of = {features[j]: place[group[j]] for j in counted}

    pairs = np.array([(i, place[group[j]]) for i, positions in enumerate(found) for j in positions], int).reshape(-1, 2)
    links = sparse.csr_matrix((np.ones(len(pairs), np.int32), tuple(pairs.T)), (len(found), len(place)))
    unmatched = tuple(name for name in features if name not in gene_of)
    in_no_set = tuple(features[j] for j in counted if j not in in_a_set)
    used = [(features[j], identities[j]) for j in counted if genes[j] and members.human]
    notices = _notices(unmatched, used, mouse and members.human)
    return Background([called[number] for number in place], gene_of, links, unmatched, in_no_set, notices)


def _keys(
    features: Sequence[str],
    annotation: pd.DataFrame,
    identities: list[Identity],
    genes: list[frozenset[str]],
    human: bool,
) -> list[frozenset[str]]:
    """The spellings under which a set may hold each feature."""
    if human:
        return [identity.keys for identity in identities]
    keys = [
        {clean(name), *one.keys, *map(clean, own)} for name, one, own in zip(features, identities, genes, strict=True)
    ]
    for _, column in annotation.reindex(features).items():
        texts = {j: clean(cell) for j, cell in enumerate(column) if isinstance(cell, str)}
        # Such as HMDB ids. A column of classes would join features, and one of lengths would pass for Entrez ids.
        if 2 * len(set(texts.values())) > len(texts):
            for j, text in texts.items():
                keys[j].update([text] if any(map(str.isalpha, text)) else [])
    return list(map(frozenset, keys))


def _find(
    features: Sequence[str], keys: list[frozenset[str]], by_gene: dict[str, list[int]], members: Members
) -> list[list[int]]:
    """For each member, the features that it stands for."""
    by_key, spelled = inverted(keys), set() if members.human else set(members.names)
    found: list[list[int]] = []
    for name, key, genes in zip(members.names, members.keys, members.genes, strict=True):
        if key not in by_key and by_gene.keys().isdisjoint(genes):
            found.append([])
            continue
        # Case is ignored unless the file tells two names apart by it, as it does the fly's dl and Dl.
        positions = {
            j
            for j in by_key.get(key, [])
            if features[j] == name or features[j] not in spelled or features[j].upper() != name.upper()
        }
        found.append(sorted(positions.union(*(by_gene.get(gene, []) for gene in genes))))
    return found


def _joined(count: int, groups: Iterable[list[int]]) -> list[int]:
    """A number for each feature, the same for those that some chain of groups joins."""
    pairs = np.array([(group[0], other) for group in groups for other in group[1:]], int).reshape(-1, 2)
    graph = sparse.csr_matrix((np.ones(len(pairs)), tuple(pairs.T)), (count, count))
    return connected_components(graph, directed=False)[1].tolist()


def _is_code(name: str) -> bool:
    """Whether a member is spelled as a database's number, which says less than the feature's own name."""
    return 2 * sum(map(str.isdigit, name)) > len(name)


def _notices(unmatched: Sequence[str], used: list[tuple[str, Identity]], mouse: bool) -> tuple[Notice, ...]:
    notice, notices = partial(Notice, findings=("modules",)), []
    if unmatched:
        text = f"No human gene is known for these features, so they were left out: {listing(unmatched)}."
        notices.append(notice(text, "unmatched-genes"))
    for kind, how in (ids.ALIAS, "by an alias or former symbol"), (ids.ENTREZ, "as Entrez ids"):
        if guessed := [f"{name} as {'/'.join(sorted(one.genes))}" for name, one in used if one.kind == kind]:
            notices.append(notice(f"These features were matched {how}: {listing(guessed)}.", "guessed-genes"))
    if mouse:
        text = (
            "The symbols are spelled like a mouse's, and the sets are human. They were matched by spelling, not by "
            "orthology; a GMT file for the species is better."
        )
        notices.append(notice(text, "other-species", Weight.CAUTION))
    return tuple(notices)
