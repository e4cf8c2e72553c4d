"""Reads the OID root from SICP-MIB, and moves the module to another one.

    relocate.py root MIB [OID]   print OID, checked, or else the root that MIB defines
    relocate.py move MIB OID     print MIB as it reads under OID
"""
import re
import sys
from pathlib import Path

ENTERPRISES = "1.3.6.1.4.1."
ROOT = re.compile(r"::= \{ enterprises ([\d ]+) \}")
# An OID has at most 128 parts, and a row of the name table takes 69 of them.
MAX_PARTS = 48


def defined_root(mib: str) -> str:
    return ENTERPRISES + ROOT.findall(mib)[0].replace(" ", ".")


def checked(oid: str) -> str:
    oid = oid.removeprefix(".")
    if not re.fullmatch(r"1\.3(\.(0|[1-9]\d*))+", oid):
        sys.exit(f"{oid}: not a numeric OID such as 1.3.6.1.4.1.32473.1")
    parts = [int(part) for part in oid.split(".")]
    if len(parts) > MAX_PARTS or max(parts) >= 2**31:
        sys.exit(f"{oid}: at most {MAX_PARTS} parts are allowed, each below 2147483648")
    return oid


def moved(mib: str, oid: str) -> str:
    if oid.startswith(ENTERPRISES):
        parent, rest = "enterprises", oid.removeprefix(ENTERPRISES)
    else:
        parent, rest = "iso", oid.removeprefix("1.")
        mib = mib.replace(", enterprises", "", 1)
    return ROOT.sub(f"::= {{ {parent} {rest.replace('.', ' ')} }}", mib)


def main(verb: str, path: str, oid: str = "") -> None:
    mib = Path(path).read_text()
    root = checked(oid) if oid else defined_root(mib)
    print(root if verb == "root" else moved(mib, root).rstrip())


if __name__ == "__main__":
    main(*sys.argv[1:])
