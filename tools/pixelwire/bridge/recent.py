"""Remembers who has been heard lately, in bounded memory."""

from collections.abc import Hashable
from typing import Generic, TypeVar

_Key = TypeVar("_Key", bound=Hashable)
_MOST = 64


class Recent(Generic[_Key]):
    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._times: dict[_Key, float] = {}

    def note(self, key: _Key, now: float) -> None:
        self._times.pop(key, None)
        self._times[key] = now
        if len(self._times) > _MOST:
            del self._times[next(iter(self._times))]

    def has(self, key: _Key, now: float) -> bool:
        return key in self._times and now - self._times[key] < self._seconds

    def all(self, now: float) -> list[_Key]:
        return [key for key in self._times if self.has(key, now)]
