"""The Pico as one light in Home Assistant, by MQTT discovery. light_messages.py has what the two say."""

import json
import os
import re
import ssl
import sys
import threading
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
from ..device.changes import Wanted
from ..errors import PixelwireError
from .light_messages import Translator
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


class HomeAssistant:
    """Nothing is announced until the Pico has been seen, since its serial number names the topics."""

    def __init__(self, broker: Broker, change: Callable[[Wanted], Future[None]], say: Callable[[str], None]) -> None:
        self._broker, self._change, self._say = broker, change, say
        self._client: mqtt.Client | None = None
        self._lock = threading.RLock()
        self._state: State = {}
        self._translator = Translator()
        self._sent: dict[str, str] = {}  # by topic, since the broker last connected
        self._name = self._last_word = ""

    def _topic(self, part: str) -> str:
        return f"pixelwire/{self._name}/{part}"

    def follow(self, state: State) -> None:
        with self._lock:
            self._state = state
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
        self._client.subscribe([(self._topic("set"), 1), (f"{self._broker.prefix}/status", 1)])
        self._publish(afresh=True)

    def _on_message(self, message: mqtt.MQTTMessage) -> None:
        if message.topic != self._topic("set"):
            return self._publish(afresh=message.payload == b"online")  # Home Assistant has started
        if message.retain:
            return  # an old command, which the broker would repeat at every connection
        try:
            self._change(self._translator.change_in(json.loads(message.payload))).add_done_callback(self._on_changed)
        except (PixelwireError, ValueError, RecursionError) as error:
            self._say(f"An MQTT command was ignored: {error}")

    def _on_changed(self, result: Future[None]) -> None:
        if not result.cancelled() and (error := result.exception()):
            self._say(f"An MQTT command failed: {error}")

    def _config(self) -> dict[str, Any]:
        state, identity = self._state, f"pixelwire_{self._name}"
        return {
            "name": None,  # the light takes the device's
            "unique_id": identity,
            "schema": "json",
            "command_topic": self._topic("set"),
            "state_topic": self._topic("state"),
            "availability_topic": self._topic("availability"),
            "supported_color_modes": ["rgb"],
            "brightness": True,
            "effect": True,
            "effect_list": self._translator.effects_in(state),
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
            messages = {
                f"{self._broker.prefix}/light/pixelwire_{self._name}/config": json.dumps(self._config()),
                self._topic("state"): json.dumps(self._translator.message_for(self._state)),
                self._topic("availability"): "online" if self._state["connected"] else "offline",
            }
            for topic, payload in messages.items():
                if afresh or self._sent.get(topic) != payload:
                    self._client.publish(topic, payload, retain=True)
            self._sent = messages

    def close(self) -> None:
        if self._client:
            self.follow(self._state | {"connected": False})
            self._client.disconnect()
            self._client.loop_stop()
