"""SICP-MIB as Net-SNMP reads the built file, for tests that must not trust our own tables."""

import re
import subprocess
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[3]


class MibFile:
    def __init__(self, build_dir):
        self._folders = f"{SOURCE}/mib/stand-ins:{build_dir}/mibs"
        self.oids = dict(re.findall(r'"(sicp\w+)"\s+"([\d.]+)"', self._translate("-Tz")))
        self.names = {oid: name for name, oid in self.oids.items()}

    def _translate(self, *words):
        command = ["snmptranslate", "-M", self._folders, "-m", "SICP-MIB", *words]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    def syntax(self, name):
        return re.search(r"SYNTAX\s+(.*)", self._translate("-Td", f"SICP-MIB::{name}"))[1]

    def labels(self, name):
        return {int(value): label for label, value in re.findall(r"(\w+)\((\d+)\)", self.syntax(name))}
