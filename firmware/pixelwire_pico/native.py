"""The names that viper code needs, so that it also imports under CPython, and a view that never allocates.

Viper rejects `-> None`, so a viper function that returns nothing is marked `-> object`.
"""

import gc
import sys

try:
    import micropython
    from micropython import const

    # The viper compiler knows these by name. They exist here only to be imported.
    ptr8 = ptr16 = ptr32 = uint = None
    _REAL = True
except ImportError:
    from ._cpython import const, micropython, ptr8, ptr16, ptr32, uint  # noqa: F401

    _REAL = False

COUNTER_MASK = const((1 << 29) - 1)  # so that adding to a counter never makes a big integer, which allocates
_SHORT_BYTES = const(16_000)
_PACKING_BYTES = const(8192)  # allocated between collections; no other threshold has this value
ROOMY_PIXELS = const(1000)  # these leave a large gap in the heap, even if a scene is put in the middle of it
NEVER = const(1 << 29)  # as a time to wait, or the end of a range. Sums with it need no allocation.


@micropython.viper
def _is_laid_out(address: int, start: int, size: int) -> bool:
    fields = ptr32(address)
    return fields[1] >> 8 == start and fields[2] == size


@micropython.viper
def _aim(address: int, start: int, size: int) -> object:
    fields = ptr32(address)
    fields[1] = (fields[1] & 0xFF) | start << 8
    fields[2] = size


# A memoryview keeps its offset and length in its second and third words (py/objarray.h).
CAN_AIM = _REAL and _is_laid_out(id(memoryview(bytearray(16))[3:8]), 3, 5)
del _is_laid_out


@micropython.viper
def address_of(routine: object) -> int:
    """Of an assembly routine's code, which is its object's third word (py/objfun.h). The low bit marks it as Thumb."""
    return ptr32(uint(id(routine)))[2] | 1


def shorten(buffer: bytearray, size: int) -> None:
    """Free what follows `size` bytes, and leave those where they are. `extend` resizes a buffer to fit its length."""
    if CAN_AIM:
        _aim(id(buffer), 0, size)
        buffer.extend(b"\0")


class Window:
    """Slices a buffer by moving one memoryview, since every real slice allocates.

    A slice is good until the next call. Where the layout check above fails, this makes ordinary slices.
    """

    def __init__(self, buffer: bytearray) -> None:
        self._size = len(buffer)
        self._view = memoryview(buffer)
        self._address = id(self._view)

    def at(self, start: int, size: int) -> memoryview:
        if start < 0 or size < 0 or start + size > self._size:
            raise IndexError("window outside its buffer")
        if CAN_AIM:
            _aim(self._address, start, size)
            return self._view
        return self._view[start : start + size]


@micropython.viper
def move(to: int, at: int, count: int, data: ptr8) -> object:
    """Copy within one buffer. Ranges may overlap only when `to` is the lower."""
    end = at + count
    while at < end:
        data[to] = data[at]
        to += 1
        at += 1


@micropython.viper
def clear(at: int, end: int, data: ptr8) -> object:
    while at < end:
        data[at] = 0
        at += 1


def unlocked(work: object) -> None:
    """Call `work`, which may allocate, from code that runs with the heap locked."""
    micropython.heap_unlock()
    try:
        work()
    finally:
        micropython.heap_lock()


def bind(owner: object, *methods: str) -> None:
    """Keep these methods in the object itself. Else each call first searches all of its attributes in vain."""
    for name in methods:
        setattr(owner, name, getattr(owner, name))


def is_short_of_heap() -> bool:
    """With a threshold for collections the count is nearly exact. The largest installations always have one."""
    return gc.threshold() > 0 and gc.mem_free() < _SHORT_BYTES


def pack_heap(unless_loaded: str = "") -> None:
    """Collect often until `relax_heap`, so that code or a scene that is about to be loaded goes in the lowest gaps.

    Placed after old garbage, it would cut the free space into pieces that are too small for a pattern.
    """
    if gc.threshold() < 0 and "pixelwire_pico." + unless_loaded not in sys.modules:
        gc.threshold(_PACKING_BYTES)


def relax_heap() -> None:
    if gc.threshold() == _PACKING_BYTES:
        gc.threshold(-1)


def unload(*modules: str) -> None:
    """Free these modules of the package, which must not be in use."""
    for module in modules:
        name = "pixelwire_pico." + module
        if _REAL and name in sys.modules:
            sys.modules.pop(name).__dict__.clear()  # or one stale word on the stack could keep all of it alive
            folder, file = name.rsplit(".", 1)
            delattr(sys.modules[folder], file)
