"""Putting the firmware on a Pico: as files through its REPL, or as one image."""
