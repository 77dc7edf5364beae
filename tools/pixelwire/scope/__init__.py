"""Judges waveforms against the datasheets, whether they come from the virtual Pico or from a logic analyser."""
