"""Holds SICP-MIB to the module of each release, by smidiff. For a new release, copy its module into
released/mib-VERSION."""

import os
import re
import subprocess

import pytest

from harness.common import SOURCE
from harness.manual import replaced
from harness.smi import smi_environment

MODULE = SOURCE / "mib/SICP-MIB.txt"
RELEASED = SOURCE / "tests/integration/released"

# What RFC 2578, section 10, allows. Any other finding breaks a manager that has the older module.
ALLOWED = {"description-changed", "named-number-added", "node-added", "type-added",
           "revision-added"}
# Release 0.2.0 made these changes, so they stay.
MADE = {"mib-0.1.0": {
    ("range-changed", "sicpFrameHorizontal"), ("range-changed", "sicpFrameVertical"),
    ("to-implicit", "sicpTouch"), ("to-implicit", "sicpNavigationBar"),
    ("to-implicit", "sicpFactoryReset"),
    ("option-added", "sicpAgeLimitGroup"), ("option-added", "sicpLaterSicpGroup"),
    ("option-added", "sicpAlarmGroup"), ("option-added", "sicpStandardGroup")}}


def breaches(release, module):
    """As (kind, first name in the message). smidiff exits 0 whatever it finds."""
    said = subprocess.run(
        ["smidiff", "-c", os.devnull, "-l", "5", "-m", RELEASED / release / MODULE.name, module],
        env=smi_environment(), check=True, text=True, stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT).stdout
    # The parser remarks on the root, whose arcs have no names.
    found = (re.match(r"\S+ (?:\w+: )?{([\w-]+)} [^`]*`?([^']*)", line) or pytest.fail(line)
             for line in said.splitlines() if not line.endswith(": implicit node definition"))
    return {match.groups() for match in found if match[1] not in ALLOWED}


@pytest.mark.parametrize("release", sorted(folder.name for folder in RELEASED.glob("mib-*")))
def test_the_module_keeps_what_a_release_had(release):
    assert breaches(release, MODULE) == MADE.get(release, set())


@pytest.mark.parametrize("old, new, name", [
    ("::= { sicpAgent 14 }", "::= { sicpAgent 99 }", "sicpDownLinkCount"),
    ("INTEGER { open(1), closed(2) }", "INTEGER { open(1), shut(2) }", "closed"),
    ("Unsigned32 (1..86400)", "Unsigned32 (1..3600)", "sicpHealthInterval"),
    ("sicpHeldBackCount, sicpConfigError", "sicpHeldBackCount, sicpConfigError, sicpLayout",
     "sicpLayout"),
    ("sicpServiceGroup\n        }", "sicpServiceGroup, sicpSiteGroup\n        }", "sicpSiteGroup"),
], ids=["moved", "renamed", "narrowed", "group", "compliance"])
def test_a_breach_is_found(tmp_path, old, new, name):
    (tmp_path / MODULE.name).write_text(replaced(MODULE.read_text(), old, new))
    assert name in {about for _, about in breaches("mib-0.2.0", tmp_path / MODULE.name)}
