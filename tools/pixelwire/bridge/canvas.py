"""The pixels that senders have set. What a sender set goes dark once another has taken its place."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

RGB, RGBW = 3, 4  # channels a pixel
GONE_SECONDS = 2.5  # sACN's time for a lost source; desks repeat a still universe sooner
_MOST_SENDERS = 256
_MOST_SPANS = 1024


@dataclass
class _Share:
    width: int
    heard_at: float
    spans: set[tuple[int, int]] = field(default_factory=set)  # of channels

    def touches(self, first_pixel: float, end_pixel: float) -> bool:
        return any(low / self.width < end_pixel and first_pixel < high / self.width for low, high in self.spans)


class Canvas:
    def __init__(self, pixels: int, holds: bool) -> None:
        """`holds` says that the strips keep a stream's last picture, so a sender may add to its own after any pause."""
        self.pixels = pixels
        self._holds = holds
        self._channels = {width: bytearray(width * pixels) for width in (RGB, RGBW)}
        self._shares: dict[Hashable, _Share] = {}

    def put(self, sender: Hashable, width: int, low: int, data: bytes, now: float) -> None:
        """`data` lies within the pixels, from channel `low`. It may begin or end in mid-pixel."""
        high, share = low + len(data), self._shares.get(sender)
        if share is None or share.width != width or (now - share.heard_at > GONE_SECONDS and not self._holds):
            self._erase([name for name, each in self._shares.items() if now - each.heard_at > GONE_SECONDS])
            self._erase([sender, *list(self._shares)[:-_MOST_SENDERS]])
            share = self._shares[sender] = _Share(width, now)
        if (low, high) not in share.spans:
            others = ((name, each) for name, each in self._shares.items() if each is not share)
            self._erase([name for name, each in others if each.touches(low / width, high / width)])
            share.spans.add((low, high))
            if len(share.spans) > _MOST_SPANS:
                share.spans = {(min(share.spans)[0], max(end for _, end in share.spans))}
        share.heard_at = now
        self._channels[width][low:high] = data

    def _erase(self, senders: list[Hashable]) -> None:
        for share in filter(None, [self._shares.pop(sender, None) for sender in senders]):
            for low, high in share.spans:
                self._channels[share.width][low:high] = bytes(high - low)

    def picture(self) -> NDArray[np.uint8]:
        """RGB; or RGBW, while any sender has a white channel."""
        rgb = np.frombuffer(bytes(self._channels[RGB]), np.uint8).reshape(-1, RGB)
        if all(share.width == RGB for share in self._shares.values()):
            return rgb
        return np.frombuffer(self._channels[RGBW], np.uint8).reshape(-1, RGBW) | np.pad(rgb, ((0, 0), (0, 1)))
