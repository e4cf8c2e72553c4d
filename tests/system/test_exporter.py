"""This system's snmp_exporter and its generator, on the format that their version takes."""

import http.client
import re
import socket
import subprocess
from contextlib import contextmanager

import pytest
import yaml

from harness.common import BUILD, SOURCE, free_port, wait_until
from harness.monitor import running
from harness.released import TEMPLATES, build_template
from harness.snmp import environment

MODULE = BUILD / "contrib/prometheus/snmp.yml"
RULES = SOURCE / "contrib/prometheus/alerts.yml"


@pytest.fixture(scope="module")
def is_old():
    said = subprocess.check_output(["prometheus-snmp-exporter", "--version"], text=True,
                                   stderr=subprocess.STDOUT)
    return tuple(map(int, re.search(r"version (\d+)\.(\d+)", said).groups())) < (0, 23)


def metrics_of(config):
    return {each["name"]: each for each in config.get("modules", config)["sicp"]["metrics"]}


@contextmanager
def exporter(site, is_old, module=MODULE):
    """Set up as docs/monitoring.md says, beside a module of the user's. Yields a scraper."""
    own, port = site.folder / "snmp.yml", free_port(socket.SOCK_STREAM)
    if is_old:
        own.write_text("own: {walk: [1.3.6.1.2.1.1]}\n" + module.with_stem("snmp-old").read_text())
    else:
        own.write_text("auths: {public_v2: {version: 2}}\n"
                       "modules: {own: {walk: [1.3.6.1.2.1.1]}}\n")

    def scrape():
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
        try:
            connection.request(
                "GET", f"/snmp?module=sicp&auth=sicp&target=127.0.0.1:{site.snmpd.port}")
            response = connection.getresponse()
            text = response.read().decode()
        except ConnectionRefusedError:
            return None
        finally:
            connection.close()
        assert response.status == 200, text
        return {name: float(value) for name, value in re.findall(r"^(sicp.*) (\S+)$", text, re.M)}

    files = [own] if is_old else [own, module]
    with running("prometheus-snmp-exporter", *(f"--config.file={file}" for file in files),
                 f"--web.listen-address=127.0.0.1:{port}"):
        yield lambda: wait_until(scrape, "the exporter")


def assert_alerts(site, samples, rules, *alerts):
    """These and no others fire, if the scrape stays the same for six minutes."""
    test = dict(
        interval="1m",
        input_series=[dict(series=name, values=f"{value:.0f}x6")
                      for name, value in samples.items()],
        promql_expr_test=[dict(expr="count(ALERTS)", eval_time="6m",
                               exp_samples=[dict(value=len(alerts))])],
        alert_rule_test=list(alerts))
    (site.folder / "test.yml").write_text(yaml.safe_dump(
        dict(rule_files=[str(rules)], tests=[test])))
    subprocess.run(["promtool", "test", "rules", site.folder / "test.yml"], check=True)


def test_a_scrape_has_every_metric_and_no_made_up_value(site, is_old):
    site.play("--tcp", "0", "sicp-2.07,name=lobby,temperature=80,hours=1200,serial=HA1A0917123456",
              "--tcp", "0", "pm-48,name=old", "--tcp", "0", "sicp-2.07,name=dead,silent")
    site.start(lobby=r'location = "Café \"A\"";', dead="timeout_ms = 50;")
    with exporter(site, is_old) as scrape:
        samples = scrape()

    def of(metric):
        return {re.search(r'sicpDisplayName="(\w+)"', series)[1]: value
                for series, value in samples.items() if series.startswith(metric + "{")}

    metrics = metrics_of(yaml.safe_load(MODULE.read_text()))
    assert {series.partition("{")[0] for series in samples} == set(metrics)
    assert (samples["sicpDisplayCount"], samples["sicpCriticalCount"]) == (3, 2)
    assert of("sicpTemperature") == {"lobby": 80}
    assert of("sicpHealth") == {"lobby": 3, "old": 1, "dead": 3}
    assert samples["sicpActiveAlarmCount"] == 2
    assert of("sicpInputSource") == {"lobby": 13, "old": 13}
    lobby = r'sicpDisplayIndex="1",sicpDisplayLocation="Café \"A\"",sicpDisplayName="lobby"'
    assert samples[f"sicpOperatingHours{{{lobby}}}"] == 1200
    assert samples[f'sicpSerialCode{{{lobby},sicpSerialCode="HA1A0917123456"}}'] == 1


def test_the_rules_make_one_alert_of_a_pulled_adapter_and_name_each_cause(site, is_old):
    site.play("--pty", site.tty(), "sicp-2.07,name=wall,count=3",
              "--tcp", "0", "sicp-2.07,name=bar,signal=absent")
    site.defaults = r'location = "Café \"A\"";'
    site.start()
    site.sim.tell("wall-1", link="unplugged")
    site.snmp.wait_for("sicpAlarm.1", "linkDown")
    with exporter(site, is_old) as scrape:
        samples = scrape()

    def alert(name, index, display, severity, cause):
        labels = dict(sicpDisplayIndex=str(index), sicpDisplayName=display, severity=severity,
                      sicpDisplayLocation='Café "A"')
        return dict(alertname=name, eval_time="6m", exp_alerts=[
            dict(exp_labels=labels, exp_annotations=dict(summary=f"{display}: {cause}"))])

    cause = site.snmp.get("sicpAlarmText.1")
    assert "No such file" in cause
    assert_alerts(site, samples, RULES, alert("SicpLinkDown", 1, "wall-1", "critical", cause),
                  alert("SicpDisplayWarning", 4, "bar", "warning", "no signal"))


def test_the_rules_make_one_alert_of_a_dead_site_and_none_of_a_display_out_of_service(site, is_old):
    site.extra = 'sites = ({ index = 101; name = "nyc"; expect_power = "on"; });'
    site.defaults = "timeout_ms = 300;"
    site.play(*(word for name in ("away,hours=60000,temperature=90", "till", "door", "sleeper")
                for word in ("--tcp", "0", f"sicp-2.07,name={name}")))
    keys = {name: 'site = "nyc";' for name in site.displays}
    keys["sleeper"] += "silent_in_standby = true;"
    site.start(**keys)
    site.snmp.wait_for("sicpOperatingHours.1", 60000)
    site.reload(**keys | {"away": keys["away"] + "in_service = false;"})
    site.sim.tell("*", silent=True)
    site.snmp.wait_for("sicpGroupState.101", "down")
    site.snmp.wait_for("sicpHealth.4", "critical")
    with exporter(site, is_old) as scrape:
        samples = scrape()

    labels = dict(sicpDisplayIndex="2", sicpDisplayName="till", severity="critical")
    summary = "till: " + site.snmp.get("sicpAlarmText.2")
    assert "site nyc is down" in summary
    assert_alerts(site, samples, RULES, dict(alertname="SicpLinkDown", eval_time="6m", exp_alerts=[
        dict(exp_labels=labels, exp_annotations=dict(summary=summary))]))


@pytest.mark.parametrize("released", [False, True], ids=["current", "0.2.0"])
def test_the_rules_alert_on_a_dark_screen(site, is_old, released):
    module, rules = MODULE, RULES
    if released:
        module, rules = site.folder / "released.yml", TEMPLATES / "alerts.yml"
        module.write_text(build_template("snmp.yml", site.folder))
        module.with_stem("snmp-old").write_bytes(subprocess.check_output(
            ["sed", "-f", SOURCE / "contrib/prometheus/old-format.sed", module]))
    site.one("sicp-2.07,backlight=off", 'expect_power = "on"; location = "Hall A";')
    site.snmp.wait_for("sicpAlarm.1", "dark")
    with exporter(site, is_old, module) as scrape:
        samples = scrape()

    labels = dict(sicpDisplayIndex="1", sicpDisplayName="lobby", sicpDisplayLocation="Hall A",
                  severity="critical")
    summary = "lobby: " + site.snmp.get("sicpAlarmText.1")
    assert "dark" in summary
    assert_alerts(site, samples, rules, dict(
        alertname="SicpDisplayCritical", eval_time="6m",
        exp_alerts=[dict(exp_labels=labels, exp_annotations=dict(summary=summary))]))


def test_the_generator_makes_the_same_metrics(tmp_path, is_old):
    recipe = yaml.safe_load((SOURCE / "contrib/prometheus/generator.yml").read_text())
    folders = [BUILD / "mibs", SOURCE / "mib/stand-ins"]
    options = [] if is_old else [f"--mibs-dir={folder}" for folder in folders]
    if is_old:
        del recipe["auths"]
    (tmp_path / "generator.yml").write_text(yaml.safe_dump(recipe))
    subprocess.run(["prometheus-snmp-generator", *options, "generate"], cwd=tmp_path, check=True,
                   env=environment(tmp_path))
    made, shipped = (metrics_of(yaml.safe_load(file.read_text()))
                     for file in (tmp_path / "snmp.yml", MODULE))
    for metric in *made.values(), *shipped.values():
        del metric["help"]
        metric.pop("enum_values", None)
    assert made == shipped
