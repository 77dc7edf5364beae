"""What sACN and Art-Net share: pixels cut into universes."""

from dataclasses import dataclass

_STALE = 20  # a packet up to this far behind the last is a duplicate, or was overtaken


@dataclass(frozen=True)
class Universes:
    first: int
    size: int  # channels used in each: 510 or 512
    channels: int

    @property
    def numbers(self) -> range:
        return range(self.first, self.first + -(-self.channels // self.size))

    def offset_of(self, universe: int) -> int:
        return (universe - self.first) * self.size


def is_stale(sequence: int, last: int) -> bool:
    return (last - sequence) % 256 < _STALE
