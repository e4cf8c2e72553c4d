"""The examples in README.md and docs/, so that tests run what people read."""

import re
import textwrap

from harness.common import SOURCE

DEFAULT_ROOT = "1.3.6.1.4.1.8072.9999.9999.5000"

# What Debian's snmpd.conf says about access.
STOCK_ACCESS = ["view systemonly included .1.3.6.1.2.1.1",
                "view systemonly included .1.3.6.1.2.1.25.1",
                "rocommunity public default -V systemonly",
                "rouser authPrivUser authpriv -V systemonly"]

# The displays that the commands of docs/snmpd.md are run on.
TWO_DISPLAYS = """displays = (
  { index = 1; name = "lobby"; host = "192.0.2.10"; },
  { index = 2; name = "wall"; device = "/dev/ttyUSB0"; id = 1; }
);
"""


def examples(page, heading):
    """The indented blocks under a heading."""
    section = (SOURCE / page).read_text().split(f"# {heading}\n")[1].split("\n#")[0]
    blocks = re.findall(r"(?<=\n\n)(?: {4}.*\n)+", "\n" + section)
    return [textwrap.dedent(block) for block in blocks]


def snmpd_lines():
    """What the first command of docs/snmpd.md puts in its file."""
    return examples("docs/snmpd.md", "Set up")[0].split("END\n")[1]


def replaced(text, old, new):
    """An example's address must never stay in by accident."""
    assert old in text, text
    return text.replace(old, str(new))
