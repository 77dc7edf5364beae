"""Makes the files that go on the Pico."""

import functools
import json
import subprocess
import tempfile
import zlib
from pathlib import Path

import mpy_cross

from pixelwire_pico import settings

from .. import files, paths
from ..config.loading import Config
from ..errors import PixelwireError
from .trimming import trimmed

PACKAGE = "lib/pixelwire_pico"
MAIN = "main.py"
OPTIONAL_FILES = (settings.LAYOUT_PATH, settings.SKIP_PATH)
_WITH_LINE_NUMBERS, _WITHOUT_LINE_NUMBERS = 0, 3  # mpy-cross's levels of optimisation
_FOR_CPYTHON = ("_cpython.py", "_reference.py", "settings_types.py")


@functools.cache
def _compile(name: str, source: str, level: int) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        text, compiled = Path(folder, "source.py"), Path(folder, "compiled.mpy")
        text.write_bytes(source.encode())
        arguments = "-march=armv6m", f"-O{level}", "-s", name, "-o", str(compiled), str(text)
        process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        said = process.communicate()[0].decode(errors="replace").replace(str(text), name)
        if process.returncode:
            cause = ": ".join(line.strip() for line in said.splitlines()[-2:])
            raise PixelwireError(f"MicroPython cannot compile {name}. {cause}. Correct that line.")
        return compiled.read_bytes()


@functools.cache
def _firmware() -> dict[str, bytes]:
    """MicroPython needs no __init__.py in a folder, and each would cost memory and time. Ours only describe them."""
    sources = {
        ".".join(path.relative_to(paths.FIRMWARE).with_suffix("").parts): files.read_text(path)
        for path in sorted(paths.FIRMWARE.rglob("*.py"))
        if path.name not in _FOR_CPYTHON and (path.name != "__init__.py" or path.parent == paths.FIRMWARE)
    }
    # With no line numbers, one name for all of the files is as good as many, which would each cost memory.
    return {
        f"{PACKAGE}/{module.replace('.', '/')}.mpy": _compile("pixelwire_pico", source, _WITHOUT_LINE_NUMBERS)
        for module, source in trimmed(sources).items()
    }


def build(config: Config) -> dict[str, bytes]:
    """Each file's content, by its path on the Pico."""
    built = dict(_firmware())
    for name, path in config.own_patterns.items():
        built[f"{PACKAGE}/patterns/{name}.mpy"] = _compile(
            path.name, files.read_text(path, 64 << 10), _WITH_LINE_NUMBERS
        )
    if not config.layout.is_plain():
        built[settings.LAYOUT_PATH] = config.layout.to_json().encode()
    if config.skip_file:
        built[settings.SKIP_PATH] = config.skip_file
    built[settings.PATH] = json.dumps(config.settings).encode()
    built[MAIN] = _stamped(files.read_text(paths.MAIN_PY).encode())
    return built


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
    for old in [*(folder / PACKAGE).rglob("*.mpy"), *(folder / name for name in OPTIONAL_FILES)]:
        if old.is_file() and old.relative_to(folder).as_posix() not in built:
            old.unlink()
    for name, content in built.items():
        files.write_bytes(folder / name, content)
