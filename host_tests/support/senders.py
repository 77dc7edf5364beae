"""What real programs send, worked out from the source that builds their packets.

Each row is a sender, the options that the manual's recipe gives the bridge for it, and a function from a frame's
channels and the frame's number to its packets.

| Program | Repository | Commit |
|---|---|---|
| Hyperion | hyperion-project/hyperion.ng | 9818abe2 |
| HyperHDR | awawa-dev/HyperHDR | 771d0e57 |
| LedFx | LedFx/LedFx | 6e7fc08f |
| OpenRGB | CalcProgrammer1/OpenRGB | 3b4a6609 |
| xLights | xLightsSequencer/xLights | f89018b8 |
| FPP | FalconChristmas/fpp | 9531348f |
| QLC+ | mcallegari/qlcplus | 00f07e4a |
| WLED, for what it tolerates | wled/WLED | 6d16dc22 |
"""

import struct
from collections.abc import Callable
from typing import NamedTuple

ACN = bytes.fromhex("0010 0000") + b"ASC-E1.17\0\0\0"
ART_SYNC = b"Art-Net\0" + bytes.fromhex("0052 000e 0000")
XLIGHTS_PUSH = bytes.fromhex("41 00 80 01 00000000 0000")


def cut(channels, size):
    return list(enumerate(channels[at : at + size] for at in range(0, len(channels), size)))


def ddp(kind, size=1440, pushes="last", first_sequence=1, steps="frame", version=0x40, target=1):
    def packets(channels, frame):
        parts = cut(channels, size)
        for number, data in parts:
            push = pushes == "all" or (pushes == "last" and number == len(parts) - 1)
            sequence = first_sequence + (frame if steps == "frame" else frame * len(parts) + number)
            yield struct.pack(">BBBBIH", version | push, sequence % 16, kind, target, number * size, len(data)) + data

    return packets


def sacn(size, padded=0, cid=bytes(range(16)), priority=100, sync=0, first_sequence=1, step=1, claimed=0, start=ACN):
    def packets(channels, frame):
        for number, data in cut(channels, size):
            data = data.ljust(padded, b"\0")
            root = start + struct.pack(">HI16s", 0x7000 + 110 + len(data), 4, cid)
            fields = priority, sync, first_sequence + step * frame, 0, 1 + number
            framing = struct.pack(">HI64sBHBBH", 0x7000 + 88 + len(data), 2, b"name", *fields)
            levels = struct.pack(">HBBHHHB", 0x7000 + 11 + len(data), 2, 0xA1, 0, 1, (claimed or len(data)) + 1, 0)
            yield root + framing + levels + data

    return packets


def art_net(size, first, padded=0, first_sequence=1, steps="frame", claims=len):
    def packets(channels, frame):
        parts = cut(channels, size)
        for number, data in parts:
            data = data.ljust(padded, b"\0")
            sequence = first_sequence + (frame if steps == "frame" else frame * len(parts) + number)
            head = b"Art-Net\0" + bytes([0, 0x50, 0, 14, sequence, 0]) + struct.pack("<H", first + number)
            yield head + struct.pack(">H", claims(data)) + data

    return packets


def opc(channels, _frame):
    yield struct.pack(">BBH", 0, 0, len(channels)) + channels


def then(packets, last):
    return lambda channels, frame: [*packets(channels, frame), last]


def rounded_up_to_even(data):
    return len(data) + len(data) % 2


class Sender(NamedTuple):
    protocol: str
    packets: Callable
    options: dict = {}  # noqa: RUF012
    width: int = 3


FULL = {"universe_size": 512}
FROM_1 = {"universe": 1}
RGBW = {"rgbw": True}

NETWORK = {
    "Hyperion 2.2, DDP": Sender("ddp", ddp(0x8B, first_sequence=0, steps="packet")),
    "Hyperion 2.2, DDP, RGBW": Sender("ddp", ddp(0x9B, first_sequence=0, steps="packet"), width=4),
    "Hyperion 2.1, DDP": Sender("ddp", ddp(0x01, first_sequence=0, steps="packet")),
    "Hyperion, sACN": Sender("sacn", sacn(512), FULL),
    "Hyperion 2.2, sACN, RGBW": Sender("sacn", sacn(512), RGBW, 4),
    "Hyperion 2.2.1, Art-Net": Sender("artnet", art_net(510, 1, 0, 2, claims=rounded_up_to_even), FROM_1),
    "Hyperion 2.2.1, Art-Net, RGBW": Sender("artnet", art_net(512, 1, 0, 2), FROM_1 | RGBW, 4),
    "Hyperion, OPC": Sender("opc", opc),
    "HyperHDR, DDP": Sender("ddp", ddp(0x0B)),
    "HyperHDR, DDP, RGBW": Sender("ddp", ddp(0x1B), width=4),
    "HyperHDR, sACN": Sender("sacn", sacn(512), FULL),
    "HyperHDR, Art-Net": Sender("artnet", art_net(512, 1, 0, 2, claims=rounded_up_to_even), FROM_1 | FULL),
    "HyperHDR, Art-Net, RGBW": Sender("artnet", art_net(512, 1, 0, 2, "packet"), FROM_1 | RGBW, 4),
    "LedFx, DDP": Sender("ddp", ddp(0x0B, first_sequence=2)),
    "LedFx, DDP, another ID": Sender("ddp", ddp(0x0B, target=2)),
    "LedFx, sACN, its sync unheard": Sender("sacn", sacn(510, 512, sync=63999, first_sequence=0)),
    "LedFx, Art-Net": Sender("artnet", art_net(510, 0, 510, 0, "packet")),
    "LedFx, Art-Net, RGBW": Sender("artnet", art_net(510, 0, 510, 0, "packet"), RGBW | {"universe_size": 510}, 4),
    "LedFx, OPC": Sender("opc", opc),
    "OpenRGB, DDP": Sender("ddp", ddp(0x01, pushes="all", first_sequence=0)),
    "OpenRGB, sACN": Sender("sacn", sacn(512, 512, cid=bytes(16), first_sequence=0), FULL),
    "xLights, DDP": Sender("ddp", ddp(0x00, steps="packet")),
    "xLights, DDP with sync": Sender("ddp", then(ddp(0x00, pushes="none", steps="packet"), XLIGHTS_PUSH)),
    "xLights, DDP, RGBW cut in mid-pixel": Sender("ddp", ddp(0x00, 1021, steps="packet"), RGBW, 4),
    "xLights, sACN": Sender("sacn", sacn(510, 510, first_sequence=0)),
    "xLights, Art-Net with sync": Sender("artnet", then(art_net(510, 1, 510, 0), ART_SYNC), FROM_1),
    "xLights, OPC on channel 0, RGBW": Sender("opc", opc, RGBW, 4),
    "FPP, DDP": Sender("ddp", ddp(0x00, steps="packet")),
    "FPP, sACN": Sender("sacn", sacn(512, 512, cid=b"FALCON FPP", priority=0), FULL),
    "FPP, Art-Net": Sender("artnet", then(art_net(512, 1, 512), ART_SYNC), FROM_1 | FULL),
    "QLC+, sACN": Sender("sacn", sacn(510, 512)),
    "QLC+, Art-Net": Sender("artnet", art_net(510, 0, 512)),
    "QLC+, Art-Net, a panel's rows of 30": Sender("artnet", art_net(450, 0, 512), {"universe_size": 450}),
    "WLED takes DDP of type 0D": Sender("ddp", ddp(0x0D)),
    "WLED takes DDP of type 1A": Sender("ddp", ddp(0x1A), width=4),
    "WLED takes DDP with no version, and ID 0": Sender("ddp", ddp(0x0B, version=0, target=0)),
    "WLED takes DDP with no push": Sender("ddp", ddp(0x0B, pushes="none")),
    "WLED takes sACN that is never numbered": Sender("sacn", sacn(510, first_sequence=0, step=0)),
    "WLED takes sACN whose count is too large": Sender("sacn", sacn(510, claimed=600)),
    "WLED takes sACN with no preamble's size": Sender("sacn", sacn(510, start=bytes(4) + ACN[4:])),
    "WLED takes Art-Net whose length is too large": Sender("artnet", art_net(510, 0, claims=lambda _data: 600)),
}

# The pixels 010203 040506 070809; or for RGBW, 01020304 05060708.
SERIAL = {
    "Adalight from Hyperion, HyperHDR, Prismatik, xLights": "416461 0002 57 010203040506070809",
    "Adalight from LedFx, OpenRGB, pyadalight": "416461 0003 56 010203040506070809",
    "AWA from Hyperion, HyperHDR": "417761 0002 57 010203040506070809 2da521",
    "AWA from Hyperion, HyperHDR, calibrated": "417741 0002 57 010203040506070809 ffffffff 2d5af6",
    "AWA from HyperHDR 22, RGBW": "415761 0001 54 0102030405060708 247820",
    "TPM2 from Hyperion, HyperHDR, OpenRGB, xLights": "c9da 0009 010203040506070809 36",
}
