"""The virtual Pico: stock MicroPython and the real firmware on an emulated RP2040, with models of the strips."""
