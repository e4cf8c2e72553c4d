"""Turns SICP-MIB into the constants and tables that mib.h describes.

    mib2c.py header MIB ROOT   print mib/names.h
    mib2c.py tables MIB ROOT   print mib/tables.c

It reads the SMI that this one module uses, no more. The tests check the result against libsmi.
"""
import re
import sys
from dataclasses import dataclass
from pathlib import Path

TYPES = {
    "INTEGER": "MIB_INTEGER",
    "Integer32": "MIB_INTEGER",
    "Unsigned32": "MIB_GAUGE",
    "Gauge32": "MIB_GAUGE",
    "Counter32": "MIB_COUNTER",
    "TimeStamp": "MIB_TIMETICKS",
    "SnmpAdminString": "MIB_STRING",
    "IpAddress": "MIB_ADDRESS",
    "BITS": "MIB_BITS",
    "DateAndTime": "MIB_DATE",
}
IMPORTED = {"TruthValue": "INTEGER { true(1), false(2) }"}
INDEXES = {
    "": "MIB_SCALAR",
    "sicpDisplayIndex": "MIB_BY_DISPLAY",
    "sicpNameKey": "MIB_BY_NAME",
    "sicpLinkIndex": "MIB_BY_LINK",
    "sicpGroupIndex": "MIB_BY_GROUP",
    "sicpGroupIndex, sicpDisplayIndex": "MIB_BY_MEMBER",
    "sicpAlarmSubject, sicpAlarmSubjectIndex": "MIB_BY_ALARM",
}
DEFINITION = re.compile(
    r"^(sicp\w+) +(OBJECT-TYPE|NOTIFICATION-TYPE|OBJECT IDENTIFIER)(.*?)::= \{ (\w+) (\d+) \}",
    re.M | re.S,
)
SYNTAX = r"SYNTAX\s+(\w+(?: \{.*?\}| \(.*?\))?)"


@dataclass
class Node:
    name: str
    kind: str
    body: str
    path: tuple[int, ...]
    index: str  # the INDEX clause of its parent


def clause(pattern: str, body: str) -> str:
    match = re.search(pattern, body, re.S)
    return match[1] if match else ""


class Module:
    def __init__(self, source: str) -> None:
        text = re.sub(r'DESCRIPTION\s+"[^"]*"', "", source)
        self.conventions = dict(re.findall(r"(\w+) ::= TEXTUAL-CONVENTION.*?" + SYNTAX, text, re.S))
        self.conventions.update(IMPORTED)
        nodes = {"sicpMIB": Node("sicpMIB", "", "", (), "")}
        for name, kind, body, parent, number in DEFINITION.findall(text):
            index = clause(r"INDEX\s+\{ (.*?) \}", nodes[parent].body)
            nodes[name] = Node(name, kind, body, nodes[parent].path + (int(number),), index)
        ordered = sorted(nodes.values(), key=lambda node: node.path)
        self.nodes = ordered
        self.objects = [node for node in ordered if re.search(r"MAX-ACCESS\s+read-", node.body)]
        self.notifications = [node for node in ordered if node.kind == "NOTIFICATION-TYPE"]

    def syntax(self, node: Node) -> str:
        syntax = clause(SYNTAX, node.body)
        return self.conventions.get(syntax, syntax)

    def labels(self, node: Node) -> list[tuple[str, str]]:
        return re.findall(r"(\w+)\((\d+)\)", self.syntax(node))

    def last_item(self, node: Node) -> str:
        """The highest number that the second index of a table of items can have."""
        if node.index in INDEXES:
            return "0"
        item = next(each for each in self.nodes if each.name == node.index.split()[-1])
        return clause(r"\.\.(\d+)", self.syntax(item))

    def row(self, node: Node) -> str:
        syntax = self.syntax(node)
        limits = re.findall(r"-?\d+", clause(r" \((.*)\)", syntax)) or ["INT32_MIN", "INT32_MAX"]
        labels = self.labels(node)
        units = clause(r'UNITS\s+(".*?")', node.body)
        fields = [
            f'"{node.name}"',
            "{" + ", ".join(map(str, node.path)) + "}",
            str(len(node.path)),
            TYPES[syntax.split()[0]],
            INDEXES.get(node.index, "MIB_BY_DISPLAY_ITEM"),
            self.last_item(node),
            "true" if "read-write" in node.body else "false",
            limits[0],
            limits[-1],
            f"{node.name}_labels" if labels else "NULL",
            str(len(labels)),
            units or "NULL",
        ]
        return "    {" + ", ".join(fields) + "},"


def header(module: Module, root: str) -> list[str]:
    return [
        "#ifndef MIB_NAMES_H",
        "#define MIB_NAMES_H",
        f"#define MIB_ROOT {root.replace('.', ', ')}",
        f'#define MIB_ROOT_TEXT "{root}"',
        "enum mib_name {",
        *(f"    MIB_{node.name}," for node in module.objects),
        "    MIB_OBJECT_COUNT",
        "};",
        "enum mib_notification_name {",
        *(f"    MIB_{node.name} = {node.path[-1]}," for node in module.notifications),
        "    MIB_NOTIFICATIONS_END",
        "};",
        "enum {",
        *(
            f"    MIB_{node.name}_{label} = {value},"
            for node in module.objects
            for label, value in module.labels(node)
        ),
        "};",
        "#endif",
    ]


def tables(module: Module) -> list[str]:
    lines = ['#include "mib/mib.h"']
    for node in module.objects:
        labels = ", ".join(f'{{"{label}", {value}}}' for label, value in module.labels(node))
        if labels:
            lines.append(f"static const struct mib_label {node.name}_labels[] = {{{labels}}};")
    lines.append("const struct mib_object mib_objects[MIB_OBJECT_COUNT] = {")
    lines += map(module.row, module.objects)
    lines += ["};", "const struct mib_notification mib_notifications[MIB_NOTIFICATIONS_END] = {"]
    for node in module.notifications:
        objects = ["MIB_" + name for name in re.findall(r"sicp\w+", node.body)]
        lines.append(f"    [MIB_{node.name}] = {{{len(objects)}, {{{', '.join(objects)}}}}},")
    lines += ["};", "const struct mib_node mib_nodes[] = {"]
    for node in module.nodes:
        lines.append(f'    {{"{node.name}", "{"".join(f".{number}" for number in node.path)}"}},')
    return lines + ["    {NULL, NULL},", "};"]


def main(what: str, path: str, root: str) -> None:
    module = Module(Path(path).read_text())
    print("/* Made from SICP-MIB.txt by mib2c.py. */")
    print("\n".join(header(module, root) if what == "header" else tables(module)))


if __name__ == "__main__":
    main(*sys.argv[1:])
