"""The files of tests/captures: their origin, and what they expect. docs/captures.md has the form.

The bytes are left to the programs' own reader."""

import re

from harness.common import SOURCE

FOLDER = SOURCE / "tests/captures"


class Capture:
    def __init__(self, path):
        self.path = path
        self.origin = []
        self.given = {}
        self.values = {}  # as text, and None for one that must not be served
        self.sets = []  # (the words of sicpctl set, the frame or None)
        self.findings = None  # {(kind, Get)}, if the file says
        for line in path.read_text("utf-8-sig", "replace").splitlines():
            keyword, *words = re.sub(r"(^|\s)#.*", "", line).split() or [""]
            if keyword == "origin":
                self.origin = words
            elif keyword == "given":
                self.given[words[0]] = words[1]
            elif keyword == "expect":
                self._expect(*words)

    def _expect(self, name, *words):
        if name == "set":
            settings, _, frame = " ".join(words).partition(" sends ")
            assert frame, f'{self.path}: "expect set" without "sends"'
            self.sets.append((settings.split(), None if frame == "nothing" else frame))
        elif name in ("finding", "findings"):
            self.findings = self.findings or set()
            if words != ("none",):
                self.findings.add((words[0], " ".join(words[1:])))
        else:
            self.values[name] = None if words == ("-",) else " ".join(words)

    @property
    def options(self):
        """What was given, as options of sicpctl."""
        return [f"--{name}={value}" for name, value in self.given.items()]

    @property
    def keys(self):
        """The same, as keys of sicpd.conf."""
        def key(name, value):
            if name in ("timeout", "gap"):
                return f"{name}_ms = {value};"
            value = {"yes": "true", "no": "false"}.get(value, f'"{value}"')
            return f"{name.replace('-', '_')} = {value};"
        return " ".join(key(*item) for item in self.given.items())


def all_captures():
    """Whatever a file is called, it counts."""
    return [Capture(path) for path in sorted(FOLDER.iterdir())]
