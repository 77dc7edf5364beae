"""What every network protocol receives, and how it turns a packet down."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Packet:
    data: bytes
    sender: tuple[str, int]
    now: float

    @property
    def host(self) -> str:
        return self.sender[0]


class DroppedError(Exception):
    """A packet that is not shown. Each sender is told of each `reason` once, with the first `detail`."""

    def __init__(self, reason: str, detail: str = "") -> None:
        super().__init__(f"{reason}{detail and ' '}{detail}")
        self.reason = reason


class MalformedError(DroppedError):
    pass
