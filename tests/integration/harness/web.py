"""A site's HTTP front, as a client sees it."""

import http.client
import json
import re
import socket

from harness.common import free_port

SERIES = re.compile(r"^(\w+)(?:\{(.*)\})? (\S+)$", re.M)
LABEL = re.compile(r'(\w+)="((?:[^"\\]|\\.)*)"')
# Markup, a formula and Prometheus' own syntax, as a name may have them.
AWKWARD = '<img src=x onerror=alert(1)>"}\\ é'


class Web:
    """Make it before the site starts. `more` is further top-level configuration."""

    def __init__(self, site, keys="", more=""):
        self.port = free_port(socket.SOCK_STREAM)
        self.url = f"http://127.0.0.1:{self.port}/"
        site.extra += f'http = {{ listen = "127.0.0.1:{self.port}"; {keys} }};\n{more}\n'

    def connect(self):
        return socket.create_connection(("127.0.0.1", self.port), timeout=30)

    def ask(self, path, method="GET", body=None, **headers):
        """The response, with its body in `text`."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            response.text = response.read().decode()
            return response
        finally:
            connection.close()

    def raw(self, request):
        """All that comes until the agent closes the connection."""
        with self.connect() as connection:
            connection.sendall(request)
            return connection.makefile("rb").read()

    def json(self, path):
        response = self.ask(path)
        assert response.status == 200, response.text
        return json.loads(response.text)

    def displays(self):
        return {display["name"]: display for display in self.json("/api/displays")}


def parse_metrics(text):
    """For each name, a list of its series' labels, each with "value" added."""
    families = {}
    for name, labels, value in SERIES.findall(text):
        families.setdefault(name, []).append(
            {key: json.loads(f'"{escaped}"') for key, escaped in LABEL.findall(labels)}
            | {"value": float(value)})
    return families
