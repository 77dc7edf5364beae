"""From a strip's levels to its pins: the encoder, the waveform, PIO and DMA."""
