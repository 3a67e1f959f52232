"""Which features a reference file can speak of, and how each was matched."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import pandas as pd

from dcent.errors import agree, listing
from dcent.network.reference.matching import Matcher
from dcent.network.reference.reference import IN_FILE, NOT_IN_FILE, UNKNOWN
from dcent.network.reference.scan import Scan
from dcent.study.names import identifiers as ids
from dcent.study.names.identity import Identity

_LESS_SURE = (ids.ALIAS, ids.ENTRY_NAME)


def describe_matches(matcher: Matcher, scan: Scan) -> pd.DataFrame:
    """One row a feature: `status`, `identifier`, `gene` and `matched_by`."""
    in_file = defaultdict(list)
    for identifier, features in scan.identifiers:
        for position in features:
            in_file[position].append(identifier)
    identified = _identified(matcher, scan)
    rows = [
        {
            "status": IN_FILE if position in in_file else NOT_IN_FILE if position in identified else UNKNOWN,
            "identifier": "; ".join(sorted(set(in_file.get(position, [])))),
            "gene": "; ".join(sorted(identity.genes)),
            "matched_by": _route(feature, identity, in_file.get(position, []), matcher),
        }
        for position, (feature, identity) in enumerate(zip(matcher.features, matcher.identities, strict=True))
    ]
    return pd.DataFrame(rows, index=pd.Index(matcher.features, name="feature"))


def matching_notices(matches: pd.DataFrame, scan: Scan, labels: Mapping[str, str]) -> list[str]:
    """What a user should check in the matches, in sentences."""
    notices = []
    if unknown := [labels[feature] for feature in matches.index[matches["status"] == UNKNOWN]]:
        count = len(unknown)
        notices.append(
            f"{agree(count, 'This feature', 'These features')} could not be looked up, and {agree(count, 'is')} left "
            f"out of the statistics: {listing(unknown)}. A mapping file can identify {agree(count, 'it')}."
        )
    absent, present = (int((matches["status"] == status).sum()) for status in (NOT_IN_FILE, IN_FILE))
    if absent > present:
        notices.append(
            f"The file names only {present:,} of the {absent + present:,} features that were identified. If it was "
            "made for a shorter list, the overlap looks better than it is: compare only the features in the file."
        )
    for kind in _LESS_SURE:
        guessed = matches[(matches["status"] != UNKNOWN) & matches["matched_by"].str.contains(kind, regex=False)]
        if len(guessed):
            pairs = listing(f"{labels[row.Index]} as {row.identifier or row.gene}" for row in guessed.itertuples())
            notices.append(f"Matched by {kind}, so worth a check: {pairs}.")
    if _main_kind(scan) == ids.ENTREZ:
        notices.append("The file's identifiers are numbers, and were read as Entrez gene ids.")
    return notices


def _main_kind(scan: Scan) -> str:
    kinds = Counter(scan.kinds)
    kinds[ids.SYMBOL] += kinds.pop(ids.ALIAS, 0)
    return kinds.most_common(1)[0][0]


def _identified(matcher: Matcher, scan: Scan) -> set[int]:
    """The features whose absence from the file means that they have no link: we know what it would call them."""
    own_names = {ids.clean(feature) for feature in matcher.features}
    as_named = [identifier for identifier, _ in scan.identifiers if ids.clean(identifier) in own_names]
    # A file that is written in the study's own labels, genes or not, would call any feature by its label.
    if 2 * len(as_named) > scan.kinds.total() and any(ids.look_up(name).kind == ids.OTHER for name in as_named):
        return set(range(len(matcher.features)))
    return matcher.having(_main_kind(scan))


def _route(feature: str, identity: Identity, found: list[str], matcher: Matcher) -> str:
    keys = {ids.clean(identifier) for identifier in found}
    if ids.clean(feature) in keys:
        return "same name"
    steps = [f"{identity.origin} ({identity.kind})"] if identity.genes else []
    if keys and keys.isdisjoint(identity.keys):
        if not keys.isdisjoint(matcher.synonyms):
            steps.append("mapping file")
        else:
            steps += [f"{kind} in the file" for kind in _LESS_SURE if all(ids.look_up(i).kind == kind for i in found)]
    return ", then ".join(steps) or ("identifier" if found else "")
