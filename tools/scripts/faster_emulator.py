"""Makes the virtual Pico about six times as fast in this environment, if there is a C compiler.

rp2040py's wheel suits every Python, and pays for that at each call. It also ships its C, so that is compiled for this
Python alone, which then prefers the result. Emulated times do not change, unless the benchmark switches on
the model of the flash's cache that comes with this.
"""

import importlib.util
import re
import shlex
import shutil
import subprocess
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

_HEADER = Path(__file__).with_suffix(".h")
_CHIP_METHOD = r"\(\(struct __pyx_vtabstruct_\w+_RP2040 \*\)\w+->rp2040->__pyx_vtab\)->"

# Each pattern in the C, and what takes its place
_SHORT_CUTS = {
    # Cython looks for a subclass's override before each call. The emulator's classes have no subclasses.
    r"if \(unlikely\(__pyx_skip_dispatch\)\) ;": "if (1) ;",
    r"(_CortexM0Core\.execute_instruction = \(.*\))\w+;": r"\1quick_run;",
    _CHIP_METHOD + r"(read|write)_uint(\d+)\(": r"quick_\1(\2, ",
    r"(quick_read\(.*)PyErr_Occurred\(\)": r"\1read_has_failed()",
    r"__pyx_f_8rp2040py_6native_4_bit_([us]32)\((?!PY_LONG_LONG|CYTHON)": r"quick_\1(",
    r"\w+->registers\.strides\[0\]": "4",
    # Every conditional branch calls a method by its name, and makes an object of the condition's number.
    r"__Pyx_PyLong_From_unsigned_int\(__pyx_v_cond\)": "(condition = __pyx_v_cond, Py_NewRef(Py_None))",
    r"__Pyx_PyObject_FastCallMethod\(\(PyObject\*\)\w+->__pyx_n_u_check_condition,": "quick_check_condition(",
    r"__Pyx_PyLong_As_unsigned_int\(__pyx_v_cond\)": "condition",
    # Two calls for the model of the flash's cache
    r"  __pyx_v_addr = \(\(unsigned int\)\(__pyx_v_address & 0xFFFFFFFFU\)\);": (
        "  __pyx_v_addr = pass_cache(__pyx_v_self->_flash.data, __pyx_v_address);"
    ),
    r"  __pyx_v_self->cycles = \(__pyx_v_self->cycles \+ __pyx_v_delta_cycles\);": (
        "  __pyx_v_self->cycles += __pyx_v_delta_cycles += take_stall(__pyx_v_self->rp2040->_flash.data);"
    ),
}


def _compiled(source: Path, folder: Path) -> Path:
    copy, module = folder / source.name, folder / f"{source.stem}{sysconfig.get_config_var('EXT_SUFFIX')}"
    text = source.read_text("utf-8")
    for slow, quick in _SHORT_CUTS.items():
        text = re.sub(slow, quick, text)
    copy.write_text(text + "\nDEFINE_QUICK_RUN\n" * ("quick_run" in text), "utf-8")
    compiler = shlex.split(" ".join(sysconfig.get_config_vars("LDSHARED", "CCSHARED")))
    options = (
        "-O2",
        "-DNDEBUG",
        "-fwrapv",
        "-fno-strict-aliasing",
        "-include",
        str(_HEADER),
        f"-I{sysconfig.get_path('include')}",
    )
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
        print("That needs a C compiler and Python's headers. Without them all still works, but far more slowly.")


if __name__ == "__main__":
    main()
