"""The plugins' SNMP, against an snmpd that serves fixed values: versions, credentials, and
answers that a healthy sicpd never gives."""

import os
import socket
from collections.abc import Callable

import pytest

from harness.common import free_port
from harness.mibfile import MibFile
from harness.plugins import CRITICAL, OK, SINGLE_CHECKS, UNKNOWN, WARNING, Plugins
from harness.snmp import V3_AUTH, V3_PRIV, V3_USER

DISPLAY = {
    "sicpDisplayCount.0": "uinteger 1", "sicpHealthInterval.0": "uinteger 10",
    "sicpDisplayName.1": "octet_str lobby", "sicpReachability.1": "integer 2",
    "sicpPowerState.1": "integer 2", "sicpHealth.1": "integer 1",
    "sicpHealthAge.1": "uinteger 60", "sicpSecondsSinceContact.1": "uinteger 60",
}
V3 = ["-P", 3, "-U", V3_USER, "-a", "SHA", "-A", V3_AUTH, "-x", "AES", "-X", V3_PRIV]

Serve = Callable[..., Plugins]
STARTING = {"sicpReachability.1": "integer 5", "sicpPowerState.1": "integer 3"}
ASLEEP = {"sicpReachability.1": "integer 4", "sicpPowerState.1": "integer 3"}
UNREACHABLE = {"sicpReachability.1": "integer 3", "sicpPowerState.1": "integer 3"}
VALUES = {"sicpInputSource.1": "integer 13", "sicpFanSpeed.1": "integer 2",
          "sicpOperatingHours.1": "uinteger 10", "sicpSerialCode.1": "octet_str HA1"}


def health(state: int, reason: str) -> dict[str, str]:
    """sicpHealth counts from 1, in the order of the plugins' states."""
    return {"sicpHealth.1": f"integer {state + 1}", "sicpHealthReason.1": f'octet_str "{reason}"'}


@pytest.fixture
def serve(site, tmp_path):
    """Starts snmpd with DISPLAY, changed by `cells`, and further configuration lines."""
    def start(cells=(), *lines):
        oids = MibFile(tmp_path).oids
        for cell, value in {**DISPLAY, **dict(cells)}.items():
            name, _, index = cell.partition(".")
            site.snmpd.lines += [f"override .{oids[name]}.{index} {value}"] if value else []
        site.snmpd.lines += lines
        site.snmpd.start()
        return Plugins.of(site.snmpd.port)
    return start


def test_a_previous_fault_stands_while_the_check_cannot_tell(site, serve):
    check = serve(UNREACHABLE)
    for previous, state in ("OK", OK), ("UNKNOWN", OK), ("WARNING", WARNING):
        check("hours", "-i", 1, "--last-known", "--previous", previous).expect(state, "has no")
    check("", "-i", 1, "--previous", "WARNING").expect(CRITICAL, "unreachable")
    check("fan", "-i", 1, "--previous", "OK").expect(UNKNOWN, "unreachable")
    check("fan", "-i", 1, "--previous", "CRITICAL").expect(CRITICAL, "so it stays CRITICAL")
    for previous, state in ("OK", UNKNOWN), ("WARNING", WARNING):
        check("", "-i", 1, "-C", "wrong", "-t", 1, "--previous", previous).expect(
            state, "did not answer")


@pytest.mark.parametrize("seconds, state", [(180, WARNING), (181, CRITICAL)])
def test_a_warning_stands_while_a_loss_may_yet_prove_to_be_the_sites(serve, seconds, state):
    check = serve(UNREACHABLE | {"sicpDisplaySite.1": "octet_str nyc",
                                 "sicpSecondsSinceContact.1": f"uinteger {seconds}"})
    check("", "-i", 1, "--previous", "WARNING").expect(state, "unreachable")
    check("", "-i", 1, "--previous", "OK").expect(CRITICAL, "unreachable")


def test_every_v3_algorithm(serve):
    users = [(f"{auth}/{privacy}", auth, privacy)
             for auth in ["MD5", "SHA", "SHA-224", "SHA-256", "SHA-384", "SHA-512"]
             for privacy in ["DES", "AES", "AES-192", "AES-256"]]
    check = serve({}, *(f"createUser {user} {auth} password1 {privacy} password2\nrouser {user}"
                        for user, auth, privacy in users))
    for user, auth, privacy in users:
        check("", "-i", 1, "-P", 3, "-L", "authPriv", "-U", user, "-a", auth, "-A", "password1",
              "-x", privacy, "-X", "password2").expect(OK, "lobby: power on")


def test_lower_v3_levels_and_contexts(serve):
    check = serve({}, "createUser open", "rouser open noauth",
                  "createUser signed MD5 password1", "rouser signed auth")
    check("", "-i", 1, "-P", 3, "-U", "open").expect(OK)
    check("", "-i", 1, "-P", 3, "-U", "signed", "-A", "password1").expect(OK)
    check("", "-i", 1, "-P", 3, "-U", "open", "-N", "other", "-t", 1).expect(CRITICAL, "-N")


def test_wrong_credentials_say_so(serve):
    check = serve()
    check("", "-i", 1, *V3).expect(OK)
    check("", "-i", 1, *V3, "-U", "nobody").expect(UNKNOWN, "Unknown user name")
    check("", "-i", 1, *V3, "-A", "wrong-secret").expect(UNKNOWN, "Authentication failure")
    check("", "-i", 1, *V3, "-L", "authNoPriv").expect(UNKNOWN, "denies access")
    check("", "-i", 1, "-C", "wrong", "-t", 1).expect(CRITICAL, "the community")


def test_ipv6_and_names(serve):
    port = free_port()
    check = serve({}, f"agentaddress udp6:[::1]:{port}", "rocommunity6 public ::1")
    for words in ["-H", "::1"], ["-H", "[::1]", "-6"], ["-H", "::1", *V3]:
        check("", "-i", 1, "-p", port, *words).expect(OK)
    check("", "-i", 1, "-H", "localhost").expect(OK)
    check("", "-i", 1, "-H", "::1", "-4").expect(UNKNOWN, "cannot resolve ::1")


def test_a_transport_in_front_of_the_host(serve):
    port = free_port(socket.SOCK_STREAM)
    check = serve({}, f"agentaddress tcp:127.0.0.1:{port},tcp6:[::1]:{port},udp6:[::1]:{port}",
                  "rocommunity6 public ::1")
    for host in "tcp:127.0.0.1", "TCP:localhost", "tcp6:[::1]", "tcpipv6:::1", "udp6:[::1]":
        for version in [], V3:
            check("", "-i", 1, "-H", host, "-p", port, *version).expect(OK)
    check("", "-i", 1, "-H", "udp:localhost").expect(OK)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        words = "-i", 1, "-H", "tcp:127.0.0.1", "-p", deaf.getsockname()[1]
        check("", *words).expect(CRITICAL, "Connection refused")
        check("", *words, "--previous", "OK").expect(UNKNOWN, "Connection refused")


def test_a_repeated_expect_means_any_of_them(serve, tmp_path):
    check = serve(VALUES | {"sicpSerialCode.1": 'octet_str "A,1"'})
    check("source", "-i", 1, "--expect", "hdmi1", "--expect", "vga").expect(OK)
    check("", "-i", 1, "--expect", "off", "--expect", "hdmi1").expect(CRITICAL, "expected off")
    check("serial", "-i", 1, "--expect", "A,1", "--expect", "B").expect(OK)
    check("serial", "-i", 1, "--expect", "A,11", "--expect", "A").expect(CRITICAL)
    (tmp_path / "a.ini").write_text("[a]\nexpect = hdmi1\nexpect = vga\n")
    words = "-i", 1, f"--extra-opts=a@{tmp_path}/a.ini"
    check("source", *words).expect(OK)
    check("source", "--expect", "hdmi2", *words).expect(CRITICAL, "(expected hdmi2)")


@pytest.mark.parametrize("version", [[], V3], ids=["v2c", "v3"])
def test_a_silent_agent_is_critical_after_its_retries(version):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as agent:
        agent.bind(("127.0.0.1", 0))
        check = Plugins.of(agent.getsockname()[1])
        check("hours", "-d", "lobby", "-t", 2, "-e", 2, *version).expect(CRITICAL, "within 2 s")
        for _ in range(3):
            agent.recv(1, socket.MSG_DONTWAIT)
        with pytest.raises(BlockingIOError):
            agent.recv(1, socket.MSG_DONTWAIT)


@pytest.mark.parametrize("version", ["1", "2c"])
def test_snmpd_without_sicpd(serve, version):
    check = serve(dict.fromkeys(DISPLAY))
    for words in ["-d", "a"], ["-i", 1], ["--all"], ["--group", "g"], ["--setting", "ok-count"]:
        check("", "-P", version, *words).expect(UNKNOWN, "sicpd is not running")


@pytest.mark.parametrize("cells, cause", [
    ({"sicpHealthAge.1": "uinteger 61"}, "61 s old, over the limit of 60 s"),
    ({"sicpSecondsSinceContact.1": "uinteger 4000000000"}, "4000000000 s old"),
    ({"sicpHealthAge.1": None}, "not read its values yet"),
    ({"sicpReachability.1": "integer 1"}, "does not know yet"),
    ({"sicpReachability.1": "integer 99"}, "does not know yet"),
    ({"sicpPowerState.1": "octet_str on"}, "sicpPowerState the wrong type"),
    ({"sicpAlarmSince.1": "octet_str short"}, "sicpAlarmSince the wrong type"),
])
def test_what_cannot_be_trusted_is_unknown(serve, cells, cause):
    check = serve(cells)
    for name in "", *SINGLE_CHECKS:
        assert check(name, "-i", 1).expect(UNKNOWN, cause).perfdata == {}


@pytest.mark.parametrize("state", [WARNING, CRITICAL, UNKNOWN])
@pytest.mark.parametrize("standing", [{}, STARTING, ASLEEP, {"sicpReachability.1": "integer 1"}],
                         ids=["reachable", "starting", "asleep", "unheard"])
def test_the_whole_check_follows_health(serve: Serve, standing: dict[str, str], state: int) -> None:
    check = serve(standing | health(state, "the cause"))
    for words in [], ["-w", "90,90000", "--max-age", 9999]:
        assert check("", "-i", 1, *words).expect(state).summary.count("the cause") == 1


def test_an_alarm_holds_through_a_start(serve: Serve) -> None:
    reason = "starting; no signal"
    check = serve(STARTING | health(WARNING, reason))
    for name in "", *SINGLE_CHECKS:
        result = check(name, "-i", 1).expect(WARNING if name in ("", "power") else UNKNOWN, reason)
        assert result.summary.count("starting") == 1


@pytest.mark.parametrize("standing", [{}, ASLEEP, {"sicpPowerState.1": "integer 3"}],
                         ids=["on", "asleep", "no-power-state"])
def test_unknown_health_is_unknown_with_its_reason(serve: Serve, standing: dict[str, str]) -> None:
    check = serve(VALUES | standing | health(UNKNOWN, "the cause"))
    for name, *words in [[""], ["", "--setting", "temperature"], *zip(SINGLE_CHECKS)]:
        summary = check(name, "-i", 1, *words).expect(UNKNOWN, "lobby: the cause").summary
        assert "lacks" not in summary and "does not report" not in summary
    check("hours", "-i", 1, "-c", 5).expect(CRITICAL, "the cause", "10 hours")


@pytest.mark.parametrize("state", [WARNING, CRITICAL])
@pytest.mark.parametrize("standing", [{}, STARTING, ASLEEP, UNREACHABLE],
                         ids=["refused", "starting", "asleep", "unreachable"])
def test_a_temperature_alarm_holds_without_a_reading(serve: Serve, standing: dict[str, str],
                                                     state: int) -> None:
    check = serve(standing | health(state, "temperature 85 C")
                  | {"sicpTemperatureState.1": f"integer {state + 1}"})
    for name, *words in [["temperature"], ["temperature", "-w", 90, "-c", 95],
                         ["", "--setting", "temperature"]]:
        result = check(name, "-i", 1, *words).expect(state, "too hot when last read")
        assert result.perfdata == {} and "lacks" not in result.summary
    check("", "-i", 1, "--setting", "temperature-state", "--expect", "normal").expect(CRITICAL)


def test_fan_and_signal_alarms_hold_without_a_reading(serve: Serve) -> None:
    check = serve(VALUES | health(CRITICAL, "temperature 85 C; no signal")
                  | {"sicpTemperatureState.1": "integer 3", "sicpFanSpeed.1": "integer 1"})
    check("fan", "-i", 1).expect(WARNING, "fan off, and too hot")
    assert check("source", "-i", 1).expect(WARNING, "no signal").perfdata == {}
    check("hours", "-i", 1).expect(OK)


def test_a_wrong_source_that_the_agent_has_not_named_is_shown(serve: Serve) -> None:
    check = serve(VALUES | health(WARNING, "no signal") | {"sicpExpectedSource.1": "integer 5"})
    check("", "-i", 1).expect(WARNING, "source hdmi1")


@pytest.mark.parametrize("version", ["1", "2c"])
@pytest.mark.parametrize("age, limit, state", [(200, 200, OK), (201, 200, UNKNOWN),
                                               (60, 59, UNKNOWN)])
def test_the_agent_sets_the_age_limit(serve: Serve, age: int, limit: int, state: int,
                                      version: str) -> None:
    check = serve({"sicpHealthAge.1": f"uinteger {age}",
                   "sicpHealthAgeLimit.1": f"uinteger {limit}"})
    result = check("", "-i", 1, "-P", version, "-vv").expect(state)
    assert f"sicpHealthAgeLimit = {limit}" in result.details
    assert state == OK or f"over the limit of {limit} s" in result.summary
    check("", "-i", 1, "--max-age", age).expect(OK)
    check("", "-i", 1, "--max-age", age - 1).expect(UNKNOWN, "stale")


def test_a_name_that_has_moved_is_not_taken_for_another_display(serve):
    serve({"sicpNameIndex.1.97": "uinteger 1"})("", "-d", "a").expect(UNKNOWN, "changed its index")


def test_any_bytes_from_the_agent_stay_on_one_line(serve):
    check = serve({"sicpDisplayName.1": "octet_str 0x" + b"a\n|b=1\0\xff'".hex()})
    result = check("power", "-i", 1).expect(OK, "a ¦b=1 ?': power on")
    assert (result.perfdata, result.details) == ({"power": "1;;;0;1"}, [])


def test_options_from_files(site, serve, tmp_path):
    serve()
    file = tmp_path / "plugins.ini"
    file.write_text(f"[agent]\nhostname = 127.0.0.1\nport = {site.snmpd.port}\n"
                    f"[check_sicp_power]\nP = 3\nsecname = {V3_USER}\nauthproto = SHA\n"
                    f"authpasswd = {V3_AUTH}\nprivproto = AES\nprivpasswd = {V3_PRIV}\n"
                    "index = 1\nexpect = off\n")
    check = Plugins(f"--extra-opts=agent@{file}")
    env = {key: value for key, value in os.environ.items() if key != "MP_CONFIG_FILE"}
    check("power", f"--extra-opts=@{file}").expect(CRITICAL, "expected off")
    check("power", "--expect", "on", "--extra-opts", f"@{file}").expect(OK)
    check("power", "--extra-opts=@-", input=file.read_bytes()).expect(CRITICAL, "expected off")
    for place in {"MP_CONFIG_FILE": file}, {"NAGIOS_CONFIG_PATH": f"{tmp_path}/no::{tmp_path}"}:
        check("power", "--extra-opts", "-v", env=env | place).expect(CRITICAL, "expected off")


def test_net_snmp_files_are_neither_read_nor_written(serve, tmp_path):
    check = serve()
    home = tmp_path / "home"
    home.mkdir()
    (home / "snmp.conf").write_text("dumpPacket yes\ndefContext other\nnonsense\n")
    env = {**os.environ, "SNMPCONFPATH": home, "SNMP_PERSISTENT_DIR": home / "state",
           "MIBS": "NO-SUCH-MIB", "MIBDIRS": home}
    for version in [], V3:
        check("", "-i", 1, *version, env=env).expect(OK)
    assert os.listdir(home) == ["snmp.conf"]


def test_a_source_that_is_only_acknowledged_does_not_end_the_alarm(serve):
    check = serve(VALUES | health(WARNING, "source is vga, but expected hdmi1")
                  | {"sicpExpectedSource.1": VALUES["sicpInputSource.1"]})
    check("source", "-i", 1).expect(WARNING, "is set, but does not show")


def test_the_grounds_decide_and_the_words_do_not(serve):
    """noSignal, and a bit that no agent has yet."""
    check = serve(VALUES | health(WARNING, "source is fine; power is on")
                  | {"sicpGrounds.1": "octet_str 0x008001",
                     "sicpAlarmSince.1": "octet_str 0x07ea0301080509002b0000"})
    assert check("source", "-i", 1).expect(WARNING).summary.endswith("no signal, source hdmi1")
    check("power", "-i", 1).expect(OK)
    check("", "-i", 1).expect(WARNING, "not ok since 2026-03-01 08:05 UTC")
    check("", "-i", 1, "--setting", "grounds").expect(OK, '"noSignal,23"')


def test_values_may_be_old_or_absent_in_a_transition(serve):
    check = serve({"sicpTransition.1": "integer 3", "sicpHealthAge.1": "uinteger 80"})
    check("", "-i", 1).expect(OK)
    check("source", "-i", 1).expect(OK, "no input source while it is switching its source")
    check("", "-i", 1, "--max-age", 70).expect(UNKNOWN, "stale")
