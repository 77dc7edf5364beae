import array
import binascii
import gc
import os
import struct
import sys

import machine

import pixelwire_pico  # noqa: F401

# Importing a built-in module searches the flash first, which would double the time to first light.
for module in (array, binascii, machine, os, struct):
    sys.modules[module.__name__] = module  # for the modules that load later
path = sys.path[:]
sys.path[:] = [".frozen"]
gc.threshold(16_384)  # collecting early keeps the code low in the heap, and the rest in one piece
try:
    from pixelwire_pico.start import main
finally:
    sys.path[:] = path
    gc.threshold(-1)

main()
