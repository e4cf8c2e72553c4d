"""snmp.access: what is granted is what is written, or else the agent does not start."""

import json
import os
import re
import subprocess

import pytest

from harness.common import BUILD, assert_no_sanitizer_report, free_port
from harness.shims import point, preload
from harness.snmp import V3, V3_AUTH, V3_PRIV, V3_USER

SECRET = "hunter2"

# Each with a part of its message. Those with None are sound, and are there for the next line.
FAULTY = [
    (f"com2sec comm1 default {SECRET}", None),
    ("rwcommunity first 127.0.0.1", "a name such as comm1"),
    ("view v excluded sicpPowerStat", 'did you mean "sicpPowerState"'),
    ("view v included i", "neither numbers nor a name"),  # to Net-SNMP, a pattern that finds iso
    ("view v excluded sicpPowerState.lobby", "must be numbers"),
    ("view v excluded .1.3.4294967302", "must be numbers"),
    ("view v exclude sicpPowerState", "Net-SNMP rejects it: TYPE must be included/excluded"),
    ("view v excluded", "write it as view VIEW included|excluded OID"),
    ("view v included .1.3.6.1.4.1.8072.1.1 ffa0", "a mask is hex bytes"),
    ("view none included .1", "must stay empty"),
    ("view both included sicpGroupTable", None),
    ("view both excluded sicpGroupTable", "both includes and excludes"),
    ("view both excluded sicpGroupTable ff", "both includes and excludes"),
    (f"rwcommunity '{SECRET} 127.0.0.1", "a quote is not closed"),
    (f"rwcommunity \"a' {SECRET}\" 127.0.0.1", "no ' or backslash"),
    (f"rwcommunity {SECRET} -V v", "the source must be"),
    (f"rwcommunity {SECRET} 127.0.0.300", "the source must be"),
    (f"rwcommunity {SECRET} 127.0.0.1/33", "Net-SNMP rejects it: bad mask length"),
    (f"rwcommunity {SECRET} 127.0.0.1 -v v", "neither numbers nor a name"),
    (f"rwcommunity {SECRET} 127.0.0.1 .1 -V v", "write it as rwcommunity COMMUNITY"),
    (f"rwcommunity6 {SECRET} !127.0.0.1", "an IPv6 address"),
    (f"com2sec name default {SECRET} 127.0.0.1", "write it as com2sec"),
    ("rouser night-shift priv", None),
    ("rwuser night_shift priv", "the same rights"),
    ("rouser comm1 priv", "the rights of a community"),
    ("rwuser " + "x" * 33, "1 to 32 bytes"),
    ("rwuser ops privacy", "Net-SNMP rejects it: bad security level"),
    ("rwuser ops -V v", "write it as rwuser USER"),
    ("createUser ops SHA", "write it as createUser"),
    (f"createUser ops SHA {SECRET}", "Net-SNMP rejects it: passphrase chosen is below"),
    (f"createUser ops {SECRET} {SECRET}{SECRET}", "Net-SNMP rejects it: unknown authProtocol"),
    (f"createUser ops SHA long {SECRET} phrase AES other", "write it as createUser"),
    (f"createUser ops SHA #{SECRET}{SECRET}", "starts a comment"),
    (f"createUser ops SHA {SECRET}{SECRET} AES #{SECRET}{SECRET}", "starts a comment"),
    (f"rwcommunity {SECRET} 127.0.0.1 -V #v", "starts a comment"),
    ("group g any name", "Net-SNMP rejects it: bad security model"),
    ("access g '' any noauth exact v none", "Net-SNMP rejects it: missing notifyView"),
    (f"authcommunity read,wirte {SECRET}", "Net-SNMP rejects it: Illegal view name"),
    ("authtrapenable yes", "Net-SNMP rejects it: authtrapenable must be 1 or 2"),
    ("engineID " + "x" * 28, "up to 27 bytes"),
    (f"trap2sink 127.0.0.1:99999 {SECRET}", "write the receiver as"),
    ("trap2sink -name only", "it takes a receiver"),
    (f"trapsess -v2c -c {SECRET}", "names no receiver"),
    (f"trapsess -v2c -c {SECRET} -Lf log 127.0.0.1:9", "its options are"),
    (f"trapsess -v2c -c {SECRET} --rwcommunity=open 127.0.0.1:9", "its options are"),
    (f"trapsess -v3 -u t -l authPriv -a SHA -A {SECRET} 127.0.0.1:9", "8 characters"),
    (f"trapsess -v3 -u t -l authPriv -A {SECRET}{SECRET} 127.0.0.1:9", "after -X"),
    (f"trapsess -v3 -u t -x {SECRET} 127.0.0.1:9", "-x takes a protocol"),
    (f"trapsess -v3 -u t -l {SECRET} 127.0.0.1:9", "-l takes"),
    (f"trapsess -v3 -u twice -l authNoPriv -a SHA -A {SECRET}-1 127.0.0.1:9", None),
    (f"trapsess -v3 -u twice -l authNoPriv -a SHA -A {SECRET}-1 127.0.0.2:9", None),
    (f"trapsess -v3 -u twice -l authNoPriv -a SHA -A {SECRET}-2 127.0.0.3:9", "other keys"),
    (f"trapsess -Ci -v3 -u twice -l authNoPriv -a SHA -A {SECRET}-2 127.0.0.3:9", None),
    (f"createUser made SHA {SECRET}-1 AES {SECRET}-2", None),
    (f"trapsess -v3 -u made -l authPriv -a SHA -A {SECRET}-1 -x AES -X {SECRET}-2 127.0.0.1:9",
     None),
    (f"trapsess -v3 -u made -l authPriv -a SHA -A {SECRET}-1 -x AES -X {SECRET}-3 127.0.0.1:9",
     "other keys"),
    (f"trapsess -v3 -u made -l authNoPriv -a SHA -A {SECRET}-3 127.0.0.1:9", "other keys"),
    (f"trapsess -v3 -u made -l authNoPriv -A {SECRET}-1 127.0.0.1:9", None),
]

SOUND = [
    "engineID wall", "sysLocation Anna's hall", "authtrapenable 1", "trapcommunity traps",
    "rocommunity a", "ROCOMMUNITY -v 2c b 127.0.0.0/8 system", "rwcommunity c nms.test/24 -V v ''",
    "rocommunity6 d ::1 sicpMIB", "rwcommunity6 'e e' !nms.test", "authcommunity read,write f",
    "com2sec -Cn x name nms.test g", "com2sec6 name ::1/128 h", "group g v2c name",
    "view v included iso", "view v included 1.3.6.1.2.1.2.2.1.0.1. ff:a0", "view none excluded .1",
    'access g "" any noauth exact v none none', 'setaccess g "" any noauth exact write v',
    "authaccess read g -s v1 v noauth", "authuser read -s usm u priv -V v", "authgroup read g auth",
    "createUser u SHA-256 'pass phrase' AES", "createUser -e 0x8000000001020304 w", "rouser w",
    "createUser x SHA '#pass phrase' AES pass#phrase",
    "rwuser w priv SICP-MIB::sicpGroupTable", "trapsink nms.test", "trap2sink tcp:nms.test:9 x",
    "informsink -s 127.0.0.1 udp6:[::1]:9", "trap2sink nms.test x 9", "trapsess -v 1 -c x nms.test",
    "trapsess -name n -Ci -v3 -lauthPriv -u t -a SHA -A 12345678 -x AES -X 12345678 nms.test",
    "trapsess -v3 -l authPriv -u u -r 2 -t 0.5 unix:/nonexistent/traps",
]


def configure(folder, lines, state=True):
    """The nth access line stands on line n + 1."""
    state_dir = f'state_dir = "{folder}";' if state else ""
    path = folder / "sicpd.conf"
    path.write_text(f'snmp = {{ listen = "udp:127.0.0.1:{free_port()}"; {state_dir} access = [\n'
                    + ",\n".join(map(json.dumps, lines)) + "\n]; };\n")
    return path


def sicpd(config, *options, before=(), env=None):
    result = subprocess.run([*before, BUILD / "sicpd", *options, "-c", config], text=True,
                            capture_output=True, timeout=30,
                            env={**os.environ, **preload("resolver"), **(env or {})})
    assert_no_sanitizer_report(result.stderr)
    return result


@pytest.mark.parametrize("options", [["-t"], []], ids=["test", "start"])
def test_every_faulty_line_is_named(tmp_path, options):
    config = configure(tmp_path, [line for line, _ in FAULTY])
    result = sicpd(config, *options)
    assert (result.returncode, result.stdout) == (1, "")
    said = result.stderr.splitlines()
    for number, (line, cause) in enumerate(FAULTY, 1):
        start = f"{config}:{number + 1}: snmp: access line {number}, {line.split()[0]}: "
        found = [message for message in said if message.startswith(start)]
        assert [cause in message for message in found] == [True] * bool(cause), (line, found)
    assert len(said) == sum(bool(cause) for _, cause in FAULTY), "it never listens"
    assert SECRET not in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["sicpd.conf"]


def test_the_check_binds_contacts_and_writes_nothing(tmp_path):
    config, trace = configure(tmp_path, SOUND), tmp_path / "trace"
    # A look-up would never return. LeakSanitizer cannot run under a tracer.
    point(tmp_path / "nms.test", "hang")
    env = preload("resolver", SHIM_HOSTS=tmp_path)
    env["ASAN_OPTIONS"] += ":detect_leaks=0"
    result = sicpd(config, "-t", env=env,
                   before=["strace", "-f", "-o", trace, "-e", "trace=%network,%file"])
    assert (result.returncode, result.stderr) == (0, "") and ": ok (" in result.stdout
    calls = trace.read_text().splitlines()
    assert any(str(config) in call and "O_RDONLY" in call for call in calls)
    assert [call for call in calls if re.search(r" (socket|bind|connect|send\w*)\(", call)] == []
    changes = [call for call in calls
               if re.search(r"O_WRONLY|O_RDWR|O_CREAT| (mkdir|rename|unlink)\w*\(", call)]
    # The library's folder is /dev/null, so that it can make nothing. gcov and TSan have files.
    assert [call for call in changes
            if not re.search(r'"/dev/null|\.gcda|/tsan\.rodata', call)] == []


def test_a_source_that_does_not_resolve_stops_the_start(tmp_path):
    """Without its line, the host would get what the next one gives to all."""
    config = configure(tmp_path, ["rocommunity c kiosk.test", "rwcommunity c default"])
    result = sicpd(config)
    assert result.returncode == 1 and "listening" not in result.stderr
    assert "access line 1, rocommunity: Net-SNMP rejects it: cannot resolve" in result.stderr


def test_an_engine_id_needs_a_state_dir(tmp_path):
    config = configure(tmp_path, ["engineID wall"], state=False)
    for options in ["-t"], []:
        result = sicpd(config, *options)
        assert result.returncode == 1 and "engineID: it needs state_dir" in result.stderr


def test_a_misspelt_view_is_a_warning(tmp_path):
    lines = ["view staff included sicpMIB", "view staf excluded sicpPowerState",
             "rwcommunity c 127.0.0.1 -V staff", "rouser u priv -V stuff",
             *(f"view {name} included sicpMIB" for name in "abcdef"),
             'access g "" any noauth exact a b c', 'setaccess h "" any noauth exact write d',
             "authaccess read i -s v1 e noauth", "authaccess read j f"]
    config = configure(tmp_path, lines)
    result = sicpd(config, "-t")
    assert result.returncode == 0 and result.stderr.splitlines() == [
        f"{config}:3: warning: snmp: access line 2, view: no line uses this view, so it includes "
        "and excludes nothing; check its name",
        f"{config}:5: warning: snmp: access line 4, rouser: it names a view that no line defines, "
        "which gives no access; check that name"]


@pytest.mark.parametrize("repetitions", [1, 2, 7, 100])
def test_a_bulk_walk_gives_what_a_plain_one_does_within_a_view(site, repetitions):
    site.listen(["view v included .1", "view v excluded sicpPowerState",
                 "view v excluded sicpInputSource.2", "view v excluded sicpGroupTable",
                 "rwcommunity private 127.0.0.1 -V v"])
    site.play("--tcp", "0,count=3", "sicp-2.07,name=d")
    site.start()

    def names(tool, *oids, options=()):
        result = site.snmp.run(tool, *oids, options=options)
        assert result.returncode == 0, result.stderr
        return [line.split()[0] for line in result.stdout.splitlines() if "No more" not in line]

    plain = names("snmpwalk", ".1")
    assert {"sicpInputSource.1", "sicpInputSource.3"} < set(plain)
    assert not {"sicpPowerState.1", "sicpInputSource.2"} & set(plain)
    bulk = [f"-Cr{repetitions}"]
    assert names("snmpbulkwalk", ".1", options=bulk) == plain
    starts = ["sicpDisplayName.1", "sicpInputSource.1"]
    columns = [plain[plain.index(start) + 1:][:min(repetitions, 50)] for start in starts]
    assert names("snmpbulkget", *starts, options=bulk) == [
        name for row in zip(*columns) for name in row]


def test_names_in_views(site):
    point(site.folder / "nms.test", "127.0.0.1")
    site.listen(["view v included sicpMIB", "view 'v' excluded sicpPowerState",
                 "view v excluded SICP-MIB::sicpInputSource.2", "view v excluded sicpGroupTable",
                 "rwcommunity private nms.test -V v", "rocommunity public 127.0.0.1",
                 f"createUser {V3_USER} SHA {V3_AUTH} AES {V3_PRIV}",
                 f"rwuser {V3_USER} priv sicpPowerState"])
    site.play("--tcp", "0", "sicp-2.07,name=lobby", "--tcp", "0", "sicp-2.07,name=shop")
    site.extra = 'groups = ( { index = 1; name = "all"; members = [ "lobby", "shop" ]; } );'
    site.start(env=preload("resolver", SHIM_HOSTS=site.folder))
    snmp = site.snmp
    for cell, value in [("sicpPowerState.1", "off"), ("sicpGroupPower.1", "off"),
                        ("sicpInputSource.2", "vga")]:
        assert snmp.set(cell, value) == "noAccess"
        assert snmp.get(cell) is None and snmp.get(cell, auth=["-v2c", "-c", "public"])
    assert snmp.set("sicpInputSource.2", "vga", auth=V3) == "noAccess"
    assert site.sim.applied() == []
    assert snmp.set("sicpInputSource.1", "vga") is None
    assert snmp.set("sicpPowerState.2", "off", auth=V3) is None
    assert (site.sim.get("lobby", "source"), site.sim.get("shop", "power")) == ("vga", "off")
