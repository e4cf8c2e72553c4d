"""Each thing outside the agent that can stall, stalled. docs/reliability.md has the table."""

import fcntl
import os
import re
import resource
import signal
import socket
import subprocess
from contextlib import ExitStack, suppress

import pytest

from harness.common import SOURCE, free_port, wait_until
from harness.descriptors import descriptor_limit, descriptors
from harness.shims import await_stall, point, preload
from harness.snmp import V3
from harness.web import Web

pytestmark = pytest.mark.usefixtures("excuse_net_snmp")


@pytest.fixture
def web(site):
    """The site has the display "lobby" with index 1, and is yet to start."""
    site.listen()
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    front = Web(site)
    front.lobby = site.sim
    return front


@pytest.fixture
def stack():
    with ExitStack() as closing:
        yield closing


def launch(site, **popen):
    site.write_config()
    site.launch(**popen)
    site.snmp.wait_for("sicpPowerState.1", "on")


def assert_serves(site, web):
    """A change at the display is polled, and shows in SNMP and HTTP. A SET reaches the display."""
    degrees = int(web.lobby.get("lobby", "temperature")) + 1
    web.lobby.tell("lobby", temperature=degrees)
    site.snmp.wait_for("sicpTemperature.1", degrees)
    assert re.search(rf'^sicp_temperature.*"lobby".* {degrees}$', web.ask("/metrics").text, re.M)
    assert site.snmp.set("sicpVolume.1", degrees) is None
    assert web.lobby.get("lobby", "volume") == str(degrees)


def assert_goes_on(site, web):
    assert_serves(site, web)
    site.sicpd.stop()


# The log


def full_pipe(stack):
    reading, writing = os.pipe()
    stack.callback(os.close, reading)
    stack.callback(os.close, writing)
    os.write(writing, b"\n" * fcntl.fcntl(writing, fcntl.F_GETPIPE_SZ))
    return reading, writing


def cause_lines(control, count):
    """Each refusal is a line of the log."""
    client = control.opened(name="lobby")
    for _ in range(count):
        assert not client.call(op="write", raw="56")["outcomes"][0]["sent"]


def lines_dropped(log):
    return sum(map(int, re.findall(r"^warning: (\d+) lines? of this log w\w+ dropped", log, re.M)))


def test_a_log_that_is_not_read(site, web, control, stack):
    launch(site, stderr=full_pipe(stack)[1])
    cause_lines(control, 1500)
    assert_goes_on(site, web)


def test_a_log_that_is_read_again_says_what_it_lacks(site, web, control, stack):
    reading, writing = full_pipe(stack)
    launch(site, stderr=writing)
    cause_lines(control, 1500)
    os.set_blocking(reading, False)
    log = ""

    def read_on():
        nonlocal log
        with suppress(BlockingIOError):
            log += os.read(reading, 1 << 20).decode()
        return lines_dropped(log)
    assert wait_until(read_on, "the count") + log.count("write raw 56") == 1500


def test_a_log_at_its_size_limit(site, web, control, stack):
    path, limit = site.folder / "limited.log", 4000
    launch(site, stderr=stack.enter_context(open(path, "a")))
    resource.prlimit(site.sicpd.process.pid, resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    cause_lines(control, 100)
    wait_until(lambda: path.stat().st_size == limit, "the limit")
    assert_serves(site, web)
    os.truncate(path, 0)
    assert wait_until(lambda: lines_dropped(path.read_text()), "the count") > 50
    site.sicpd.stop()


# The resolver


def threads(site):
    return len(os.listdir(f"/proc/{site.sicpd.process.pid}/task"))


@pytest.mark.parametrize("manner", ["hang", "slow"])
def test_hundreds_of_names_that_hang(site, web, manner):
    good = site.play("--tcp", "0,count=2", "sicp-2.07,name=good")
    port = good.displays["good-1"].port
    site.displays = {"lobby": site.displays["lobby"]}
    for number in range(300):
        point(site.folder / f"bad-{number}.invalid", manner)
        site.displays[f"bad-{number}"] = f'host = "bad-{number}.invalid"; port = {port};'
    for name, display in good.displays.items():
        point(site.folder / f"{name}.invalid", "127.0.0.1")
        site.displays[name] = f'host = "{name}.invalid"; port = {display.port};'
    launch(site, env=preload("resolver", SHIM_HOSTS=site.folder))
    for name in good.displays:
        site.snmp.wait_for(f"sicpPowerState.{site.index(name)}", "on")
    if manner == "hang":
        await_stall(site.folder / "bad-299.invalid")
    else:
        wait_until(lambda: threads(site) < 50, "those that have failed to wait among themselves")
    for name in good.displays:
        good.tell(name, link="drop", temperature=44)
        site.snmp.wait_for(f"sicpTemperature.{site.index(name)}", 44)
    assert not site.sicpd.lines("good-", "unreachable")
    assert_goes_on(site, web)


def test_a_name_in_http_listen_that_hangs_on_a_reload(site, web):
    launch(site, env=preload("resolver", SHIM_HOSTS=site.folder))
    point(site.folder / "page.invalid", "hang")
    site.extra = site.extra.replace("127.0.0.1", "page.invalid")
    site.write_config()
    site.sicpd.process.send_signal(signal.SIGHUP)
    await_stall(site.folder / "page.invalid")
    assert_goes_on(site, web)


# The disk


def dying_disk(site, path):
    """Returns the shim's switch, and its environment."""
    switch = site.folder / "disk"
    return switch, preload("disk", SHIM_DISK=switch, SHIM_DISK_PATH=path)


def test_a_configuration_that_cannot_be_read_on_a_reload(site, web, stack):
    manager = stack.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
    manager.bind(str(site.snmpd.folder / "notify"))
    manager.settimeout(20)
    disk, env = dying_disk(site, site.config)
    launch(site, env={**env, "NOTIFY_SOCKET": manager.getsockname(), "WATCHDOG_USEC": "600000"})
    point(disk, "dead")
    site.sicpd.process.send_signal(signal.SIGHUP)
    await_stall(disk)
    with suppress(BlockingIOError):
        while True:
            os.read(manager.fileno(), 1024)
    assert [manager.recv(1024) for _ in range(3)] == [b"WATCHDOG=1"] * 3
    site.sicpd.wait_for_log("warning: the reload still waits", str(site.config))
    assert_goes_on(site, web)


def test_a_signal_during_a_slow_reload_is_not_lost(site, web):
    disk, env = dying_disk(site, site.config)
    launch(site, env=env)
    point(disk, "dead")
    site.sicpd.process.send_signal(signal.SIGHUP)
    await_stall(disk)
    site.sicpd.process.send_signal(signal.SIGHUP)
    point(disk, "well")
    wait_until(lambda: len(site.sicpd.lines("reloaded: ")) == 2, "both reloads")


def test_a_state_file_that_cannot_be_written(site, web):
    disk, env = dying_disk(site, site.folder / "state")
    site.extra += f'state = {{ file = "{site.folder}/state"; }};'
    launch(site, env=env)
    point(disk, "dead")
    assert_goes_on(site, web)
    assert site.sicpd.lines("warning: the state file", "is not written after 3 s")


def test_a_state_file_that_cannot_be_read_at_the_start(site, web):
    disk, env = dying_disk(site, site.folder / "state")
    site.extra += f'state = {{ file = "{site.folder}/state"; }};'
    point(disk, "dead")
    launch(site, env=env)
    assert site.sicpd.lines("warning: the state file", "is not read after 10 s")
    assert_goes_on(site, web)


def test_snmpv3_state_that_cannot_be_written_at_the_start(site, web):
    disk, env = dying_disk(site, site.folder / "engine")
    point(disk, "stalled")
    site.write_config()
    site.launch(env=env)
    await_stall(disk)
    assert site.snmp.peek("sicpDisplayCount.0") is None
    site.sicpd.stop()
    assert site.sicpd.lines("warning: the start", "snmp.state_dir")


def test_a_control_socket_that_cannot_be_removed_at_the_end(site, web, control):
    disk, env = dying_disk(site, control.socket)
    launch(site, env=env)
    point(disk, "dead")
    assert_goes_on(site, web)
    assert site.sicpd.lines("warning: the agent has not stopped")


# A serial adapter


@pytest.mark.parametrize("call", ["sp_open", "sp_close"])
def test_an_adapter_that_hangs(site, web, call):
    adapter = site.folder / "adapter"
    wall = site.play("--pty", site.tty(), "sicp-2.07,name=wall")
    launch(site, env=preload("serial", SHIM_ADAPTER=adapter))
    site.snmp.wait_for("sicpPowerState.2", "on")
    point(adapter, call)
    wall.tell("wall", link="replug")
    await_stall(adapter)
    assert_serves(site, web)
    site.sicpd.wait_for_log("wall: unreachable", "its driver does not answer", timeout=40)
    point(adapter, "well")
    site.snmp.wait_for("sicpReachability.2", "reachable")

    (site.folder / "adapter.waits").rmdir()
    point(adapter, call)
    wall.tell("wall", link="replug")
    await_stall(adapter)
    site.sicpd.stop()


# Managers


def ber(tag, content):
    return bytes([tag, 0x82]) + len(content).to_bytes(2, "big") + content


def get_request(repeats=1):
    """For sysDescr.0."""
    variables = ber(0x30, bytes.fromhex("300c 06082b06010201010100 0500") * repeats)
    return ber(0x30, b"\x02\x01\x01\x04\x06public"
               + ber(0xA0, bytes.fromhex("020101 020100 020100") + variables))


@pytest.fixture
def manager(site, web, stack):
    """Starts the agent, and gives a function that connects to it over TCP."""
    port = free_port(socket.SOCK_STREAM)
    site.addresses.append(f"tcp:127.0.0.1:{port}")
    launch(site)

    def connect():
        connection = stack.enter_context(socket.socket())
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        connection.settimeout(20)
        connection.connect(("127.0.0.1", port))
        return connection
    return connect


def is_answered(connection):
    with suppress(ConnectionError):
        connection.sendall(get_request())
        return b"sicpd " in connection.recv(4096)
    return False


def test_a_manager_that_stops_reading(site, web, manager):
    other, deaf = manager(), manager()
    with pytest.raises(ConnectionError):
        for _ in range(100000):
            deaf.sendall(get_request(50))
    assert is_answered(other)
    assert site.sicpd.lines("snmp: ") == [
        "snmp: closed the connection of a manager that does not read its answers (1 so far)"]
    assert_goes_on(site, web)


def test_a_request_without_end_is_not_kept(site, web, manager):
    with pytest.raises(ConnectionError):
        endless = manager()
        endless.sendall(bytes.fromhex("30 84 40000000"))
        for _ in range(500):
            endless.sendall(bytes(65536))
    assert is_answered(manager()) and site.sicpd.lines("snmp: ", "with no answer")
    assert_goes_on(site, web)


def test_managers_on_other_streams_are_answered(site, web):
    port, path = free_port(socket.SOCK_STREAM), site.snmpd.folder / "snmp"
    site.addresses += [f"tcp6:[::1]:{port}", f"unix:{path}"]
    launch(site)
    for address in site.addresses[1:]:
        assert subprocess.check_output(["snmpget", *V3, "-Oqv", address, "sicpDisplayCount.0"],
                                       env=site.snmp.env, timeout=60) == b"1\n"


def test_idle_managers_shut_nobody_out(site, web, manager):
    before, crowd = len(descriptors(site)), []
    for _ in range(100):
        crowd.append(manager())
        assert is_answered(crowd[-1])
    wait_until(lambda: len(descriptors(site)) <= before + 64, "the quietest to be closed")
    assert [is_answered(each) for each in crowd] == [False] * 36 + [True] * 64
    assert_goes_on(site, web)


def test_snmpd_that_hangs(site, web):
    site.access = None
    site.start()
    site.snmpd.pause()
    web.lobby.tell("lobby", temperature=80)
    wait_until(lambda: web.displays()["lobby"]["health"] == "critical", "the page to show it")
    site.sicpd.stop()


def test_a_trap_receiver_that_never_accepts(site, web, stack):
    receiver = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
    point(site.folder / "traps.invalid", "hang")
    site.access += [f"informsink tcp:127.0.0.1:{receiver.getsockname()[1]} public",
                    f"trap2sink traps.invalid:{receiver.getsockname()[1]} public"]
    launch(site, env=preload("resolver", SHIM_HOSTS=site.folder))
    await_stall(site.folder / "traps.invalid")
    assert_goes_on(site, web)


def test_a_service_manager_that_does_not_read(site, web, stack):
    manager = stack.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
    manager.bind(str(site.snmpd.folder / "notify"))
    with suppress(BlockingIOError):
        while True:
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as filler:
                filler.sendto(b"x", socket.MSG_DONTWAIT, manager.getsockname())
    launch(site, env={"NOTIFY_SOCKET": manager.getsockname(), "WATCHDOG_USEC": "600000"})
    assert_goes_on(site, web)


# Clients


def watch(control, count):
    """Returns those that were let in, and the errors of the rest."""
    clients, errors = [], []
    for _ in range(count):
        client = control.connect(hello=False)
        client.socket.settimeout(20)
        with suppress(ConnectionError):
            client.send(op="hello", protocol=1)
        if error := client.reply().get("error"):
            errors.append(error)
        else:
            client.send(op="watch")
            clients.append(client)
    return clients, errors


def test_watchers_at_the_lowest_descriptor_limit(site, web, control, stack):
    lowest = 48 + 72 + 1
    launch(site, preexec_fn=descriptor_limit(lowest, lowest))
    clients, errors = watch(control, 127)
    assert len(clients) == 16 and all("ulimit -n" in error for error in errors)
    for _ in range(64):
        stack.enter_context(web.connect())
    web.lobby.tell("lobby", link="drop")
    assert_goes_on(site, web)
    assert not site.sicpd.lines("unreachable") and len(site.sicpd.lines("control: refused")) == 1


def test_links_of_a_reload_take_descriptors_from_clients(site, web, control):
    limit = 48 + 72 + 1 + 120
    launch(site, preexec_fn=descriptor_limit(limit, limit))
    clients, _ = watch(control, 140)
    assert len(clients) == 16 + 120
    site.play("--tcp", "0,count=120", "pm-48", log=False)
    site.reload()
    site.snmp.wait_for("sicpReachableCount.0", 121)
    assert all(client.reply() is None for client in clients[16:])
    assert site.sicpd.lines("control: closed", "descriptor") and not site.sicpd.lines("unreachable")


def test_control_clients_that_do_not_read(site, web, control, stack):
    """Each has a long answer waiting, which names 5,000 displays."""
    for link in range(20):
        silent = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        for number in range(1, 251):
            site.displays[f"{'long-name-' * 5}{link}-{number}"] = (
                f'host = "127.0.0.1"; port = {silent.getsockname()[1]}; id = {number};')
    launch(site)
    before = len(descriptors(site))
    for _ in range(140):
        control.connect().send(op="choose", all=True)
    site.sicpd.wait_for_log("control: closed", "does not read")
    assert control.connect().call(op="choose", all=True)["found"]
    assert len(descriptors(site)) < before + 130
    assert_goes_on(site, web)


def test_http_clients_that_do_not_read(site, web, stack):
    launch(site)
    for _ in range(70):
        deaf = stack.enter_context(socket.socket())
        deaf.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
        deaf.connect(("127.0.0.1", web.port))
        deaf.sendall(b"GET /metrics HTTP/1.1\r\nHost: localhost\r\n\r\n" * 100)
        assert deaf.recv(4) == b"HTTP"
    site.sicpd.wait_for_log("http: closed", "does not read")
    assert_goes_on(site, web)


def last_words(connection, request):
    """Sends the request and its end as one, and returns all that comes."""
    connection.sendall(request, socket.MSG_MORE)
    connection.shutdown(socket.SHUT_WR)
    with connection, connection.makefile("rb") as answer:
        return answer.read()


def test_clients_that_half_close_get_whole_answers(site, web, control):
    site.play("--tcp", "0,count=50", "sicp-2.07,name=a-rather-long-name", log=False)
    launch(site)
    ask = b"GET /metrics HTTP/1.1\r\nHost: localhost\r\n\r\n"
    answers = last_words(web.connect(), ask * 2)
    assert answers.count(b"\r\n0\r\n\r\n") == 2 and answers.count(b"\nsicp_health{") == 2 * 51
    answer = last_words(web.connect(), b"GET /metrics HTTP/1.0\r\n\r\n")
    assert answer.count(b"\nsicp_health{") == 51

    lines = last_words(control.connect(hello=False).socket.dup(),
                       b'{"op": "hello", "protocol": 1}\n{"op": "status"}\n').splitlines()
    assert sum(b'"notice":"display"' in line for line in lines) == 51 and lines[-1] == b"{}"


def test_clients_of_the_simulator_that_half_close_get_whole_answers(site):
    sim = site.play("--tcp", "0", "sicp-2.07,name=lobby,delay=50")
    connection = socket.create_connection(("127.0.0.1", sim.displays["lobby"].port), timeout=20)
    assert last_words(connection, bytes.fromhex("05 01 00 19 1D")).hex(" ") == "06 01 01 19 02 1d"
    connection = socket.socket(socket.AF_UNIX)
    connection.connect(sim.control)
    assert last_words(connection, b"get lobby power\nget lobby power") == b"ok on\nok on\n"


def test_the_manual_s_table_of_stalls_names_tests_of_this_file():
    table = (SOURCE / "docs/reliability.md").read_text().split("## What can stall")[1]
    names = re.findall(r"\| `(\w+)` \|$", table.split("\n#")[0], re.M)
    assert names and [name for name in names if f"test_{name}" not in globals()] == []
