"""The virtual Pico: stock MicroPython and the real firmware on an emulated RP2040, with models of the strips.

It runs on rp2040py, and steps PIO at each instruction's own time. The CPU, PIO and DMA follow the system clock as the
firmware sets it. Its USB host behaves as a PC's does, and the chips' models see only edges.
"""
