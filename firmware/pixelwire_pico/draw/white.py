"""For strips with a white LED."""

from ..native import micropython, ptr8, ptr16, uint


@micropython.viper
def extract_white(i: int, levels: ptr16, count: int, calibration: ptr8) -> object:
    """Move what red, green and blue share to the white LED. `calibration` is AWA's: limit, red, green, blue."""
    red, green, blue = calibration[1] * 257 + 1, calibration[2] * 257 + 1, calibration[3] * 257 + 1  # 1..65536
    while i < count * 4:
        white = uint(levels[i] * red) >> 16
        part = uint(levels[i + 1] * green) >> 16
        if part < white:
            white = part
        part = uint(levels[i + 2] * blue) >> 16
        if part < white:
            white = part
        levels[i] -= int(white * red >> 16)
        levels[i + 1] -= int(white * green >> 16)
        levels[i + 2] -= int(white * blue >> 16)
        levels[i + 3] = white * (calibration[0] * 257 + 1) >> 16
        i += 4
