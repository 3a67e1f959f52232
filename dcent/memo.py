"""A bounded store of results that can be computed again."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

T = TypeVar("T")


class Memo:
    """`memo(key, compute)` calls `compute()` unless it has the result. The least recently used results go first."""

    def __init__(self, most_entries: int = 64, most_bytes: int = 512 * 2**20) -> None:
        self._most_entries = most_entries
        self._most_bytes = most_bytes
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        # A page's run that is being replaced overlaps the next one, and downloads are made on threads of their own.
        self._lock = threading.Lock()

    def __call__(self, key: Hashable, compute: Callable[[], T]) -> T:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        return self.put(key, compute())

    def get(self, key: Hashable) -> Any:
        """The result, or None."""
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: T) -> T:
        with self._lock:
            self._entries[key] = (value, _size(value))
            self._entries.move_to_end(key)
            while len(self._entries) > 1 and self._over_budget():
                self._entries.popitem(last=False)
        return value

    def __len__(self) -> int:
        return len(self._entries)

    def _over_budget(self) -> bool:
        return len(self) > self._most_entries or sum(size for _, size in self._entries.values()) > self._most_bytes


def _size(value: object, depth: int = 4) -> int:
    """Roughly the bytes that a result holds. A long list is judged by its first item."""
    if isinstance(value, pd.DataFrame | pd.Series):
        return 8 * value.size
    if isinstance(value, np.ndarray):
        return value.nbytes
    if is_dataclass(value):
        value = [getattr(value, field.name, None) for field in fields(value)]
    elif isinstance(value, dict):
        value = list(value.values())
    if not isinstance(value, list | tuple) or depth == 0:
        return sys.getsizeof(value)
    if len(value) > 32:
        return len(value) * _size(value[0], depth - 1)
    return sum(_size(item, depth - 1) for item in value)
