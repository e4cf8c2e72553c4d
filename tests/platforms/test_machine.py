"""Our packages under a real kernel and systemd.

One machine serves all tests, and each leaves the site well.
"""

import json

import pytest

from harness.manual import TWO_DISPLAYS, examples, replaced
from harness.terminal import sections
from shared import (CHECK, FTDI, OPERATOR, UART, cell, configure, hurry_nagios, machine_with,
                    serial_displays, unit)

GUIDE = sections("docs/guide.md")
ADDRESS = "192.0.2.10"

# A host's name needs the resolver's threads, and a zone its file, under the unit's hardening.
SITE = f"""
http = {{ listen = "127.0.0.1:9161"; }};
displays = (
  {{ index = 1; name = "lobby"; host = "localhost"; timezone = "Asia/Kolkata";
    expect_power = "on"; expect_hours = ["00:00-24:00"]; }},
  {{ index = 2; name = "wall"; device = "{FTDI}"; id = 1; }},
  {{ index = 3; name = "wall-2"; device = "{FTDI}"; id = 2; }},
  {{ index = 4; name = "desk"; device = "{UART}"; id = 1; }}
);
groups = ({{ index = 1; name = "shop"; members = ["wall", "desk"]; }});
"""


def rehearse(machine):
    """Starts the guide's simulator inside the machine, and returns its process id."""
    command, = GUIDE["The guide"].commands
    return machine.run(f"{command} >/dev/null & echo $!")


def await_all_well(machine):
    machine.wait_for(f"{CHECK} --all", "SICP OK - 4 of 4")


@pytest.fixture(scope="module")
def sim(tmp_path_factory):
    with serial_displays(tmp_path_factory.mktemp("sim")) as running:
        yield running


@pytest.fixture(scope="module")
def installed(sim, tmp_path_factory):
    """By the README's command."""
    with machine_with(sim, tmp_path_factory.mktemp("machine")) as machine:
        install = examples("README.md", "As Debian packages")[0].splitlines()[-1]
        machine.run(f"cp ../packages/*.deb ..; {install}")
        yield machine


@pytest.fixture(scope="module")
def host(installed):
    """Set up by the commands of docs/snmpd.md."""
    rehearse(installed)
    configure(installed, replaced(TWO_DISPLAYS, ADDRESS, "127.0.0.1"))
    for step in examples("docs/snmpd.md", "Set up") + examples("docs/snmpd.md", "Object names"):
        installed.run(step)
    return installed


@pytest.fixture(scope="module")
def site(host):
    """Then reloaded with displays on both ports. HTTP begins only with a restart."""
    configure(host, SITE)
    host.run("sudo systemctl reload sicpd")
    await_all_well(host)
    host.run("sudo chown root:sicpd /etc/sicpd.conf; sudo chmod 640 /etc/sicpd.conf\n"
             "sudo systemctl restart sicpd")
    await_all_well(host)
    return host


def test_a_trial_on_a_real_serial_driver(installed, sim):
    before = sim.get("desk", "brightness")
    output = installed.run(f"sudo sicpctl --device {UART} trial --yes")
    assert "this display can be relied on" in output and f'device = "{UART}"' in output
    assert sim.get("desk", "brightness") == before


def test_the_guide_s_five_steps_lead_to_a_mail(installed):
    """It starts from the files that the packages have installed, and so goes before `host`."""
    steps = GUIDE["The first page"]
    display = replaced(steps.texts[0], ADDRESS, "127.0.0.1")
    simulator = rehearse(installed)
    hurry_nagios(installed)

    configure(installed, replaced(installed.run("sudo cat /etc/sicpd.conf"), "\ndisplays = (\n",
                                  f"\ndisplays = (\n{display}"))
    installed.run("sudo sed -i s/nagios@localhost/admin@localhost/ "
                  "/etc/nagios4/objects/contacts.cfg")
    install, restart, status, search = steps.commands
    installed.run(install)
    installed.run(restart)
    installed.wait_for("sudo grep plugin_output= /var/lib/nagios4/status.dat", "SICP OK - lobby")
    installed.run(f"kill {simulator}")

    installed.wait_for("cat /var/mail/admin", "SICP CRITICAL - lobby (Hall A): unreachable")
    assert "unreachable" in installed.run(status)
    assert "lobby;CRITICAL" in installed.run(search)
    installed.run("sudo systemctl stop nagios4")


def test_the_manual_reads_writes_and_checks(host):
    host.wait_for(f"{CHECK} --all", "SICP OK - 2 of 2")
    output = host.run(examples("docs/snmpd.md", "Read, write and check")[0])
    assert "SICP-MIB::sicpOperatingHours.2 = Gauge32: 4321" in output
    assert "SICP-MIB::sicpInputSource.1 = INTEGER: vga(5)" in output
    assert "SICP OK - lobby: power on, source vga" in output
    assert host.run("ls /sys/class/net") == "lo"


def test_the_hardened_unit_opens_both_ports_as_its_own_user(site, sim):
    process = f"/proc/{unit(site, 'MainPID')}"
    assert site.run(f"sudo stat -c %U {process}/") == "sicpd"
    status = site.run(f"sudo cat {process}/status")
    for line in "CapEff:\t0000000000000000", "NoNewPrivs:\t1", "Seccomp:\t2":
        assert line in status
    assert {"/dev/ttyUSB0", UART} <= set(
        site.run(f"sudo find {process}/fd -type l -printf '%l\\n'").split())
    assert site.run("basename $(realpath /sys/class/tty/ttyUSB0/device/driver)") == "ftdi_sio"
    assert "uart:16550A" in site.run("sudo grep ^1: /proc/tty/driver/serial")

    assert site.run(cell("sicpOperatingHours.3 sicpOperatingHours.4")).split() == ["22", "16550"]
    for index, name in (3, "wall-2"), (4, "desk"):
        site.run(f"snmpset {OPERATOR} localhost sicpInputSource.{index} = vga")
        site.wait_for(cell(f"sicpWriteState.{index}"), "confirmed")
        assert sim.get(name, "source") == "vga"


@pytest.mark.parametrize("device", [FTDI, UART])
def test_a_second_user_of_a_port_hears_who_has_it(site, device):
    status, output = site.attempt(f"sudo sicpctl --direct --device {device} get power")
    assert status != 0
    assert f"in use by sicpd (pid {unit(site, 'MainPID')})" in output


def test_a_pulled_adapter_is_named_and_its_displays_return(site, sim):
    agent = unit(site, "MainPID")
    site.pull()
    for index in 2, 3:
        site.wait_for(cell(f"sicpReachability.{index}"), "unreachable")
    site.wait_for(cell("sicpLastError.2"), "adapter is plugged in")
    assert site.attempt(f"{CHECK} -d wall")[0] == 2
    assert site.attempt(f"{CHECK} -d desk")[0] == 0

    sim.tell("wall", temperature=47)
    site.plug()
    site.wait_for(cell("sicpTemperature.2"), "47")
    await_all_well(site)
    assert unit(site, "MainPID") == agent


def test_sicpctl_serves_a_member_of_the_group_and_nobody_else(site, sim):
    site.run("sudo useradd member; sudo useradd stranger; sudo usermod -aG sicpd member")
    assert site.run("sudo stat -c '%a %U %G' /run/sicpd/control") == "660 sicpd sicpd"
    # The agent alone may read the file now.
    site.run("sudo chown sicpd /etc/sicpd.conf; sudo chmod 600 /etc/sicpd.conf")
    displays = json.loads(site.run("sicpctl status --all --json", "member"))
    assert [(display["name"], display["health"]) for display in displays] == [
        (name, "ok") for name in ("lobby", "wall", "wall-2", "desk")]
    site.run("sicpctl -d desk set brightness=37", "member")
    assert sim.get("desk", "brightness") == "37"

    status, output = site.attempt("sicpctl -d desk set brightness=38", "stranger")
    assert status != 0 and "group" in output
    assert sim.get("desk", "brightness") == "37"


def test_the_manual_s_timers_switch_a_group_off_and_on(site, sim):
    enable, edit = examples("docs/groups.md", "At set times")
    site.run(replaced(enable, "@wall", "@shop"))
    assert site.run("systemctl list-timers --no-legend 'sicp-*' | wc -l") == "2"
    for power in "off", "on":
        timer = f"sicp-{power}@shop.timer"
        soon = site.run("date -d '20 seconds' +%T")
        drop_in = replaced(edit, "Mon..Sat 21:30", soon)
        site.run(f"sudo mkdir /etc/systemd/system/{timer}.d\n"
                 f"sudo tee /etc/systemd/system/{timer}.d/override.conf <<'END'\n{drop_in}\nEND\n"
                 f"sudo systemctl daemon-reload; sudo systemctl restart {timer}")
        site.wait_for(f"sudo journalctl -u sicp-{power}@shop.service", "Finished")
        assert [sim.get(name, "power") for name in ("wall", "desk", "wall-2")] == [
            power, power, "on"]
    site.run("sudo systemctl disable --now sicp-off@shop.timer sicp-on@shop.timer")
    await_all_well(site)


def test_the_hardened_unit_serves_metrics_on_loopback(site, sim):
    sim.tell("desk", temperature=44)
    site.wait_for("curl -fsS --compressed http://127.0.0.1:9161/metrics | "
                  "grep '^sicp_temperature_celsius{.*name=\"desk\"'", "} 44")


def test_a_bad_file_fails_a_reload_and_leaves_the_agent_running(site):
    agent = unit(site, "MainPID")
    configure(site, replaced(SITE, "id = 2;", "idd = 2;"))
    assert site.attempt("sudo systemctl reload sicpd")[0] != 0
    assert unit(site, "MainPID") == agent
    site.wait_for(cell("sicpOperatingHours.3"), "22")
    configure(site, SITE)
    site.run("sudo systemctl reload sicpd")
    await_all_well(site)


def test_a_bad_file_fails_the_unit_for_good(site):
    """A unit that systemd means to start again is "activating", and never "failed"."""
    configure(site, replaced(SITE, "id = 2;", "prot = 2;"))
    assert site.attempt("sudo systemctl restart sicpd")[0] != 0
    assert [unit(site, name) for name in ("ActiveState", "SubState", "ExecMainStatus", "NRestarts")
            ] == ["failed", "failed", "78", "0"]
    site.wait_for("sudo journalctl -t sicpd", 'display "wall-2": unknown key "prot"')
    configure(site, SITE)
    site.run("sudo systemctl start sicpd")
    await_all_well(site)


def test_an_alarm_outlasts_a_restart(site, sim, request):
    """The display is silent throughout, so only the state file can give its serial code."""
    request.addfinalizer(lambda: sim.tell("desk", silent=False))
    sim.tell("desk", silent=True)
    site.wait_for(cell("sicpAlarm.4"), "unreachable")
    alarm = cell("sicpAlarm.4 sicpAlarmSince.4 sicpSerialCode.4")
    before, agent = site.run(alarm), unit(site, "MainPID")
    assert sim.get("desk", "serial") in before

    site.run("sudo systemctl restart sicpd")
    assert unit(site, "MainPID") != agent
    site.wait_for(cell("sicpDisplayName.4"), "desk")
    assert site.run(alarm) == before
    assert site.run("sudo stat -c '%a %U' /var/lib/sicpd/state") == "600 sicpd"
    sim.tell("desk", silent=False)
    await_all_well(site)


def test_the_watchdog_restarts_a_stopped_agent(site):
    stopped = unit(site, "MainPID")
    assert unit(site, "NRestarts") == "0"
    site.run(f"sudo sh -c 'kill -STOP {stopped}'")
    site.wait_for("systemctl show -p NRestarts sicpd", "NRestarts=1")
    await_all_well(site)
    assert unit(site, "MainPID") != stopped
    assert "Failed with result 'watchdog'" in site.run("sudo journalctl -u sicpd")


def test_all_comes_back_after_a_reboot(site):
    boot = site.run("cat /proc/sys/kernel/random/boot_id")
    site.reboot()
    assert site.run("cat /proc/sys/kernel/random/boot_id") != boot
    rehearse(site)
    await_all_well(site)
    site.run(f"snmpset {OPERATOR} localhost sicpInputSource.1 = vga")
    assert unit(site, "NRestarts") == "0"
    assert site.run("systemctl is-system-running --wait") == "running"
