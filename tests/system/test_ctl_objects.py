"""What sicpctl nagios and sicpctl icinga write, through the real Nagios 4 and Icinga 2.

Both load the objects and run their checks. A script stands where the plugins would, and records the
arguments that reach it, so nothing is sent anywhere.
"""

import grp
import json
import os
import pwd
import signal
import subprocess
import time

import pytest

from harness.common import BUILD, SOURCE

USER, GROUP = pwd.getpwuid(os.getuid()).pw_name, grp.getgrgid(os.getgid()).gr_name
NAMES = ["lobby", "lobby power", "sicp agent", "null", " +edge ", "Küche #1 {東}",
         "a!b", "a|b", "it's \"$USER1$\" $(x) `y`; 100%,*\\", "-x y=(z) & <w>"]
CHECKS = ["", "_power", "_fan"]


def sicpctl(*words, status=0):
    result = subprocess.run([BUILD / "sicpctl", *words],
                            capture_output=True, text=True, timeout=60)
    assert result.returncode == status, result.stderr
    return result


def quoted(text):
    return json.dumps(text, ensure_ascii=False)


@pytest.fixture
def site(tmp_path):
    """Every name is a display, a location and a group. The first display has no fan."""
    displays, groups = [], []
    for index, name in enumerate(NAMES, 1):
        common = f"index = {index}; name = {quoted(name)};"
        dialect = "sicp-1.6" if index == 1 else "auto"
        displays.append(f'{{ {common} location = {quoted(name)}; host = "127.0.0.1"; '
                        f'id = {index}; dialect = "{dialect}"; }}')
        groups.append(f"{{ {common} members = [ {quoted(name)} ]; }}")
    (tmp_path / "sicpd.conf").write_text(
        f"displays = ({','.join(displays)});\ngroups = ({','.join(groups)});\n", encoding="utf-8")
    (tmp_path / "calls").mkdir()
    for check in CHECKS:
        plugin = tmp_path / f"check_sicp{check}"
        plugin.write_text(f"""#!/bin/sh
            printf '%s\\0' "${{0##*/}}" "$@" >"{tmp_path}/$$"
            mv "{tmp_path}/$$" "{tmp_path}/calls"
            echo OK""")
        plugin.chmod(0o755)
    return tmp_path


def write_objects(site, verb, commands):
    (site / "commands").write_text(
        (SOURCE / "nagios" / commands).read_text().replace("@plugindir@", str(site)))
    result = sicpctl(verb, "hall", "-c", site / "sicpd.conf", "--agent", "localhost:1161",
                     "--checks", "power,fan", "--extra-opts", "hall@/etc/sicp.ini")
    (site / "objects").write_text(result.stdout, encoding="utf-8")


def verify(*command):
    result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def checks_run(site):
    checks = set()
    for call in (site / "calls").iterdir():
        plugin, *words = call.read_bytes().decode().split("\0")
        assert words[words.index("-H") + 1] == "localhost"
        assert words[words.index("-p") + 1] == "1161"
        assert any(word.endswith("hall@/etc/sicp.ini") for word in words)
        checks |= {(plugin, option, value) for option, value in zip(words, words[1:])
                   if option in ("-i", "--group")}
    return checks


def assert_every_check_runs(site, *command):
    wanted = {("check_sicp", "--group", name) for name in NAMES}
    wanted |= {(f"check_sicp{check}", "-i", str(index))
               for check in CHECKS for index in range(1, len(NAMES) + 1)}
    wanted.remove(("check_sicp_fan", "-i", "1"))
    with open(site / "output", "w") as output:
        daemon = subprocess.Popen(command, stdout=output, stderr=output, start_new_session=True)
    try:
        deadline = time.monotonic() + 90
        while len(checks_run(site)) < len(wanted) and time.monotonic() < deadline:
            assert daemon.poll() is None, (site / "output").read_text()
            time.sleep(0.2)
    finally:
        os.killpg(daemon.pid, signal.SIGKILL)
        daemon.wait()
    assert checks_run(site) == wanted


def test_nagios(site):
    write_objects(site, "nagios", "nagios4/commands.cfg.in")
    (site / "stock").write_text("""
        define command {
            command_name nothing
            command_line /bin/true
        }
        define contact {
            contact_name nobody
            host_notification_commands nothing
            service_notification_commands nothing
        }
        define host {
            name generic-host
            register 0
        }
        define service {
            name generic-service
            register 0
        }
        """)
    paths = ["log_file", "object_cache_file", "status_file", "lock_file", "temp_file",
             "state_retention_file"]
    (site / "results").mkdir()
    (site / "nagios.cfg").write_text("\n".join([
        *(f"cfg_file={site}/{name}" for name in ("commands", "stock", "objects")),
        *(f"{key}={site}/{key}" for key in paths),
        f"query_socket={site}/q", f"temp_path={site}", f"check_result_path={site}/results",
        f"nagios_user={USER}", f"nagios_group={GROUP}",
        "illegal_object_name_chars=`~!$%^&*|'\"<>?,()=", "illegal_macro_output_chars=`~$&|'\"<>",
        "use_syslog=0", "check_for_updates=0", "check_external_commands=0", "interval_length=2",
        "service_inter_check_delay_method=n", "check_workers=1", ""]))

    report = verify("/usr/sbin/nagios4", "-v", site / "nagios.cfg")
    assert "Total Errors:   0" in report
    for count in ("43 services", "10 service groups", "42 service dependencies"):
        assert f"Checked {count}" in report
    assert_every_check_runs(site, "/usr/sbin/nagios4", site / "nagios.cfg")
    loaded = (site / "object_cache_file").read_text(encoding="utf-8")
    assert "\tservice_description\tKüche #1 {東}\n" in loaded
    assert "\tmembers\thall,a_b #7,hall,a_b #7 fan,hall,a_b #7 power\n" in loaded


def test_icinga(site):
    write_objects(site, "icinga", "icinga2/commands.conf.in")
    (site / "icinga2.conf").write_text("""
        include <itl>
        include "commands"
        include "services"
        include "objects"
        object CheckerComponent "checker" { }
        apply ScheduledDowntime "counts the members of a group" to Service {
            author = "test"; comment = "never"; ranges = {}
            assign where "hall a_b #7" in service.groups
        }
        """)
    (site / "services").write_text((SOURCE / "nagios/icinga2/services.conf").read_text().replace(
        "check_interval = 1m", "check_interval = 2s"))
    folders = ["DataDir", "LogDir", "CacheDir", "SpoolDir", "InitRunDir", "ZonesDir", "ConfigDir"]
    options = [f"-D{folder}={site}/{folder}" for folder in folders]
    for folder in folders:
        (site / folder).mkdir()
    options += [f"-DRunAsUser={USER}", f"-DRunAsGroup={GROUP}", "-DNodeName=localhost"]
    daemon = ["/usr/sbin/icinga2", "daemon", *options, "-c", site / "icinga2.conf"]

    # Since 2.14, "object list" has only what was asked to be dumped.
    usage = verify("/usr/sbin/icinga2", "daemon", *options, "--help")
    report = verify(*daemon, "-C", *(["--dump-objects"] if "--dump-objects" in usage else []))
    for count in ("43 Services", "10 ServiceGroups", "42 Dependencies", "3 ScheduledDowntimes"):
        assert f"Instantiated {count}" in report
    member = verify("/usr/sbin/icinga2", "object", "list", *options, "--type", "Service",
                    "--name", "a_b #7 fan")
    assert 'sicp_location = "a!b"' in member
    assert_every_check_runs(site, *daemon)


@pytest.mark.parametrize("words, message", [
    (["a;b"], "the host name"),
    (["--agent", "a'b"], "--agent"),
    (["--extra-opts", "a b"], "--extra-opts"),
    (["--checks", "power,volume"], "--checks takes"),
])
def test_options_that_would_break_the_objects(site, words, message):
    result = sicpctl("nagios", "-c", site / "sicpd.conf", *words, status=2)
    assert message in result.stderr and result.stdout == ""
