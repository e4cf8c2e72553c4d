"""The large fleet, while its status page is open and its metrics are scraped."""

import http.client
import socket
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median

import fleet
from harness.browser import Browser, chromium
from harness.common import BUILD, free_port, wait_until
from harness.monitor import running
from harness.web import Web
from rig import Rig
from table import Table, percentile

SCRAPE_EVERY = 15
# Resolves once a frame with tiles has been painted, to the time since the page was asked for.
USABLE = """const done = arguments[0];
const look = () => document.querySelector(".tile")
    ? requestAnimationFrame(() => setTimeout(() => done(performance.now()))) : setTimeout(look, 5);
look();"""
FILTER = """const [text, done] = arguments, start = performance.now();
const filter = document.getElementById("filter");
filter.value = text;
filter.dispatchEvent(new Event("input"));
requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)));"""


def scrape(port: int, path: str, temperature: bytes, count: int) -> float:
    """The seconds for a scrape, which must have every display's temperature."""
    start = time.perf_counter()
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=300)
    connection.request("GET", path)
    body = connection.getresponse().read()
    seconds = time.perf_counter() - start
    connection.close()
    assert body.count(b"\n" + temperature + b"{") == count, body[:500]
    return seconds


def scrape_agent(web: Web, count: int) -> float:
    return scrape(web.port, "/metrics", b"sicp_temperature_celsius", count)


@contextmanager
def scraped(web: Web, count: int, pause: float, clients: int = 1) -> Iterator[None]:
    done, failures = threading.Event(), []

    def repeat() -> None:
        try:
            while not done.wait(pause):
                scrape_agent(web, count)
        except Exception as failure:
            failures.append(failure)

    threads = [threading.Thread(target=repeat) for _ in range(clients)]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        done.set()
        for thread in threads:
            thread.join()
    assert not failures, failures


def page(browser: Browser, web: Web, table: Table, count: int) -> None:
    loads = []
    for _ in range(5):
        browser.open(web.url)
        loads.append(browser.driver.execute_async_script(USABLE) / 1000)
    assert sum(int(text.replace(",", "")) for text in browser.texts(".count strong")) == count
    table.figure("seconds until the page is usable, longest of 5", max(loads), most=2)
    table.figure("ms to filter it, longest of 6", max(
        browser.driver.execute_async_script(FILTER, text)
        for text in ("d", "d0", "d0-", "d0-1", "d0-12", "")))


def listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def scrapes(rig: Rig, web: Web, table: Table, count: int) -> None:
    """The exporter's module has fewer values than /metrics."""
    port = free_port(socket.SOCK_STREAM)
    modules = BUILD / "contrib/prometheus"
    is_old = subprocess.run(["prometheus-snmp-exporter", "--dry-run", "--config.file",
                             modules / "snmp.yml"], capture_output=True).returncode != 0
    with running("prometheus-snmp-exporter", f"--web.listen-address=127.0.0.1:{port}",
                 "--config.file", modules / ("snmp-old.yml" if is_old else "snmp.yml"),
                 stderr=subprocess.DEVNULL):
        wait_until(lambda: listens(port), "the exporter")
        path = f"/snmp?module=sicp&auth=sicp&target={rig.peer}"
        pairs = [(scrape(port, path, b"sicpTemperature", count), scrape_agent(web, count))
                 for _ in range(3)]
    table.ratio("snmp_exporter's scrape, beside /metrics", "s", *map(median, zip(*pairs)), least=20)


def get_millis(rig: Rig) -> float:
    times = []
    for _ in range(1000):
        seconds, answer = rig.ask("sicpTemperature", 1)
        assert answer is not None
        times.append(seconds * 1000)
        time.sleep(0.005)
    return percentile(times, 99)


def crowd(rig: Rig, web: Web, table: Table, count: int) -> None:
    quiet = get_millis(rig)
    with scraped(web, count, 0, clients=8):
        table.excess("GET under 8 endless scrapes, 99th percentile", "ms", get_millis(rig), quiet,
                     most=25)


def run(table: Table, count: int) -> None:
    with Rig() as rig, chromium() as browser:
        rig.add(count)
        rig.add_group(count // 10)
        web = Web(rig)
        rig.start(wait=False)
        rig.await_count("sicpOkCount", count)
        browser.look_like(1920, 1080)
        browser.open(web.url)
        with scraped(web, count, SCRAPE_EVERY):
            fleet.polling(rig, table)
            assert not browser.texts("#banner")
            page(browser, web, table, count)
        browser.open("about:blank")
        scrapes(rig, web, table, count)
        crowd(rig, web, table, count)
        assert not rig.sicpd.lines("unreachable"), rig.sicpd.lines("unreachable")[0]
