import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent / "integration"))
pytest.register_assert_rewrite("harness")


@pytest.fixture
def site(tmp_path):
    from harness.site import Site
    running = Site(tmp_path)
    yield running
    if running.sicpd:
        print(running.sicpd.log)  # shown if the test has failed
    running.close()


@pytest.fixture
def bench(tmp_path):
    from harness.ctl import Bench
    with Bench(tmp_path) as running:
        yield running


@pytest.fixture
def control(site):
    from harness.control import Control
    with Control(site) as running:
        yield running


@pytest.fixture(scope="module")
def shared_browser():
    from harness.browser import chromium
    with chromium() as browser:
        yield browser


@pytest.fixture
def excuse_net_snmp(tmp_path, monkeypatch):
    """Net-SNMP 5.9.3 leaks one socket address when snmpd dies with our request unread. The
    function has no symbol, so LeakSanitizer can only be given the library."""
    (tmp_path / "leaks").write_text("leak:libnetsnmp.so\n")
    monkeypatch.setenv("LSAN_OPTIONS", f"suppressions={tmp_path}/leaks", prepend=":")


def pytest_collection_modifyitems(items):
    """The long tests start first, so that no worker is left to finish one alone."""
    items.sort(key=lambda item: not item.get_closest_marker("slow"))
