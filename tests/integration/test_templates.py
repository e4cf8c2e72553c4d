"""The templates in contrib/, as built, against the MIB, as built."""

import re
import subprocess

import pytest
import yaml

from harness.common import BUILD, SOURCE
from harness.mibfile import MibFile

PROMETHEUS = "prometheus/snmp.yml"
ZABBIX = "zabbix/sicp.yaml"
LIBRENMS_DETECTION = "librenms/os_detection/sicpd.yaml"
LIBRENMS_DISCOVERY = "librenms/os_discovery/sicpd.yaml"
NET_SNMP_ON_LINUX = "1.3.6.1.4.1.8072.3.2.10"


@pytest.fixture
def mib(tmp_path):
    return MibFile(tmp_path)


def text(path):
    return (BUILD / "contrib" / path).read_text(encoding="utf-8")


def is_scalar(mib, name):
    return mib.oids[name].startswith(mib.oids["sicpAgent"] + ".")


@pytest.mark.parametrize("path", [PROMETHEUS, ZABBIX, LIBRENMS_DETECTION, LIBRENMS_DISCOVERY])
def test_every_oid_and_name_is_in_the_mib(mib, path):
    oids = set(re.findall(r"\d+(?:\.\d+){5,}", text(path))) - {NET_SNMP_ON_LINUX}
    assert oids
    for oid in oids:
        assert is_scalar(mib, mib.names[oid.removesuffix(".0")]) or not oid.endswith(".0")
    assert set(re.findall(r"\bsicp[A-Z]\w+", text(path))) <= set(mib.oids)
    assert mib.oids["sicpMIB"] not in (SOURCE / "contrib" / f"{path}.in").read_text("utf-8")


def test_prometheus_metrics_are_their_objects(mib):
    module = yaml.safe_load(text(PROMETHEUS))["modules"]["sicp"]
    types = {"OCTET": "DisplayString", "Counter32": "counter"}
    for metric in module["metrics"]:
        name = metric["name"]
        assert metric["oid"] == mib.oids[name]
        assert metric["type"] == types.get(mib.syntax(name).split()[0], "gauge")
        if is_scalar(mib, name):
            assert metric["oid"] + ".0" in module["get"]
            continue
        assert metric["oid"] in module["walk"]
        for lookup in metric["lookups"]:
            assert lookup["oid"] == mib.oids[lookup["labelname"]]
            assert lookup["oid"] in module["walk"]
        for label, value in re.findall(r"(\w+)\((\d+)\)", metric["help"]):
            assert mib.labels(name)[int(value)] == label


def test_the_old_format_has_the_same_module():
    module = yaml.safe_load(text(PROMETHEUS))["modules"]["sicp"]
    assert yaml.safe_load(text("prometheus/snmp-old.yml")) == {
        "sicp": module | {"version": 2, "auth": {"community": "public"}}}


def test_alert_rules_use_only_what_is_exported():
    module = yaml.safe_load(text(PROMETHEUS))["modules"]["sicp"]
    metrics = {metric["name"] for metric in module["metrics"]}
    groups = yaml.safe_load((SOURCE / "contrib/prometheus/alerts.yml").read_text())["groups"]
    for rule in groups[0]["rules"]:
        used = set(re.findall(r"sicp[A-Z]\w+", rule["expr"]))
        assert used and used <= metrics


def test_alert_rules_pass_promtool():
    for words in ["check", "rules", "alerts.yml"], ["test", "rules", "alerts_test.yml"]:
        subprocess.run(["promtool", *words], cwd=SOURCE / "contrib/prometheus", check=True)


def test_zabbix_items_and_value_maps_are_their_objects(mib):
    template = yaml.safe_load(text(ZABBIX))["zabbix_export"]["templates"][0]
    maps = {entry["name"]: {int(pair["value"]): pair["newvalue"] for pair in entry["mappings"]}
            for entry in template["valuemaps"]}
    items = template["items"] + template["discovery_rules"][0]["item_prototypes"]
    for item in items:
        name = item["key"].partition("[")[0]
        instance = ".0" if is_scalar(mib, name) else ".{#SNMPINDEX}"
        assert item["snmp_oid"] == mib.oids[name] + instance
        assert (item.get("value_type") == "CHAR") == mib.syntax(name).startswith("OCTET")
        assert maps.pop(item.get("valuemap", {}).get("name"), {}) == mib.labels(name)
    assert not maps
    assert all("event_name" in trigger for owner in items + template["discovery_rules"]
               for trigger in owner.get("triggers", []) + owner.get("trigger_prototypes", []))
    in_triggers = set(re.findall(rf"/{template['template']}/([^,)]+)", text(ZABBIX)))
    assert in_triggers and in_triggers <= {item["key"] for item in items}


def test_zabbix_shows_the_whole_cause_as_operational_data():
    template = yaml.safe_load(text(ZABBIX))["zabbix_export"]["templates"][0]
    shown = {trigger["opdata"] for owner in template["items"] + template["discovery_rules"]
             for trigger in owner.get("triggers", []) + owner.get("trigger_prototypes", [])
             if "opdata" in trigger}
    assert shown == {r'{{ITEM.LASTVALUE1}.regsub("(.*)", \1)}'}


@pytest.mark.parametrize("key, name, location, subject", [
    ("site/101", "nyc", "", "nyc"), ("display/1", "till", "Front", "till (nyc, Front)"),
    ("display/1", "till", "nyc", "till (nyc)"), ("link/1", "gate:1", "", "gate:1 (nyc)")])
def test_the_line_of_a_trap_names_the_site_once(key, name, location, subject):
    cells = dict(Key=key, Severity="critical", Name=name, Location=location, Site="nyc",
                 Cause="why")
    trap = ["host", "UDP: [127.0.0.1]:1", "sysUpTime.0 1", "snmpTrapOID.0 sicpAlarmRaised",
            *(f"SICP-MIB::sicpAlarm{column}.1.1 {value}" for column, value in cells.items())]
    for form, part in ("", f"host: {subject}: alarm raised"), ("zabbix", f" {subject}: why"):
        assert part in subprocess.check_output(
            [SOURCE / "contrib/snmptrapd/sicp-trap-line", f"form={form}"], text=True,
            input="\n".join(trap) + "\n")


def test_librenms_sensors_and_states_are_their_objects(mib):
    classes = yaml.safe_load(text(LIBRENMS_DISCOVERY))["modules"]["sensors"]
    cached = classes.pop("additional_oids")["data"][0]["oid"]
    for sensor in (sensor for kind in classes.values() for sensor in kind["data"]):
        name = sensor["oid"].removeprefix("SICP-MIB::")
        assert sensor["num_oid"] == f".{mib.oids[name]}.{{{{ $index }}}}"
        states = {state["value"]: state["descr"] for state in sensor.get("states", [])}
        assert states == (mib.labels(name) and mib.labels(name) | {0: "no value"})
        assert all(set(state) == {"value", "descr", "generic"}
                   for state in sensor.get("states", []))
        assert set(re.findall(r"SICP-MIB::\w+", str(sensor))) <= {sensor["oid"], *cached}
