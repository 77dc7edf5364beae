"""How the bridge listens, and where in each protocol's numbering the strips begin."""

from dataclasses import dataclass, field

from ..errors import PixelwireError
from . import artnet, ddp, opc, sacn
from .canvas import RGB, RGBW
from .universes import MOST_CHANNELS, WHOLE_RGB_CHANNELS

PORTS = {"ddp": ddp.PORT, "sacn": sacn.PORT, "artnet": artnet.PORT, "opc": opc.PORT}


@dataclass(frozen=True)
class Options:
    address: str = "127.0.0.1"
    ports: dict[str, int] = field(default_factory=PORTS.copy)  # only these protocols are served
    universe: int | None = None  # the first; by default 1 for sACN and 0 for Art-Net
    universe_size: int | None = None  # by default, as many whole pixels as fit
    offset: int = 0  # DDP's offset of the first pixel
    start_channel: int = 1  # the first pixel's, in the first universe
    rgbw: bool = False

    def __post_init__(self) -> None:
        if self.offset and "ddp" not in self.ports:
            raise PixelwireError("--offset is for DDP alone. For sACN and Art-Net, use --start-channel and --universe.")
        given = {
            "--universe": self.universe is not None,
            "--universe-size": self.universe_size not in (None, WHOLE_RGB_CHANNELS),
            "--start-channel": self.start_channel != 1,
        }
        if any(given.values()) and not self.ports.keys() & {"sacn", "artnet"}:
            option = next(name for name in given if given[name])
            raise PixelwireError(f"{option} is for sACN and Art-Net, which --only leaves out. For DDP, use --offset.")
        if "sacn" not in self.ports and (self.universe or 0) > artnet.LAST_UNIVERSE:
            raise PixelwireError(f"Art-Net's universes end at {artnet.LAST_UNIVERSE}. Choose a lower --universe.")
        if self.start_channel > self.channels_a_universe:
            raise PixelwireError(
                f"--start-channel {self.start_channel} is past the {self.channels_a_universe} channels in use. "
                "Count it within the first universe, and name that with --universe."
            )

    @property
    def width(self) -> int:
        return RGBW if self.rgbw else RGB

    @property
    def channels_a_universe(self) -> int:
        return self.universe_size or MOST_CHANNELS // self.width * self.width
