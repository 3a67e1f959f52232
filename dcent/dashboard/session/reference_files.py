"""The files that a visitor's reference network is read from."""

from dataclasses import dataclass

from dcent.network import Reference
from dcent.study import Upload


@dataclass(frozen=True)
class Files:
    """A reference file and its mapping file."""

    network: Upload | None = None
    mapping: Upload | None = None


@dataclass
class Uploads:
    """A visitor's files.

    Attributes:
        kept: those that gave the reference. They are held so that another study can be matched.
        latest: those that were last asked for, which differ from `kept` while they are read or after they failed.
        failure: why `latest` could not be read.
        tried_on: the study's features at the last reading.
        reference: the one that these files belong to.
    """

    kept: Files = Files()
    latest: Files = Files()
    failure: Exception | None = None
    tried_on: list[str] | None = None
    reference: Reference | None = None
