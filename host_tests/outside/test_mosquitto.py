"""Home Assistant's side of MQTT, played against a real Mosquitto on loopback."""

import json
import re
import shutil
import ssl
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from paho.mqtt import client as mqtt
from released.test_promises import SECOND, holds

from commands import free_port, panel
from pixelwire import PixelwireError, paths
from pixelwire.panel import home_assistant
from pixelwire.virtual.server import serving
from rig import Rig, eventually, output, setup_of

PASSWORD = "a pass#word"
# From Home Assistant 2026.12: mqtt/discovery.py, and the keys that mqtt/light/schema_json.py and schemas.py take
DISCOVERY_TOPIC = r"homeassistant/light/([a-zA-Z0-9_-]+/)?[a-zA-Z0-9_-]+/config"
KNOWN_KEYS = """name unique_id schema command_topic state_topic availability_topic supported_color_modes brightness
brightness_scale effect effect_list flash transition qos retain optimistic device origin color_temp_kelvin min_kelvin
max_kelvin"""


@contextmanager
def broker(folder, port, more=""):
    """With a client that keeps the last message of each topic. Nothing is retained from an earlier one."""
    program = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin:/usr/local/sbin")
    assert program, "Install Mosquitto, as .ci/run does."
    subprocess.run(["mosquitto_passwd", "-b", "-c", folder / "users", "lights", PASSWORD], check=True)
    settings = f"listener {port} 127.0.0.1\nuser root\npassword_file {folder / 'users'}\n"
    (folder / "mosquitto.conf").write_text(settings + more)
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    client.heard = {}
    client.username_pw_set("lights", PASSWORD)
    client.on_connect = lambda *_: client.subscribe("#")
    client.on_message = lambda _client, _data, message: client.heard.update({message.topic: message.payload})
    with subprocess.Popen([program, "-c", folder / "mosquitto.conf"], stderr=subprocess.DEVNULL) as process:
        client.connect_async("127.0.0.1", port)
        client.loop_start()
        try:
            eventually(client.is_connected)
            yield client
        finally:
            process.kill()
            client.loop_stop()


def discovered(client):
    eventually(lambda: any(re.fullmatch(DISCOVERY_TOPIC, topic) for topic in list(client.heard)))
    (config,) = [json.loads(text) for topic, text in list(client.heard.items()) if re.fullmatch(DISCOVERY_TOPIC, topic)]
    eventually(lambda: client.heard.get(config["availability_topic"]) == b"online")
    return config


def test_one_light_that_outlasts_every_restart(tmp_path):
    port = free_port()
    (tmp_path / "password").write_text(PASSWORD + "\n")
    rig = Rig(setup_of(output(pixels=1), gamma=1, standalone={"pattern": "solid", "fps": 5}))
    options = "--mqtt", f"mqtt://lights@127.0.0.1:{port}", "--mqtt-password-file", tmp_path / "password"
    with ExitStack() as plugged, ExitStack() as served:
        plugged.enter_context(serving(rig.virtual))
        api = served.enter_context(panel(*options))  # before there is a broker
        with broker(tmp_path, port) as client:
            config = discovered(client)
            assert config.keys() <= set(KNOWN_KEYS.split()) and config["schema"] == "json"
            released = json.loads((SECOND / "mqtt.json").read_text().replace("SERIAL", rig.virtual.serial))
            was = released[f"homeassistant/light/pixelwire_{rig.virtual.serial}/config"]
            for key in ("effect_list", "supported_color_modes"):
                assert set(was.pop(key)) <= set(config[key])
            assert holds(config, was | {"transition": True}) and "color_temp" in config["supported_color_modes"]

            def state():
                return json.loads(client.heard.get(config["state_topic"], "{}"))

            command = {"state": "ON", "brightness": 51, "color": {"r": 0, "g": 255, "b": 100}}
            for payload in (b"\xff{", json.dumps(command | {"effect": "nothing"}), json.dumps(command)):
                client.publish(config["command_topic"], payload)
            eventually(lambda: rig.shown() == bytes([0, 51, 20]))
            eventually(lambda: state() == released[config["state_topic"]])
            api.change(pattern="fire")
            eventually(lambda: state()["effect"] == "fire")
            client.heard.clear()
            client.publish("homeassistant/status", "online")
            assert discovered(client) == config

        with broker(tmp_path, port) as client:
            assert discovered(client) == config
            client.publish(config["command_topic"], '{"state":"OFF"}')
            eventually(lambda: state().get("state") == "OFF" and rig.shown() == bytes(3))
            plugged.close()
            eventually(lambda: client.heard[config["availability_topic"]] == b"offline")
            plugged.enter_context(serving(rig.virtual))
            discovered(client)
            served.close()
            eventually(lambda: client.heard[config["availability_topic"]] == b"offline")


def test_each_zone_is_a_light_of_the_same_device_and_one_that_is_removed_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("PIXELWIRE_MQTT_PASSWORD", PASSWORD)
    zones = [
        {"name": name, "first": at, "count": 1}
        for at, name in enumerate(("desk", "K\u00fcche #1/+", "K\u00f6che #1/+"))
    ]
    rig = Rig(setup_of(output(pixels=3), zone=zones, standalone={"pattern": "solid", "color": "red", "fps": 5}))
    with broker(tmp_path, port := free_port()) as client:

        def lights():
            found = [
                text for topic, text in list(client.heard.items()) if re.fullmatch(DISCOVERY_TOPIC, topic) and text
            ]
            return {config["name"]: config for config in map(json.loads, found)}

        with serving(rig.virtual), panel("--mqtt", f"mqtt://lights@127.0.0.1:{port}"):
            eventually(lambda: len(lights()) == 4)
            assert all(each["device"] == lights()[None]["device"] for each in lights().values())
            assert len({each["unique_id"] for each in lights().values()}) == 4
            last = lights()[zones[2]["name"]]
            client.publish(last["command_topic"], '{"state": "OFF", "transition": 0.2}')
            eventually(lambda: rig.shown() == b"\xff\0\0" * 2 + bytes(3))
            eventually(lambda: json.loads(client.heard[last["state_topic"]])["state"] == "OFF")
        rig.reconnect()
        rig.use(output(pixels=3), zone=zones[:1])  # while no server runs
        with serving(rig.virtual), panel("--mqtt", f"mqtt://lights@127.0.0.1:{port}"):
            eventually(lambda: lights().keys() == {None, "desk"} and client.heard[last["state_topic"]] == b"")


def test_the_service_starts_a_command_that_exists(cli):
    unit = (Path(__file__).parents[2] / "docs" / "pixelwire.service").read_text()
    (words,) = re.findall(r"^ExecStart=\S+/pixelwire serve (.*)", unit, re.M)
    assert [flag for flag in re.findall(r"--[\w-]+", words) if flag not in cli("serve --help")] == []


def test_each_run_with_a_virtual_pico_is_the_same_light(tmp_path, monkeypatch):
    monkeypatch.setenv("PIXELWIRE_MQTT_PASSWORD", PASSWORD)
    with broker(tmp_path, port := free_port()) as client:
        for _ in range(2):
            with panel(
                "--emulate", paths.BOARDS / "ready" / "lpd8806.toml", "--mqtt", f"mqtt://lights@127.0.0.1:{port}"
            ):
                topic = discovered(client)["availability_topic"]  # which fails if there are two
            eventually(lambda topic=topic: client.heard[topic] == b"offline")


@pytest.mark.parametrize(
    ("url", "trusted", "message"),
    [
        ("mqtts://lights@localhost:{tls}", None, "certificate that is not trusted .* --mqtt-ca"),
        ("mqtts://lights@localhost:{tls}", "own.crt", "is connected"),
        ("mqtts://lights@localhost:{tls}", "own.der", "is connected"),
        ("mqtts://lights@localhost:{tls}", "utf16.crt", "is connected"),
        ("mqtts://lights@127.0.0.1:{tls}", "own.crt", "Name the broker as its certificate does"),
        ("mqtts://lights@localhost:{plain}", "own.crt", "does not answer in TLS"),
    ],
)
def test_a_broker_with_a_certificate_of_its_own(tmp_path, monkeypatch, url, trusted, message):
    making = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -days 2 -keyout own.key -out own.crt"
    subprocess.run(["openssl", *making.split()], cwd=tmp_path, check=True, capture_output=True)
    text = (tmp_path / "own.crt").read_text()
    (tmp_path / "own.der").write_bytes(ssl.PEM_cert_to_DER_cert(text))
    (tmp_path / "utf16.crt").write_text(f"Für den Broker\n{text}", "utf-16", newline="\r\n")
    monkeypatch.setenv(home_assistant.PASSWORD_VARIABLE, PASSWORD)
    plain, tls, said = free_port(), free_port(), []
    secure = f"listener {tls} 127.0.0.1\ncertfile {tmp_path / 'own.crt'}\nkeyfile {tmp_path / 'own.key'}\n"
    with broker(tmp_path, plain, secure):
        place = home_assistant.Broker.at(url.format(tls=tls, plain=plain), None, trusted and tmp_path / trusted)
        light = home_assistant.HomeAssistant(place, print, said.append)
        light._publish = lambda **_: None
        light.follow({"connected": True, "serial": "e661", "zones": {}})
        eventually(lambda: said)
        light.close()
    assert re.search(message, said[0])
    with pytest.raises(PixelwireError, match="holds no certificate"):
        home_assistant.Broker.at("mqtts://lights@localhost", None, tmp_path / "own.key")
