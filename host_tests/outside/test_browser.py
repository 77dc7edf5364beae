"""The panel in real Chromium, from a click to the virtual Pico's pins."""

import re
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from commands import free_port, panel
from inputs import png
from pixelwire.config.colours import colour_of
from pixelwire.virtual.server import serving
from rig import Rig, eventually, files_on, output, setup_of

expect.set_options(timeout=60_000)
FIRST_DOT = """(canvas) => [...canvas.getContext("2d").getImageData(canvas.width / 4, canvas.height / 4, 1, 1).data]"""


@pytest.fixture
def open_page():
    """At a phone's width. No script may fail, and nothing may come from anywhere else."""
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    assert chromium, "Install Chromium, as .ci/run does."
    failures = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--host-resolver-rules=MAP leds.example 127.0.0.1"]
        )

        def opened(link, **options):
            page = browser.new_page(viewport={"width": 360, "height": 740}, **options)
            page.on("pageerror", failures.append)
            page.on(
                "request",
                lambda request: (
                    re.match(r"(blob:)?http://(127\.0\.0\.1|leds\.example):", request.url)
                    or failures.append(request.url)
                ),
            )
            page.goto(link)
            expect(page.get_by_role("switch")).to_be_checked()
            return page

        yield opened
        browser.close()
    assert failures == []


def test_from_click_to_pins(open_page):
    quiet = {"pattern": "solid", "fps": 5}
    rig = Rig(setup_of(output(pixels=4), gamma=1, max_milliamps=80, layout={"width": 2}, standalone=quiet))
    with ExitStack() as plugged:
        plugged.enter_context(serving(rig.virtual))
        with panel("--listen", "127.0.0.1") as api:
            page, other = open_page(api.link), open_page(api.link, color_scheme="dark")
            backgrounds = {each.evaluate("getComputedStyle(document.body).backgroundColor") for each in (page, other)}
            assert len(backgrounds) == 2
            expect(page.get_by_text("The power limit is dimming")).to_be_visible()

            page.get_by_role("button", name="Red", exact=True).click()
            eventually(lambda: rig.shown() == b"\xff\0\0" * 4)
            expect(other.get_by_role("button", name="Red", exact=True)).to_have_attribute("aria-pressed", "true")
            eventually(lambda: other.locator("#picture").evaluate(FIRST_DOT) == [255, 30, 30, 255])
            other.get_by_role("slider", name="Brightness").fill("20")
            eventually(lambda: rig.shown() == b"\x33\0\0" * 4)
            expect(page.locator("#brightness-shown")).to_have_text("20%")
            other.close()

            page.get_by_role("button", name="scanner").click()
            page.get_by_role("combobox", name="Palette").select_option("forest")
            eventually(lambda: max(rig.shown()[1::3]) > max(rig.shown()[::3]))
            assert page.locator("#tiles img").first.evaluate(
                "async (image) => (await image.decode(), image.naturalWidth)"
            )

            page.get_by_role("tab", name="Patterns").focus()  # by keyboard
            for key in ("ArrowRight", "Tab", "9", "Tab", "Tab"):
                page.keyboard.press(key)
            expect(page.locator("#entries input")).to_have_value("9")
            page.get_by_role("button", name="Add").press("Enter")
            expect(page.locator("#entries li > span")).to_have_text(["scanner", "aurora"])
            page.get_by_role("button", name="Move up aurora").click()
            expect(page.locator("#entries li > span")).to_have_text(["aurora", "scanner"])
            expect(page.locator("#entries input").last).to_have_value("9")
            expect(page.locator("#playing")).to_have_text("aurora")

            page.get_by_role("tab", name="Shows").click()
            name = "<img src=x onerror=oops()>.png"
            page.locator("#file").set_input_files({"name": name, "mimeType": "image/png", "buffer": png((0, 0, 250))})
            page.get_by_role("button", name="Play now").click()
            expect(page.locator("#playing")).to_have_text(name)
            eventually(lambda: rig.shown() == b"\0\0\x32" * 4)
            page.get_by_role("button", name="Store on the Pico").click()
            page.on("dialog", lambda dialog: dialog.accept())
            page.get_by_role("button", name="Remove img-src-x-onerror-oops").click()
            expect(page.locator("#stored li")).to_have_count(0)

            page.get_by_role("tab", name="Editor").click()
            source = page.get_by_role("textbox", name="Pattern", exact=True)
            source.fill("def shade(x, y, t):")
            source.press_sequentially("\nreturn sine(x), 0, 0")
            expect(page.locator("#verdict")).to_contain_text("Line 2: sine is not defined")
            expect(page.locator("#lines .wrong")).to_have_text("2")
            source.fill("def shade(x, y, t):\n    return x, y, 0")
            eventually(
                lambda: page.wait_for_timeout(20) or rig.shown() == bytes([0, 0, 0, 51, 0, 0, 51, 51, 0, 0, 51, 0])
            )
            expect(page.locator("#preview")).to_be_visible()
            page.get_by_role("button", name="Keep").click()
            expect(page.get_by_role("alert")).to_contain_text("Kept")
            assert "lib/pixelwire_pico/patterns/mine.pxp" in files_on(rig.flash)
            for tab in page.get_by_role("tab").all():
                tab.click()
                assert page.evaluate("document.documentElement.scrollWidth") == 360

            plugged.close()
            expect(page.get_by_text("The Pico is unplugged")).to_be_visible()
            plugged.enter_context(serving(rig.virtual))
            expect(page.get_by_role("switch")).to_be_enabled()
            page.get_by_role("switch").press("Space")
            eventually(lambda: rig.shown() == bytes(12))
            expect(page.locator("#playing")).to_have_text("Switched off")


def test_a_pattern_with_controls_is_written_kept_and_opened_in_another_browser(open_page):
    text = 'from pixelwire.shade import *\nGAIN = slider(1, 0, 2)\nTINT = picker("red")\ndef shade():\n    return {}\n'
    rig = Rig(setup_of(output(pixels=2), gamma=1, standalone={"pattern": "solid", "fps": 5}))
    with serving(rig.virtual), panel() as api:
        page = open_page(api.link)
        page.get_by_role("tab", name="Editor").click()
        source = page.get_by_role("textbox", name="Pattern", exact=True)
        page.get_by_role("combobox", name="Open a pattern").select_option("life")
        expect(page.locator("#playing")).to_have_text("my_life")
        source.fill(text.format("200, 10, 10"))
        expect(page.locator("#warnings")).to_contain_text("Line 5: colours run from 0 to 1")
        expect(page.locator("#lines .doubtful")).to_have_text("5")
        source.fill(good := text.format("[level * GAIN for level in TINT]"))
        expect(page.locator("#warnings li")).to_have_count(0)
        page.get_by_role("slider", name="Gain").fill("0.2")
        page.locator("#own-controls [name=tint]").fill("#0000ff")
        eventually(lambda: page.wait_for_timeout(20) or rig.shown() == b"\0\0\x33" * 2)
        page.get_by_role("button", name="Keep").click()
        expect(page.get_by_role("alert")).to_contain_text("Kept")

        other = open_page(api.link)
        expect(other.get_by_role("slider", name="Gain")).to_have_value("0.2")
        other.get_by_role("tab", name="Editor").click()
        other.get_by_role("combobox", name="Open a pattern").select_option("my_life")
        expect(other.get_by_role("textbox", name="Pattern", exact=True)).to_have_value(good)
        other.get_by_role("button", name="Defaults").click()
        eventually(lambda: other.wait_for_timeout(20) or rig.shown() == b"\xff\0\0" * 2)


def test_a_finger_chooses_a_zone_and_the_controls_then_act_on_it(open_page):
    zones = [{"name": "<b>desk</b>", "first": 0, "count": 1}, {"name": "shelf", "first": 2, "count": 2}]
    red, quiet = b"\xff\0\0", {"pattern": "solid", "color": "red", "fps": 5}
    rig = Rig(setup_of(output(pixels=4), gamma=1, zone=zones, standalone=quiet))
    with serving(rig.virtual), panel() as api:
        page = open_page(api.link, has_touch=True)
        picture, before = page.locator("#picture"), page.locator("#brightness").bounding_box
        eventually(lambda: picture.evaluate("(canvas) => canvas.width") == 256)
        place = before()
        picture.tap(position={"x": 200, "y": 5})
        expect(page.locator("#zone-name")).to_have_text("shelf")
        page.get_by_role("slider", name="Colour temperature").fill("2700")
        eventually(lambda: page.wait_for_timeout(20) or rig.shown() == red * 2 + colour_of("2700K").to_bytes(3) * 2)
        page.get_by_role("button", name="<b>desk</b>").tap()
        expect(page.locator("#warmth-shown")).to_have_text("")
        page.get_by_role("switch", name="Zone").tap()
        page.get_by_role("button", name="shelf").tap()
        page.get_by_role("button", name="Match").tap()
        eventually(lambda: page.wait_for_timeout(20) or rig.shown() == bytes(3) + red * 3)
        picture.tap(position={"x": 100, "y": 30})  # which is in no zone
        expect(page.get_by_role("button", name="All", exact=True)).to_have_attribute("aria-pressed", "true")
        assert before() == place and page.evaluate("document.documentElement.scrollWidth") == 360


def test_controls_stay_put_whatever_the_state_and_one_reverses(open_page):
    rig = Rig(setup_of(output(pixels=4), gamma=1, max_milliamps=80, standalone={"pattern": "solid", "fps": 5}))
    with serving(rig.virtual), panel() as api:
        page = open_page(api.link)

        def places():
            controls = "#brightness", "#colour", "#patterns-tab", "#speed", "#reverse", "#tiles button"
            return [page.locator(each).first.bounding_box()["y"] for each in controls]

        expect(page.locator("#limit")).to_contain_text("The power limit is dimming")
        eventually(lambda: page.locator("#picture").evaluate("(canvas) => canvas.width") == 256)
        before = places()
        for change, part, text in (
            ({"brightness": 0.1}, "#limit", ""),
            ({"pattern": "text"}, "#notices", re.compile("letters are cut off")),
            ({"on": False}, "#playing", "Switched off"),
        ):
            api.change(**change)
            expect(page.locator(part)).to_have_text(text)
            assert places() == before
        page.get_by_role("button", name="Reverse").click()
        expect(page.get_by_role("button", name="Reverse")).to_have_attribute("aria-pressed", "true")
        assert api.state()["direction"] == "reverse"


@pytest.mark.parametrize("more", ["", "proxy_set_header Host $host;"], ids=["as in the manual", "with its name"])
def test_behind_nginx_in_a_folder(open_page, tmp_path, more):
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    assert nginx, "Install nginx, as .ci/run does."
    (recipe,) = re.findall(r"```nginx\n(.*?)}\n```", (Path(__file__).parents[2] / "docs/panel.md").read_text(), re.S)
    rig, port = Rig(setup_of(output(pixels=4), gamma=1, standalone={"pattern": "solid", "fps": 5})), free_port()
    with serving(rig.virtual), panel("--listen", "127.0.0.1", "--name", "leds.example") as api:
        link = urlsplit(api.link)
        folders = "".join(
            f"{kind}_temp_path {tmp_path};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        server = f"server {{ listen 127.0.0.1:{port}; {recipe.replace('127.0.0.1:8080', link.netloc)} {more} }} }}"
        main = f"daemon off; master_process off; pid {tmp_path}/pid; events {{}}"
        (tmp_path / "nginx.conf").write_text(f"{main} http {{ access_log off; {folders} {server} }}")
        with subprocess.Popen([nginx, "-e", "stderr", "-c", tmp_path / "nginx.conf"]) as proxy:
            try:
                eventually((tmp_path / "pid").exists)
                page = open_page(f"http://leds.example:{port}/lights/?{link.query}")
                page.get_by_role("button", name="Red", exact=True).click()
                eventually(lambda: rig.shown() == b"\xff\0\0" * 4)
                eventually(lambda: page.evaluate("[...document.images].filter((each) => each.naturalWidth).length") > 1)
                api.link = f"http://127.0.0.1:{port}"
                statuses = [
                    api.request("PATCH", f"/lights/api/state?{link.query}", {"on": True}, Origin=origin)[0]
                    for origin in ("https://leds.example", "http://other.example", "http://leds.example.other.example")
                ]
                assert statuses == [200, 403, 403]
            finally:
                proxy.kill()
