"""Where the `pixelwire` command starts, and where every failure becomes one message."""

import gc
import io
import os
import sys

from .errors import PixelwireError


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe lacks most of Unicode
    try:
        from .cli import application

        # Imports are most of a short command's time. They make no garbage, and we need none of numpy's threads.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        gc.disable()
        app = application(*sys.argv[1:2])
        gc.freeze()
        gc.enable()
        try:
            app(prog_name="pixelwire")
        finally:
            sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(130)
    except PixelwireError as error:
        sys.exit(f"Error: {error}")
    except MemoryError:
        sys.exit("Error: The PC ran out of memory. If the file is large, scale it down or shorten it.")
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the last flush would fail again
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
