"""sicpctl's writes to many displays, while the agent is reloaded, stopped or crowded."""

import json
import os
import pty
import signal
import socketserver
import subprocess
import threading

import pytest

from harness.common import BUILD, wait_until
from harness.control import Conversation

OFF = "sicp-2.07,power=off"


def group(*members, name="wall", index=1, stagger=0):
    return (f'{{ index = {index}; name = "{name}"; members = {json.dumps(members)};'
            f" stagger_ms = {stagger}; }}")


def play(site, *groups, **displays):
    site.extra += f"groups = ({', '.join(groups)});" if groups else ""
    return site.play(*[word for name, display in displays.items()
                       for word in ("--tcp", "0", f"{display},name={name}")])


def results(text):
    return {row["name"]: row["result"] for row in json.loads(text[text.index("[\n"):])}


def finish(output, status):
    assert output.process.wait(60) == status, output()
    return results(output())


@pytest.fixture(params=["agent", "agent's names", "direct"])
def run(request, site, control):
    """Starts the site in one of three ways, and gives a function that runs sicpctl on it."""
    def start(**keys):
        if request.param == "direct":
            site.write_config(**keys)
        else:
            site.start(**keys)
        where = ("-s", control.socket) if request.param == "agent's names" else ("-c", site.config)
        return lambda *words, **keys: control.run(*where, *words, **keys)
    return start


def test_each_named_display_and_group_is_written_once(site, run):
    sim = play(site, group("a", "b"), group("b", "c", name="row", index=2),
               a="sicp-2.07", b="pm-43", c="sicp-2.07", other="sicp-2.07")
    ctl = run()
    assert results(ctl("-d", "c", "-d", "a", "-d", "c", "set", "volume=3", "-j").stdout) == {
        "c": "confirmed", "a": "confirmed"}
    assert list(results(ctl("-g", "wall", "-g", "row", "set", "volume=4", "-j").stdout)) == [
        "a", "b", "c"]
    assert [len(sim.applied(name)) for name in ("b", "other")] == [1, 0]
    assert [sim.get(name, "volume") for name in "abc"] == ["4"] * 3

    for verb in ["status"], ["get", "volume"]:
        for chosen, names in (["-d", "a", "-d", "c"], "ac"), (["-g", "wall", "-g", "row"], "abc"):
            rows = json.loads(ctl(*chosen, *verb, "-j").stdout)
            assert sorted(row["name"] for row in rows) == list(names)
    assert 'no display named "z"' in ctl("-d", "a", "-d", "z", "set", "volume=5", status=2).stderr
    assert "dump takes one --display" in ctl("-d", "a", "-d", "c", "dump", status=2).stderr
    assert sim.get("a", "volume") == "4"


def test_power_off_succeeds_for_a_member_that_is_asleep(site, run):
    play(site, awake="sicp-2.07", asleep=f"{OFF},standby=silent")
    ctl = run(asleep="silent_in_standby = true; timeout_ms = 100;")
    assert results(ctl("--all", "set", "power=off", "-j").stdout) == {
        "awake": "confirmed", "asleep": "unconfirmed"}


def test_no_member_waits_for_anothers_start(site, run):
    sim = site.play("--tcp", "0,count=100", f"{OFF},name=d,boot=4")
    assert set(results(run()("--all", "set", "power=on", "-j").stdout).values()) == {"confirmed"}
    order = [event["event"] for event in sim.events()
             if event["event"] == "boot" or event.get("cause") == "time"]
    assert order[:100] == ["boot"] * 100


def test_a_member_that_is_starting_already_holds_up_no_stagger(site, control):
    sim = play(site, group("a", "b", "c", stagger=200), a=f"{OFF},boot=3", b=OFF, c=OFF)
    site.start()
    assert site.snmp.set("sicpPowerState.1", "on") is None
    assert {row["result"] for row in control.json("-g", "wall", "set", "power=on")} == {"confirmed"}
    assert [sim.get(name, "power") for name in "abc"] == ["on"] * 3


def gaps(sim):
    """The seconds from each display's start to the next one's."""
    times = [event["t"] for event in sim.events(event="set") if event["setting"] == "power-state"]
    return [later - earlier for earlier, later in zip(times, times[1:])]


@pytest.mark.parametrize("more", [[], ["--parallel", "8"]])
def test_the_stagger_holds_for_members_that_were_last_seen_on(site, control, more):
    site.health = 3600
    sim = play(site, group("a", "b", "c", stagger=1500), a="sicp-2.07", b="sicp-2.07", c="pm-43")
    site.start()
    sim.tell("*", power="off")
    control.ctl("-g", "wall", "set", "power=on", *more)
    assert len(gaps(sim)) == 2 and min(gaps(sim)) >= 1.4


def test_the_stagger_holds_across_what_the_agent_lacks(site, control):
    sim = site.play("--tcp", "0", f"{OFF},name=a", f"{OFF},name=b", f"{OFF},name=c",
                    "--tcp", "0", f"{OFF},name=d")
    everything = dict(site.displays)
    site.displays.update(b=None, c=None, d=None)
    site.start()
    site.displays = everything
    site.extra += f"groups = ({group(*'abcd', stagger=2000)});"
    site.write_config()
    control.ctl("-g", "wall", "set", "power=on")
    assert len(gaps(sim)) == 3 and min(gaps(sim)) >= 2


@pytest.mark.parametrize("words", [["-d", "b"], ["-g", "wall"]])
def test_a_request_that_is_refused_cancels_nothing_and_pages_nobody(site, control, words):
    traps = site.catch_traps()
    sim = play(site, group("a", "b", stagger=3000), a=OFF, b=OFF)
    site.start()
    assert site.snmp.set("sicpGroupPower.1", "on") is None
    assert control.ctl(*words, "set", "volume=250", "power=off", status=None).returncode > 0
    site.snmp.wait_for("sicpGroupConfirmed.1", 2)
    assert sim.get("b", "power") == "on" and site.snmp.get("sicpWriteState.2") != "failed"
    assert not traps.traps("sicpWriteFailed")


def test_a_dead_member_keeps_its_own_error(site, run):
    play(site, dead="sicp-2.07,link=refuse")
    done = run()("--all", "set", "volume=3", "brightness=4", status=1)
    assert "Connection refused" in done.stdout


@pytest.mark.parametrize("fault, words", [({"link": "refuse"}, "Connection refused"),
                                          ({"link": "up", "silent": True}, "no reply")])
def test_a_member_that_has_died_since_its_poll_is_not_blamed_for_its_serial_code(
        site, control, fault, words):
    site.health = 3600
    sim = play(site, dead="sicp-2.07", sound="sicp-2.07")
    site.start()
    sim.tell("dead", link="refuse")
    sim.tell("dead", **fault)
    dead, sound = control.json("--all", "set", "volume=3", status=1)
    assert (dead["result"], sound["result"]) == ("not-sent", "confirmed")
    assert words in dead["error"] and "serial" not in dead["error"]
    assert "serial" not in site.sicpd.lines("dead: write volume")[-1]


@pytest.mark.parametrize("words", [["-d", "a"], ["--all"]])
def test_the_log_gives_the_range_of_a_refused_value(site, control, words):
    play(site, a="sicp-2.07")
    site.start()
    control.ctl(*words, "set", "volume=250", "brightness=101", status=None)
    control.ctl(*words, "set", "contrast=5", "brightness=101", status=None)
    assert site.sicpd.lines("write volume", "to 250", "does not take this value; it takes 0 to 100")
    assert site.sicpd.lines("write brightness", "to 101", "it takes 0 to 100")
    assert not site.sicpd.lines("write contrast", "it takes")


@pytest.fixture
def older_agent(control):
    """A socket at which the site's agent passes for one of 0.2.0, and the requests that it gets."""
    requests = []

    class Relay(socketserver.StreamRequestHandler):
        def handle(self):
            with Conversation(control.socket) as agent:
                for line in self.rfile:
                    requests.append(json.loads(line))
                    reply = agent.call(**requests[-1])
                    reply.pop("bulk", None)
                    self.wfile.write(json.dumps(reply).encode() + b"\n")

    with socketserver.ThreadingUnixStreamServer(str(control.folder / "older"), Relay) as server:
        threading.Thread(target=server.serve_forever).start()
        yield server.server_address, requests
        server.shutdown()


def test_an_older_agent_is_asked_to_rehearse_before_it_writes(site, control, older_agent):
    sim = play(site, a="sicp-2.07")
    site.start()
    socket, requests = older_agent

    def rehearsals():
        return [request["rehearsal"] for request in requests if request["op"] == "write"]
    done = control.ctl("-s", socket, "-d", "a", "set", "brightness=3", "volume=250", status=2)
    assert "allowed: 0 to 100" in done.stderr and rehearsals() == [True] and sim.applied() == []

    requests.clear()
    control.ctl("-s", socket, "-d", "a", "set", "brightness=3", "volume=4")
    assert rehearsals() == [True, False] and sim.get("a", "volume") == "4"


def test_an_older_agent_is_sent_no_write_to_many(site, control, older_agent):
    play(site, a="sicp-2.07")
    site.start()
    socket, requests = older_agent
    assert "earlier release" in control.ctl("-s", socket, "--all", "set", "volume=3",
                                            status=1).stderr
    assert {request["op"] for request in requests} == {"hello"}


@pytest.mark.parametrize("members", [["a"], "", "h\t5000", "h\t5000\t0", "h\t65536\t1", "h\t1\t256",
                                     "h\t-1\t1", "h\t\t1", "h\t1\t1x", "h\t1\t" + "9" * 30])
def test_a_member_that_makes_no_sense_is_refused(site, control, members):
    site.one()
    assert '"members" is missing or wrong' in control.connect().call(op="choose",
                                                                     members=members)["error"]


@pytest.mark.slow
def test_thousands_of_members_keep_their_own_outcomes(site, control):
    sim = site.play("--tcp", "0,count=2100", "sicp-2.07,name=d", log=False)
    names = list(site.displays)
    site.health, site.defaults = 3600, "timeout_ms = 5000;"
    barred = names[::1023]
    site.start(wait=False, **{name: "read_only = true;" for name in barred})
    site.write_config()
    wanted = [(name, "not-sent" if name in barred else "confirmed") for name in names]
    for volume, where in enumerate([("-c", site.config), ("-s", control.socket)]):
        table = control.run(*where, "--all", "set", f"volume={volume}", status=1).stdout
        assert [tuple(line.split()[1:3]) for line in table.splitlines()[1:]] == wanted
        assert sim.get(names[-1], "volume") == str(volume)


def test_a_link_that_the_agent_takes_meanwhile_is_not_written_direct(site, control):
    sim = play(site, a="sicp-2.07", late="sicp-2.07")
    address, site.displays["late"] = site.displays["late"], None
    site.start()
    site.displays["late"] = address
    site.write_config()
    status, output = answer_after(site, ["--all", "set", "volume=3"],
                                  lambda: site.reload(late="read_only = true;"))
    assert status == 1 and "read_only" in output and sim.applied("late") == []


def swap(site):
    site.displays["b"], site.displays["other"] = site.displays["other"], site.displays["b"]
    site.reload()


def remove(site):
    site.displays["b"] = None
    site.extra = site.extra.replace(', "b"', "")
    site.reload()


def forbid(site):
    site.reload(b="read_only = true;")


@pytest.mark.parametrize("change", [swap, remove, forbid])
def test_a_reload_fails_the_member_that_waits_and_switches_no_other(site, control, change):
    sim = play(site, group("a", "b", stagger=4000), a=OFF, b=OFF, other=OFF)
    site.start()
    output = control.follow("-g", "wall", "set", "power=on", "-j")
    wait_until(lambda: sim.applied("a"), "the first member's turn")
    change(site)
    assert finish(output, 1) == {"a": "confirmed", "b": "not-sent"}
    assert sim.applied("b") == sim.applied("other") == []


def test_a_group_counts_the_member_that_a_reload_has_failed(site):
    sim = play(site, group("a", "b", stagger=4000), a=OFF, b=OFF)
    site.start()
    assert site.snmp.set("sicpGroupPower.1", "on") is None
    site.reload(b='gateway = "raw";')
    site.snmp.wait_for("sicpGroupPending.1", 0)
    assert site.snmp.get("sicpGroupFailed.1", "sicpGroupConfirmed.1") == [1, 1]
    assert sim.applied("b") == []


def answer_after(site, words, meanwhile):
    """Runs sicpctl on a terminal, and says yes only after `meanwhile`. Gives status and output."""
    ours, theirs = pty.openpty()
    with subprocess.Popen([BUILD / "sicpctl", "-c", site.config, *words], stdin=theirs,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        asked = ""
        while not asked.endswith("[y/N]"):
            letter = process.stderr.read(1)
            assert letter, asked
            asked += letter
        meanwhile()
        os.write(ours, b"y\n")
        output = process.communicate(timeout=60)[0]
    os.close(ours)
    os.close(theirs)
    return process.returncode, output


STANDARD = 'standards = ({ name = "house"; settings = { volume = 3; }; });'


@pytest.mark.parametrize("words", [["set", "volume=3"], ["apply"]])
@pytest.mark.parametrize("change", [swap, remove])
def test_a_reload_while_the_user_is_asked_redirects_nothing(site, control, words, change):
    site.extra += STANDARD
    site.defaults += 'standard = "house";'
    sim = play(site, group("a", "b"), a="sicp-2.07", b="sicp-2.07", other="sicp-2.07")
    site.start()
    status, output = answer_after(site, ["-g", "wall", *words], lambda: change(site))
    assert status == 1 and "reloaded" in output
    assert sim.get("a", "volume") == "3" and sim.applied("b") == sim.applied("other") == []


def test_apply_holds_on_to_the_unit_that_it_asked_about(site, control):
    site.extra += STANDARD
    sim = play(site, a="sicp-2.07")
    site.write_config(a='standard = "house";')
    status, output = answer_after(site, ["apply"], lambda: sim.tell("a", replace="sicp-2.07"))
    assert status == 1 and "another unit has taken its place" in output and sim.applied() == []


@pytest.mark.parametrize("words", [["-d", "a"], ["--all"]])
@pytest.mark.parametrize("stop", [True, False])
def test_a_read_back_that_is_cut_short_confirms_nothing(site, control, words, stop):
    sim = play(site, a="sicp-2.07,ignore=source")
    site.start()
    output = control.follow(*words, "set", "source=vga", "--wait", "60")
    wait_until(lambda: any(" AC " in frame for frame in sim.frames("a")), "the Set")
    site.rounds("a", 1)
    if stop:
        site.sicpd.process.send_signal(signal.SIGTERM)
    else:
        site.reload(a='gateway = "raw";')
    assert output.process.wait(60) == 1 and "unconfirmed" in output()
    assert ": unconfirmed" in site.sicpd.lines("write input-source")[-1]


def test_a_killed_agent_leaves_its_members_unconfirmed(site, control):
    sim = play(site, a=f"{OFF},boot=60", b="sicp-2.07")
    site.start()
    output = control.follow("--all", "set", "power=on", "-j")
    wait_until(lambda: sim.applied("a") and "1 of 2 done" in output(), "the first outcome")
    site.sicpd.kill()
    assert finish(output, 1) == {"a": "unconfirmed", "b": "confirmed"}


def test_what_the_agent_lacks_is_reached_too_and_said_to_go_direct(site, control):
    sim = site.play("--tcp", "0", "sicp-2.07,name=held", "sicp-2.07,name=neighbour",
                    "--tcp", "0", "sicp-2.07,name=apart", "--tcp", "0", "sicp-2.07,name=guarded")
    everything = dict(site.displays)
    site.displays.update(neighbour=None, apart=None)
    site.start()
    site.displays = everything
    site.write_config(guarded='serial_code = "AB12";')
    done = control.ctl("--all", "set", "volume=3", "-j", status=1)
    assert results(done.stdout) == {"held": "confirmed", "neighbour": "confirmed",
                                    "apart": "confirmed", "guarded": "not-sent"}
    assert "the link of 1 of them, so the write goes direct" in done.stderr
    assert "reload sicpd" in done.stdout and sim.applied("guarded") == []


def test_the_agent_warns_of_members_whose_network_goes_off_with_them(site, control):
    site.settings = 600
    play(site, a="sicp-2.07,power-saving=mode3", b="sicp-2.07,power-saving=mode1")
    site.start()
    assert "for 1 of them, such as b" in control.ctl("--all", "set", "power=off").stderr
    assert "warning" not in control.ctl("--all", "set", "power=on").stderr


@pytest.mark.slow
def test_three_hundred_clients_at_once_all_get_their_own_outcome(site, control):
    sim = site.play("--tcp", "0,count=600", f"{OFF},name=d,boot=5", log=False)
    names = list(site.displays)
    pairs = list(zip(names[::2], names[1::2]))
    site.extra += "groups = (" + ", ".join(
        group(*pair, name=f"g{number}", index=number, stagger=100)
        for number, pair in enumerate(pairs, 1)) + ");"
    site.health, site.defaults = 10, "timeout_ms = 5000;"
    barred = names[::7]
    site.start(**{name: "read_only = true;" for name in barred})
    site.sicpd.process.send_signal(signal.SIGSTOP)
    outputs = [control.follow("-s", control.socket, "-g", f"g{number}", "set", "power=on", "-j")
               for number in range(1, 301)]
    site.sicpd.process.send_signal(signal.SIGCONT)
    for pair, output in zip(pairs, outputs):
        wanted = {name: "not-sent" if name in barred else "confirmed" for name in pair}
        assert finish(output, int("not-sent" in wanted.values())) == wanted
    assert [name for name in names if sim.get(name, "power") == "off"] == barred
