"""Remembering large values, within a bound on their memory."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class Memo(Generic[T]):
    """Values by key. Once their `size` adds up to more than `capacity`, all but the last two are forgotten."""

    def __init__(self, capacity: float, size: Callable[[T], int]) -> None:
        self._capacity, self._size = capacity, size
        self._values: dict[Hashable, T] = {}
        self._used = 0

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        """The value for `key`, made if it is not at hand. Two threads may each make it, which does no harm."""
        if (value := self._values.get(key)) is None:
            value = make()
            self._used += self._size(value)
            if self._used > self._capacity:
                self._values = dict(list(self._values.items())[-1:])  # two large ones are often used in turn
                self._used = self._size(value) + sum(map(self._size, self._values.values()))
            self._values[key] = value
        return value
