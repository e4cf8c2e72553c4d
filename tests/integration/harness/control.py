"""sicpctl, and clients of our own, on the control socket of a site's agent."""

import json
import os
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

from harness.common import BUILD, assert_no_sanitizer_report, wait_until


class Conversation(ExitStack):
    """A client that speaks the protocol itself."""

    def __init__(self, path):
        super().__init__()
        self.socket = self.enter_context(socket.socket(socket.AF_UNIX))
        self.socket.settimeout(60)
        self.socket.connect(str(path))
        self.lines = self.enter_context(self.socket.makefile("rb"))

    def send(self, **request):
        fields = {key.replace("_", "-"): value for key, value in request.items()}
        self.socket.sendall(json.dumps(fields).encode() + b"\n")

    def reply(self):
        """None once the agent has hung up."""
        for line in self.lines:
            if "notice" not in json.loads(line):
                return json.loads(line)
        return None

    def call(self, **request):
        self.send(**request)
        return self.reply()


class Control(ExitStack):
    """Gives the site's agent a private socket. Make it before the site starts."""

    def __init__(self, site):
        super().__init__()
        self.site = site
        # A socket's path is short, and the folder of a test is not.
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.socket = self.folder / "control"
        site.extra += f'control = {{ socket = "{self.socket}"; }};\n'

    def run(self, *words, status=0, **keys):
        keys.setdefault("stdin", subprocess.DEVNULL)
        result = subprocess.run([str(word) for word in [BUILD / "sicpctl", *words]],
                                capture_output=True, text=True, timeout=120, **keys)
        assert_no_sanitizer_report(result.stderr)
        assert status is None or result.returncode == status, result.stdout + result.stderr
        return result

    def ctl(self, *words, **keys):
        """With the site's configuration."""
        return self.run("-c", self.site.config, *words, **keys)

    def json(self, *words, **keys):
        return json.loads(self.ctl(*words, "--json", **keys).stdout)

    def follow(self, *words):
        """Starts sicpctl, and returns a function that gives all that it has printed."""
        descriptor, path = tempfile.mkstemp(dir=self.folder)
        process = subprocess.Popen([BUILD / "sicpctl", "-c", self.site.config, *words],
                                   stdin=subprocess.DEVNULL, stdout=descriptor, stderr=descriptor)
        os.close(descriptor)
        self.callback(process.wait)
        self.callback(process.kill)

        def output():
            return Path(path).read_text()
        output.process = process
        return output

    def connect(self, hello=True):
        conversation = self.enter_context(Conversation(self.socket))
        if hello:
            conversation.hello = conversation.call(op="hello", protocol=1)
        return conversation

    def opened(self, **where):
        """A conversation about a display that has been looked for."""
        conversation = self.connect()
        assert conversation.call(op="open", vocabulary=conversation.hello["vocabulary"],
                                 **where)["held"]
        assert conversation.call(op="look")["state"]["reachability"] == 2
        return conversation

    def settle(self):
        wait_until(lambda: all(row["age"] is not None or row["reachability"] == "unreachable"
                               for row in self.json("status", "--all")), "the first readings")
