"""SICP-MIB as libsmi reads the built file: a parser that shares nothing with mib2c.py."""

import ast
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from harness.common import BUILD

# How the Net-SNMP tools name the type that each syntax has on the wire.
WIRE_TYPES = {"Enumeration": "INTEGER", "Integer32": "INTEGER", "Unsigned32": "Gauge32",
              "Gauge32": "Gauge32", "Counter32": "Counter32", "TimeStamp": "Timeticks",
              "SnmpAdminString": "STRING", "IpAddress": "IpAddress", "Bits": "Hex-STRING",
              "DateAndTime": "Hex-STRING", "TruthValue": "INTEGER"}


@dataclass
class Object:
    name: str
    oid: str
    parent: str
    access: str  # noaccess, readonly or readwrite
    wire_type: str
    labels: dict  # by number
    ranges: list  # of (low, high); empty if the type's own holds
    index: list  # the names of its row's index objects
    dialects: dict  # those that the description states, each with its first version or None

    def allows(self, value):
        if self.labels:
            return value in self.labels
        return not self.ranges or any(low <= value <= high for low, high in self.ranges)


def smi_environment():
    # libsmi needs the real SMI modules. The only ones in Debian are Erlang's.
    folders = sorted(Path("/usr/lib/erlang/lib").glob("snmp-*/mibs"))
    assert folders, "the package erlang-snmp is missing"
    return {**os.environ, "SMIPATH": str(folders[-1])}


def _dump():
    module = BUILD / "mibs" / "SICP-MIB.txt"
    text = subprocess.run(["smidump", "-c", os.devnull, "-f", "python", module],
                          env=smi_environment(), check=True,
                          stdout=subprocess.PIPE, text=True).stdout
    return ast.literal_eval(text.partition("\nMIB = ")[2])


def _dialects(description):
    stated = description.partition("Dialects:")[2]
    return {name: version or None for name, version
            in re.findall(r"([a-z][\w.-]*\w)(?:\s+\(from\s+([\d.]+)\))?", stated)}


def read_objects():
    """The module's root, and its scalars and columns by name."""
    module = _dump()
    nodes = module["nodes"]
    names = {node["oid"]: name for name, node in nodes.items()}
    objects = {}
    for name, node in nodes.items():
        if node["nodetype"] not in ("scalar", "column"):
            continue
        syntax = node["syntax"]["type"]
        syntax = module["typedefs"].get(syntax.get("name"), syntax)
        parent = names[node["oid"].rpartition(".")[0]]
        base = syntax.get("parent module", {}).get("type") or syntax.get("basetype")
        objects[name] = Object(
            name, node["oid"], parent, node["access"], WIRE_TYPES[base or syntax["name"]],
            {int(item["number"]): label for label, item in syntax.items()
             if isinstance(item, dict) and "number" in item},
            [(int(span["min"]), int(span["max"])) for span in syntax.get("ranges", [])],
            nodes[parent].get("linkage", []), _dialects(node["description"]))
    return nodes["sicpMIB"]["oid"], objects
