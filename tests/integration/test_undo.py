"""A SET of several parts, of which one fails."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.common import wait_until

MAC = "02:00:00:00:00:2a"


@pytest.mark.parametrize("written", ["dviD", "hdmi1"])
def test_undoing_restores_what_the_display_had(site, written):
    site.health = 600
    sim = site.play("--tcp", "0", "sicp-2.07,name=a", "--tcp", "0", "sicp-2.07,name=b")
    site.start()
    sim.tell("a", source="vga")  # by remote control, since the last poll
    sim.tell("b", refuse="source", delay=100)
    assert site.snmp.set("sicpInputSource.1", written, "sicpInputSource.2", "vga") == "commitFailed"
    assert sim.get("a", "source") == "vga"


def test_one_part_that_cannot_be_undone_does_not_keep_the_others(site):
    sim = site.play("--tcp", "0,count=3", "sicp-2.07,name=d,boot=5")
    site.start()
    sim.tell("d-3", refuse="source", delay=200)
    assert site.snmp.set("sicpInputSource.1", "vga", "sicpRestart.1", "android",
                         "sicpInputSource.2", "vga", "sicpInputSource.3", "vga") == "undoFailed"
    assert sim.get("d-2", "source") == "hdmi1"


def test_a_wake_that_has_gone_out_is_not_called_unsent(site):
    sim = site.play("--wol", "0", "--tcp", "0",
                    f"sicp-2.07,name=a,standby=offline,power=off,mac={MAC}",
                    "--tcp", "0", "sicp-2.07,name=b,refuse=source")
    site.start(a=f'silent_in_standby = true; mac = "{MAC}"; wake_address = "{sim.wol}";')
    sim.tell("a", link="refuse")
    sim.tell("b", delay=100)
    answer = site.snmp.set("sicpPowerState.1", "on", "sicpInputSource.2", "vga")
    wait_until(lambda: sim.events("a", "wake"))
    assert (answer, site.sicpd.lines("a: write", "nothing was sent")) == ("undoFailed", [])


@pytest.mark.parametrize("upset", ["reload", "stop"])
def test_an_upset_during_a_set_that_must_be_undone(site, upset):
    site.health = 600
    sim = site.play("--tcp", "0", "sicp-2.07,name=a", "--tcp", "0", "sicp-2.07,name=b",
                    "--tcp", "0", "sicp-2.07,name=c,source=hdmi2")
    other, site.displays["c"] = site.displays["c"], None
    site.start()
    sim.tell("b", silent=True)
    site.displays["a"] = other
    site.write_config()
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(site.snmp.set, "sicpInputSource.1", "vga", "sicpInputSource.2", "vga")
        wait_until(lambda: sim.applied("a"))
        site.reload() if upset == "reload" else site.sicpd.stop()
        answer.result()
    assert sim.applied("c") == []


@pytest.mark.parametrize("dialect, first, second, frame", [
    ("sicp-1.6", ["sicpPipMode.1", "pip", "sicpPipPosition.1", "topLeft"],
     ["sicpPipMode.1", "off", "sicpPipPosition.1", "topLeft"], "08 01 3C 01 01 00 00 35"),
    ("sicp-1.86", ["sicpVolumeMinimum.1", 5, "sicpVolumeMaximum.1", 60, "sicpVolumeSwitchOn.1", 9],
     ["sicpVolumeMinimum.1", 5, "sicpVolumeMaximum.1", 70, "sicpVolumeSwitchOn.1", 9],
     "08 01 00 B8 05 3C 09 81"),
])
def test_undoing_sends_all_fields_that_cannot_be_read(site, dialect, first, second, frame):
    sim = site.play("--tcp", "0", f"{dialect},name=a",
                    "--tcp", "0", "sicp-2.07,name=b,refuse=volume")
    site.start()
    sim.tell("b", delay=60)
    assert site.snmp.set(*first) is None
    assert site.snmp.set(*second, "sicpVolume.2", 3) == "commitFailed"
    assert sim.frames("a").count(frame) == 2
