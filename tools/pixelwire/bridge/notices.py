"""Says each thing once, however many packets would say it."""

from collections.abc import Callable, Hashable

_MOST = 200


class Notices:
    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._said: set[Hashable] = set()

    def once(self, topic: Hashable, text: str) -> None:
        if topic not in self._said and len(self._said) < _MOST:
            self._said.add(topic)
            self._say(text)
