"""Runs sicpctl against sicp-sim for a test."""

import json
import subprocess
from contextlib import ExitStack

from harness import common
from harness.sim import Sim

DIALECTS = [*common.DIALECTS, "iiyama"]


class Bench(ExitStack):
    """One simulator and the commands that are run against it. Its display is named "d"."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.build = common.BUILD
        self.sim = None

    def simulate(self, *words):
        self.sim = self.enter_context(Sim(self.build, self.folder, *words))
        return self.sim

    def display(self, words, link="tcp"):
        place = ["--tcp", "0"] if link == "tcp" else ["--pty", self.folder / "tty"]
        return self.simulate(*place, f"{words},name=d")

    def run(self, *words, status=0, **keys):
        result = subprocess.run([str(word) for word in [self.build / "sicpctl", *words]],
                                capture_output=True, text=True, timeout=120, **keys)
        common.assert_no_sanitizer_report(result.stderr)
        assert result.returncode == status, result.stdout + result.stderr
        return result

    def target(self, name="d"):
        display = self.sim.displays[name]
        if display.device:
            return ["--device", display.device, "--id", display.id]
        return ["--host", display.address, "--port", display.port, "--id", display.id]

    def ctl(self, *words, on="d", **keys):
        return self.run(*self.target(on), *words, **keys)

    def json(self, *words, **keys):
        return json.loads(self.ctl(*words, "--json", **keys).stdout)

    def configured(self, keys=""):
        """The options that reach "d" as the display "lobby" of a configuration."""
        path = self.folder / "sicpd.conf"
        path.write_text('displays = ({ index = 1; name = "lobby"; '
                        f'{self.sim.displays["d"].config} {keys} }});\n')
        return ["-c", path, "-d", "lobby"]

    def written(self, name="d"):
        """The Sets and actions that the display carried out."""
        return [event for event in self.sim.events(name) if event["event"] in ("set", "action")]

    def sent(self, opcode, name="d"):
        """The frames with this opcode that reached the display."""
        def opcode_of(frame):
            fields = frame.split()
            return fields[7 if fields[0] == "A6" else 2 if self.plain(name) else 3]
        return [frame for frame in self.sim.frames(name) if opcode_of(frame) == opcode]

    def plain(self, name):
        return self.sim.displays[name].dialect == "sicp-1.6"
