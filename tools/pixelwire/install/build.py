"""Makes the files that go on the Pico.

    main.py, lib/pixelwire_pico/   the firmware, and the user's own patterns
    pixelwire.json                 the settings, format 1, of at most 4 kB (settings_types.py)
    pixelwire-layout.json          the layout, unless it is a plain row (config/layout.py)
    pixelwire-shape.bin            the layout again, as patterns need it (play/shape.py)
    pixelwire-cells.bin            and as `senders` does (config/shape.py)
    pixelwire-skip.bin             skipped pixels, if there are over 64 (draw/skips.py)

The Pico itself writes shows/ (media/show_writers.py) and state/light.bin (house/remembered.py).
"""

import functools
import json
import struct
import subprocess
import tempfile
import zlib
from pathlib import Path

import mpy_cross

from pixelwire_pico import settings
from pixelwire_pico.play import program_format

from .. import files, paths
from ..config import patterns
from ..config.loading import Config
from ..config.shape import Places, cells_of
from ..errors import PixelwireError
from ..shading import compiler, demands
from .trimming import trimmed

PACKAGE = "lib/pixelwire_pico"
PATTERNS = f"{PACKAGE}/patterns"
MAIN = "main.py"
OPTIONAL_FILES = (settings.LAYOUT_PATH, settings.SKIP_PATH, settings.SHAPE_PATH, settings.CELLS_PATH)
_FOR_CPYTHON = ("_cpython.py", "_reference.py", "settings_types.py")


@functools.cache
def _compile(name: str, source: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        text, compiled = Path(folder, "source.py"), Path(folder, "compiled.mpy")
        text.write_bytes(source.encode())
        arguments = "-march=armv6m", "-s", name, "-o", str(compiled), str(text)
        process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        said = process.communicate()[0].decode(errors="replace").replace(str(text), name)
        if process.returncode:
            cause = ": ".join(line.strip() for line in said.splitlines()[-2:])
            raise PixelwireError(f"MicroPython cannot compile {name}. {cause}. Correct that line.")
        return compiled.read_bytes()


def sources() -> dict[str, str]:
    """By each module's dotted name within the package. A folder's __init__.py only describes it, and is left out."""
    return {
        ".".join(path.relative_to(paths.FIRMWARE).with_suffix("").parts): files.read_text(path)
        for path in sorted(paths.FIRMWARE.rglob("*.py"))
        if path.name not in _FOR_CPYTHON and (path.name != "__init__.py" or path.parent == paths.FIRMWARE)
    }


def path_of(module: str) -> str:
    return f"{PACKAGE}/{module.replace('.', '/')}.mpy"


@functools.cache
def _firmware() -> dict[str, bytes]:
    """A traceback names each file by its path within the package."""
    return {
        path_of(module): _compile(f"{module.replace('.', '/')}.py", source)
        for module, source in trimmed(sources()).items()
    }


def _bundle(places: Places) -> bytes:
    """The built-in patterns, in one file: each file takes 4 kB of the Pico's flash."""
    names = [name for name in patterns.built_in() if name != "off"]
    entries, content = b"", b""
    for name in names:
        programs = compiler.built_in(name, places)
        start = 2 + program_format.BUNDLE_ENTRY_BYTES * len(names) + len(content)
        entries += struct.pack(program_format.BUNDLE_ENTRY, name.encode(), start, *[*map(len, programs), 0][:2])
        content += b"".join(programs)
    return struct.pack("<H", len(names)) + entries + content


def build(config: Config) -> dict[str, bytes]:
    """Each file's content, by its path on the Pico."""
    demands.check_config(config)
    built = dict(_firmware())
    built[f"{PATTERNS}/{program_format.BUNDLE}"] = _bundle(Places.of(config.shape, config.block_lengths))
    for name, path in config.own_patterns.items():
        source = files.read_text(path, compiler.MOST_SOURCE_BYTES)
        if compiler.is_shade(source):
            program = compiler.for_shape(source, str(path), config.shape, config.block_lengths)
            built[f"{PATTERNS}/{name}{program_format.SUFFIX}"] = program
        else:
            built[f"{PATTERNS}/{name}.mpy"] = _compile(path.name, source)
    if "shape_bytes" in config.settings:
        built[settings.SHAPE_PATH] = config.shape
    if "sender_cells" in config.settings:
        built[settings.CELLS_PATH] = cells_of(config.layout)
    if not config.layout.is_plain():
        built[settings.LAYOUT_PATH] = config.layout.to_json().encode()
    if config.skip_file:
        built[settings.SKIP_PATH] = config.skip_file
    built[settings.PATH] = json.dumps(config.settings).encode()
    built[MAIN] = _stamped(files.read_text(paths.MAIN_PY).encode())
    return built


def code_patterns(config: Config, built: dict[str, bytes]) -> list[str]:
    """The user's patterns that are MicroPython code."""
    return [name for name in config.own_patterns if f"{PATTERNS}/{name}.mpy" in built]


def _stamped(source: bytes) -> bytes:
    return b"# pixelwire's main.py, with the CRC-32 %08x\n%s" % (zlib.crc32(source), source)


def is_our_main(content: bytes) -> bool:
    """From any release, and not edited since: an edited one is its owner's."""
    return content == _stamped(content.partition(b"\n")[2])


def write_folder(built: dict[str, bytes], folder: Path) -> None:
    """Write a build, in place of an earlier one. Nobody's own main.py is overwritten."""
    main = folder / MAIN
    if main.is_file() and not is_our_main(main.read_bytes()):
        raise PixelwireError(f"{main} is not pixelwire's, and would be overwritten. Choose another folder for --out.")
    ours = [file for suffix in (".mpy", program_format.SUFFIX) for file in (folder / PACKAGE).rglob(f"*{suffix}")]
    for old in [*ours, *(folder / name for name in OPTIONAL_FILES)]:
        if old.is_file() and old.relative_to(folder).as_posix() not in built:
            old.unlink()
    for name, content in built.items():
        files.write_bytes(folder / name, content)
