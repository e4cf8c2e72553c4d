"""A fresh copy of the source, and what it installs in a private root. When the tests run as root,
an ordinary user builds it and runs sicpd."""

import os
import pwd
import re
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from harness.common import SOURCE

USER = pwd.getpwnam("nobody") if os.getuid() == 0 else pwd.getpwuid(os.getuid())
AS_USER = {"user": USER.pw_uid, "group": USER.pw_gid, "extra_groups": []} if not os.getuid() else {}
PATH = "/usr/bin:/bin"
GENERATED = re.compile(r"\.git|build(-.*)?|autom4te\.cache|configure|Makefile\.in|aclocal\.m4")


def run(*command, cwd="/", env=(), user=AS_USER):
    """Returns all output. It yields to the other tests, some of which mind delays."""
    result = subprocess.run(["nice", *map(str, command)], cwd=cwd, env={"PATH": PATH, **dict(env)},
                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                            stderr=subprocess.STDOUT, text=True, timeout=900, **user)
    assert result.returncode == 0, result.stdout
    return result.stdout


@contextmanager
def fresh_copy():
    """Its parent folder is the user's too. pytest's own folders are closed to other users."""
    with tempfile.TemporaryDirectory(prefix="sicp-install-") as folder:
        copy = Path(folder, "sicp-snmp")
        shutil.copytree(SOURCE, copy, ignore=lambda where, names: [
            name for name in names if Path(where) == SOURCE and GENERATED.fullmatch(name)])
        for path in copy.parent, *copy.parent.rglob("*"):
            os.chown(path, USER.pw_uid, USER.pw_gid)
        yield copy


@dataclass
class Installation:
    root: Path
    prefix: str
    oid_root: str

    def __truediv__(self, path):
        return self.root / self.prefix.lstrip("/") / path

    def text(self, path):
        """A file that names installed paths, made to name them under the private root."""
        return (self / path).read_text().replace(self.prefix, f"{self.root}{self.prefix}")
