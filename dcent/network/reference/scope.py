"""Which features a comparison can fairly cover, and what a reader should know of that choice."""

from dcent.errors import agree
from dcent.network.reference.reference import IN_FILE, NOT_IN_FILE, Reference, ReferenceFilter

# With a tenth of the features absent from the file, a fifth of all pairs could only ever count as new.
MOST_ABSENT = 0.1
FUNCOUP_SITE_PPV = 0.95


def names_too_few(reference: Reference) -> bool:
    """Whether the file lacks so many of the study's features that only those in it can be compared fairly."""
    status = reference.matches["status"]
    absent, present = (status == NOT_IN_FILE).sum(), (status == IN_FILE).sum()
    return bool(absent > MOST_ABSENT * (absent + present))


def overstates_new(reference: Reference, chosen: ReferenceFilter) -> bool:
    """Whether many edges that the reference lacks are at features of which it says nothing."""
    return not chosen.only_in_file and names_too_few(reference)


def describe_scope(reference: Reference, chosen: ReferenceFilter, features: list[str]) -> str:
    """A sentence on how features that the file never names were treated."""
    status = reference.matches["status"].loc[features]
    named = f"The reference names {(status == IN_FILE).sum():,} of the {len(features):,} features"
    if chosen.only_in_file or not (absent := (status == NOT_IN_FILE).sum()):
        return f"{named}, and only pairs of those were compared."
    were = agree(absent, "was")
    return f"{named}; {absent:,} more {were} identified, and {were} compared as having no link in it."


def score_remark(reference: Reference, chosen: ReferenceFilter) -> str | None:
    """Why a FunCoup 6 network may look denser here than on FunCoup's site."""
    if reference.layout != "FunCoup 6" or reference.simulated or chosen.score >= FUNCOUP_SITE_PPV:
        return None
    return f"FunCoup 6's own site starts at a PPV of {FUNCOUP_SITE_PPV}; here links count from {chosen.score:g}."


def is_about_scope(notice: str) -> bool:
    """Whether this is the notice that the file lacks most features, which changes how the overlap must be read."""
    return notice.startswith("The file names only")


def comparison_notices(reference: Reference, chosen: ReferenceFilter) -> list[str]:
    """The reference's notices, less the advice to narrow the comparison where that has been done."""
    notices = [notice for notice in reference.notices if not (chosen.only_in_file and is_about_scope(notice))]
    return [*notices, *filter(None, [score_remark(reference, chosen)])]


def model_labels(reference: Reference, chosen: ReferenceFilter) -> tuple[str, str, str]:
    """What to call the model's edges that the reference has, lacks, and cannot judge."""
    return "known", "not in the file" if overstates_new(reference, chosen) else "new", "cannot be judged"
