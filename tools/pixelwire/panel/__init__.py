"""`pixelwire serve`: the control panel, its API, and Home Assistant."""
