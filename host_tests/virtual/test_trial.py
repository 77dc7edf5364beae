"""Users' patterns are tried on the virtual Pico before they are flashed."""

from pixelwire.config import loading
from pixelwire.install import build
from pixelwire.virtual.trial import try_patterns
from rig import OWN_PATTERNS, output


def test_one_that_raises_is_found_even_where_outputs_share(tmp_path):
    (tmp_path / "mine.py").write_text(OWN_PATTERNS["raises"])
    table = {"output": [output(pin=pin) for pin in range(12)], "standalone": {"pattern": "mine.py"}}
    config = loading.from_table(table, tmp_path)
    assert "ZeroDivisionError" in try_patterns(config, build.build(config))["mine"]


def test_the_trial_waits_for_a_start_as_slow_as_the_largest_installations(tmp_path):
    (tmp_path / "mine.py").write_text(OWN_PATTERNS["raises"])
    config = loading.from_table({"output": [output()], "standalone": {"pattern": "mine.py"}}, tmp_path)
    delayed = build.build(config) | {"boot.py": b"import time\ntime.sleep(2)\n"}  # far quicker to emulate than building
    assert "ZeroDivisionError" in try_patterns(config, delayed)["mine"]
