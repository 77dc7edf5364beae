"""The panel's server, from a request to the virtual Pico's pins."""

import io
import json
import re
import socket
from contextlib import ExitStack

from PIL import Image

from commands import panel
from inputs import png
from pixelwire.virtual.server import serving
from rig import Rig, eventually, files_on, output, setup_of

SOURCE = "def shade(x, y, t):\n    return x, 1, 0\n"


def test_a_day_with_the_panel(cli, tmp_path):
    outputs = output(pixels=2, brightness=0.8), output(pixels=1, pin=3, brightness=0.4)
    rig = Rig(setup_of(*outputs, gamma=1, standalone={"pattern": "off", "fps": 5}))
    with ExitStack() as plugged:
        plugged.enter_context(serving(rig.virtual))
        with panel("--bridge", "--only", "opc:0") as api:
            assert [api.state()[key] for key in ("on", "brightness", "pattern", "connected")] == [
                True,
                0.8,
                "off",
                True,
            ]
            assert api.change(colors=["#00c800"], brightness=0)["pattern"] == "solid"
            api.change(brightness=1)
            eventually(lambda: rig.shown() == bytes([0, 200, 0] * 2 + [0, 100, 0]))
            cli("set --brightness 1")
            assert [
                entry["pattern"]
                for entry in api.change(playlist=[{"pattern": "fire"}, {"pattern": "Rain"}])["playlist"]
            ] == ["fire", "rain"]

            status, found, _ = api.request(
                "PUT", "/api/patterns/mine", {"source": f"\nopen({str(tmp_path / 'ran')!r}, 'w')"}
            )
            assert (status, found["line"]) == (400, 2) and not (tmp_path / "ran").exists()
            api.ask("PUT", "/api/patterns/mine", {"source": SOURCE})
            eventually(lambda: rig.shown() == bytes([0, 255, 0, 255, 255, 0, 0, 255, 0]))
            assert "mine" in api.ask("POST", "/api/save")["patterns"]
            stored = json.loads(files_on(rig.flash)["pixelwire.json"])
            assert stored["standalone"]["playlist"] == [{"pattern": "mine"}] and stored["outputs"][1]["brightness"] == 1

            picture = png((9, 8, 7), (6, 5, 4), (3, 2, 1))
            assert api.ask("PUT", "/api/shows/%3Cb%3EMy%20show.png", picture) == {"name": "b-my-show"}
            api.change(pattern="b-my-show")
            eventually(lambda: rig.shown() == bytes(range(9, 0, -1)))
            assert api.ask("PUT", "/api/file/still.png", png(*[(1, 1, 1)] * 3))["file"] == "still.png"
            eventually(lambda: rig.shown() == bytes([1] * 9))
            assert api.ask("PUT", "/api/shows/B-My-Show.gif", picture) == {"name": "b-my-show-2"}
            assert api.change(playlist=[{"pattern": "b-my-show-2"}, {"pattern": "mine"}])["file"] is None
            api.ask("DELETE", "/api/shows/b-my-show-2")
            api.change(playlist=[{"pattern": "b-my-show-2", "seconds": 1}, {"pattern": "mine"}])
            edited = api.ask("PUT", "/api/patterns/mine", {"source": SOURCE})["playlist"]
            assert [entry["pattern"] for entry in edited] == ["b-my-show-2", "mine"]
            assert api.ask("DELETE", "/api/shows/b-my-show")["shows"] == []
            status, found, _ = api.request("PUT", "/api/shows/notes.txt", b"no picture")
            assert status == 400 and found["error"].startswith("notes.txt is not an image")

            port = next(int(found[1]) for line in api.process.stdout if (found := re.search(r"opc (\d+)", line)))
            with socket.socket(type=socket.SOCK_DGRAM) as sender:
                eventually(
                    lambda: sender.sendto(b"\0\0\0\3abc", ("127.0.0.1", port)) and rig.shown() == b"abc" + bytes(6)
                )

            plugged.close()
            assert (
                "unplugged" in api.state()["notices"][0] and api.request("PATCH", "/api/state", {"on": False})[0] == 503
            )
            plugged.enter_context(serving(rig.virtual))
            eventually(lambda: api.state()["connected"])
            assert not api.change(on=False)["on"]
            eventually(lambda: rig.shown() == bytes(9))


def test_bad_requests_are_refused_with_a_reason_and_no_pico():
    with panel() as api:
        assert not api.state()["connected"] and "No Pico found" in api.state()["notices"][0]
        for body, reason in (
            (b"{", "must be JSON"),
            (b"[" * 100_000, "must be JSON"),
            ([], "JSON object"),
            ({"on": "yes"}, "on: must be"),
            ({"brightness": 2}, "less than or equal to 1"),
            (b'{"brightness": NaN}', "finite"),
            ({"brightnes": 1}, "Did you mean 'brightness'"),
            ({"colors": ["reddish"]}, "not a colour"),
            ({"playlist": []}, "at least 1"),
        ):
            status, found, _ = api.request("PATCH", "/api/state", body)
            assert status == 400 and reason in found["error"]
        assert api.request("PATCH", "/api/state", b" " * 300_000)[0] == 413
        status, found, _ = api.request("PUT", "/api/shows/big", b"", Content_Length="100000001")
        assert status == 413 and "100 MB" in found["error"]
        for path in ("/page/..%2Fapi.py", "/api/patterns/..%2Fshade", "/live/tiles/nothing", "/nothing"):
            assert api.request("GET", path)[0] == 404

        for headers in ({"Origin": "http://example.com"}, {"Origin": "null"}, {"Host": "example.com"}, {"Host": "[::"}):
            assert [api.request(method, "/api/state", **headers)[0] for method in ("GET", "PATCH")] == [403, 403]
        assert api.request("GET", "/live/events", Origin="http://127.0.0.1:1")[0] == 403
        status, page, headers = api.request("GET", "/", Origin=api.link.rstrip("/"))
        assert status == 200 and b"http" not in page and "default-src 'self'" in headers["Content-Security-Policy"]
        assert Image.open(io.BytesIO(api.ask("GET", "/live/tiles/fire?plane&palette=ice"))).n_frames > 20


def test_with_listen_every_request_needs_the_token_which_outlasts_a_restart(tmp_path):
    (tmp_path / "state").mkdir()
    (tmp_path / "state" / "token").write_text("an-earlier-runs-token\n")
    with panel("--listen", "127.0.0.1", "--name", "Lights.example") as api:
        token = api.link.partition("?token=")[2]
        assert token == "an-earlier-runs-token" and len(api.process.stdout.readline()) > 25  # the QR code
        for path in ("/", "/page/panel.js", "/api/state", "/live/events", "/api/state?token=%C3%A9", "/nothing"):
            assert api.request("GET", path)[0] == api.request("GET", path, Authorization="Bearer x")[0] == 401
        cookie = api.request("GET", f"/?token={token}")[2]["Set-Cookie"]
        bearer = {"Authorization": f"Bearer {token}"}
        assert "HttpOnly" in cookie and api.request("GET", "/api/state", Cookie=cookie.split(";")[0])[0] == 200
        assert api.request("GET", "/api/state", Host="lights.example:80", **bearer)[0] == 200
        assert api.request("GET", "/api/state", Host="example.com", **bearer)[0] == 403
        assert api.request("GET", "/api/state", Origin="http://example.com", **bearer)[0] == 403


def test_a_file_that_is_stopped_sends_no_frame_after_the_next_pattern(rig):
    rig.use(output(pixels=60), gamma=1, standalone={"pattern": "off", "after_stream": "hold"})
    frames = [Image.new("RGB", (60, 1), (level, 0, 0)) for level in (10, 20)]
    frames[0].save(file := io.BytesIO(), "GIF", save_all=True, append_images=frames[1:], duration=20)
    with serving(rig.virtual), panel() as api:
        api.ask("PUT", "/api/file/quick.gif", file.getvalue())
        count = rig.strips[0].frame_count
        eventually(lambda: rig.strips[0].frame_count > count + 8)
        api.change(pattern="solid", colors=["blue"])
        eventually(lambda: rig.shown() == b"\0\0\xff" * 60, seconds=20)
