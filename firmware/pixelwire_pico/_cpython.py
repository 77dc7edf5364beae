"""Stand-ins for MicroPython's viper and `deflate`, so that the firmware's pure logic runs under CPython.

This file is not copied to the Pico. Stores wrap as they do there, but an index outside a buffer raises.
"""

import functools
import sys
import zlib
from collections.abc import Callable
from importlib import import_module
from typing import Any, ClassVar, Literal

_REFERENCE = "pixelwire_pico.system._reference"


class _Pointer:
    _format: ClassVar[Literal["B", "H", "I"]]
    _size: ClassVar[int]

    def __init__(self, target: Any) -> None:
        self.bytes: memoryview = target.bytes if isinstance(target, _Pointer) else memoryview(target).cast("B")
        self._items = self.bytes[: len(self.bytes) // self._size * self._size].cast(self._format)
        self._mask = (1 << 8 * self._size) - 1

    def __getitem__(self, index: int) -> int:
        if index < 0:
            raise IndexError("read before the buffer")
        return self._items[index]

    def __setitem__(self, index: int, value: int) -> None:
        if index < 0:
            raise IndexError("write before the buffer")
        self._items[index] = value & self._mask


class ptr8(_Pointer):
    _format, _size = "B", 1


class ptr16(_Pointer):
    _format, _size = "H", 2


class ptr32(_Pointer):
    _format, _size = "I", 4


RAW = 1


class DeflateIO:
    def __init__(self, file: Any, _format: int, window_bits: int) -> None:
        self._stream, self._rest = zlib.decompressobj(-window_bits), file.read()

    def readinto(self, buffer: memoryview) -> int:
        try:
            data = self._stream.decompress(self._rest, len(buffer))
        except zlib.error as error:
            raise OSError(error) from None
        buffer[: len(data)], self._rest = data, self._stream.unconsumed_tail
        return len(data)


def uint(value: int) -> int:
    return value & 0xFFFFFFFF


def const(value: int) -> int:
    return value


class micropython:
    @staticmethod
    def native(function: Callable[..., Any]) -> Callable[..., Any]:
        return function

    @staticmethod
    def asm_thumb(function: Callable[..., Any]) -> Callable[..., Any]:
        """Its twin in _reference.py, which is looked up late because it imports the kernels' constants."""

        def call(*arguments: Any) -> Any:
            return getattr(sys.modules.get(_REFERENCE) or import_module(_REFERENCE), function.__name__)(*arguments)

        return call

    @staticmethod
    def viper(function: Callable[..., Any]) -> Callable[..., Any]:
        kinds = [kind for name, kind in function.__annotations__.items() if name != "return"]

        @functools.wraps(function)
        def call(*arguments: Any) -> Any:
            pairs = zip(kinds, arguments, strict=True)
            return function(*(argument if kind is object else kind(argument) for kind, argument in pairs))

        return call
