"""From any source of pixels to the wire buffers: colour, smoothing, skipped pixels and the power limits."""
