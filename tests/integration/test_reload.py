"""sicpd -t, and SIGHUP."""

import subprocess

import pytest

from harness.common import BUILD, wait_until


def test_the_config_test(tmp_path):
    def check(text):
        (tmp_path / "sicpd.conf").write_text(text)
        result = subprocess.run([BUILD / "sicpd", "-t", "-c", "sicpd.conf"], cwd=tmp_path,
                                capture_output=True, text=True)
        return result.returncode, result.stderr
    display = 'displays = (\n{ index = 1; name = "lobby"; host = "127.0.0.1"; %s = 9; });\n'
    assert check(display % "port") == (0, "")
    assert check(display % "prot") == (
        1, 'sicpd.conf:2: display "lobby": unknown key "prot" (did you mean "port"?)\n')


def test_warnings_are_printed_and_stop_nothing(site):
    site.one(keys='expect_hours = "08:00-20:00";')
    warning, = site.sicpd.lines("expect_hours has no effect")
    assert warning.startswith(f'{site.config}:5: warning: display "lobby": ')
    result = subprocess.run([BUILD / "sicpd", "-t", "-c", site.config], capture_output=True,
                            text=True)
    assert (result.returncode, result.stderr) == (0, warning + "\n")

    site.reload(lobby='expect_hours = "08:00-20:00"; location = "Hall B";')
    assert site.snmp.get("sicpDisplayLocation.1") == "Hall B"
    site.reload(lobby='expect_hours = "08:00-20:00"; expect_power = "on";')
    assert site.sicpd.lines("has no effect") == [warning] * 2


def test_additions_removals_and_edits(site):
    site.health = 600
    sim = site.play("--tcp", "0", "sicp-2.07,name=kept", "--tcp", "0", "pm-43,name=removed",
                    "--tcp", "0", "pm-48,name=moved,hours=1",
                    "--tcp", "0", "sicp-1.6,name=added,hours=2",
                    "--pty", site.tty(), "sicp-2.07,name=chain,count=2")
    addresses = dict(site.displays)
    site.displays.update({"added": None, "chain-2": None})
    site.start()
    asked = {name: len(sim.frames(name)) for name in ("kept", "chain-1")}

    site.displays.update({"removed": None, "moved": addresses["added"],
                          "chain-2": addresses["chain-2"]})
    site.reload(kept='location = "Hall B"; temperature_warning = 30;')
    assert site.snmp.get("sicpDisplayLocation.1", "sicpTemperature.1", "sicpHealth.1",
                         "sicpDisplayName.2") == ["Hall B", 35, "warning", None]
    assert site.snmp.get("sicpOperatingHours.3") in (None, 2)
    site.settle()
    assert site.snmp.get("sicpOperatingHours.3", "sicpPowerState.6", "sicpLinkDisplays.5",
                         "sicpLinkReconnects.1", "sicpLinkReconnects.5") == [2, "on", 2, 0, 0]
    assert asked == {name: len(sim.frames(name)) for name in asked}
    assert [event["link"] for event in sim.events(event="connection")].count("link-1") == 1

    site.health = 1
    site.reload(kept="read_only = true;")
    site.rounds("kept")
    assert site.snmp.set("sicpPowerState.1", "off") == "notWritable"


@pytest.mark.parametrize("text", [b"", b"displays = ( { index = 1; }", b"\0\xff" * 99,
                                  b'@include "/"\n', b"/* displays = ();"])
def test_a_bad_file_changes_nothing(site, text):
    site.one()
    site.reload(text)
    assert site.sicpd.lines("reload refused")
    assert "sicpd.conf" in site.snmp.get("sicpConfigError.0")
    site.rounds("lobby", 1)
    assert site.snmp.get("sicpPowerState.1", "sicpDisplayReconnects.1") == ["on", 0]
    site.reload()
    assert site.snmp.get("sicpConfigError.0") == ""


def test_a_pending_write_ends_with_its_display(site):
    sim = site.play("--tcp", "0,count=3", "sicp-2.07,name=d,power=off,boot=60")
    site.extra = ('groups = ({ index = 1; name = "all"; stagger_ms = 2000;'
                  ' members = ["d-1", "d-2", "d-3"]; });')
    site.start()
    assert site.snmp.set("sicpGroupPower.1", "on") is None
    site.displays.update({"d-1": None, "d-2": None})
    site.extra = ""
    site.reload(**{"d-3": "read_only = true;"})
    wait_until(lambda: site.sicpd.lines("d-3: write", "no longer allows"))
    assert site.sicpd.lines("d-2: write", "failed", "reloaded")
    assert [event["display"] for event in sim.events(event="set")] == ["d-1"]
