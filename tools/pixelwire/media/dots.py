"""Draws pixels where they lie: as a picture, and in a terminal."""

import io
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pixelwire_pico.play.shape import X, Y

from ..config.layout import GAP, Layout
from ..config.shape import Places

_LEAST_WRAP = 32  # pixels in a row, of a strip that is drawn in several
_BACKGROUND, _UNLIT = (14, 14, 18), 26
_RADIUS = 0.45  # of a dot, as a share of the way to the next

Positions = NDArray[np.float64]  # across and down for each pixel, about 1 apart; NaN for one that is not drawn


def positions_of(places: Places, lengths: list[int], layout: Layout) -> Positions:
    """The layout, and under it each output that is a line."""
    in_plane, placed = places.heights > 1, layout.cell_of != GAP
    shares = places.steps[[X, Y]] / np.maximum(places.highest[[X, Y]], 1)
    positions = np.where(in_plane & placed, shares * (places.measures[1:] - 1), np.nan).T
    wrap = max(int(places.measures[1, in_plane].max(initial=0)), _LEAST_WRAP, int(2 * len(placed) ** 0.5))
    top = places.heights.max() + 1 if in_plane.any() else 0
    for own in np.split(np.arange(len(placed)), np.cumsum(lengths)[:-1]):
        if not in_plane[own[0]]:
            own = own[placed[own]] if placed[own].any() else own
            rows, columns = np.divmod(places.steps[X, own].argsort(kind="stable").argsort(), wrap)
            positions[own] = np.stack([columns, top + rows], axis=1)
            top += rows.max() + 2
    return positions


def _owners(positions: Positions, pitch: float, radius: float) -> NDArray[np.int64]:
    """For each point of a picture, the pixel whose dot covers it, or -1."""
    drawn = np.flatnonzero(~np.isnan(positions[:, 0]))
    middles, reach = np.floor((positions[drawn] + 0.5) * pitch).astype(np.int64), int(radius)
    owners = np.full((middles.max(axis=0) + int(pitch / 2) + 1)[::-1], -1, np.int64)
    for down, across in np.ndindex(2 * reach + 1, 2 * reach + 1):
        if np.hypot(down - reach, across - reach) <= radius:
            owners[middles[:, 1] + down - reach, middles[:, 0] + across - reach] = drawn
    return owners


def _painted(owners: NDArray[np.int64], colours: NDArray[np.uint8]) -> NDArray[np.uint8]:
    return np.concatenate([np.maximum(colours, _UNLIT), np.array([_BACKGROUND], np.uint8)])[owners]


def as_images(positions: Positions, frames: Iterable[NDArray[np.uint8]], size: int = 512) -> Iterable[Image.Image]:
    pitch = min(max(size // (np.nanmax(positions) + 1), 3), 23) // 2 * 2 + 1
    owners = _owners(positions, pitch, _RADIUS * pitch)
    return (Image.fromarray(_painted(owners, colours)) for colours in frames)


def as_gif(images: Iterable[Image.Image], frame_ms: int) -> bytes:
    output, frames = io.BytesIO(), (image.quantize(method=Image.Quantize.FASTOCTREE) for image in images)
    next(frames).save(output, "GIF", save_all=True, append_images=frames, duration=frame_ms, loop=0)
    return output.getvalue()


def as_terminal_lines(positions: Positions, colours: NDArray[np.uint8], columns: int, lines: int) -> list[str]:
    """Each character is two pixels, one above the other. A layout that does not fit is thinned out."""
    across, down = np.nanmax(positions, axis=0) + 1
    picture = _painted(_owners(positions, min(1, (columns - 1) / across, (2 * lines - 1) / down), 0), colours)
    rows = [*picture.tolist(), [_BACKGROUND] * picture.shape[1]]
    cell = "\x1b[38;2;{};{};{};48;2;{};{};{}m\u2580".format
    pairs = zip(rows[::2], rows[1::2], strict=False)
    return ["".join(cell(*upper, *lower) for upper, lower in zip(*pair, strict=True)) + "\x1b[0m" for pair in pairs]
