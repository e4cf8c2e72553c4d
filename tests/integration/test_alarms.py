"""sicpAlarm and sicpAlarmText: one alarm for each fault, with its cause."""

from harness.common import wait_until
from harness.plugins import CRITICAL, OK, UNKNOWN, Plugins


def alarms(site):
    return list(zip(site.snmp.walk("sicpAlarm").values(), site.snmp.walk("sicpAlarmText").values()))


def test_each_ground_has_its_alarm_and_the_worst_decides(site):
    cases = {
        "none": ("", "", ""),
        "hot": ("temperature=65,signal=absent", "",
                "temperature 65 C (warning above 60); no signal"),
        "unexpectedlyOn": ("", 'expect_power = "off";', "power is on, but expected off"),
        "noSerialCode": ("lacks=serial-code", 'serial_code = "A";',
                         "does not give its serial code"),
        "noSignal": ("signal=absent", "", "no signal"),
        "wrongSource": ("", 'expect_source = "vga";', "source is hdmi1, but expected vga"),
        "testPattern": ("test-pattern=red", "", "test pattern"),
        "wrongUnit": ("serial=HA1A0917123456", 'serial_code = "A";',
                      "serial code HA1A0917123456 is not the configured A"),
        "overheated": ("temperature=80", "", "temperature 80 C (critical above 70)"),
        "unexpectedlyOff": ("power=off,temperature=65", 'expect_power = "on";',
                            "power is off, but expected on"),
    }
    site.play(*(word for name, (state, _, _) in cases.items()
                for word in ("--tcp", "0", f"sicp-2.07,name={name},{state}".rstrip(","))))
    site.start(**{name: keys for name, (_, keys, _) in cases.items()})
    for index, (name, (_, _, text)) in enumerate(cases.items(), 1):
        site.snmp.wait_for(f"sicpAlarm.{index}", name)
        assert site.snmp.get(f"sicpAlarmText.{index}").endswith(text)
        assert site.snmp.get(f"sicpGrounds.{index}")[:1] == ([] if name == "none" else [name])
    assert site.snmp.get("sicpAlarmText.1") == ""


def test_a_link_is_down_when_all_of_its_displays_are_unreachable(site):
    site.play("--pty", site.tty(), "sicp-2.07,name=wall,count=3",
              "--tcp", "0", "sicp-2.07,name=alone,silent")
    site.defaults = "timeout_ms = 100;"
    site.start()
    site.sim.tell("wall-1", silent=True)
    site.snmp.wait_for("sicpAlarm.1", "unreachable")
    assert [alarm for alarm, _ in alarms(site)] == ["unreachable", "none", "none", "unreachable"]
    assert alarms(site)[3][1] == "unreachable: " + site.snmp.get("sicpLastError.4")
    assert site.snmp.get("sicpDownLinkCount.0") == 0
    check = Plugins.of(site.snmpd.port)
    check("", "-d", "wall-1", "--link").expect(OK, f"link {site.tty()}: not down, with 3 displays")
    check("", "-d", "alone", "--link").expect(UNKNOWN, "only one display")
    for words in ["power"], ["", "-w", "1"], ["", "--all"]:
        check(*words, "-i", 1, "--link").expect(UNKNOWN, "--link is an option of check_sicp")

    site.sim.tell("wall-1", link="unplugged")
    site.snmp.wait_for("sicpDownLinkCount.0", 1)
    assert [alarm for alarm, _ in alarms(site)[:3]] == ["linkDown"] + 2 * ["behindDownLink"]
    # The first display was lost for another cause, and may not have been tried since.
    text = site.snmp.get("sicpAlarmText.1")
    assert text.startswith("all 3 displays on the link are unreachable: ")
    assert str(site.tty()) in text
    check("", "-i", 3, "--link").expect(CRITICAL, "all 3 displays on the link are unreachable: ",
                                        ", since 2")

    site.displays["wall-1"] = None
    site.reload()
    assert [alarm for alarm, _ in alarms(site)[:2]] == ["linkDown", "behindDownLink"]
    assert "the adapter is plugged in" in site.snmp.get("sicpAlarmText.2")

    site.sim.tell("wall-2", link="up")
    site.snmp.wait_for("sicpOkCount.0", 2)
    assert alarms(site)[:2] == 2 * [("none", "")]
    assert site.snmp.get("sicpDownLinkCount.0") == 0


def test_a_link_is_not_ok_before_any_display_has_answered(site):
    site.play("--pty", site.tty(), "sicp-2.07,name=wall,count=2,silent")
    site.defaults = "timeout_ms = 5000;"
    site.start(wait=False)
    Plugins.of(site.snmpd.port)("", "-i", 2, "--link").expect(UNKNOWN, "no display has answered")


def test_a_link_that_comes_back_blames_only_the_display_that_fails_again(site):
    site.play("--pty", site.tty(), "sicp-2.07,name=wall,count=5,delay=20")
    site.defaults = "timeout_ms = 300;"
    site.start()
    site.sim.tell("wall-1", link="unplugged")
    site.snmp.wait_for("sicpAlarm.1", "linkDown")
    site.sim.tell("wall-3", silent=True)
    site.sim.tell("wall-1", link="up")

    def is_back():
        now = site.snmp.get(*(f"sicpAlarm.{index}" for index in range(1, 6)))
        assert "unreachable" not in now[:2] + now[3:]
        return now == ["none", "none", "unreachable", "none", "none"]
    wait_until(is_back, "the link", 60)
