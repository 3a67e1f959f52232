"""Which feature of the second study is which of the first."""

from collections import Counter

import pandas as pd

from dcent.errors import InputError, listing
from dcent.network.reference.matching import Matcher
from dcent.study.names.identity import identify
from dcent.study.study import Study

MATCHED, ABSENT, AMBIGUOUS, NOT_FITTED = "matched", "not in the second study", "ambiguous", "left out of the second fit"


def candidates(first: Study, second: Study) -> dict[str, list[str]]:
    """For each feature of the first study, the second's of the same name, or else those that it could stand for."""
    same = set(first.features) & set(second.features)
    found = {name: [name] if name in same else [] for name in first.features}
    if rest := [name for name in first.features if name not in same]:
        matcher = Matcher(second, {})
        for name, identity in zip(rest, identify(rest, first.annotation, {}), strict=True):
            places = {place for key in identity.keys for place in matcher.find(key)}
            # A complex is not one of its parts.
            alike = (place for place in sorted(places) if _same_genes(identity.genes, matcher.identities[place].genes))
            found[name] = [other for place in alike if (other := matcher.features[place]) not in same]
    if set(first.layers) & set(second.layers):  # a protein is not its transcript
        ours, theirs = first.layers.to_dict(), second.layers.to_dict()
        found = {name: [one for one in some if theirs[one] == ours[name]] for name, some in found.items()}
    if sum(map(bool, found.values())) < 2:
        raise InputError(
            f"The studies have fewer than two features in common. The first has {listing(first.features, 3)}, and the "
            f"second {listing(second.features, 3)}. Check the file, and name the features alike."
        )
    return found


def _same_genes(ours: frozenset[str], theirs: frozenset[str]) -> bool:
    return not ours or not theirs or ours == theirs


def match_table(found: dict[str, list[str]], features: list[str], fitted: list[str]) -> pd.DataFrame:
    """For the first fit's `features`: `status`, and as `other` the match or all candidates. Only one to one counts."""
    claims, usable = Counter(other for some in found.values() for other in some), set(fitted)

    def status(some: list[str]) -> str:
        if not some:
            return ABSENT
        if len(some) > 1 or claims[some[0]] > 1:
            return AMBIGUOUS
        return MATCHED if some[0] in usable else NOT_FITTED

    rows = [(", ".join(found[name]), status(found[name])) for name in features]
    return pd.DataFrame(rows, pd.Index(features, name="feature"), ["other", "status"])
