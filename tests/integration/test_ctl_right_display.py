"""sicpctl writes to the display that was meant, or says that it did not."""

import pytest

from harness.common import wait_until

VALUES = ["volume", "brightness", "contrast", "sharpness", "treble", "bass"]


@pytest.fixture(params=["agent", "direct"])
def start(request, site):
    return site.start if request.param == "agent" else site.write_config


def test_a_reload_reopens_ports_whose_symlinks_were_crossed(site, control):
    sim = site.play("--pty", site.tty("one"), "sicp-2.07,name=left",
                    "--pty", site.tty("two"), "sicp-2.07,name=right")

    def link(**targets):
        for name, target in targets.items():
            site.tty(name).unlink(missing_ok=True)
            site.tty(name).symlink_to(site.tty(target))
            site.displays[name] = f'device = "{site.tty(name)}";'
    link(left="two", right="one")
    site.start()
    link(left="one", right="two")
    site.reload()
    control.ctl("-d", "left", "set", "volume=3")
    assert sim.get("left", "volume") == "3" and sim.applied("right") == []


def replace_after(sim, output, happened):
    """The display is slow, so the verb is far from its end when the unit is replaced."""
    wait_until(happened, "the verb to be under way")
    sim.tell("lobby", replace="sicp-2.07", delay=0)
    assert output.process.wait(60) == 1, output()
    assert "has taken its place" in output()


def test_dump_stops_when_another_unit_answers(site, control, start, tmp_path):
    sim = site.play("--tcp", "0", "sicp-2.07,name=lobby,delay=60")
    start()
    output = control.follow("-d", "lobby", "dump", tmp_path / "dump")
    replace_after(sim, output, lambda: "05 01 00 45 41" in sim.frames())
    assert not (tmp_path / "dump").exists()


def test_restore_stops_when_another_unit_answers(site, control, start, tmp_path):
    sim = site.play("--tcp", "0", "sicp-2.07,name=lobby")
    start()
    before = {name: int(sim.get("lobby", name)) for name in VALUES}
    sim.tell("lobby", **{name: value + 1 for name, value in before.items()})
    control.ctl("-d", "lobby", "dump", tmp_path / "dump")
    sim.tell("lobby", delay=100, **before)
    output = control.follow("-d", "lobby", "restore", tmp_path / "dump")
    replace_after(sim, output, sim.applied)
    # A Set may be on its way at the moment of the exchange.
    assert sum(int(sim.get("lobby", name)) != before[name] for name in VALUES) <= 1


def test_a_reload_to_read_only_reaches_a_session_that_is_opening(site, control):
    sim = site.play("--tcp", "0", "sicp-2.07,name=lobby", "sicp-2.07,name=unlisted")
    site.displays["unlisted"] = None
    site.start()
    client = control.connect()
    link = {"host": "127.0.0.1", "port": sim.displays["lobby"].port}
    assert client.call(op="open", vocabulary=client.hello["vocabulary"], link=link, id=2,
                       timeout=2000)["held"]
    site.reload(lobby="read_only = true;")
    client.call(op="look")
    reply = client.call(op="write", changes=[{"setting": "volume", "instance": 1, "value": 3}])
    assert not reply["outcomes"][0]["sent"] and sim.applied() == []


def test_a_host_is_found_by_its_address_too(site, control):
    site.one(keys="read_only = true;")
    port = site.sim.displays["lobby"].port
    done = control.run("-s", control.socket, "-H", f"localhost:{port}", "set", "volume=3", status=1)
    assert "read_only" in done.stderr and site.sim.applied() == []


def test_a_host_among_many_is_found_by_its_address_too(site, control):
    site.one(keys="read_only = true;")
    site.displays["lobby"] = site.displays["lobby"].replace("127.0.0.1", "localhost")
    site.write_config()
    assert "read_only" in control.ctl("--all", "set", "volume=3", status=1).stdout
    assert site.sim.applied() == []


def test_a_restore_outlasts_a_serial_code_that_is_held_back(site, control, start, tmp_path):
    sim = site.play("--tcp", "0", "sicp-2.07,name=lobby,volume=3,brightness=3,treble=3")
    start()
    control.ctl("-d", "lobby", "dump", tmp_path / "dump")
    sim.tell("lobby", volume=4, brightness=4, treble=4, delay=50)
    output = control.follow("-d", "lobby", "restore", tmp_path / "dump")
    wait_until(sim.applied, "the first Set")
    sim.tell("lobby", nav="serial", delay=0)

    def refusals():
        return sum(" 00 18 " in event["hex"] for event in sim.events(event="tx"))
    before = refusals()
    wait_until(lambda: refusals() > before + 1, "the serial code to be asked for again")
    sim.tell("lobby", nav="none")
    assert output.process.wait(60) == 0, output()


def test_a_write_past_the_agent_says_so(site, control):
    sim = site.play("--tcp", "0", "sicp-2.07,name=lobby")
    port = sim.displays["lobby"].port
    site.displays["lobby"] = f'host = "localhost"; port = {port};'
    site.start()
    done = control.run("-s", control.socket, "-H", f"127.0.0.1:{port}", "set", "volume=3")
    assert f"sicpd does not have 127.0.0.1:{port}, so the write goes direct" in done.stderr


@pytest.mark.parametrize("mode, keys, warns", [
    ("mode1", "", True), ("mode2", "", True), ("mode3", "", False),
    ("mode1", 'mac = "02:00:00:00:00:07"; wake_address = "127.0.0.1";', False)])
def test_power_off_warns_if_the_network_goes_with_it(site, control, start, mode, keys, warns):
    site.play("--tcp", "0", f"sicp-2.07,name=lobby,power-saving={mode}")
    start(lobby=keys)
    assert ("Wake-on-LAN" in control.ctl("-d", "lobby", "set", "power=off").stderr) == warns


def test_power_on_names_the_way_back_to_a_display_without_its_network(site, control, start):
    site.play("--tcp", "0", "sicp-2.07,name=lobby,power=off,standby=offline")
    start()
    done = control.ctl("-d", "lobby", "set", "power=on", status=1)
    assert "power-saving mode1 and mode2, it needs Wake-on-LAN" in done.stderr
