"""The manual points only at things that exist."""

import re
from pathlib import Path

from feeding import parse
from pixelwire.shading.words import WORDS
from shades import matrix, program_of

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]


def test_every_promise_names_a_real_test():
    defined = set(
        re.findall(r"def (test_\w+)", "".join(path.read_text("utf-8") for path in ROOT.glob("host_tests/**/test_*.py")))
    )
    named = set(re.findall(r"`(test_\w+)`", (ROOT / "docs" / "reliability.md").read_text("utf-8")))
    assert len(named) > 15 and named <= defined


def test_links_lead_somewhere():
    for page in PAGES:
        for target, _, anchor in (
            link.partition("#") for link in re.findall(r"\]\((?!https:)([^)]+)\)", page.read_text("utf-8"))
        ):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings], (
                    page.name,
                    anchor,
                )


def test_the_worked_message_is_a_good_frame():
    (example,) = re.findall(r"```\n(50 58.*?)```", (ROOT / "docs" / "protocol.md").read_text("utf-8"), re.S)
    message = bytes.fromhex("".join(line[:20] for line in example.splitlines()))
    assert parse(2, [message]) == [(3, b"\xff\0\0\0\0\xff")]


def test_the_manuals_patterns_compile_and_it_lists_every_word():
    page = (ROOT / "docs" / "patterns.md").read_text("utf-8")
    examples = [text for text in re.findall(r"```python\n(.*?)```", page, re.S) if "def shade" in text]
    assert len([program_of(example, matrix(8, 8)) for example in examples]) == 4
    assert [name for words in WORDS.values() for name in words if not re.search(rf"`(\w+\.)?{name}[`(]", page)] == []
