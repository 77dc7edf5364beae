"""Makes the virtual Pico about twice as fast in this environment, if there is a C compiler.

rp2040py's wheel suits every Python, and pays for that at each call. It also ships its C, so that is compiled for this
Python alone, which then prefers the result. Emulated times do not change.
"""

import importlib.util
import shlex
import shutil
import subprocess
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# Cython looks for a subclass's override before each call. The emulator's classes have no subclasses.
_LOOKS_FOR_OVERRIDE = b"if (unlikely(__pyx_skip_dispatch)) ;"


def _compiled(source: Path, folder: Path) -> Path:
    copy, module = folder / source.name, folder / f"{source.stem}{sysconfig.get_config_var('EXT_SUFFIX')}"
    copy.write_bytes(source.read_bytes().replace(_LOOKS_FOR_OVERRIDE, b"if (1) ;"))
    compiler = shlex.split(" ".join(sysconfig.get_config_vars("LDSHARED", "CCSHARED")))
    options = "-O2", "-DNDEBUG", "-fwrapv", f"-I{sysconfig.get_path('include')}"
    subprocess.run([*compiler, *options, str(copy), "-o", str(module)], check=True, capture_output=True)
    return module


def main() -> None:
    package = importlib.util.find_spec("rp2040py")
    if package is None or package.origin is None or not sysconfig.get_config_var("LDSHARED"):
        return
    native = Path(package.origin).parent / "native"
    print("Compiling the emulator for this Python, once...", flush=True)
    try:
        with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
            for module in list(pool.map(lambda source: _compiled(source, Path(folder)), native.glob("*.c"))):
                shutil.move(module, native / module.name)
    except (OSError, subprocess.CalledProcessError):
        print("That needs a C compiler and Python's headers. Without them all still works, at half the speed.")


if __name__ == "__main__":
    main()
