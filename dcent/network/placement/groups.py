"""Connected groups of nodes. All are laid out at once, since a whole proteome can have thousands."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True, eq=False)
class Groups:
    """`of` is each node's group, numbered from 0 without gaps."""

    of: np.ndarray

    @cached_property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.of)

    @cached_property
    def members(self) -> np.ndarray:
        """The nodes, group after group."""
        return np.argsort(self.of, kind="stable")

    @cached_property
    def starts(self) -> np.ndarray:
        """Where each group begins in `members`."""
        return np.cumsum(self.sizes) - self.sizes

    def reduce(self, operation: np.ufunc, values: np.ndarray) -> np.ndarray:
        """One row a group: the sum, minimum or maximum of its nodes' rows."""
        return operation.reduceat(values[self.members], self.starts)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """One row a node: the mean of its group's rows."""
        return (self.reduce(np.add, values).T / self.sizes).T[self.of]
