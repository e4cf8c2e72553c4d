"""The write rules: what each kind of SET is answered, and what reaches the wire."""

import pytest

from harness.common import wait_until

BUDGET = 1  # the seconds that snmpd gives a subagent, and that snmpset waits by default


def sets(sim, name=None):
    return [(event["setting"], event["value"]) for event in sim.events(name)
            if event["event"] in ("set", "action")]


def test_refusals_send_nothing(site):
    sim = site.play("--tcp", "0", "sicp-1.6,name=old", "--tcp", "0", "sicp-2.07,name=locked",
                    "--tcp", "0", "pm-48,name=pm", "--tcp", "0", "sicp-2.07,name=new")
    site.start(locked="read_only = true; allow_dangerous = true;")
    for cell, value, error in [
        ("sicpPowerState.1", 3, "wrongValue"), ("sicpPowerState.1", 0, "wrongValue"),
        ("sicpInputSource.1", "hdmi3", "wrongValue"), ("sicpInputSource.4", 254, "wrongValue"),
        ("sicpFanSpeed.1", "low", "noCreation"), ("sicpPowerState.9", "off", "noCreation"),
        ("sicpScheduleEnabled.4.8", "on", "noCreation"), ("sicpTemperature.1", 5, "notWritable"),
        ("sicpPowerState.2", "off", "notWritable"), ("sicpFactoryReset.2", 2, "notWritable"),
        ("sicpFactoryReset.4", 2, "notWritable"), ("sicpVolume.3", 61, "wrongValue"),
        ("sicpVolumeMinimum.3", 5, "inconsistentValue"),
    ]:
        assert site.snmp.set(cell, value) == error, cell
    assert "wrongType" in site.snmp.run("snmpset", "sicpPowerState.1", "s", "on",
                                        options=["-Ir"]).stderr
    assert site.snmp.set("sicpVolume.4", 1, "sicpVolume.3", 61) == "wrongValue"
    assert site.snmp.set("sicpVolume.4", 1, "sicpVolume.4", 2) == "inconsistentValue"
    assert site.snmp.set("sicpVolume.4", 1, auth=["-v2c", "-c", "public"]) == "noAccess"
    assert not sets(sim)
    assert set(site.snmp.walk("sicpWriteState").values()) == {"none"}
    assert site.sicpd.lines("pm: write sicpVolume from unknown to 61: refused", "0 to 60")


def test_a_refusal_by_the_display(site):
    site.one("sicp-2.07,refuse=fan")
    assert site.snmp.set("sicpFanSpeed.1", "high") == "commitFailed"
    assert site.snmp.get("sicpFanSpeed.1", "sicpWriteState.1") == ["auto", "failed"]
    assert "NACK" in site.snmp.get("sicpLastError.1")
    assert site.sicpd.lines("lobby: write sicpFanSpeed from auto to high: failed")

    assert site.snmp.set("sicpInputSource.1", "vga") is None
    assert site.snmp.get("sicpWriteState.1", "sicpLastError.1") == ["confirmed", ""]
    assert site.sicpd.lines("lobby: write sicpInputSource from hdmi1 to vga: confirmed")


@pytest.mark.parametrize("fault", ["silent", "link=half-open", "link=refuse"])
def test_a_write_to_a_display_that_has_just_died_is_never_sent_later(site, fault):
    site.health = 600
    site.one()
    site.sim.tell("lobby", fault)
    assert site.snmp.set("sicpInputSource.1", "vga", timeout=BUDGET) == "commitFailed"
    assert site.snmp.get("sicpWriteState.1") in ("failed", "unconfirmed")
    site.sim.tell("lobby", "behave")
    wait_until(lambda: site.snmp.set("sicpFanSpeed.1", "low") is None, "a write to work")
    site.snmp.wait_for("sicpInputSource.1", "hdmi1")
    assert sets(site.sim) == [("fan-speed", 3)]


def test_an_unacknowledged_write_is_settled_by_reading(site):
    site.health = 600
    site.one("sicp-2.07,no-ack=fan", "timeout_ms = 200;")
    assert site.snmp.set("sicpFanSpeed.1", "high", timeout=BUDGET) is None
    assert site.snmp.get("sicpFanSpeed.1", "sicpWriteState.1") == ["high", "confirmed"]
    assert sets(site.sim) == [("fan-speed", 5)]


def test_a_write_with_no_verdict_in_time_is_settled_later(site):
    site.health = 600
    site.one("sicp-2.07,no-ack=fan", "timeout_ms = 740;")
    # The Set times out within a millisecond of the SET, and an instant read-back could come first.
    site.sim.tell("lobby", delay=200)
    assert site.snmp.set("sicpFanSpeed.1", "high", timeout=BUDGET) == "commitFailed"
    site.snmp.wait_for("sicpWriteState.1", "confirmed")
    assert site.snmp.get("sicpFanSpeed.1") == "high"
    assert site.sicpd.lines("write sicpFanSpeed", "unconfirmed")


def test_an_acknowledged_write_that_was_ignored_is_found_out(site):
    site.health = 600
    site.one("sicp-2.07,ignore=fan")
    assert site.snmp.set("sicpFanSpeed.1", "high") is None
    site.snmp.wait_for("sicpWriteState.1", "failed")
    assert site.snmp.get("sicpFanSpeed.1") == "auto"
    assert "read back, it is auto" in site.snmp.get("sicpLastError.1")


def test_brightness_leaves_a_contrast_changed_by_remote_control(site):
    site.settings = 600
    site.one("sicp-2.07,brightness=1,color=2,contrast=3,sharpness=4,tint=5,black-level=6,gamma=1")
    site.sim.tell("lobby", contrast=77)
    assert site.snmp.get("sicpContrast.1") == 3
    assert site.snmp.set("sicpBrightness.1", 40) is None
    assert "0C 01 00 32 28 02 4D 04 05 06 01 5E" in site.sim.frames("lobby")
    assert site.snmp.get("sicpBrightness.1", "sicpContrast.1") == [40, 77]


def test_fields_of_one_command_go_in_one_frame(site):
    site.one("pm-43")
    assert site.snmp.set("sicpTreble.1", -8, "sicpBass.1", 8) is None
    assert site.snmp.get("sicpTreble.1", "sicpBass.1") == [-8, 8]
    assert site.snmp.set("sicpVolumeMinimum.1", 20, "sicpVolumeMaximum.1", 60,
                         "sicpVolumeSwitchOn.1", 50) is None
    assert [frame for frame in site.sim.frames("lobby") if frame[21:23] in ("42", "B8")] == [
        "A6 01 00 00 00 05 01 42 2A 3A F1", "A6 01 00 00 00 06 01 B8 14 3C 32 02"]
    assert site.snmp.get("sicpVolumeMaximum.1") == 60


@pytest.mark.parametrize("fault", ["refuse=volume,delay=60", "no-ack=volume"])
def test_a_failed_part_undoes_the_others(site, fault):
    site.health = 600
    site.defaults = 'timeout_ms = 740; dialect = "pm-48";'
    sim = site.play("--tcp", "0", "pm-48,name=good,volume=10",
                    "--tcp", "0", f"pm-48,name=bad,{fault}")
    site.start()
    assert site.snmp.set("sicpVolume.1", 30, "sicpVolume.2", 31, timeout=BUDGET) == "commitFailed"
    assert sets(sim, "good") == [("volume", 30), ("volume", 10)]
    assert site.snmp.get("sicpVolume.1", "sicpWriteState.1") == [10, "failed"]


def test_an_action_cannot_be_undone(site):
    site.health = 600
    site.play("--tcp", "0", "pm-48,name=good",
              "--tcp", "0", "pm-48,name=bad,refuse=volume,delay=60")
    site.start()
    assert site.snmp.set("sicpRemoteKey.1", "menu", "sicpVolume.2", 31) == "undoFailed"
    assert sets(site.sim) == [("remote-key", 3)]


def test_parts_after_a_failure_are_not_sent(site):
    site.health = 600
    sim = site.play("--pty", f"{site.tty()},baud=9600", "sicp-2.07,name=first,refuse=fan",
                    "sicp-2.07,name=rest,count=4,delay=80")
    site.start()
    words = [word for i in range(1, 6) for word in (f"sicpFanSpeed.{i}", "high")]
    assert site.snmp.set(*words) == "commitFailed"
    assert [sim.get(name, "fan") for name in sim.displays] == ["auto"] * 5
    assert not sets(sim)


@pytest.mark.parametrize("beside", [[], ["sicpScreenshot.1", "execute"]])
def test_a_failure_in_another_subagent_undoes_ours(site, beside):
    script = site.folder / "pass.sh"
    script.write_text('#!/bin/sh\n[ "$1" = -s ] && { sleep 0.2; echo not-writable; }\n')
    script.chmod(0o755)
    site.snmpd.lines.append(f"pass .1.3.6.1.4.1.8072.9999.1 {script}")
    site.one()
    assert site.snmp.set(*beside, "sicpFanSpeed.1", "high",
                         ".1.3.6.1.4.1.8072.9999.1.0", 1) is not None
    assert site.sim.applied() == [("fan-speed", "high"), ("fan-speed", "auto")]


def test_nothing_is_sent_again_for_want_of_an_ack(site):
    site.health = 600
    site.one("sicp-2.07,no-ack=volume-step+fan", "timeout_ms = 120;")
    assert site.snmp.get("sicpVolumeStep.1") == "idle"
    assert site.snmp.set("sicpVolumeStep.1", "up") == "commitFailed"
    site.snmp.set("sicpFanSpeed.1", "low")
    site.snmp.wait_for("sicpWriteState.1", "confirmed")
    assert site.sim.frames("lobby").count("07 01 00 41 01 02 44") == 1
    assert site.sim.frames("lobby").count("06 01 00 61 02 64") == 1


def test_a_display_slower_than_the_budget_is_followed_through(site):
    site.health = 600
    site.one(keys="timeout_ms = 3000;")
    site.sim.tell("lobby", delay=1500)
    assert site.snmp.set("sicpFanSpeed.1", "high", timeout=BUDGET) is None
    assert site.snmp.get("sicpWriteState.1") == "pending"
    site.snmp.wait_for("sicpWriteState.1", "confirmed")
    assert site.snmp.get("sicpFanSpeed.1") == "high"


def test_the_wrong_serial_code_refuses_writes(site):
    site.health = 600
    site.one("sicp-2.07,serial=RIGHT", 'serial_code = "RIGHT";')
    assert site.snmp.set("sicpFanSpeed.1", "low") is None
    # A health round follows the write. It reads the serial code too, and ends with the hours.
    wait_until(lambda: site.sim.frames().count("06 01 00 0F 02 0A") >= 2, "the round")
    site.sim.tell("lobby", serial="WRONG")
    assert site.snmp.set("sicpFanSpeed.1", "high") == "commitFailed"
    site.snmp.wait_for("sicpHealth.1", "critical")
    assert site.snmp.get("sicpHealthReason.1") == "serial code WRONG is not the configured RIGHT"
    assert site.snmp.set("sicpFanSpeed.1", "high") == "inconsistentValue"
    assert sets(site.sim) == [("fan-speed", 3)]


def test_a_new_connection_is_identified_before_a_write(site):
    site.health = 600
    site.one()
    site.sim.tell("lobby", replace="sicp-1.86", link="drop")
    assert site.snmp.set("sicpInputSource.1", "vga") == "commitFailed"
    assert not sets(site.sim)
    site.snmp.wait_for("sicpDialect.1", "sicp186")


def test_a_refused_write_does_not_cancel_the_read_back_of_the_last(site):
    site.settings = 600
    site.one("sicp-2.07,ignore=backlight")
    assert site.snmp.set("sicpBacklight.1", "off") is None
    site.sim.tell("lobby", refuse="backlight")
    assert site.snmp.set("sicpBacklight.1", "off") == "commitFailed"
    site.rounds("lobby", 4)
    assert site.snmp.get("sicpBacklight.1") in (None, site.sim.get("lobby", "backlight"))


def test_a_confirmed_value_that_has_yet_to_show_is_not_written_back(site):
    site.one("sicp-2.07,brightness=50,ignore=brightness")
    assert site.snmp.set("sicpBrightness.1", 10) is None
    site.sim.tell("lobby", "behave")
    assert site.snmp.set("sicpContrast.1", 20) is None
    # On a slow machine, the first write's second to show in may be over by then.
    assert site.sim.get("lobby", "brightness") == "10" or site.sicpd.lines("to 10: failed")


def test_a_damaged_report_does_not_stop_a_write_that_does_not_need_it(site):
    site.one("sicp-2.07,report.fan=01:01:01:01")
    assert site.snmp.set("sicpFanSpeed.1", "high", "sicpBrightness.1", 10) is None
    assert ("fan-speed", 5) in sets(site.sim)


def test_a_refused_set_says_why_until_one_is_taken(site):
    site.extra = 'groups = ({ index = 1; name = "wall"; members = ["lobby", "barred"]; });'
    site.play("--tcp", "0", "pm-43,name=lobby,power=off,boot=60", "--tcp", "0",
              "sicp-2.07,name=barred")
    site.start(barred="read_only = true;")
    assert site.snmp.get("sicpLastRefusal.1") == ""

    def refusal(name, value, index=1):
        site.snmp.set(name, value)
        return site.snmp.get(f"sicpLastRefusal.{index}")
    assert "does not take this value" in refusal("sicpInputSource.1", "hdmi3")
    site.snmp.run("snmpset", "sicpVolume.1", "i", "1000", options=["-Ir"])
    assert "1000 is not among its values" in site.snmp.get("sicpLastRefusal.1")
    assert "read_only" in refusal("sicpGroupPower.1", "on", 2)
    assert site.snmp.get("sicpLastRefusal.1") == ""
    assert "is starting" in refusal("sicpVolume.1", "3")
