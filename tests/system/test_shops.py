"""Who gets how many pages for a chain of shops, from a stock Nagios and Icinga."""

import pytest

from harness.common import wait_until
from harness.monitor import Icinga, Nagios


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
