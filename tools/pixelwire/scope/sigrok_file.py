"""Reads PulseView's own file: a zip of a description and raw samples (sigrok.org, file format version 2)."""

import configparser
import math
import re
import zipfile
import zlib
from pathlib import Path

import numpy as np

from .capture import Capture, hertz

MAGIC = b"PK\x03\x04"
MOST_SAMPLE_BYTES = 1 << 30
MOST_EDGES = 4_000_000
_PIECE_SAMPLES = 1 << 22


class TooLongError(Exception):
    pass


def read(path: Path) -> Capture:
    """Raises ValueError, with the cause; or TooLongError."""
    try:
        with zipfile.ZipFile(path) as archive:
            return _read(archive)
    except (zipfile.BadZipFile, zlib.error, configparser.Error, KeyError, EOFError, RuntimeError) as error:
        raise ValueError(f"it is damaged, or another kind of zip file ({error})") from None


def _read(archive: zipfile.ZipFile) -> Capture:
    description = configparser.ConfigParser(interpolation=None, strict=False)
    with archive.open("metadata") as file:
        description.read_string(file.read(1 << 16).decode(errors="replace"))
    device = description["device 1"]
    rate, size = hertz(device.get("samplerate", "")), int(device.get("unitsize", "0"))
    probes = {int(key[5:]) - 1: name for key, name in device.items() if re.fullmatch(r"probe\d+", key)}
    if not rate or not 0 < size <= 64 or not probes or not 0 <= min(probes) <= max(probes) < 8 * size:
        raise ValueError("it has no sample rate, or no logic channels")
    parts = [
        part
        for part in archive.infolist()
        if re.fullmatch(rf"{re.escape(device['capturefile'])}(-\d+)?", part.filename)
    ]
    if sum(part.file_size for part in parts) > MOST_SAMPLE_BYTES:
        raise TooLongError
    edges: dict[int, list[float]] = {bit: [] for bit in probes}
    done = 0
    for part in sorted(parts, key=lambda part: (len(part.filename), part.filename)):
        with archive.open(part) as file:
            while piece := file.read(size * _PIECE_SAMPLES):
                samples = np.frombuffer(piece, np.uint8).reshape(-1, size)
                moments = np.append(0, np.flatnonzero((samples[1:] != samples[:-1]).any(axis=1)) + 1)
                for bit, times in edges.items():
                    levels = samples[moments, bit // 8] >> bit % 8 & 1
                    changes = moments[np.diff(levels, prepend=len(times) % 2) != 0] + done
                    times += np.where(changes, changes * 1e9 / rate, -math.inf).tolist()
                    if sum(map(len, edges.values())) > MOST_EDGES:
                        raise TooLongError
                done += len(samples)
    return Capture({probes[bit]: times for bit, times in edges.items()}, 0, 1e9 / rate)
