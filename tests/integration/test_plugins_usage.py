"""What the plugins do before they ask anybody: help, and bad usage."""

import re
import socket

import pytest

from harness.plugins import SINGLE_CHECKS, UNKNOWN, Plugins


@pytest.fixture
def check():
    """Aimed at a socket of the test's own, which must hear nothing."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as agent:
        agent.bind(("127.0.0.1", 0))
        yield Plugins.of(agent.getsockname()[1])
        with pytest.raises(BlockingIOError):
            agent.recv(1, socket.MSG_DONTWAIT)


@pytest.mark.parametrize("name", ["", *SINGLE_CHECKS])
def test_help_and_version_exit_3(check, name):
    program = f"check_sicp_{name}".rstrip("_")
    version, manual = check.run(name, "-V"), check.run(name, "--help")
    assert (version.returncode, version.stderr, manual.returncode, manual.stderr) == (3, b"") * 2
    assert re.fullmatch(rf"{program} v[\d.]+ \(sicp-snmp [\d.]+\)\n", version.stdout.decode())
    assert f"Usage: {program} -H" in manual.stdout.decode()
    for letter in "HpPCLUaAxXNetvVhdi":
        assert f" -{letter}, --" in manual.stdout.decode()


def test_no_arguments():
    result = Plugins()("").expect(UNKNOWN, "with -H")
    assert result.details[0].startswith("Usage: check_sicp ")


V3 = "-i 1 -P 3 -U u"


@pytest.mark.parametrize("name, words, cause", [
    ("", "", "either -d NAME or -i INDEX"),
    ("", "-d a -i 1", "either -d NAME or -i INDEX"),
    ("", "-d " + "n" * 65, "1 to 64 bytes"),
    ("", "-i 0", "from 1 to 2147483647"),
    ("", "-i 4294967297", "from 1 to 2147483647"),
    ("", "-i 1 -t 1x", "--timeout takes a whole number"),
    ("", "-d Hall A", "quote a value"),
    ("", "-i 1 -Z", "unknown option -Z"),
    ("", "-i 1 -w", "--warning needs a value"),
    ("", "--all=yes", "--all takes no value"),
    ("", "--all -d a", "take no -d"),
    ("", "--all --group g", "only one of"),
    ("", "--all --expect on", "not --expect"),
    ("", "--all --list 101", "from 0 to 100"),
    ("", "-i 1 --expect on,hdmi9", "choose from off on video"),
    ("", "-i 1 --expect 2,hdmi9", "choose from off on video"),
    ("", "-i 1 -w 50,many", 'threshold "many"'),
    ("", "-i 1 --setting black", "try sicpBlackLevel"),
    ("", "-i 1 --setting volume.1", "takes no .N"),
    ("", "-i 1 --setting volume --expect loud", "whole numbers"),
    ("", "-i 1 --setting schedule-source", "as in sicpScheduleSource.1"),
    ("", "-i 1 --setting model -w 1", "not -w or -c"),
    ("", "-i 1 --setting display-count", "belongs to no display"),
    ("", "-i 1 --previous=$", "--previous takes OK, WARNING"),
    ("", "-i 1 --last-known", "option of check_sicp_hours"),
    ("", "--group g --known 2", "goes with --all"),
    ("", "-i 1 --layout 2", "--layout goes with --all"),
    ("", "--all --drift --last-known", "of one display's --drift"),
    ("", "--site a -i 1", "a check of its own"),
    ("", "--site a --site-index 1", "a check of its own"),
    ("", "--site a -w 1", "give it to --group"),
    ("power", "--site a", "a check of its own"),
    ("serial", f"-i 1 --expect {'x' * 300} --expect {'y' * 211}", "1 to 511 bytes"),
    ("", "-i 1 -H tcp:", "needs a host"),
    ("", "-i 1 -H tcp:127.0.0.1:1", "give the port with -p"),
    ("", "-i 1 -H tlstcp:127.0.0.1", "no TLS"),
    ("hours", "-i 1 --no-hours", "of a whole display"),
    ("power", "--all", "options of check_sicp"),
    ("power", "-i 1 -w 1", "not -w or -c"),
    ("power", "-i 1 --expect on,", "choose from off on"),
    ("fan", "-i 1 --expect 9", "choose from off auto low middle high"),
    ("hours", "-i 1 --expect 1", "not --expect"),
    ("temperature", "-i 1 -c 70:60", "lies above its end"),
    ("temperature", "-i 1 -c 10%", "is for --all and --group"),
    ("", "-i 1 -H 127.0.0.1:1", "give the port with -p"),
    ("", "-i 1 -P 4", "1, 2c or 3"),
    ("", "-i 1 -U u", "add -P 3"),
    ("", "-i 1 -P 3", "give -U"),
    ("", f"{V3} -L high", "-L takes"),
    ("", f"{V3} -A short", "-A, of at least 8"),
    ("", f"{V3} -A password -L authPriv", "-X, of at least 8"),
    ("", f"{V3} -A password -a CRC", "-a takes"),
    ("", f"{V3} -A password -X password -x ROT13", "-x takes"),
    ("", "--extra-opts=a@/nonexistent/a.ini", "cannot read /nonexistent/a.ini: No such file"),
])
def test_bad_usage_names_its_cause(check, name, words, cause):
    check(name, *words.split()).expect(UNKNOWN, cause)


@pytest.mark.parametrize("text, cause", [
    ("[a]\ncomunity = s3cret\n", "unknown or ambiguous option --comunity"),
    ("[a]\nport =\nauthpasswd = s3cret\n", "port needs a value"),
    ("[a]\nN =\nauthpasswd = s3cret\n", "context needs a value"),
    ("[a]\n\ns3cret\n", "a.ini:3: write option=value"),
    ("[b]\ncommunity = s3cret\n", "[a]: there is no such section"),
    ("[a]\nextra-opts = a\n", "one file cannot name another"),
])
def test_a_bad_option_file_is_not_quoted(check, tmp_path, text, cause):
    (tmp_path / "a.ini").write_text(text)
    result = check("", f"--extra-opts=a@{tmp_path}/a.ini").expect(UNKNOWN, cause)
    assert "s3cret" not in str(result)
