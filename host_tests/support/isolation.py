"""Gives each test a virtual Pico that no other test has touched, without the seconds that one takes to start.

A Pico is started once. Each test that uses it runs in a forked process, and so on a copy.
"""

import gc
import os
import signal
import warnings

import pytest

CAN_FORK = hasattr(os, "fork")
_MOST_SECONDS = 3600 if os.environ.get("PIXELWIRE_LONG") else 600  # so that a test that hangs fails


def started_once(start):
    """`start`, with its result kept for later tests. Where there is no fork, each test waits for its own."""
    kept = []

    def get(*arguments):
        if not (kept and CAN_FORK):
            kept[:] = [start(*arguments)]
        return kept[0]

    return get


def run_in_a_copy(item, test):
    """Run `test` in a child process, and fail as it does."""
    reading, writing = os.pipe()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of xdist's thread, which is idle
        child = os.fork()
    if not child:
        status = 1
        gc.freeze()  # or each collection would visit, and so copy, all that the parent holds
        signal.alarm(_MOST_SECONDS)
        try:
            test()
            status = 0
        except BaseException:
            with open(writing, "w", encoding="utf-8") as pipe:
                pipe.write(str(item.repr_failure(pytest.ExceptionInfo.from_current())))
        finally:
            os._exit(status)
    os.close(writing)
    try:
        with open(reading, encoding="utf-8") as pipe:
            failure = pipe.read()
    except KeyboardInterrupt:
        os.kill(child, signal.SIGKILL)
        raise
    finally:
        status = os.waitpid(child, 0)[1]
    if status:
        pytest.fail(failure or f"The test's process ended with status {status}.", pytrace=False)
