"""A connection to a virtual Pico in the same thread. Emulated time passes only while it waits for an answer."""

from ..device.device import Device
from .pico import VirtualPico

_STEP_SECONDS = 0.001


class _DirectPort:
    timeout: float | None = None

    def __init__(self, virtual: VirtualPico) -> None:
        self._virtual = virtual
        self._port = virtual.frame_port

    @property
    def in_waiting(self) -> int:
        if self._port not in self._virtual.usb.ports:
            raise OSError("it left the bus")
        return len(self._port.received)

    def read(self, size: int = 1) -> bytes:
        end = self._virtual.seconds + (self.timeout or 0)
        while not self.in_waiting and self._virtual.seconds < end:
            self._virtual.run(_STEP_SECONDS)
        data = bytes(self._port.received[:size])
        del self._port.received[:size]
        return data

    def write(self, data: bytes) -> int:
        self._virtual.usb.write(self._port, data)
        return len(data)

    def reset_output_buffer(self) -> None:
        self._port.writes.clear()

    def close(self) -> None:
        pass


def connect(virtual: VirtualPico) -> Device:
    return Device(_DirectPort(virtual), "the virtual Pico")
