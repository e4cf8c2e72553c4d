"""Environments that preload the libraries of tests/shims, whose sources say how to steer them."""

import ctypes
import os

from harness.common import BUILD, wait_until

PR_CAPBSET_DROP, CAP_DAC_OVERRIDE, CAP_DAC_READ_SEARCH, CAP_SYS_ADMIN = 24, 1, 2, 21


def preload(name, **variables):
    library = BUILD / "tests" / "shims" / f"{name}.so"
    assert library.exists(), f"make has not built {library}"  # the loader would only warn
    # GCC's ASan wants to be loaded first. The shims leave its allocator alone, so it need not be.
    asan = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return {"LD_PRELOAD": str(library), "ASAN_OPTIONS": asan,
            **{key: str(value) for key, value in variables.items()}}


def point(link, target):
    """Makes or replaces a symlink at one stroke."""
    draft = link.with_name(link.name + ".new")
    draft.symlink_to(str(target))
    draft.replace(link)


def await_stall(link):
    """Returns once a call waits because of this symlink."""
    wait_until(link.with_name(link.name + ".waits").exists, f"a call to wait for {link.name}")


def open_terminal(device):
    """Call it before the agent starts: libserialport 0.1.2 lets only root open a port after it."""
    return open(os.open(device, os.O_RDWR | os.O_NOCTTY), "rb", buffering=0)


def _drop(capability):
    if os.geteuid() == 0:
        assert ctypes.CDLL(None).prctl(PR_CAPBSET_DROP, capability, 0, 0, 0) == 0


def obey_file_modes():
    """For Popen's preexec_fn: the program cannot override a file's mode, even as root."""
    _drop(CAP_DAC_OVERRIDE)
    _drop(CAP_DAC_READ_SEARCH)


def without_admin_rights():
    """Likewise: it cannot open a terminal that another has made exclusive."""
    _drop(CAP_SYS_ADMIN)
