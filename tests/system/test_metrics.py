"""/metrics and its alert rules, in promtool and in a real Prometheus."""

import http.client
import json
import re
import socket
import subprocess
from contextlib import contextmanager

import pytest
import yaml

from harness.common import SOURCE, free_port, wait_until
from harness.monitor import running
from harness.released import TEMPLATES
from harness.web import AWKWARD, Web

RULES = SOURCE / "contrib/prometheus/metrics-alerts.yml"


def promtool(*words, text=None):
    result = subprocess.run(["promtool", *words], input=text, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_rules_pass_their_tests():
    promtool("test", "rules", RULES.with_name("metrics-alerts_test.yml"))


def alerts(port):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    try:
        connection.request("GET", "/api/v1/alerts")
        response = connection.getresponse()
        found = json.load(response)["data"]["alerts"] if response.status == 200 else []
    except ConnectionRefusedError:
        found = []
    finally:
        connection.close()
    return sorted((alert["labels"]["alertname"], alert["annotations"]["summary"])
                  for alert in found)


def write_config(folder, agent_port, rules):
    """The manual's, but quicker."""
    example = re.search(r"```yaml\n(.*?)```", (SOURCE / "docs/web.md").read_text(), re.S)[1]
    config = yaml.safe_load(example.replace(":9161", f":{agent_port}"))
    assert [path.rpartition("/")[2] for path in config["rule_files"]] == [RULES.name]
    config["rule_files"] = [str(rules)]
    config["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
    (folder / "prometheus.yml").write_text(yaml.safe_dump(config))


@contextmanager
def prometheus(site, web, rules=RULES):
    """Yields its port."""
    port = free_port(socket.SOCK_STREAM)
    write_config(site.folder, web.port, rules)
    with running("prometheus", f"--config.file={site.folder}/prometheus.yml",
                 f"--storage.tsdb.path={site.folder}/data",
                 f"--web.listen-address=127.0.0.1:{port}"):
        yield port


def test_prometheus_scrapes_the_agent_and_raises_one_alert_for_each_fault(site):
    site.play("--tcp", "0", "sicp-2.07,name=lobby,temperature=80",
              "--tcp", "0", "sicp-2.07,name=cafe,brightness=40,hours=50001",
              "--pty", site.tty(), "sicp-2.07,name=wall,count=3")
    site.sim.tell("wall-1", link="unplugged")
    site.displays[AWKWARD] = site.displays.pop("lobby")
    web = Web(site, more='standards = ( { name = "shop"; settings = { brightness = 70; }; } );')
    site.start(cafe='standard = "shop";')
    site.reload(b"displays = (")
    promtool("check", "metrics", text=web.ask("/metrics").text)

    with prometheus(site, web) as port:
        wanted = {"SicpConfigurationRefused": "this ( is never closed",
                  "SicpDisplayCritical": f"{AWKWARD}: temperature (critical above 70); now 80 C",
                  "SicpDisplayDrifted": "cafe: brightness is 40, not 70",
                  "SicpDisplayWorn": "cafe has run for 50001 hours",
                  "SicpLinkDown": f"are unreachable: cannot open {site.tty()}"}
        wait_until(lambda: [name for name, _ in alerts(port)] == list(wanted), "the alerts", 60)
        for name, summary in alerts(port):
            assert wanted[name] in summary
        site.sicpd.stop()
        wait_until(lambda: [name for name, _ in alerts(port)] == ["SicpAgentDown"], "one alert")


def test_a_dead_site_is_one_alert_and_a_display_out_of_service_none(site):
    site.play("--tcp", "0", "sicp-2.07,name=till,link=refuse",
              "--tcp", "0", "sicp-2.07,name=door,link=refuse",
              "--tcp", "0", "sicp-2.07,name=old,hours=50001")
    web = Web(site, more='sites = ( { index = 1; name = "nyc"; } );')
    site.start(till='site = "nyc";', door='site = "nyc";')
    site.snmp.wait_for("sicpOperatingHours.3", 50001)
    site.reload(till='site = "nyc";', door='site = "nyc";', old="in_service = false;")
    site.snmp.wait_for("sicpDownSiteCount.0", 1)
    with prometheus(site, web) as port:
        wait_until(lambda: [(name, summary[:16]) for name, summary in alerts(port)]
                   == [("SicpSiteDown", "site nyc is down")], "the alert", 60)


@pytest.mark.parametrize("rules", [RULES, TEMPLATES / RULES.name], ids=["current", "0.2.0"])
def test_the_rules_alert_on_a_dark_screen_and_a_test_pattern(site, rules):
    site.play("--tcp", "0", "sicp-2.07,name=lobby,backlight=off",
              "--tcp", "0", "sicp-2.07,name=cafe,test-pattern=red")
    web = Web(site)
    site.defaults = 'expect_power = "on";'
    site.start()
    site.snmp.wait_for("sicpAlarm.1", "dark")
    site.snmp.wait_for("sicpAlarm.2", "testPattern")
    wanted = [("SicpDisplayCritical", "lobby: " + site.snmp.get("sicpAlarmText.1")),
              ("SicpDisplayWarning", "cafe: " + site.snmp.get("sicpAlarmText.2"))]
    with prometheus(site, web, rules) as port:
        wait_until(lambda: alerts(port) == wanted, "the alerts", 60)
