import ctypes
import os
import random
import socket
import time
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("SICP_BUILD", SOURCE / "build")).resolve()
DIALECTS = ["sicp-1.6", "sicp-1.86", "sicp-2.07", "pm-43", "pm-48"]
GET_POWER = "05 01 00 19 1D"
SIX = ["sicpPowerState", "sicpInputSource", "sicpOperatingHours", "sicpTemperature",
       "sicpFanSpeed", "sicpSerialCode"]

_port_claims = []

# No test or benchmark may reach the control socket of an agent that runs on this machine.
os.environ["SICP_CONTROL_SOCKET"] = ""
# Nor the state of the service under which the tests run.
os.environ.pop("STATE_DIRECTORY", None)


def pause_since(start):
    """A look often runs a program, so a long wait looks less often."""
    time.sleep(min(max((time.monotonic() - start) / 8, 0.05), 0.2))


def wait_until(condition, what="the condition", timeout=20.0):
    """Returns the first true result of `condition`."""
    start = time.monotonic()
    while not (result := condition()):
        assert time.monotonic() < start + timeout, f"waited {timeout} s for {what}"
        pause_since(start)
    return result


def free_port(kind=socket.SOCK_DGRAM):
    """Until the caller binds it, nobody else must take it. So it lies below the range from which
    the kernel serves clients, and an abstract socket of its name keeps other tests off it."""
    for port in random.SystemRandom().sample(range(10000, 32768), 100):
        with socket.socket(socket.AF_UNIX) as claim, socket.socket(socket.AF_INET, kind) as probe:
            try:
                claim.bind(f"\0sicp-test-port-{port}")
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
            _port_claims.append(claim.dup())
            if len(_port_claims) > 64:
                _port_claims.pop(0).close()
            return port
    raise AssertionError("found no free port")


def assert_no_sanitizer_report(text):
    assert "Sanitizer" not in text and "runtime error" not in text, text


def cpu_seconds(process):
    clock = ctypes.c_int()
    assert ctypes.CDLL(None).clock_getcpuclockid(process.pid, ctypes.byref(clock)) == 0
    return time.clock_gettime(clock.value)
