"""A compiled pattern's file (`program_format`), on the PC."""

import struct
import zlib
from dataclasses import astuple, dataclass, replace
from typing import Any

from pixelwire_pico.play import program_format as form

from ..errors import PixelwireError

PICKER_MOST = 0xFFFFFF
_MOST_SOURCE_BYTES = 1 << 18


@dataclass(frozen=True)
class Control:
    name: str
    unit: int  # the rest are its values times this
    least: int
    most: int
    default: int

    @property
    def is_picker(self) -> bool:
        return self.most == PICKER_MOST

    def takes(self, value: float | str) -> bool:
        if isinstance(value, str):
            return self.is_picker
        return not self.is_picker and self.least <= round(value * self.unit) <= self.most

    def described(self) -> dict[str, Any]:
        if self.is_picker:
            return {"name": self.name, "kind": "picker", "default": f"#{self.default:06x}"}
        values = {key: getattr(self, key) / self.unit for key in ("default", "least", "most")}
        return {"name": self.name, "kind": "slider"} | values


@dataclass(frozen=True)
class Compiled:
    shade: bytes
    update: bytes = b""
    controls: tuple[Control, ...] = ()
    paces: tuple[int, int] = (0, 0)  # in each of the two programs
    rate: int = 0  # updates in 1000 seconds
    numbers: int = 0  # that each pixel remembers
    flags: int = 0
    source: str = ""

    @property
    def table(self) -> bytes:
        return b"".join(struct.pack(form.CONTROL, each.name.encode(), *astuple(each)[1:]) for each in self.controls)

    @property
    def is_plain(self) -> bool:
        """Whether version 1 holds all of it, but for its source."""
        return replace(self, source="") == Compiled(self.shade) and len(self.shade) <= form.MOST_BYTES

    def packed(self) -> bytes:
        if self.is_plain and not self.source:
            return self.shade
        body = self.table + self.shade + self.update
        sizes = len(self.shade), len(self.update), *self.paces, len(self.controls), self.numbers, self.flags
        made_for = struct.unpack_from("<I", self.shade, 4 * form.SHAPE_CHECK)[0]
        cover = struct.pack(form.COVER, form.COVERED_MAGIC, made_for, zlib.crc32(body) >> 2, self.rate, *sizes)
        return cover + body + (zlib.compress(self.source.encode(errors="replace"), 9) if self.source else b"")

    @classmethod
    def of(cls, file: bytes) -> "Compiled":
        """The start of a file is enough for its controls."""
        if not file.startswith(form.COVERED_MAGIC):
            return cls(file)
        try:
            _, _, _, rate, shade, update, paces, update_paces, count, numbers, flags = struct.unpack_from(
                form.COVER, file
            )
            start = form.COVER_BYTES + form.CONTROL_BYTES * count
            entries = struct.iter_unpack(form.CONTROL, file[form.COVER_BYTES : start])
            controls = tuple(
                Control(name.rstrip(b"\0").decode(), max(unit, 1), *words) for name, unit, *words in entries
            )
            source = (
                zlib.decompressobj()
                .decompress(file[start + shade + update :], _MOST_SOURCE_BYTES)
                .decode(errors="ignore")
            )
        except (struct.error, ValueError, zlib.error):
            raise PixelwireError("A pattern on the Pico is damaged. Store it again, or remove it.") from None
        programs = file[start : start + shade], file[start + shade : start + shade + update]
        return cls(*programs, controls, (paces, update_paces), rate, numbers, flags, source)
