"""How far a fade can go before a power limit holds the light back. Past that, it would seem to stand still."""

from ..draw.canvas import Canvas
from ..draw.power import ALLOWANCE, CURRENT
from ..system.kernels import SCALE


def headroom_of(canvas: Canvas, scale: int) -> dict[int, float]:
    """For each lit output under a limit, by its number: the factor at which its last frame would just have met that.

    `scale` is the canvas's level as that frame was drawn.
    """
    limiter, factors = canvas.limiter, {}
    if limiter is not None and scale:
        total = sum(meter[CURRENT] for meter, _, _ in limiter.meters)
        for meter, encoding, output in limiter.meters:
            if meter[CURRENT]:
                room = min(meter[ALLOWANCE] / meter[CURRENT], limiter.allowance / total)
                factors[output.number] = encoding[SCALE] / scale * room
    return factors
