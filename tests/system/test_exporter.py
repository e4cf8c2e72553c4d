"""A scrape through the real snmp_exporter."""

import http.client
import re
import socket

import yaml

from harness.common import BUILD, free_port, wait_until
from harness.monitor import running

MODULE = BUILD / "contrib/prometheus/snmp.yml"


def scrape(port, target):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    try:
        connection.request("GET", f"/snmp?module=sicp&target=127.0.0.1:{target}")
        response = connection.getresponse()
        text = response.read().decode()
    except ConnectionRefusedError:
        return None
    finally:
        connection.close()
    assert response.status == 200, text
    return {series: float(value) for series, value in re.findall(r"^(sicp.*) (\S+)$", text, re.M)}


def test_a_scrape_has_every_metric_and_no_made_up_value(site):
    site.play("--tcp", "0", "sicp-2.07,name=lobby,temperature=80,hours=1200,serial=HA1A0917123456",
              "--tcp", "0", "pm-48,name=old", "--tcp", "0", "sicp-2.07,name=dead,silent")
    site.start(lobby=r'location = "Café \"A\"";', dead="timeout_ms = 50;")
    port = free_port(socket.SOCK_STREAM)
    with running("prometheus-snmp-exporter", f"--config.file={MODULE}",
                 f"--web.listen-address=127.0.0.1:{port}"):
        samples = wait_until(lambda: scrape(port, site.snmpd.port), "the exporter")

    def of(metric):
        return {re.search(r'sicpDisplayName="(\w+)"', series)[1]: value
                for series, value in samples.items() if series.startswith(metric + "{")}

    metrics = yaml.safe_load(MODULE.read_text())["sicp"]["metrics"]
    assert {series.partition("{")[0] for series in samples} == {each["name"] for each in metrics}
    assert (samples["sicpDisplayCount"], samples["sicpCriticalCount"]) == (3, 2)
    assert of("sicpTemperature") == {"lobby": 80}
    assert of("sicpHealth") == {"lobby": 3, "old": 1, "dead": 3}
    assert of("sicpInputSource") == {"lobby": 13, "old": 13}
    lobby = r'sicpDisplayIndex="1",sicpDisplayLocation="Café \"A\"",sicpDisplayName="lobby"'
    assert samples[f"sicpOperatingHours{{{lobby}}}"] == 1200
    assert samples[f'sicpSerialCode{{{lobby},sicpSerialCode="HA1A0917123456"}}'] == 1
