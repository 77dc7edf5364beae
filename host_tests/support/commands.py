"""Commands in processes of their own, and a client of the panel."""

import http.client
import json
import re
import signal
import socket
import subprocess
import sys
from contextlib import closing, contextmanager
from urllib.parse import urlsplit


@contextmanager
def command(*arguments, env=None):
    """A command in a process of its own, which must end cleanly when it is told to."""
    words = [sys.executable, "-m", "pixelwire", *map(str, arguments)]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=env) as process:
        try:
            yield process
            process.send_signal(signal.SIGINT)
            status, said = process.wait(30), process.stderr.read()
            assert status == 0 and "Traceback" not in said, said
        finally:
            process.kill()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        return spare.getsockname()[1]


class Panel:
    def __init__(self, process):
        self.process = process
        self.link = next(found[0] for line in process.stdout if (found := re.search(r"http://\S+", line)))

    def request(self, method, path, body=None, **headers):
        """The status, the content and the headers."""
        with closing(http.client.HTTPConnection(urlsplit(self.link).netloc, timeout=120)) as connection:
            data = body if body is None or isinstance(body, bytes) else json.dumps(body)
            connection.request(method, path, data, {name.replace("_", "-"): value for name, value in headers.items()})
            response = connection.getresponse()
            content = response.read()
            return (
                response.status,
                json.loads(content) if "json" in response.headers["Content-Type"] else content,
                response.headers,
            )

    def ask(self, method, path, body=None):
        status, content, _ = self.request(method, path, body)
        assert status == 200, content
        return content

    def state(self):
        return self.ask("GET", "/api/state")

    def change(self, **fields):
        return self.ask("PATCH", "/api/state", fields)


@contextmanager
def panel(*options, env=None):
    with command("serve", "--http", 0, *options, env=env) as process:
        yield Panel(process)
