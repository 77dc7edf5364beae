"""Curtains of northern light drift across a dark sky."""

from pixelwire.shade import Colour, clamp, gradient, mix, noise, smoothstep

PALETTE = "aurora"


def shade(y: float, t: float, index: int, height: int, across: float) -> Colour:
    if height == 1:
        curtain = noise(index / 14 - t * 0.7, t * 0.5 + 64)
        rays = noise(index / 3 + t * 2.2, t * 1.7)
        return gradient(noise(index / 32 + t / 4, t / 4), 1.3 * mix(curtain, rays, 0.22) - 0.08)
    above_hem = 0.5 + 0.45 * noise(across * 2.5 - t * 0.3, t * 0.25) - y
    rays = noise(across * 12 + t * 0.9 + y * 1.5, t * 0.6)
    light = smoothstep(-0.14, 0.04, above_hem) * clamp(0.75 + 0.55 * rays - 1.3 * above_hem)
    return gradient(0.33 + above_hem * 1.1, light)
