"""Curtains of northern light drift across a dark sky."""

from pixelwire.shade import Colour, clamp, gradient, noise, slider, smoothstep

PALETTE = "aurora"
GLOW = slider(0.5, 0, 1)
RAYS = slider(1, 0, 2)


def shade(y: float, t: float, index: int, height: int, across: float) -> Colour:
    if height == 1:
        curtain = noise(index / 14 - t * 0.7, t * 0.5 + 64)
        rays = noise(index / 3 + t * 2.2, t * 1.7)
        return gradient(
            noise(index / 32 + t / 4, t / 4), 1.3 * curtain + 0.286 * RAYS * (rays - curtain) + 0.6 * GLOW - 0.38
        )
    above_hem = 0.5 + 0.45 * noise(across * 2.5 - t * 0.3, t * 0.25) - y
    rays = noise(across * 12 + t * 0.9 + y * 1.5, t * 0.6)
    light = smoothstep(-0.14, 0.04, above_hem) * clamp(0.525 + GLOW + 0.55 * RAYS * (rays - 0.5) - 1.3 * above_hem)
    return gradient(0.33 + above_hem * 1.1, light)
