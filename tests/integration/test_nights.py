"""outside_hours as a manager sees it. The hours' edges are tested in simulated time."""

import time

from harness.plugins import OK, WARNING, Plugins

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def test_a_closed_shop(site):
    site.play("--tcp", "0", "sicp-2.07,name=left-on")
    with_mains = site.play("--tcp", "0", "sicp-2.07,name=cut")
    far_off = DAYS[(time.localtime().tm_wday + 3) % 7]
    site.defaults = f'expect_power = "on"; expect_hours = "{far_off} 08:00-20:00";'
    site.start(**{"left-on": 'outside_hours = "off";', "cut": 'outside_hours = "unpowered";'})
    check = Plugins.of(site.snmpd.port)
    check("power", "-d", "left-on").expect(WARNING, "power on (expected off)")
    assert site.sicpd.lines("left-on: health warning: power is on, but expected off")

    with_mains.tell("cut", link="refuse")
    site.snmp.wait_for("sicpReachability.2", "asleep")
    check("", "-d", "cut").expect(OK, "asleep or unpowered")
    assert site.sicpd.lines("cut: ") == ["cut: power asleep, was on"]
