"""What is taken out of the firmware's source before it is compiled, and what is not."""

import pytest

from pixelwire.install.linking import linked
from pixelwire.install.trimming import shortened, trimmed

LIMITS = "from .native import const\nBASE = const(4)\nBACK = const(-BASE)\nREAD = const(7)\nTABLE = [BASE]\n"
USER = """from .. import limits
from ..limits import BACK as LOW, TABLE
from ..kinds import Kind
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
def work(kind: Kind) -> Kind:
    "µs"; a, b = LOW**2, TABLE
    return a, b, limits.READ
"""


def test_constants_become_numbers_and_each_line_keeps_its_place():
    result = trimmed({"limits": LIMITS, "part.user": USER})
    assert result["limits"].splitlines() == ["", "", "", "READ = const(7)", "TABLE = [(4)]"]
    assert result["part.user"].splitlines() == [
        "from .. import limits",
        "from ..limits import TABLE",
        *[""] * 4,
        "def work(kind: Kind) -> Kind:",
        '    "µs"; a, b = (-4)**2, TABLE',
        "    return a, b, limits.READ",
    ]


def test_what_users_patterns_import_is_left_whole():
    assert trimmed({"patterns._tools": LIMITS}) == {"patterns._tools": LIMITS}


def test_a_private_name_becomes_the_same_short_one_everywhere():
    sources = {"a": 'def _step(self): bind(self, "_step", "step")', "b": "from ._tools import x\nx._step, __file__, _"}
    assert shortened(sources | {"patterns._tools": "_step"}) == {
        "a": 'def _0(self): bind(self, "_0", "step")',
        "b": "from ._tools import x\nx._0, __file__, _",
        "patterns._tools": "_step",
    }


def test_modules_that_are_always_loaded_together_become_one():
    loop = "from . import memory\nfrom .play.scene import Scene\ndef run():\n    from .play.show import Show"
    sources = {"loop": loop, "play.scene": "class Scene: pass", "play.show": "from .scene import Scene"}
    joined = linked(sources)
    assert joined.keys() == {"start", "play.show"} and joined["play.show"] == "from pixelwire_pico.start import Scene\n"
    assert [line.strip() for line in joined["start"].splitlines() if line] == [
        "class Scene: pass",
        "from pixelwire_pico import memory",
        "def run():",
        "from pixelwire_pico.play.show import Show",
    ]
    with pytest.raises(ValueError, match="Scene has two meanings"):
        linked(sources | {"requests": "Scene = 1"})
