"""Who gets how many pages for a chain of shops, from a stock Nagios and Icinga."""

import csv
import subprocess

import pytest

from harness.common import BUILD, wait_until
from harness.manual import examples, replaced
from harness.monitor import Icinga, Nagios

ZONES = ["Europe/London", "America/New_York", "Asia/Tokyo"]


def open_shop(site, name):
    """A till on a link of its own, and a wall of two behind a gateway. Returns its simulator."""
    return site.play("--tcp", "0", f"sicp-2.07,name={name}-till",
                     "--tcp", "0", *(f"sicp-2.07,name={name}-{id},id={id}" for id in (1, 2)))


@pytest.mark.slow
@pytest.mark.parametrize("system", [Nagios, Icinga])
def test_shops_fail_independently_and_each_fault_is_one_page(site, system):
    shops = {name: open_shop(site, name) for name in ("nyc", "rome", "oslo")}
    keys = {name: f'site = "{name.partition("-")[0]}";' for name in site.displays}
    keys["oslo-till"] += 'standard = "shop";'
    site.extra = """standards = ({ name = "shop"; settings = { input-source = "hdmi1"; }; });
        sites = ({ index = 1; name = "nyc"; }, { index = 2; name = "rome"; },
                 { index = 3; name = "oslo"; });"""
    site.start(**keys)
    shops["nyc"].tell("nyc-till", signal="absent")
    shops["oslo"].tell("oslo-till", source="vga")
    site.snmp.wait_for("sicpAlarm.1", "noSignal")
    site.snmp.wait_for("sicpDriftState.7", "differs")
    with system(site) as monitor:
        monitor.follow_recipe("--checks drift")
        monitor.start()
        assert "nyc-till (nyc): no signal" in monitor.wait_for_mail("nyc-till", "WARNING").body
        assert "is vga, not hdmi1" in monitor.wait_for_mail("oslo-till drift", "WARNING").body

        # The agent's seconds would be the system's minutes.
        with monitor.paused():
            keys["oslo-1"] += "in_service = false;"
            site.reload(**keys)
            shops["nyc"].tell("*", link="refuse")
            shops["rome"].tell("rome-1", link="refuse")
            site.snmp.wait_for("sicpGroupState.1", "down")
            site.snmp.wait_for("sicpAlarm.5", "linkDown")
        assert "site nyc is down" in monitor.wait_for_mail("sicp site nyc", "CRITICAL").body
        page = monitor.wait_for_mail("sicp link rome-1", "CRITICAL")
        assert "(rome): all 2 displays" in page.body
        for service in "nyc-1", "nyc-2", "sicp link nyc-1", "rome-2":
            monitor.wait_for(service, "CRITICAL")

        with monitor.paused():
            shops["nyc"].tell("*", link="up")
            wait_until(lambda: site.snmp.get("sicpGroupState.1", "sicpGroupReachable.1")
                       == ["up", 3], "the shop to be back")
        monitor.wait_for_mail("sicp site nyc", "OK")
        statuses = monitor.wait_until_steady()
        assert "out of service" in statuses["oslo-1"].output
        assert sorted(monitor.pages()) == [
            ("nyc-till", "WARNING"), ("oslo-till drift", "WARNING"),
            ("sicp link rome-1", "CRITICAL"), ("sicp site nyc", "CRITICAL")]


@pytest.mark.slow
def test_a_sheet_of_30_shops_becomes_an_agent_and_an_icinga_that_pages_once_for_a_wan(site):
    site.health = 3
    site.write_config()
    sim = site.play("--tcp", "0,count=300", "sicp-2.07,name=screen", log=False)
    sheet = site.folder / "shops.csv"
    with open(sheet, "w", newline="") as file:
        csv.writer(file).writerows([
            ["Name", "Site", "IP address", "Port", "Opening hours", "Time zone"],
            *([display.name, f"Shop {place // 10 + 1}", display.address, display.port,
               "Mon-Sat 10:00-21:00, Sun 12:00-18:00", ZONES[place // 100]]
              for place, display in enumerate(sim.displays.values()))])
    site.config.write_bytes(subprocess.check_output(
        [BUILD / "sicpctl", "import", "--sites", sheet, "-c", site.config], timeout=60))
    site.snmpd.start()
    site.launch()
    site.snmp.wait_for("sicpOkCount.0", 300, timeout=60)
    assert list(site.snmp.walk("sicpGroupMembers").values()) == [10] * 30
    shop = list(sim.displays)[160:170]

    with Icinga(site) as icinga:
        icinga.slow_down(4)
        contacts = examples("docs/monitoring.md", "Other contacts in Icinga")[0]
        icinga.add("signage-contacts", replaced(contacts, "desk@example.org", "desk@localhost"))
        icinga.follow_recipe()
        icinga.start()
        icinga.wait_for_statuses(lambda now: all(now[name].output.startswith("SICP OK")
                                                 for name in sim.displays), "all to be well")
        with icinga.paused():
            for name in shop:
                sim.tell(name, silent=True)
            site.snmp.wait_for("sicpDownSiteCount.0", 1, timeout=60)
        page = icinga.wait_for_mail("sicp site Shop 17", "CRITICAL")
        assert "site Shop 17 is down: none of its 10 displays answers" in page.body
        for name in shop:
            icinga.wait_for(name, "CRITICAL", "site Shop 17 is down")
        # A display's page would have been sent with the check that confirmed its fault.
        confirmed = icinga.statuses()
        icinga.wait_for_statuses(
            lambda now: all(now[name].checked > confirmed[name].checked for name in shop),
            "another check of each")
        assert icinga.pages(to="desk@localhost") == [("sicp site Shop 17", "CRITICAL")]
