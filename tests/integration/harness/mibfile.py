"""SICP-MIB as Net-SNMP reads the built file, for tests that must not trust our own tables."""

import re
import subprocess

from harness.snmp import environment


class MibFile:
    def __init__(self, folder):
        self._env = environment(folder)
        self.oids = dict(re.findall(r'"(sicp\w+)"\s+"([\d.]+)"', self._translate("-Tz")))
        self.names = {oid: name for name, oid in self.oids.items()}

    def _translate(self, *words):
        return subprocess.run(["snmptranslate", *words], env=self._env, check=True,
                              capture_output=True, text=True).stdout

    def syntax(self, name):
        return re.search(r"SYNTAX\s+(.*)", self._translate("-Td", f"SICP-MIB::{name}"))[1]

    def labels(self, name):
        pairs = re.findall(r"(\w+)\((\d+)\)", self.syntax(name))
        return {int(value): label for label, value in pairs}
