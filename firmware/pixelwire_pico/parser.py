"""Cuts a byte stream into messages, and says where the next USB transfer should land.

Payloads are received where they will be used. The memory is an inbox for headers, a place for
requests, and two places for frames, so that one can arrive while the other is drawn.
"""

from . import protocol
from .messages import ADALIGHT, AFTER, AWA, BEFORE, OURS, TPM2, Message, find_header, header_size
from .native import Window, const, move
from .protocol import COUNTER_MASK, FRAME_8, FRAME_16

_HUNT = const(0)  # looking for a header
_BODY = const(1)  # keeping a payload or a trailer
_EXCESS = const(2)  # passing over pixels that the strips lack
_LAST_PIXEL = const(3)  # Adalight's count may be N or N - 1

_INBOX = const(256)
_PACKET = const(64)
_MOST_TRANSFER = const(32768)


class Parser:
    def __init__(self, pixels: int, memory: int = 6) -> None:
        """`memory` is in bytes a pixel. At 6, a 16-bit or RGBW frame takes both places; at 3, there is one place
        and such frames are refused; at 12, either place holds any frame."""
        self.memory = memory
        self._place_width = 6 if memory == 12 else 3
        self.pixels = pixels
        place = BEFORE + (self._place_width * pixels + 3) // 4 * 4 + AFTER
        frames = _INBOX + BEFORE + protocol.MOST_REQUEST_BYTES + AFTER
        self._data = data = bytearray(frames + place * memory // self._place_width)
        self._window = Window(data)
        self._request = Message(data, _INBOX + BEFORE)
        self._low = Message(data, frames + BEFORE)
        self._high = Message(data, frames + place + BEFORE) if memory > 3 else self._low
        self._message = self._low
        self._state = _HUNT
        self._at = self._end = 0  # bytes received and not yet parsed
        self._to = 0  # where the next byte of the message goes
        self._wanted = self._excess = 0
        self._doubted = False  # the header claims more pixels than the strips have
        self._open_ended = False  # one more pixel may follow
        self._is_text = False  # a request holds no header, so one that is cut need not swallow the next frames
        self._tpm2_size = 0
        self.blocked = False  # until a message is released
        self.damaged = 0

    def room(self) -> memoryview:
        """The buffer for the next transfer: whole packets, and never one more than the message must fill."""
        if self._state == _BODY:
            self._at = self._end = self._to
            size = _PACKET if self._is_text else min(self._wanted + _PACKET - 1, _MOST_TRANSFER) & -_PACKET
        else:
            self._keep_rest()
            size = _PACKET
        return self._window.at(self._end, size)  # type: ignore[no-any-return]

    def received(self, count: int, after_pause: bool) -> None:
        self._end += count
        if (after_pause or self._is_text) and self._state == _BODY:
            # The sender may have died, and this be the next.
            self._restart_at_header(self._at, self._at + self._wanted, self._end)

    def abandon(self) -> None:
        if self._state != _HUNT:
            self.damaged = (self.damaged + 1) & COUNTER_MASK
        self._state = _HUNT
        self._at = self._end

    def release_all(self) -> None:
        self._low.busy = self._high.busy = self._request.busy = False
        self.abandon()

    def patience_ms(self) -> int:
        """How long a silence settles what the bytes so far cannot; 0 if there is nothing to settle."""
        if self._state != _LAST_PIXEL:
            return 0
        fills_strips = self._message.size + 3 == 3 * self.pixels
        return 250 if fills_strips and self._end - self._at < 3 else 10

    def parse(self, silent: bool = False) -> "Message | None":
        """The next complete message, unchecked. Its `busy` must be cleared once it has been dealt with."""
        self.blocked = False
        while True:
            state = self._state
            if state == _HUNT:
                if not self._hunt():
                    return None
            elif state == _BODY:
                count = self._end - self._at
                if count > self._wanted:
                    count = self._wanted
                if self._at != self._to:
                    move(self._to, self._at, count, self._data)
                self._at += count
                self._to += count
                self._wanted -= count
                if self._wanted:
                    return None
                if self._ends_here():
                    return self._finish()
            elif state == _EXCESS:
                if not self._pass_excess():
                    return None
            else:
                return self._finish() if self._settle_last_pixel(silent) else None

    def _hunt(self) -> bool:
        data, end = self._data, self._end
        if self._at == end:
            return False
        self._at = at = find_header(self._at, data, end, self._at, 3 * self.pixels, self._tpm2_size)
        if at == end or end - at < header_size(data[at]):
            return False
        if data[at] == 0x50:
            return self._begin_ours(at)
        if data[at] == 0xC9:
            return self._begin(TPM2, FRAME_8, 3, data[at + 2] << 8 | data[at + 3], 1)
        count = data[at + 3] << 8 | data[at + 4]
        if data[at + 1] == 0x64:
            begun = self._begin(ADALIGHT, FRAME_8, 3, 3 * max(count, 1), 0)
            self._open_ended = 0 < count < self.pixels
            return begun
        if data[at + 3] ^ data[at + 4] ^ data[at + 5] != 0x55:
            return self._begin(ADALIGHT, data[at + 5], 0, 0, 0)  # HyperHDR's hello or goodbye
        width = 4 if data[at + 1] == 0x57 else 3
        return self._begin(AWA, FRAME_8, width, width * (count + 1), 7 if data[at + 2] == 0x41 else 3)

    def _begin_ours(self, at: int) -> bool:
        data = self._data
        kind, length = data[at + 4], data[at + 7] | data[at + 8] << 8 | data[at + 9] << 16
        width = 3 if kind == FRAME_8 else 6 if kind == FRAME_16 else 0
        if data[at + 10] or length > (protocol.MOST_FRAME_BYTES if width else protocol.MOST_REQUEST_BYTES):
            return self._refuse()
        return self._begin(OURS, kind, width, length, protocol.CRC_SIZE)

    def _refuse(self) -> bool:
        self.damaged = (self.damaged + 1) & COUNTER_MASK
        self._at += 1
        return True

    def _begin(self, family: int, kind: int, width: int, length: int, trailer: int) -> bool:
        if width > self.memory:
            return self._refuse()
        message = self._place_for(width)
        if message is None:
            self.blocked = True
            return False
        size = min(length, width * self.pixels) if width else length
        message.begin(family, kind, width, size, trailer)
        self._message = message
        data, at = self._data, self._at
        if family == OURS:
            message.flags, message.tag = data[at + 5], data[at + 6]
            message.picture = message.flags & protocol.PICTURE != 0
            move(message.start - BEFORE, at, BEFORE, data)  # the CRC covers the header too
        self._at += header_size(data[at])
        self._to = message.start
        self._doubted = length > size
        self._open_ended = False
        self._is_text = not width and kind != protocol.DATA
        self._excess = 0 if family == ADALIGHT else length - size  # unchecked, so the rest is just noise
        self._wanted = size if self._excess else size + trailer
        self._state = _BODY
        return True

    def _place_for(self, width: int) -> "Message | None":
        low, high = self._low, self._high
        if not width:
            return self._request
        if low.busy and low.width > self._place_width:
            return None
        if width > self._place_width:
            if low.busy or high.busy:
                return None
            high.whole = False
            return low
        if low.width > self._place_width:
            return low
        # Spare the frame on show if that is possible, so that it can be drawn again with new settings.
        place = high if low.busy or (low.whole and not high.busy) else low
        return None if place.busy else place

    def _ends_here(self) -> bool:
        message = self._message
        if self._doubted:
            self._doubted = False
            if self._restart_at_header(message.start, self._to, self._to):
                return False
        if self._excess:
            self._state = _EXCESS
        elif self._open_ended:
            self._state = _LAST_PIXEL
        else:
            return True
        self._keep_rest()
        return False

    def _pass_excess(self) -> bool:
        data, at = self._data, self._at
        end = min(self._end, at + self._excess)
        found = find_header(at, data, self._end, -1, 3 * self.pixels, 0)
        if found < end:
            if self._end - found >= header_size(data[found]):
                self.abandon()
                self._at = found
                return True
            if self._end - at < self._excess + self._message.trailer:
                end = found  # until the next bytes show whether this is a header
        self._message.digest(at, end)
        self._at = end
        self._excess -= end - at
        if self._excess:
            return False
        self._wanted = self._message.trailer
        self._state = _BODY
        return True

    def _settle_last_pixel(self, silent: bool) -> bool:
        data, at, count = self._data, self._at, self._end - self._at
        if count and find_header(at, data, self._end, -1, 3 * self.pixels, 0) == at:
            if count >= header_size(data[at]):
                return True
            if not silent:
                return False
        if count < 3:
            return silent
        move(self._to, at, 3, data)
        self._at += 3
        self._message.size += 3
        return True

    def _restart_at_header(self, at: int, before: int, end: int) -> bool:
        """If a header starts in this part of a payload, that payload was cut short: go on from the header."""
        found = find_header(at, self._data, end, at, 3 * self.pixels, self._tpm2_size)
        if found == end or found >= before or end - found < header_size(self._data[found]):
            return False
        if end != self._end:  # join the unparsed bytes back on
            count = min(self._end - self._at, _PACKET)
            move(end, self._at, count, self._data)
            self._end = end + count
        self.abandon()
        self._at = found
        return True

    def _finish(self) -> Message:
        message = self._message
        message.busy = True
        if message.family == TPM2:
            self._tpm2_size = message.size
        self._state = _HUNT
        if self._at >= _INBOX:
            self._keep_rest()
        return message

    def _keep_rest(self) -> None:
        """Move the unparsed bytes to the start of the inbox."""
        count = self._end - self._at
        if count:
            count = min(count, _INBOX - _PACKET)
            move(0, self._end - count, count, self._data)
        self._at, self._end = 0, count
