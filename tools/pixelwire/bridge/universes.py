"""What sACN and Art-Net share: pixels cut into universes, and packets that are numbered."""

from collections.abc import Hashable
from dataclasses import dataclass

from .canvas import Part
from .notices import Notices
from .packet import DroppedError, Packet

MOST_CHANNELS = 512
WHOLE_RGB_CHANNELS = 510
_STALE = 20  # a packet up to this far behind the last is a duplicate, or was overtaken
_RESTART_RUN = 3  # this many of those in order are a sender that has started again


class Universes:
    def __init__(
        self, protocol: str, first: int, size: int, start_channel: int, width: int, pixels: int, notices: Notices
    ) -> None:
        """`size` is the channels used in each. The first pixel is at `start_channel` of the first, counted from 1."""
        self._end_channel = start_channel - 1 + width * pixels
        self.numbers = range(first, first + -(-self._end_channel // size))
        self._protocol, self._size, self._start_channel, self._width = protocol, size, start_channel, width
        self._notices = notices
        self._packets_before_first: int | None = 0  # None once the first universe has come

    def check(self, universe: int) -> None:
        if universe not in self.numbers:
            ours = f"{self.numbers[0]}" + (f" to {self.numbers[-1]}" if len(self.numbers) > 1 else "")
            raise DroppedError(
                "they are for another universe.",
                f"It is {universe}, and these strips take {ours}. If they begin there, add --universe {universe}.",
            )

    def part(self, packet: Packet, sender: Hashable, universe: int, channels: bytes) -> Part:
        self._advise(packet.host, universe, channels)
        offset = (universe - self.numbers[0]) * self._size - (self._start_channel - 1)
        return Part(self._protocol, packet.host, sender, self._width, offset, channels[: self._size], is_universe=True)

    def _advise(self, host: str, universe: int, channels: bytes) -> None:
        """Of settings that would shift the colours. Length alone proves little: many senders pad to 512."""
        if universe == self.numbers[0]:
            self._packets_before_first = None
        elif self._packets_before_first is not None:
            self._packets_before_first += 1
            if self._packets_before_first > 2 * len(self.numbers):
                self._hint(host, f"has sent no universe {self.numbers[0]}", f"--universe {self.numbers[1]}")
        place, is_last = universe - self.numbers[0], universe == self.numbers[-1]
        ends_as_512s_would = place and MOST_CHANNELS > len(channels) == self._end_channel - MOST_CHANNELS * place
        if self._size == WHOLE_RGB_CHANNELS:
            if ends_as_512s_would or (not is_last and any(channels[WHOLE_RGB_CHANNELS:])):
                self._hint(host, "uses all 512 channels of a universe", f"--universe-size {MOST_CHANNELS}")
        elif self._size == MOST_CHANNELS and not is_last and len(channels) == WHOLE_RGB_CHANNELS:
            self._hint(host, "has 510 channels in a universe", f"--universe-size {WHOLE_RGB_CHANNELS}")
        if place and not self._size % self._width and (self._start_channel - 1) % self._width:
            self._notices.once(
                "split",
                f"From --start-channel {self._start_channel}, a pixel is split between universes. If the sender keeps "
                f"pixels whole, start at channel 1, {1 + self._width}, {1 + 2 * self._width} or so on.",
            )

    def _hint(self, host: str, finding: str, option: str) -> None:
        text = f"{self._protocol} from {host} {finding}. If pixels are shifted or in the wrong colours, add {option}."
        self._notices.once((self._protocol, host, finding), text)


@dataclass
class Sequence:
    """One sender's packet numbers in one universe."""

    last: int
    _last_stale: int = 0
    _stale_run: int = 0

    def check(self, number: int) -> None:
        if (self.last - number) % 256 < _STALE and (number or self.last):  # some senders leave it at 0
            self._stale_run = self._stale_run + 1 if (number - self._last_stale) % 256 <= 1 else 1
            self._last_stale = number
            if self._stale_run < _RESTART_RUN:
                raise DroppedError("they came late or twice, by their sequence numbers. A few do no harm.")
        else:
            self._stale_run = 0
        self.last = number
