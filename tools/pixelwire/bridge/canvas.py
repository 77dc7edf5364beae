"""The pixels that senders have set. What a sender set goes dark once another has taken its place."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

RGB, RGBW = 3, 4  # channels a pixel
GONE_SECONDS = 2.5  # sACN's time for a lost source
_GONE_DESK_SECONDS = 5.0  # Art-Net lets a desk wait 4 s before it repeats a universe
_MOST_SENDERS = 256
_MOST_SPANS = 1024

_Span = tuple[int, int]  # of channels


@dataclass(frozen=True)
class Part:
    """One packet's worth of a frame."""

    protocol: str
    host: str
    sender: Hashable  # which of the host's programs
    width: int  # channels a pixel
    offset: int  # in channels
    data: bytes
    is_universe: bool = False  # which has its own owner, whatever becomes of the sender's others


@dataclass
class _Share:
    width: int
    heard_at: float
    spans: set[_Span] = field(default_factory=set)
    displaced: bool = False  # another sender has taken some of its universes, and it has not been heard since

    def touching(self, first_pixel: float, end_pixel: float) -> set[_Span]:
        return {span for span in self.spans if span[0] / self.width < end_pixel and first_pixel < span[1] / self.width}


class Canvas:
    def __init__(self, pixels: int, holds: bool) -> None:
        """`holds` says that the strips keep a stream's last picture, so a sender may add to its own after any pause."""
        self.pixels = pixels
        self._holds = holds
        self._channels = {width: bytearray(width * pixels) for width in (RGB, RGBW)}
        self._shares: dict[Hashable, _Share] = {}

    def put(self, part: Part, now: float) -> None:
        """Its data lies within the pixels, and may begin or end in mid-pixel."""
        share, low, high = self._share_of(part, now), part.offset, part.offset + len(part.data)
        for other in self._shares.values():
            if other.displaced and now - other.heard_at > GONE_SECONDS:
                self._erase(other, other.spans)
        if (low, high) not in share.spans:
            self._make_way(share, part, now)
            share.spans.add((low, high))
            if len(share.spans) > _MOST_SPANS:
                share.spans = {(min(share.spans)[0], max(end for _, end in share.spans))}
        self._channels[part.width][low:high] = part.data

    def _share_of(self, part: Part, now: float) -> _Share:
        name = part.protocol, part.host, part.sender
        share = self._shares.get(name)
        patience = math.inf if self._holds else _GONE_DESK_SECONDS if part.is_universe else GONE_SECONDS
        if share is None or share.width != part.width or now - share.heard_at > patience:
            gone = [each for each, other in self._shares.items() if now - other.heard_at > GONE_SECONDS]
            for each in {name, *gone, *list(self._shares)[:-_MOST_SENDERS]} & self._shares.keys():
                left = self._shares.pop(each)
                self._erase(left, left.spans)
            share = self._shares[name] = _Share(part.width, now)
        share.heard_at, share.displaced = now, False
        return share

    def _make_way(self, share: _Share, part: Part, now: float) -> None:
        first_pixel, end_pixel = part.offset / part.width, (part.offset + len(part.data)) / part.width
        for other in self._shares.values():
            if other is not share and (covered := other.touching(first_pixel, end_pixel)):
                may_live = part.is_universe and now - other.heard_at <= GONE_SECONDS
                self._erase(other, covered if may_live else other.spans)
                other.displaced = True

    def _erase(self, share: _Share, spans: set[_Span]) -> None:
        for low, high in spans:
            self._channels[share.width][low:high] = bytes(high - low)
        share.spans = share.spans - spans

    def picture(self) -> NDArray[np.uint8]:
        """RGB; or RGBW, while any sender has a white channel."""
        rgb = np.frombuffer(bytes(self._channels[RGB]), np.uint8).reshape(-1, RGB)
        if all(share.width == RGB for share in self._shares.values() if share.spans):
            return rgb
        return np.frombuffer(self._channels[RGBW], np.uint8).reshape(-1, RGBW) | np.pad(rgb, ((0, 0), (0, 1)))
