"""The frame rates that an installation will get, and what holds each back.

The costs are cycles of the CPU, counted in the kernels and fitted to the virtual Pico. `make bench` compares the rates
with those on its pins. A unit is one channel of one pixel.

It takes the power limit to be acting, and MicroPython to be 1.25 to 1.28.
"""

from typing import Literal, NamedTuple

from pixelwire_pico.draw.currents import Currents
from pixelwire_pico.receive.pxw import HEADER_SIZE, PACKET
from pixelwire_pico.send import waveform
from pixelwire_pico.send.encoder import Encoder

from . import heap, limits, usb_speed
from .loading import Config

COMPRESSED_SHARE = 0.25  # of its size, that a frame of a light show has once it is compressed
_USUAL_FPS = 300  # the most at which patterns play, unless `fps` is given

_FRAME = 175_000  # the main loop's turns for one frame
_SECOND_TRANSFER = 65_000  # for a frame that is longer than one packet
_OUTPUT = 3500
_RECEIVED_BYTE = 49  # USB's interrupts
_CHECKED_BYTE = 14
_EXPANDED_UNIT = 16
_ARRANGED_UNIT = 145
_LOOKED_UP_UNIT = 16
_WEIGHED_UNIT = 8
_DIMMED_UNIT = 12
_PACKED_UNIT = 18
_GRADED_UNIT = 21  # by a gamma curve
_BALANCED_UNIT = 11  # by a brightness or a white balance
_BLENDED_UNIT = 16
_SERIES_UNIT = 120
_WHITENED_PIXEL = 60  # from 8 bits
_EXTRACTED_PIXEL = 330  # white, from 16
_TRANSPOSED_BYTE = (9, 11)  # for units of one byte and of two
_CHUNK = 14_000  # for each 256 pixels of an output that are not looked up
_LAST_PART = 70_000  # the end of a frame that is drawn behind DMA, which the wire waits for


class Rate(NamedTuple):
    fps: float
    bound_by: Literal["wire", "usb", "cpu", "memory", "fps"]  # "memory" has two of the others take turns


def frame_seconds(config: Config) -> list[float]:
    """On each output's wire, with its reset."""
    cpu_hz, seconds = limits.system_hz(config.settings, config.board), []
    for chip, spec in config.outputs():
        bits = Encoder(chip, spec["pixels"], backup="backup_pin" in spec).bit_times
        seconds.append(
            (waveform.program_for(chip, cpu_hz, spec.get("clock_hz", 0)).microseconds(bits) + chip.reset_us) / 1e6
        )
    return seconds


class Rates:
    def __init__(self, config: Config) -> None:
        self._config, self._settings = config, config.settings
        self._hz = limits.system_hz(config.settings, config.board)
        self._wire = max(frame_seconds(config))
        self._encoders = {spec["pin"]: Encoder(chip, spec["pixels"]) for chip, spec in config.outputs()}
        self._units = sum(each.pixels * each.channels for each in self._encoders.values())
        self._white_pixels = sum(each.pixels for each in self._encoders.values() if each.channels == 4)
        self._smooths = bool(self._settings.get("dither") or self._settings.get("blend"))
        self._fixed = _FRAME + _OUTPUT * len(self._encoders)
        self._weighed_units = self._series_units = self._transposing = 0.0
        for chip, spec in config.outputs():
            if "max_milliamps" in spec or "max_milliamps" in self._settings:
                self._weighed_units += spec["pixels"] * len(chip.order)
                self._series_units += spec["pixels"] * len(chip.order) * Currents(chip, spec).series
        for pin, size in heap.lane_buffers(self._settings).items():
            self._transposing += size * _TRANSPOSED_BYTE[self._encoders[pin].unit - 1]
        self._has_two_frames, self._has_two_buffers, _ = heap.shares(config.settings, config.board)

    def _refresh(self) -> float:
        """Cycles to encode the levels that smoothing holds."""
        cycles = self._units * (_PACKED_UNIT + _BLENDED_UNIT * bool(self._settings.get("blend")))
        return cycles + self._dimming() + self._transposing if self._smooths else 0

    def _dimming(self) -> float:
        return _DIMMED_UNIT * self._weighed_units + _SERIES_UNIT * self._series_units

    def streamed(self, *, compressed: bool, width: int = 3) -> Rate:
        """Of 8-bit frames with `width` bytes a pixel, sent as fast as the Pico takes it."""
        settings = self._settings
        pixels = self._config.pixels if compressed else settings.get("sender_cells", self._config.pixels)
        size = width * pixels * (COMPRESSED_SHARE if compressed else 1)
        usb = usb_speed.frame_seconds(size, settings.get("frame_port"))
        work: float = self._fixed + _SECOND_TRANSFER * (size > PACKET - HEADER_SIZE)
        work += size * _CHECKED_BYTE + _LOOKED_UP_UNIT * self._units
        work += width * pixels * (_EXPANDED_UNIT if compressed else _ARRANGED_UNIT * ("sender_cells" in settings))
        if self._smooths:
            work += self._refresh() + self._white_pixels * (_EXTRACTED_PIXEL + 4 * _GRADED_UNIT)
            usb += self._refresh() / self._hz / 2  # the next transfer waits for a refresh to end
        else:
            work += _WEIGHED_UNIT * self._weighed_units + _SERIES_UNIT * self._series_units + self._transposing
            work += self._white_pixels * _WHITENED_PIXEL * (width == 3) * (2 if self._weighed_units else 1)
        if settings.get("frame_port") == "repl":  # which is all the CPU's work
            return _slowest(wire=self._wire, usb=usb * 125e6 / self._hz + work / self._hz)
        wire = self._wire + (0 if self._has_two_buffers else _LAST_PART / self._hz)
        in_turn = 0 if self._has_two_frames else usb + work / self._hz
        if self._smooths and not self._has_two_buffers:
            in_turn = max(in_turn, self._wire + work / self._hz)
        return _slowest(wire=wire, usb=usb, cpu=(work + size * _RECEIVED_BYTE) / self._hz, memory=in_turn)

    def played(self, pattern_cycles: float, updating_cycles: float = 0) -> Rate:
        """What the patterns' own steps take for one frame; and their updates, in a second."""
        work = self._fixed + pattern_cycles + _PACKED_UNIT * self._units + _EXTRACTED_PIXEL * self._white_pixels
        for _, spec in self._config.outputs():
            is_balanced = spec.get("brightness", 1) < 1 or min(spec.get("white_balance", [1])) < 1
            work += 3 * spec["pixels"] * (_GRADED_UNIT * (spec.get("gamma") != 1) + _BALANCED_UNIT * is_balanced)
            work += _CHUNK * -(-spec["pixels"] // 256)
        work += self._refresh() if self._smooths else self._dimming() + self._transposing
        cpu = work / max(self._hz - updating_cycles, self._hz / 4)
        asked = 1 / self._settings["standalone"].get("fps", _USUAL_FPS)
        return _slowest(wire=self._wire, cpu=cpu, fps=asked, memory=0 if self._has_two_buffers else cpu + self._wire)


def _slowest(**seconds: float) -> Rate:
    cause = max(seconds, key=seconds.__getitem__)
    return Rate(1 / seconds[cause], cause)  # type: ignore[arg-type]
