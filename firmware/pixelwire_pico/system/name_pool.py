"""Importing this makes MicroPython enlarge its pool of names now, if there is room to spare.

The pool is nearly full after a start, and its next part needs 9 kB in one piece. Once requests have scattered objects
all over the heap there may be no such gap, however much is free, and then nothing more could be imported.
"""

import gc

from ..native import const

_ROOMY_BYTES = const(48_000)
_NAMES_LEFT = const(160)  # in the pool, at about the most

gc.collect()
HAD_ROOM = gc.mem_free() > _ROOMY_BYTES
for _number in range(_NAMES_LEFT if HAD_ROOM else 0):
    hasattr(gc, str(_number))
