"""The test of over-representation, against the genes that were measured."""

import weakref
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import gammaln

from dcent.errors import InputError, listing
from dcent.findings.gene_sets.background import Background, match_background
from dcent.findings.gene_sets.collection import GeneSets, read_gene_sets
from dcent.findings.gene_sets.folding import alike_sets, fold
from dcent.model.algebra.multiplicity import q_values
from dcent.notices import Notice
from dcent.study.files.source import Source
from dcent.study.study import Study

SMALLEST, LARGEST = 5, 500


@dataclass(frozen=True)
class _Cut:
    """The sets that are tested against one background, in the order that breaks ties. `incidence` is sets x genes."""

    background: Background
    names: np.ndarray
    incidence: sparse.csr_matrix
    alike: dict[int, list[int]]


def enrich(
    genes: Iterable[str], background: Iterable[str], sets: Source | GeneSets = "reactome", *, study: Study | None = None
) -> pd.DataFrame:
    """Test which gene sets hold more of `genes` than a random draw from `background` would.

    Assays of one gene count once. A set is tested if it holds 5 to 500 of the background's genes.

    Args:
        genes: the features of interest, such as a module's members. Each must be in the background.
        background: all features that could have been among them, such as `fit.features`.
        sets: "reactome", "hallmark", "go_process", "go_component", or a GMT file as a path or an `Upload`.
        study: if given, features are also matched through its annotation.

    Returns:
        Every tested set, best first; no row if no set is of a size to test. The columns are `set`; `size`, its genes
        in the background; `overlap`, those among `genes`; `expected`, the overlap by chance; `p`, the hypergeometric
        tail; `q`, Benjamini and Hochberg's over all rows; `genes`, the overlap as text, joined by ", "; and
        `folded_under`, a better set that is nearly the same within the background, or "" for a leading set.

        `attrs` has `collection` and `credit` (text); `background` and `selected` (how many genes were counted in all,
        and in `genes`); `unmatched` (features left out, for want of a known gene); `in_no_set` (features that
        count, but that no set holds); and `notices` (sentences to show). The last three are tuples.

    Raises:
        InputError: for a bad file, sets that hold none of the background, or `genes` that are not in the background.

    >>> from dcent.study import Upload
    >>> lipids = Upload("lipids.gmt", b"Sterols\\t\\ta\\tb\\tc\\td\\te")
    >>> enrich(["a", "b", "c"], list("abcdefghij"), lipids).round(3).iloc[0].to_dict()  # doctest: +ELLIPSIS
    {'set': 'Sterols', 'size': 5, 'overlap': 3, 'expected': 1.5, 'p': 0.083, 'q': 0.083, 'genes': 'a, b, c', ...}
    """
    chosen, features = _names(genes, "genes"), _names(background, "background")
    if outside := sorted(set(chosen).difference(features)):
        raise InputError(
            f"The background lacks {listing(outside)}. It must hold every measured feature, the genes among them, "
            "under the same names."
        )
    if study is not None and not isinstance(study, Study):
        raise InputError(f"study cannot be a {type(study).__name__}. Give a Study, such as fit.study.")
    collection = read_gene_sets(sets)
    key = features, study and weakref.ref(study)
    cut = collection.cuts(key, lambda: _cut(collection, features, study))

    known = cut.background
    selected = sorted({known.gene_of[name] for name in chosen if name in known.gene_of})
    table = _test(cut, selected)
    text = f"No set of {collection.name} holds {SMALLEST} to {LARGEST} of the measured genes, so none was tested."
    untested = Notice(text, "untested-gene-sets", findings=("modules",))
    table.attrs = {
        "collection": collection.name,
        "credit": collection.credit,
        "background": len(known.genes),
        "selected": len(selected),
        "unmatched": known.unmatched,
        "in_no_set": known.in_no_set,
        "notices": known.notices if len(table) else (*known.notices, untested),
    }
    return table


def enrich_each(
    lists: Mapping[str, Iterable[str]], background: list[str], sets: GeneSets, study: Study
) -> tuple[dict[str, pd.DataFrame], str]:
    """Each list's table; or no table and the reason, as when the features are no genes."""
    try:
        return {name: enrich(genes, background, sets, study=study) for name, genes in lists.items()}, ""
    except InputError as error:
        return {}, str(error)


def _names(names: Iterable[str], argument: str) -> tuple[str, ...]:
    if isinstance(names, str | bytes | pd.DataFrame) or not isinstance(names, Iterable):
        raise InputError(f"{argument} cannot be a {type(names).__name__}. Give a list of names.")
    if not (distinct := tuple(dict.fromkeys(map(str, names)))):
        raise InputError(f"{argument} is empty. Give at least one name.")
    return distinct


def _cut(collection: GeneSets, features: tuple[str, ...], study: Study | None) -> _Cut:
    background = match_background(features, study.annotation if study else pd.DataFrame(), collection.members)
    if not background.links.nnz:
        raise InputError(
            f"No feature is in any set of {collection.name}. The features have names such as {listing(features[:3])}, "
            f"and the sets hold {listing(next(iter(collection.sets.values()))[:3])}. Use sets for the same species "
            "and kind of molecule, or give an annotation with the features' identifiers."
        )
    incidence = (collection.incidence @ background.links).sign()
    sizes, names = np.diff(incidence.indptr), list(collection.sets)
    # Of sets that are the same within the background, the smallest as a whole says the most.
    tested = np.flatnonzero((sizes >= SMALLEST) & (sizes <= LARGEST)).tolist()
    tested.sort(key=lambda row: (len(collection.sets[names[row]]), names[row]))
    incidence = incidence[tested]
    return _Cut(background, np.array(names, dtype=object)[tested], incidence, alike_sets(incidence))


def _test(cut: _Cut, selected: list[int]) -> pd.DataFrame:
    total, hits = len(cut.background.genes), cut.incidence[:, selected].sorted_indices()
    size, overlap = np.diff(cut.incidence.indptr).astype(int), np.diff(hits.indptr).astype(int)
    p = _hypergeometric_tail(overlap, size, len(selected), total)
    order = np.argsort(p, kind="stable")
    q = q_values(p[order])
    names = np.array([cut.background.genes[gene] for gene in selected], dtype=object)[hits.indices].tolist()
    ends, listed = hits.indptr.tolist(), np.full(len(p), "", dtype=object)
    listed[overlap > 0] = [", ".join(names[ends[row] : ends[row + 1]]) for row in np.flatnonzero(overlap).tolist()]
    columns = {
        "set": cut.names[order],
        "size": size[order],
        "overlap": overlap[order],
        "expected": size[order] * len(selected) / total,
        "p": p[order],
        "q": q,
        "genes": listed[order],
        "folded_under": np.append(cut.names, "")[fold(order, cut.alike)[order]],
    }
    return pd.DataFrame(columns)


def _hypergeometric_tail(overlap: np.ndarray, size: np.ndarray, drawn: int, total: int) -> np.ndarray:
    """P(at least this overlap), from one distribution for each size of set."""
    log_factorial = gammaln(np.arange(total + 1) + 1)

    def log_choose(n: np.ndarray, k: np.ndarray) -> np.ndarray:
        inside = np.clip(k, 0, n)
        return np.where(k == inside, log_factorial[n] - log_factorial[inside] - log_factorial[n - inside], -np.inf)

    sizes, row = np.unique(size, return_inverse=True)
    counts = np.arange(min(drawn, LARGEST) + 1)
    log_ways = log_choose(sizes[:, None], counts) + log_choose(total - sizes[:, None], drawn - counts)
    ways = np.exp(log_ways - log_ways.max(axis=1, keepdims=True))
    tails = np.cumsum(ways[:, ::-1], axis=1)[:, ::-1]
    return np.maximum(tails[row, overlap] / tails[row, 0], np.finfo(float).tiny)
