"""Something other than the features' own links that moves many of them, and the fixed effects that remove it."""

from dataclasses import dataclass, field, replace

from dcent.model.algebra.arrays import Floats, Indices
from dcent.model.settings import Settings

# Where a cause comes from. But for a column, this is also its name.
COLUMN, COURSE, ENTRY, FACTOR, SHARES = "column", "mean course", "time at entry", "common factor", "shares"
# How it moves the features: whole subjects, their slopes, the shape of their courses, or single samples.
IN_LEVEL, IN_SLOPE, IN_SHAPE, BY_SAMPLE = "level", "slope", "shape", "sample"


def in_layer(source: str, layer: str) -> str:
    """The name of one layer's `FACTOR` or `SHARES`."""
    return f"{source} of {layer}"


@dataclass(frozen=True, eq=False)
class Cause:
    """What the search for causes found.

    Attributes:
        name: what `adjust` calls it.
        technical: whether it tells nothing of biology, so that removing it needs no decision.
        shifted: how many of the `examined` features it clearly moves.
        effects: for each of `columns`, how that moves the features.
        columns: (columns, rows of the study's table) its fixed effects.
        layers: in a study of several, the layer that each of `columns` is removed from. Empty if they are for all.
    """

    name: str
    source: str
    technical: bool
    shifted: int
    examined: int
    effects: tuple[str, ...] = field(repr=False)
    columns: Floats = field(repr=False)
    layers: tuple[str, ...] = field(default=(), repr=False)

    def is_removed_by(self, settings: Settings) -> bool:
        if self.source == COURSE:
            return settings.resolved_trend == "auto"
        asked = settings.adjusted_for
        return (
            "all" in asked
            or self.name in asked
            or self._is_factor_in(asked)
            or (self.technical and "technical" in asked)
        )

    def _is_factor_in(self, asked: tuple[str, ...]) -> bool:
        """Each layer's factor has a name of its own, and the plain name stands for them all."""
        return self.source in (FACTOR, SHARES) and self.source in asked

    def of_layer(self, layer: str) -> "Cause":
        """With only the columns that are removed from this layer."""
        own = [at for at, name in enumerate(self.layers or [layer] * len(self.effects)) if name == layer]
        return replace(self, effects=tuple(self.effects[at] for at in own), columns=self.columns[own], layers=())

    def of_rows(self, rows: Indices) -> "Cause":
        """For a study that is made of these rows."""
        return replace(self, columns=self.columns[:, rows])
