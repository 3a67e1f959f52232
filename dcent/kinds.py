"""The kinds of network, and all that differs between them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class NetworkKind:
    """One kind of network.

    Attributes:
        key: what programs and files call it. These strings are public.
        name: what people read, as in "level network" and "level edges".
        title: what its edges mean, as a heading.
        verb: what its linked features do, after "they".
        meaning: what a positive edge says.
        module_meaning: what the members of a module did, for a paper.
        quantity, point: what is on the axes of a pair's scatter plot, and what one point of it is.
        variation: what must differ, in a feature, for it to have any such edge.
        contrast: from a standardised time to the weights of a pair's five covariances; see `algebra.contrasts`.
        gloss: a few words beside the name in a menu, where the name does not explain itself.
        differ: what a feature must clearly do in different subjects, if the kind is `per_subject`.
        pull: the weight of its edges in the one layout of a fit.
        per_subject: whether a subject gives one value, and not one for each sample.
        needs_time: whether it is taken at a time that the caller names.
        needs_tests: whether only the visit-adjusted algorithm estimates it.
        least_samples: the samples that some subject must have.
    """

    key: str
    name: str
    title: str
    verb: str
    meaning: str
    module_meaning: str
    quantity: str
    point: str
    variation: str
    contrast: Callable[[float], tuple[float, float, float, float, float]]
    gloss: str = ""
    differ: str = ""
    pull: float = 0.5
    per_subject: bool = False
    needs_time: bool = False
    needs_tests: bool = False
    least_samples: int = 1

    @property
    def full_name(self) -> str:
        """For titles and menus, where a reader of the paper or of the files looks for the key.

        >>> LEVEL.full_name, SLOPE.full_name
        ('level or intercept', 'slope')
        """
        return self.name if self.name == self.key else f"{self.name} or {self.key}"

    @property
    def label(self) -> str:
        """For a menu of networks.

        >>> SLOPE.label, LEVEL.label
        ('Slope: change together', 'Level or intercept')
        """
        return ": ".join(filter(None, [self.full_name.capitalize(), self.gloss]))


SLOPE = NetworkKind(
    key="slope",
    name="slope",
    title="Change together over time",
    verb="change together",
    meaning="subjects in whom one feature rises faster also have the other rise faster",
    module_meaning="changed together: subjects in whom one member rose faster "
    "tended to have the others rise faster too",
    quantity="slope",
    point="one subject's own rate of change",
    variation="differences in slope between subjects",
    contrast=lambda time: (0, 0, 0, 1, 0),
    gloss="change together",
    differ="change at different rates",
    pull=3.0,  # it is the first that people look at, and often the sparsest, so its edges are kept shortest
    per_subject=True,
    least_samples=2,
)
LEVEL = NetworkKind(
    key="intercept",
    name="level",
    title="High or low together",
    verb="are high or low together",
    meaning="subjects who are high in one feature are high in the other",
    module_meaning="were high or low together: subjects who were high in one member tended to be high in the others",
    quantity="level",
    point="one subject's own level",
    variation="differences in level between subjects",
    contrast=lambda time: (1, time, time, time * time, 0),
    differ="have different levels",
    pull=1.0,
    per_subject=True,
)
VISIT = NetworkKind(
    key="visit",
    name="visit",
    title="Fluctuate together",
    verb="fluctuate together",
    meaning="both are up or down in the same sample, through the day's state, dilution or the plate",
    module_meaning="fluctuated together: a sample above its subject's own line in one member "
    "tended to be so in the others",
    quantity="departure",
    point="one sample's distance from its subject's own line, covariates left in",
    variation="fluctuation from sample to sample",
    contrast=lambda time: (0, 0, 0, 0, 1),
    gloss="same sample",
    needs_tests=True,
    least_samples=3,
)
MARGINAL = NetworkKind(
    key="marginal",
    name="marginal",
    title="Correlation",
    verb="are correlated",
    meaning="at this time, subjects who are high in one feature are high in the other",
    module_meaning=LEVEL.module_meaning,
    quantity="level",
    point="the height of one subject's own line at this time",
    variation="differences between samples",
    contrast=lambda time: (1, time, time, time * time, 1),
    gloss="at one time",
    needs_time=True,
)

KINDS = {kind.key: kind for kind in (SLOPE, LEVEL, VISIT, MARGINAL)}
STATIC_KINDS = {key: kind for key, kind in KINDS.items() if not kind.needs_time}


class HasKinds(Protocol):
    """A fit, as far as this file needs one."""

    @property
    def kinds(self) -> tuple[str, ...]:
        """The keys of its static networks."""


def has_slopes(fit: HasKinds) -> bool:
    """Whether subjects were followed, so that anything can be said about time."""
    return SLOPE.key in fit.kinds


def all_kinds(fit: HasKinds) -> tuple[str, ...]:
    """The keys of a fit's static networks and, if it has slopes, of the network at one time."""
    return (*fit.kinds, MARGINAL.key) if has_slopes(fit) else fit.kinds


def static_kind(kind: str) -> str:
    """The static network whose modules and tests serve this one.

    >>> static_kind("marginal"), static_kind("visit")
    ('intercept', 'visit')
    """
    return LEVEL.key if KINDS[kind].needs_time else kind
