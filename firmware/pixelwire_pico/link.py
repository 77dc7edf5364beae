"""Joins a port to the parser. Of the frames that wait, only the newest intact one is kept."""

from time import ticks_diff, ticks_ms

from .messages import AWA, Message
from .native import clear, const
from .parser import Parser
from .protocol import COUNTER_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .repl_port import ReplPort
    from .usb_port import UsbPort

SMALL_FRAME = const(2048)  # bytes
_PAUSE_MS = const(100)  # a silence this long in mid-message suggests that the sender has gone


class Link:
    def __init__(self, port: "UsbPort | ReplPort") -> None:
        self.port = port
        self._parser = Parser(1)
        self._reading = False
        self._stale = False  # the transfer under way belongs to an earlier parser
        self._heard_at = ticks_ms()
        self._calibration = bytearray(Message.calibration)
        self.frame: Message | None = None  # complete, and waiting to be drawn
        self.last_frame: Message | None = None
        self.request: Message | None = None  # nothing more is read until this is answered
        self.received = self.dropped = self._damaged = 0

    @property
    def damaged(self) -> int:
        return (self._damaged + self._parser.damaged) & COUNTER_MASK

    @property
    def takes_wide_frames(self) -> bool:
        return self._parser.memory > 3

    @property
    def pixels(self) -> int:
        return self._parser.pixels

    def forget(self) -> None:
        self.frame = self.last_frame = self.request = None
        self._parser.release_all()

    def resize(self, pixels: int, memory: int) -> None:
        self.forget()
        self._damaged = self.damaged
        self._stale = self._reading
        self._parser = Parser(pixels, memory)

    def poll(self) -> None:
        """Parse what has arrived, and start the next transfer. Does not allocate."""
        port, parser = self.port, self._parser
        silent = False
        if port.lost:
            port.lost = self._reading = self._stale = False
            parser.abandon()
        if self._reading:
            count = port.take()
            if count >= 0:
                now = ticks_ms()
                if not self._stale:
                    parser.received(count, ticks_diff(now, self._heard_at) > _PAUSE_MS)
                self._heard_at = now
                self._reading = self._stale = False
            elif 0 < parser.patience_ms() < ticks_diff(ticks_ms(), self._heard_at):
                silent = True
            else:
                return
        while self.request is None:
            message = parser.parse(silent)
            if message is None:
                if not (self._reading or parser.blocked):
                    self._reading = port.read_into(parser.room())
                return
            self._accept(message)
            if message is self.frame and message.size <= SMALL_FRAME:
                return  # it reaches the wire sooner if the next transfer waits

    def due_us(self, most: int) -> int:
        """How long the main loop may sleep, if nothing arrives."""
        if self._parser.blocked or (self.port.open and not self._reading):
            return 0
        return 2000 if most > 2000 and self._parser.patience_ms() else most

    def _accept(self, message: Message) -> None:
        if not message.width:
            if self._check(message):
                self.request = message
        elif self.frame is None:
            self.frame = message  # checked later, once the next transfer is under way
        elif self._check(message):
            if self.frame.whole or self._check(self.frame):
                self.dropped = (self.dropped + 1) & COUNTER_MASK
            self.frame.busy = self.frame.whole = False
            self.frame = message

    def _check(self, message: Message) -> bool:
        if not message.verify():
            self._damaged = (self._damaged + 1) & COUNTER_MASK
            message.busy = False
            return False
        message.whole = True
        if message.width:
            self.received = (self.received + 1) & COUNTER_MASK
        return True

    def take_frame(self) -> "Message | None":
        """The waiting frame, if it is intact, filled out with black. It is good until the next poll."""
        frame, self.frame = self.frame, None
        if frame is None or not (frame.whole or self._check(frame)):
            return None
        end = frame.start + frame.size
        if frame.family == AWA and frame.trailer == 7:
            for i in range(4):
                self._calibration[i] = frame.data[end + i]
        frame.calibration = self._calibration  # type: ignore[assignment]
        clear(end, frame.start + frame.width * self._parser.pixels, frame.data)
        if self.last_frame is not None and self.last_frame is not frame:
            self.last_frame.whole = False
        frame.busy = False
        self.last_frame = frame
        return frame
