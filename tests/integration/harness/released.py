"""The templates of release 0.2.0, which sites may still run against a newer agent."""

from harness.common import SOURCE
from harness.mibfile import MibFile

TEMPLATES = SOURCE / "tests/integration/released/templates-0.2.0"


def build_template(name, folder):
    """Its text, under the root of this build."""
    text = (TEMPLATES / f"{name}.in").read_text(encoding="utf-8")
    return text.replace("@OID_ROOT@", MibFile(folder).oids["sicpMIB"])
