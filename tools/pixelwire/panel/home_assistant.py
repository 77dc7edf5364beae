"""The Pico in Home Assistant, by MQTT discovery: a light, and one for each zone.

light_messages.py has what the two say.
"""

import json
import os
import re
import ssl
import sys
import threading
import zlib
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from paho.mqtt import client as mqtt
from paho.mqtt.enums import CallbackAPIVersion

from pixelwire_pico import __version__

from .. import files
from ..config.colours import LEAST_KELVIN, MOST_KELVIN
from ..device.changes import Wanted
from ..errors import PixelwireError
from .light_messages import Translator, ZoneTranslator
from .state import State

PASSWORD_VARIABLE = "PIXELWIRE_MQTT_PASSWORD"
_PORTS = {"mqtt": 1883, "mqtts": 8883}
_DER = b"\x30\x82"  # how a certificate starts, in its binary form
_PEM = re.compile("-----BEGIN CERTIFICATE-----.*?-----END CERTIFICATE-----", re.DOTALL)


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    tls: bool
    user: str | None
    password: str | None = field(repr=False)
    prefix: str = "homeassistant"
    trusted: ssl.SSLContext | None = None  # if not the certificates that the system trusts

    @classmethod
    def at(cls, url: str, password_file: Path | None, certificate: Path | None = None) -> "Broker":
        try:
            parts = urlsplit(url.strip() if "://" in url else f"mqtt://{url.strip()}")
            port = parts.port or _PORTS[parts.scheme]
            (parts.hostname or "").encode("idna")
            is_sound = parts.hostname and parts.scheme in _PORTS and not {*parts.path} & {"+", "#"}
        except (ValueError, KeyError):
            is_sound = False
        if not is_sound:
            raise PixelwireError("--mqtt takes a URL such as mqtt://user@homeassistant.local, or mqtts:// for TLS.")
        if parts.password is not None:
            raise PixelwireError(
                f"Other users could read a password on the command line. Put it in {PASSWORD_VARIABLE}, or in a "
                "file that --mqtt-password-file names."
            )
        password = (
            files.read_text(password_file, 4096).rstrip("\n") if password_file else os.environ.get(PASSWORD_VARIABLE)
        )
        if password and not parts.username:
            raise PixelwireError("There is an MQTT password, but no user. Write --mqtt mqtt://USER@HOST.")
        user = parts.username and unquote(parts.username)
        if certificate and parts.scheme != "mqtts":
            raise PixelwireError("--mqtt-ca is for a broker with TLS. Write --mqtt mqtts://USER@HOST.")
        prefix, trusted = parts.path.strip("/") or cls.prefix, _trusting(certificate) if certificate else None
        return cls(parts.hostname or "", port, parts.scheme == "mqtts", user, password, prefix, trusted)


def _trusting(certificate: Path) -> ssl.SSLContext:
    """It may be the broker's own, or its authority's."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    data = files.read_bytes(certificate, 1 << 20)
    try:
        content = data if data.startswith(_DER) else "\n".join(_PEM.findall(files.decoded(data)))
        context.load_verify_locations(cadata=content)
    except (ssl.SSLError, ValueError, TypeError):
        raise PixelwireError(
            f"{certificate} holds no certificate. Give --mqtt-ca the broker's ca.crt or its own .crt, and not its key."
        ) from None
    return context


def _failure_of(error: BaseException | None) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        fix = (
            "Name the broker as its certificate does"
            if "mismatch" in error.verify_message
            else "Trust it with --mqtt-ca FILE"
        )
        if "expired" in error.verify_message:
            fix = "Renew it, or correct this PC's clock"
        return f"has a certificate that is not trusted ({error.verify_message.rstrip('.')}). {fix}; this keeps trying."
    if isinstance(error, ssl.SSLError | ConnectionResetError):
        return "does not answer in TLS. Check its port, or write mqtt:// for mqtts://; this keeps trying."
    return "cannot be reached. Check its address; this keeps trying."


def _key_of(zone: str) -> str:
    """For topics, which take only some characters. Two names never share one."""
    name = zone.casefold()
    plain = re.sub("[^a-z0-9_]", "_", name)
    return plain if plain == name else f"{plain}-{zlib.crc32(name.encode()):08x}"


class HomeAssistant:
    """Nothing is announced until the Pico has been seen, since its serial number names the topics."""

    def __init__(self, broker: Broker, change: Callable[[Wanted], Future[None]], say: Callable[[str], None]) -> None:
        self._broker, self._change, self._say = broker, change, say
        self._client: mqtt.Client | None = None
        self._lock = threading.RLock()
        self._state: State = {}
        self._lights = {"": Translator()}  # the whole, and each zone by its key
        # The keys of the zones that the broker holds, from this run or an earlier one.
        self._announced: set[str] = set()
        self._sent: dict[str, str] = {}  # by topic, since the broker last connected
        self._name = self._last_word = ""

    def _topic(self, part: str, zone: str = "") -> str:
        return f"pixelwire/{self._name}/{zone and f'zones/{zone}/'}{part}"

    def _config_topic(self, zone: str = "") -> str:
        return f"{self._broker.prefix}/light/pixelwire_{self._name}/{zone and zone + '/'}config"

    def follow(self, state: State) -> None:
        with self._lock:
            self._state, old = state, self._lights
            self._lights = {"": old[""]}
            for name in state["zones"]:
                known = old.get(key := _key_of(name))
                self._lights[key] = known if getattr(known, "name", None) == name and known else ZoneTranslator(name)
            if self._client is None and state["connected"]:
                self._connect(state["serial"])
            self._publish()

    def _connect(self, serial: str) -> None:
        broker, self._name = self._broker, serial
        self._client = client = mqtt.Client(CallbackAPIVersion.VERSION2, f"pixelwire-{serial}")
        if broker.user:
            client.username_pw_set(broker.user, broker.password)
        if broker.tls:
            client.tls_set_context(broker.trusted)
        client.will_set(self._topic("availability"), "offline", qos=1, retain=True)
        client.reconnect_delay_set(1, 15)
        client.on_connect = lambda _client, _data, _flags, reason, _properties: self._on_connect(reason)
        client.on_connect_fail = lambda *_: self._report(_failure_of(sys.exception()))  # paho passes no cause
        client.on_message = lambda _client, _data, message: self._on_message(message)
        client.connect_async(broker.host, broker.port, keepalive=30)
        client.loop_start()

    def _report(self, text: str) -> None:
        if text != self._last_word:
            self._last_word = text
            self._say(f"The MQTT broker at {self._broker.host}:{self._broker.port} {text}")

    def _on_connect(self, reason: Any) -> None:
        if reason.is_failure:
            return self._report(f"refuses ({reason}). Check the user and the password; this keeps trying.")
        self._report("is connected.")
        assert self._client
        topics = self._topic("set"), self._topic("set", "+"), self._config_topic("+"), f"{self._broker.prefix}/status"
        self._client.subscribe([(topic, 1) for topic in topics])
        self._publish(afresh=True)

    def _on_message(self, message: mqtt.MQTTMessage) -> None:
        *_, zone, kind = message.topic.split("/")
        if kind == "status":
            return self._publish(afresh=message.payload == b"online")  # Home Assistant has started
        if kind == "config":
            with self._lock:
                self._announced |= {zone} if message.payload else set()
            return self._publish()
        light = self._lights.get("" if message.topic == self._topic("set") else zone or "/")
        if message.retain or light is None:
            return  # an old command, which the broker would repeat at every connection; or one for a zone that has gone
        try:
            self._change(light.change_in(json.loads(message.payload))).add_done_callback(self._on_changed)
        except (PixelwireError, ValueError, RecursionError) as error:
            self._say(f"An MQTT command was ignored: {error}")

    def _on_changed(self, result: Future[None]) -> None:
        if not result.cancelled() and (error := result.exception()):
            self._say(f"An MQTT command failed: {error}")

    def _config(self, zone: str) -> dict[str, Any]:
        state, identity, light = self._state, f"pixelwire_{self._name}", self._lights[zone]
        return {
            "name": getattr(light, "name", None),  # with none, the light takes the device's
            "unique_id": f"{identity}_{zone}" if zone else identity,
            "schema": "json",
            "command_topic": self._topic("set", zone),
            "state_topic": self._topic("state", zone),
            "availability_topic": self._topic("availability"),
            "supported_color_modes": ["rgb", "color_temp"],
            "color_temp_kelvin": True,
            "min_kelvin": LEAST_KELVIN,
            "max_kelvin": MOST_KELVIN,
            "brightness": True,
            "effect": True,
            "effect_list": light.effects_in(state),
            "flash": False,
            "transition": True,
            "device": {
                "identifiers": [identity],
                "name": f"pixelwire {self._name[-4:]}",
                "model": "pixelwire",
                "sw_version": __version__,
            },
            "origin": {"name": "pixelwire", "sw_version": __version__},
        }

    def _publish(self, *, afresh: bool = False) -> None:
        with self._lock:
            if not (self._client and self._client.is_connected()):
                return
            messages = {}
            for zone, light in self._lights.items():
                messages[self._config_topic(zone)] = json.dumps(self._config(zone))
                messages[self._topic("state", zone)] = json.dumps(light.message_for(self._state))
            messages[self._topic("availability")] = "online" if self._state["connected"] else "offline"
            if self._state["connected"] and self._state["outputs"]:  # in its safe mode, a Pico knows no zones
                for gone in self._announced - self._lights.keys():
                    self._client.publish(self._config_topic(gone), "", retain=True)
                    self._client.publish(self._topic("state", gone), "", retain=True)
                self._announced &= self._lights.keys()
            for topic, payload in messages.items():
                if afresh or self._sent.get(topic) != payload:
                    self._client.publish(topic, payload, retain=True)
            self._sent = messages

    def close(self) -> None:
        if self._client:
            self.follow(self._state | {"connected": False})
            self._client.disconnect()
            self._client.loop_stop()
