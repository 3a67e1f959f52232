"""The strongest pairs out of many batches, in order and within bounded memory."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from dcent.model.algebra.arrays import Floats, Indices, spans
from dcent.model.common.estimate import Pairs
from dcent.model.common.size import require_memory

_BYTES_AN_EDGE = 40  # to sort it, and to make a network of it
_FEWER_EDGES = "Raise the cut-off."
_AT_ONCE = 2**20

Part = tuple[Indices, Indices, Floats]


@dataclass(frozen=True, eq=False)
class Ranking:
    """Pairs by falling |weight|, then by source and target. Every pair with |weight| over `floor` is among them.

    Sources and targets are 16-bit integers where they fit, so a product of two needs a wider type.
    After `bounded`, `beyond` holds the sizes that put the first pairs, whose |weight| is now one, in order.
    """

    source: Indices
    target: Indices
    weight: Floats
    floor: float
    beyond: Floats = field(default_factory=lambda: np.empty(0))

    def __len__(self) -> int:
        return len(self.weight)

    def serves(self, cutoff: float, limit: int | None) -> bool:
        """Whether it holds all pairs over the cut-off, or else the strongest `limit` of them."""
        return cutoff >= self.floor or (limit is not None and limit <= len(self))

    def take(self, rows: slice) -> "Ranking":
        return Ranking(self.source[rows], self.target[rows], self.weight[rows], self.floor, self.beyond[rows])

    def above(self, cutoff: float) -> "Ranking":
        return replace(self.take(slice(int(_larger(self.weight, np.array([cutoff]))[0]))), floor=cutoff)

    def bounded(self) -> "Ranking":
        """With no |weight| over one. It overwrites the weights."""
        first = self.weight[: _larger(self.weight, np.ones(1))[0]]
        beyond = np.abs(first)
        np.sign(first, out=first)
        return replace(self, beyond=beyond)

    def merged(self, few: "Ranking") -> "Ranking":
        """Two bounded rankings as one, without another sort."""
        if not len(few):
            return self
        first = _larger(self.beyond, few.beyond)
        places = np.append(first, _larger(self.weight, np.abs(few.weight[len(first) :])))
        source, target, weight = (
            np.insert(ours.astype(np.result_type(ours, theirs), copy=False), places, theirs)
            for ours, theirs in ((self.source, few.source), (self.target, few.target), (self.weight, few.weight))
        )
        return Ranking(source, target, weight, max(self.floor, few.floor), np.insert(self.beyond, first, few.beyond))


def _larger(weight: Floats, sizes: Floats) -> Indices:
    """How many of the weights, which fall in size, are larger than each size. A bisection reads few of them."""
    low, high = np.zeros(len(sizes), dtype=np.intp), np.full(len(sizes), len(weight))
    while len(unsure := np.flatnonzero(low < high)):
        middle = (low[unsure] + high[unsure]) // 2
        larger = np.abs(weight[middle]) > sizes[unsure]
        low[unsure[larger]], high[unsure[~larger]] = middle[larger] + 1, middle[~larger]
    return low


class Leaders:
    """Gathers the pairs whose |weight| is over the floor; or the strongest `most`, and any others over `surely`."""

    def __init__(self, floor: float = 0.0, most: int | None = None, surely: float = np.inf) -> None:
        self._floor = self._least = self._left_out = floor
        self._most, self._surely = most, surely
        # Sources, targets and weights. Many small parts would leave the process holding their memory after a join.
        self._held: list[Floats] = [np.empty(0, np.int16), np.empty(0, np.int16), np.empty(0)]
        self._count = self._next_check = 0

    def contenders(self, pairs: Pairs, weight: Floats) -> tuple[Part, float]:
        """What `add` takes: those that may lead, and the most that another has. Any thread may ask."""
        size = np.abs(weight)
        chosen = np.flatnonzero((size > self._floor) & (size >= self._least))
        size[chosen] = 0
        return (pairs.source[chosen], pairs.target[chosen], weight[chosen]), float(size.max(initial=0))

    def add(self, part: Part, left_out: float) -> None:
        self._left_out = max(self._left_out, left_out)
        self._append(part)
        if self._most is not None and self._count > 2 * self._most and self._least < self._surely:
            size = np.abs(self._held[2][: self._count])
            self._least = min(float(np.partition(size, -self._most - 1)[-self._most - 1]), self._surely)
            keep = size >= self._least
            self._left_out = float(size.max(initial=self._left_out, where=~keep))
            source, target, weight = (values[: self._count][keep] for values in self._held)
            self._count = 0
            self._append((source, target, weight))

    def _append(self, part: Part) -> None:
        start, self._count = self._count, self._count + len(part[0])
        if max(side.max(initial=0) for side in part[:2]) > np.iinfo(self._held[0].dtype).max:
            self._held[:2] = (side.astype(np.int32) for side in self._held[:2])
        if self._count >= self._next_check:  # asking the system takes milliseconds
            require_memory(_BYTES_AN_EDGE * self._count, f"A network of {self._count:,} edges or more", _FEWER_EDGES)
            self._next_check = self._count + min(self._count, _AT_ONCE)
        for at, more in enumerate(part):
            if self._count > len(old := self._held[at]):
                self._held[at] = np.empty(2 * self._count, old.dtype)
                self._held[at][:start] = old[:start]
            self._held[at][start : self._count] = more

    def ranking(self) -> Ranking:
        """It can be asked for once."""
        source, target, unordered = (self._held.pop(0)[: self._count] for _ in range(3))
        order, floor = _strongest_first(source, target, unordered), self._left_out
        source, target = source[order], target[order]
        weight = order.view(float)  # so that the weights are not held a third time
        for at in spans(len(order), _AT_ONCE):
            weight[at] = unordered[order[at]]
        if self._most is not None:
            kept = max(self._most, int(_larger(weight, np.array([self._surely]))[0]))
            if kept < len(weight):
                floor = max(floor, float(abs(weight[kept])))
                if 8 * kept < 7 * len(weight):
                    return Ranking(source[:kept].copy(), target[:kept].copy(), weight[:kept].copy(), floor)
                return Ranking(source[:kept], target[:kept], weight[:kept], floor)
        return Ranking(source, target, weight, floor)


def rank(
    batches: Iterable[tuple[Pairs, Floats]], floor: float = 0.0, most: int | None = None, surely: float = np.inf
) -> Ranking:
    """What `Leaders` gathers from the batches."""
    leaders = Leaders(floor, most, surely)
    for pairs, weight in batches:
        leaders.add(*leaders.contenders(pairs, weight))
    return leaders.ranking()


def _strongest_first(source: Indices, target: Indices, weight: Floats) -> Indices:
    """Integers sort many times faster than an order is found, so each is the leading bits of a size, then its place.

    Only those that tie in these bits get a sort by several keys.
    """
    keys = np.abs(weight).view(np.uint64)  # which rise with a number that is not negative
    place_bits, highest = len(keys).bit_length(), keys.max(initial=0)
    np.subtract(highest, keys, out=keys)
    keys >>= max(int(keys.max(initial=0)).bit_length() + place_bits - 64, 0)
    keys <<= place_bits
    pieces = spans(len(keys), _AT_ONCE)
    for at in pieces:
        keys[at] |= np.arange(at.start, at.stop, dtype=np.uint64)
    keys.sort()
    found = (at.start + np.flatnonzero(np.diff(keys[at.start : at.stop + 1] >> place_bits) == 0) for at in pieces)
    same = np.concatenate([np.empty(0, dtype=np.intp), *found])
    keys &= 2**place_bits - 1
    order, places = keys.view(np.int64), np.union1d(same, same + 1)
    tied = order[places]
    order[places] = tied[np.lexsort([target[tied], source[tied], -np.abs(weight[tied])])]
    return order
