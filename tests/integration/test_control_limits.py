"""The control socket itself: who gets in, what the agent refuses, and clients that misbehave."""

import socket
import stat
import subprocess
import threading
import time

import pytest

from harness.common import BUILD, cpu_seconds, wait_until
from harness.site import Sicpd

VOLUME = [{"setting": "volume", "instance": 1, "value": 3}]


def test_the_agent_enforces_its_own_guards(site, control):
    sim = site.play("--tcp", "0", "sicp-2.07,name=locked", "sicp-2.07,name=spare",
                    "--tcp", "0", "sicp-2.07,name=plain", "sicp-2.07,name=swapped")
    del site.displays["spare"]
    site.start(locked="read_only = true;", swapped='serial_code = "OTHER";')
    site.rounds("swapped", 1)
    link = {"host": "127.0.0.1", "port": sim.displays["locked"].port}
    for where in [{"name": "locked"}, {"name": "swapped"}, {"link": link, "id": 2, "timeout": 500}]:
        session = control.opened(**where)
        for request in [{"changes": VOLUME}, {"raw": "18 01"}, {"raw": "18 01", "dry_run": True}]:
            assert not session.call(op="write", **request)["outcomes"][0]["sent"]
        assert "for a Set" in session.call(op="ask", message="18 01")["error"]
        assert "for a Set" in session.call(op="ask", message="18 01", framed=True, id=9,
                                           timeout=50)["error"]
    assert not control.opened(name="plain").call(op="write", raw="56")["outcomes"][0]["sent"]
    assert "\"id\"" in session.call(op="ask", message="19", framed=True, id=0, timeout=50)["error"]
    assert not [event for event in sim.events() if event["event"] in ("set", "action")]
    assert site.sicpd.lines("locked: write raw 18 01: refused", "asked by")

    # A dry run only reads.
    dump = site.folder / "dump.json"
    sim.tell("plain", volume=44)
    control.ctl("-d", "plain", "dump", dump)
    assert "would-restore" in control.ctl("-d", "locked", "restore", "-n", dump).stdout
    assert not site.sicpd.lines("to 44")
    assert "read_only" in control.ctl("-d", "locked", "restore", dump, status=1).stderr


def test_raw_in_the_wrong_framing_carries_no_dangerous_command(site, control):
    sim = site.play("--pty", site.tty(), "sicp-2.07,name=known", "sicp-2.07,name=new")
    del site.displays["new"]
    site.start()
    # The display takes 00 for the group byte, and 56 for a factory reset.
    result = control.run("-s", control.socket, "-D", site.tty(), "--id", 2, "-t", 100, "--dialect",
                         "sicp-1.86", "--group-byte", "no", "raw", "00 56", status=1)
    assert not sim.events(event="action")
    assert "factory-reset is dangerous" in result.stderr


def test_bad_clients_are_told_why_and_hold_up_nothing(site, control):
    site.one()
    for line, why in [(b"\xff\x00junk\n", "one JSON object"), (b"[]\n", "one JSON object"),
                      (b'{"op": "dance"}\n', "does not know"), (b"x" * 40000, "32768 bytes"),
                      (b'{"op": "write", "changes": [1]}\n', '"changes"')]:
        client = control.connect()
        client.socket.sendall(line)
        assert why in client.reply()["error"]
    assert "hello" in control.connect(hello=False).call(op="status")["error"]
    assert "no display has been opened" in control.connect().call(op="look")["error"]

    control.connect().socket.sendall(b'{"op": "sta')
    deaf = control.connect()
    deaf.socket.setblocking(False)
    with pytest.raises(BlockingIOError):
        while True:
            deaf.socket.sendall(b'{"op": "status"}\n' * 100)
    start, before = time.monotonic(), cpu_seconds(site.sicpd.process)
    site.rounds("lobby")
    assert cpu_seconds(site.sicpd.process) - before < (time.monotonic() - start) / 2, "it spins"

    crowd = [control.connect(hello=False) for _ in range(512)]
    assert "512 clients" in crowd[-1].reply()["error"]
    assert "512 clients" in control.ctl("-d", "lobby", "status", status=1).stderr
    site.rounds("lobby", 1)
    for client in crowd:
        client.close()
    wait_until(lambda: control.ctl("-d", "lobby", "status", status=None).returncode == 0, "room")
    assert not site.sicpd.lines("unreachable")


@pytest.mark.parametrize("configured", [True, False])
def test_a_write_outlives_its_client(site, control, configured):
    sim = site.play("--tcp", "0", "sicp-2.07,name=first", "sicp-2.07,name=second,delay=20")
    if not configured:
        del site.displays["second"]
    site.start()
    with control.opened(link={"host": "127.0.0.1", "port": sim.displays["first"].port}, id=2,
                        timeout=2000) as client:
        client.send(op="write", changes=[*VOLUME, {**VOLUME[0], "setting": "brightness"}])
    site.sicpd.wait_for_log("write brightness", "confirmed")
    assert [setting for setting, _ in sim.applied()][0] == "volume"
    assert (sim.get("second", "volume"), sim.get("second", "brightness")) == ("3", "3")


def test_other_releases_are_told_why_not(site, control):
    site.one()
    assert "control protocol 1" in control.connect(hello=False).call(op="hello",
                                                                     protocol=2)["error"]
    newer = control.connect(hello=False)
    assert newer.call(op="hello", protocol=1, novelty=True)["protocol"] == 1
    assert "restart sicpd" in newer.call(op="open", name="lobby", vocabulary=1)["error"]
    assert newer.call(op="status") == {}

    def refuse():
        with listener.accept()[0] as client:
            client.recv(1000)
            client.sendall(b'{"error": "sicpd 9 speaks control protocol 2"}\n')

    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(control.folder / "newer"))
        listener.listen()
        agent = threading.Thread(target=refuse)
        agent.start()
        result = control.ctl("-s", control.folder / "newer", "-d", "lobby", "status", status=1)
        agent.join()
    assert "sicpd 9 speaks control protocol 2" in result.stderr


def test_a_live_socket_is_never_taken_and_a_dead_one_is(site, control):
    with socket.socket(socket.AF_UNIX) as dead:
        dead.bind(str(control.socket))
    site.one()
    assert stat.S_IMODE(control.socket.stat().st_mode) == 0o660

    second = site.folder / "second.conf"
    text = f'snmp = {{ agentx = "{control.folder}/none"; }};\ndisplays = ();\n'
    second.write_text(text + site.extra)
    refused = subprocess.run([BUILD / "sicpd", "-c", second], capture_output=True, text=True,
                             timeout=60)
    assert refused.returncode == 1 and "another agent answers" in refused.stderr

    second.write_text(text)
    (control.folder / "file").write_text("precious")
    for default in [control.socket, control.folder / "file", control.folder / "file" / "below"]:
        agent = Sicpd(second, site.folder / "second.log", {"SICP_CONTROL_SOCKET": str(default)})
        agent.wait_for_log("polls 0 displays")
        agent.stop()
        assert agent.lines("warning: cannot make the control socket")
    assert (control.folder / "file").read_text() == "precious"
    assert len(control.json("status", "--all")) == 1
    site.sicpd.stop()
    assert not control.socket.exists()
    assert "needs a running sicpd" in control.ctl("watch", status=1).stderr
    control.ctl("-d", "lobby", "status")
