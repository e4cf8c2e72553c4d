"""The template in the real Zabbix server, which scripts/test-zabbix runs."""

import re
from contextlib import ExitStack, closing
from uuid import uuid4

import pytest

from harness.common import BUILD, SOURCE
from harness.manual import examples, replaced
from harness.released import build_template
from harness.site import Site
from harness.snmp import Daemon
from server import TEMPLATE, Host, Zabbix

FAST = {"{$SICP.INTERVAL}": "3s"}
CACHE_USED = "zabbix[rcache,buffer,pused]"


@pytest.fixture(scope="module")
def zabbix():
    with ExitStack() as stack:
        running = Zabbix(stack)
        running.load_template((BUILD / "contrib/zabbix/sicp.yaml").read_text(encoding="utf-8"))
        print(f"\nZabbix {running.version}")
        yield running


@pytest.fixture(scope="module")
def fleet(zabbix, tmp_path_factory):
    """It is polled once a minute, so its first test and its last have the others between them."""
    with closing(Site(tmp_path_factory.mktemp("fleet"))) as site:
        for part, count in enumerate([500, 500, 500, 499]):
            site.play("--tcp", f"0,count={count}", f"sicp-2.07,name=d{part}", log=False)
        site.play("--tcp", "0", "sicp-2.07,name=last,temperature=80", log=False)
        site.health = 10
        site.start()
        host = Host(zabbix, site.snmpd.port, {})
        zabbix.call("item.create", hostid=host.id, name="Cache", type=5, value_type=0,
                    key_=CACHE_USED, delay="2s")
        zabbix.sync()
        yield host
        host.disable()


@pytest.fixture
def watch(zabbix, site):
    """Adds the site's agent as a host. It is disabled before the agent gives up its port."""
    hosts = []

    def add(macros, template=TEMPLATE):
        hosts.append(Host(zabbix, site.snmpd.port, macros, template))
        return hosts[-1]
    yield add
    for host in hosts:
        host.disable()


def test_2000_displays_are_discovered_without_details(zabbix, fleet):
    before = zabbix.wait(lambda: fleet.value(CACHE_USED), "the size of the cache")
    fleet.discover("sicpAlarm[2000]")
    assert fleet.rule()["error"] == ""
    assert fleet.get("item", countOutput=True, filter={"flags": 4}) == "8000"
    assert fleet.get("trigger", countOutput=True, filter={"flags": 4}) == "10000"
    print(f"\nCacheSize in use before discovery: {float(before):.0f}%")


def test_each_fault_is_one_problem_that_names_its_cause_and_closes(zabbix, site, watch):
    site.play("--pty", site.tty(), "sicp-2.07,name=wall,count=3",
              "--tcp", "0", "sicp-2.07,name=bar")
    site.displays["Café"] = site.displays.pop("bar")
    site.defaults = "timeout_ms = 200;"
    site.start()
    host = watch(FAST)
    host.discover("sicpAlarm[4]")
    assert host.rule()["error"] == ""

    site.sim.tell("bar", temperature=80)
    site.sim.tell("wall-2", signal="absent")
    faults = ["Café: temperature 80 C (critical above 70)", "wall-2: no signal"]
    assert host.wait_for_problems(2) == faults
    site.sim.tell("bar", temperature=30)
    assert host.wait_for_problems(1) == faults[1:]

    site.sim.tell("wall-1", link="unplugged")
    link, held = host.wait_for_problems(2)
    assert link.startswith("Link or site of wall-1: all 3 displays on the link are unreachable: ")
    assert f"cannot open {site.tty()}: No such file" in link and held == "wall-2: no signal"
    site.sim.tell("wall-2", signal="present")
    site.sim.tell("wall-1", link="up")
    host.wait_for_problems(0)

    site.sim.tell("bar", silent=True)
    lost, = host.wait_for_problems(1)
    assert lost.startswith("Café: unreachable: no reply from monitor id 1 on 127.0.0.1:")
    site.reload(b"displays = (")
    _, refused = host.wait_for_problems(2)
    assert refused.startswith(f"sicpd refused its new configuration: {site.config}:")
    assert host.all_problems() == sorted([*faults, link, lost, refused])


def test_a_dead_site_is_one_problem_and_a_display_out_of_service_none(zabbix, site, watch):
    site.extra = 'sites = ({ index = 101; name = "nyc"; });'
    site.play(*(word for name in ("away,hours=60000", "till", "door")
                for word in ("--tcp", "0", f"sicp-2.07,name={name}")))
    keys = {name: 'site = "nyc";' for name in site.displays}
    site.start(**keys)
    site.snmp.wait_for("sicpOperatingHours.1", 60000)
    host = watch(FAST)
    host.discover("sicpAlarm[3]")
    hours, = host.get("item", filter={"key_": "sicpOperatingHours[1]"})
    host.read_now(hours)
    worn, = host.wait_for_problems(1)
    assert worn.startswith("away: past its rated hours")

    site.reload(**keys | {"away": keys["away"] + "in_service = false;"})
    host.read_now(host.rule())
    zabbix.wait(lambda: any(trigger["expression"].endswith(" 0=1")
                            for trigger in host.get("trigger")), "the discovery")
    zabbix.sync()
    host.read_now(hours)
    host.wait_for_problems(0)
    site.sim.tell("*", link="refuse")
    down, = host.wait_for_problems(1)
    assert down.startswith("Link or site of till: site nyc is down")
    assert host.all_problems() == sorted([worn, down])


def test_discovery_keeps_items_through_standby_and_while_the_agent_is_away(zabbix, site, watch):
    site.play("--tcp", "0", "sicp-2.07,name=lobby,standby=nav", "--tcp", "0", "pm-48,name=old",
              "--tcp", "0", "sicp-2.07,name=later")
    later, site.displays["later"] = site.displays["later"], None
    site.start()
    site.snmp.wait_for("sicpFanSpeed.1", "auto")
    host = watch(FAST)
    host.discover("sicpAlarm[2]")

    def items():
        found = host.get("item", output=["key_"], selectItemDiscovery=["ts_delete"])
        return {item["key_"] for item in found
                if item["itemDiscovery"] and item["itemDiscovery"]["ts_delete"] == "0"}
    before = items()
    assert {"sicpTemperature[1]", "sicpFanSpeed[1]", "sicpSignal[1]"} <= before
    assert "sicpTemperature[2]" not in before

    site.sim.tell("lobby", power="off")
    site.snmp.wait_for("sicpSignal.1", None)
    site.displays["later"] = later
    site.reload()
    host.discover("sicpAlarm[3]")
    assert before < items()

    site.sicpd.stop()
    host.read_now(host.rule())
    zabbix.wait(lambda: "sicpd shows no displays" in host.rule()["error"], "discovery to fail")
    assert before < items()


def test_the_template_of_0_2_0_alerts_on_a_dark_screen(zabbix, site, watch):
    text = build_template("sicp.yaml", site.folder).replace(TEMPLATE, "Released")
    group, rest = text.split("  templates:")
    rest = re.sub(r"(?<=uuid: )\w+", lambda _: uuid4().hex, rest)
    zabbix.load_template(f"{group}  templates:{rest}")
    site.one(keys='expect_power = "on";')
    host = watch(FAST, "Released")
    host.discover("sicpAlarm[1]")
    site.sim.tell("lobby", backlight="off")
    assert host.wait_for_problems(1) == ["lobby: " + site.snmp.get("sicpAlarmText.1")]
    assert host.value("sicpAlarm[1]") == "34"


def test_traps_open_and_close_problems_by_their_key(zabbix, site, watch):
    """Set up as docs/monitoring.md says."""
    zabbix.load_template((SOURCE / "contrib/zabbix/sicp-traps.yaml").read_text(encoding="utf-8"))
    host = watch({"{$SICP.SILENCE.MAX}": "30s"}, f"{TEMPLATE} traps")
    notifications, handler, _ = examples("docs/monitoring.md", "Alarms by trap")
    handler = replaced(handler, "/usr/share/sicp-snmp", SOURCE / "contrib")
    handler = replaced(handler, "/var/log/snmptrap/zabbix", zabbix.trap_file)

    def problems():
        return sorted((problem["tags"][0]["value"], problem["severity"], problem["name"])
                      for problem in host.get("problem", selectTags="extend") if problem["tags"])

    def wait_for(*wanted):
        zabbix.wait(lambda: problems() == list(wanted), f"{wanted}")

    with closing(Daemon()) as trapd:
        trapd.launch("snmptrapd", handler.splitlines(), "-X")
        site.snmpd.lines.append(f"trap2sink 127.0.0.1:{trapd.port} signage")
        site.extra = replaced(notifications, "heartbeat = 300;", "heartbeat = 2; delay = 1;")
        site.play("--tcp", "0", "sicp-2.07,name=lobby", "--tcp", "0", "sicp-2.07,name=bar")
        site.start(bar='location = "Café";')
        site.sim.tell("*", signal="absent")
        bar = ("display/2", "2", "bar (Café): no signal")
        wait_for(("display/1", "2", "lobby: no signal"), bar)

        site.sim.tell("lobby", temperature=80)
        site.snmp.wait_for("sicpAlarm.1", "overheated")
        wait_for(("display/1", "4", "lobby: " + site.snmp.get("sicpAlarmText.1")), bar)
        site.sim.tell("lobby", temperature=30, signal="present")
        wait_for(bar)
        site.sim.tell("bar", signal="present")
        host.wait_for_problems(0)

        site.sicpd.stop()
        assert host.wait_for_problems(1) == ["sicpd sends no heartbeat"]


def test_2000_displays_are_polled_and_alert_on_stock_settings(fleet):
    assert fleet.wait_for_problems(1, 300) == ["last: temperature 80 C (critical above 70)"]
    alarms = fleet.get("item", output=["lastvalue"], search={"key_": "sicpAlarm["})
    assert sorted(item["lastvalue"] for item in alarms) == 1999 * ["1"] + ["32"]
    assert fleet.get("item", countOutput=True, filter={"state": 1}) == "0"
    print(f"\nCacheSize in use: {float(fleet.value(CACHE_USED)):.0f}%")
