"""A site that runs the last release is upgraded by the packages, and nothing else is touched.

The last release's own programs write the dump and the Nagios objects. One machine serves all tests.
Each leaves the site well, but for the last.
"""

import re

import pytest

from harness.common import SOURCE
from harness.manual import DEFAULT_ROOT
from shared import (CHECK, FTDI, OPERATOR, UART, cell, configure, hurry_nagios, machine_with,
                    serial_displays, unit, write)

VERSION = re.match(r"\S+ \((.*?)\)", (SOURCE / "debian/changelog").read_text())[1]

SITE = f"""
http = {{ listen = "127.0.0.1:9161"; }};
notifications = {{ per_minute = 60; }};
standards = ({{ name = "house"; settings = {{ brightness = 70; }}; }});
defaults = {{ timeout_ms = 2000; temperature_warning = 55; temperature_critical = 65; }};
displays = (
  {{ index = 2; name = "wall"; location = "Hall B"; device = "{FTDI}"; id = 1; }},
  {{ index = 3; name = "wall-2"; device = "{FTDI}"; id = 2; dialect = "sicp-1.6"; }},
  {{ index = 4; name = "desk"; device = "{UART}"; id = 1; standard = "house";
    expect_power = "on"; expect_source = "hdmi1"; expect_hours = ["00:00-24:00"]; }}
);
groups = ({{ index = 1; name = "shop"; members = ["wall", "desk"]; stagger_ms = 100; }});
"""

STANDALONE = f"""
snmp = {{
  listen = "udp:127.0.0.1:1161";
  state_dir = "/var/lib/sicpd";
  access = ["createUser operator SHA-256 first-secret AES second-secret", "rwuser operator priv"];
}};
displays = ({{ index = 7; name = "desk"; device = "{UART}"; id = 1; }});
"""

# These two are from the manual of 0.2.0. Nagios gets a user of its own, who may only read.
SET_UP = f"""
sudo install -m 640 -g Debian-snmp /dev/stdin /etc/snmp/snmpd.conf.d/signage.conf <<END
rocommunity signage 127.0.0.1 .{DEFAULT_ROOT}
createUser operator SHA-256 first-secret AES second-secret
rwuser operator priv .{DEFAULT_ROOT}
createUser nagios SHA-256 third-secret AES fourth-secret
rouser nagios priv .{DEFAULT_ROOT}
END
sudo tee -a /etc/snmp/snmp.local.conf </usr/share/sicp-snmp/snmp.conf
sudo systemctl enable snmpd sicpd
sudo systemctl restart snmpd sicpd
"""
NAGIOS_RECIPE = """
cp /usr/share/sicp-snmp/nagios4/commands.cfg /etc/nagios4/conf.d/sicp-commands.cfg
sicpctl nagios signage --agent 127.0.0.1 --extra-opts signage@/etc/nagios4/sicp.ini \
    >/etc/nagios4/conf.d/signage.cfg
nagios4 -v /etc/nagios4/nagios.cfg
"""
NAGIOS_SECRETS = """[signage]
protocol = 3
secname = nagios
authproto = SHA-256
authpasswd = third-secret
privproto = AES
privpasswd = fourth-secret
"""
NAGIOS_STATUS = "/var/lib/nagios4/status.dat"
SERVICES = {"sicp agent", "sicp links", "sicp link wall", "sicp fleet", "sicp group shop", "wall",
            "wall-2", "desk"}
OWN_FILES = ("/etc/sicpd.conf /etc/snmp/snmpd.conf.d/signage.conf /etc/snmp/snmp.local.conf "
             "/etc/nagios4/conf.d/sicp-commands.cfg /etc/nagios4/conf.d/signage.cfg")


def install_last_release(machine, configuration):
    machine.run("sudo apt-get install ../released/*.deb")
    assert machine.run("/usr/sbin/sicpd --version").split()[-1] != VERSION
    configure(machine, configuration)
    machine.run("sudo chown root:sicpd /etc/sicpd.conf; sudo chmod 640 /etc/sicpd.conf")


def upgrade(machine):
    """If dpkg asks about the edited sicpd.conf, this gives its default answer."""
    machine.run("sudo apt-get -o Dpkg::Options::=--force-confdef install ../packages/*.deb")
    for program in f"/proc/{unit(machine, 'MainPID')}/exe", "sicpctl", CHECK.split()[0]:
        assert VERSION in machine.run(f"sudo {program} --version || true")


def describe(machine, files):
    return machine.run(f"sha256sum {files}; stat -c '%a %U %G' {files}", "root")


def await_nagios_well(machine):
    """Returns the services, once each has been checked anew and found OK."""
    since = int(machine.run("date +%s"))

    def services(status):
        return [dict(re.findall(r"\t(\w+)=(.*)", block))
                for block in status.split("servicestatus {")[1:]]

    def are_well(status):
        return services(status) and all(
            service["current_state"] == "0" and int(service["last_check"]) > since
            for service in services(status))

    keys = "service_description|current_state|last_check|plugin_output"
    status = machine.wait_until(
        rf"sed -nE '/^servicestatus/,/}}/ {{ /[{{]$|\s({keys})=/p }}' {NAGIOS_STATUS}",
        are_well, "root")
    return {service["service_description"] for service in services(status)}


def await_page(machine, words):
    machine.wait_for("grep 'SERVICE NOTIFICATION' /var/log/nagios4/nagios.log", words, "root")


@pytest.fixture(scope="module")
def sim(tmp_path_factory):
    with serial_displays(tmp_path_factory.mktemp("sim")) as running:
        yield running


@pytest.fixture(scope="module")
def machine(sim, tmp_path_factory):
    with machine_with(sim, tmp_path_factory.mktemp("upgrade")) as running:
        yield running


@pytest.fixture(scope="module")
def files_before(machine, sim):
    """Sets the site up with the last release."""
    install_last_release(machine, SITE)
    machine.run(SET_UP)
    machine.wait_for(f"{CHECK} --all", "SICP OK - 3 of 3")
    sim.tell("desk", brightness=70, volume=23)
    machine.run("sudo sicpctl -d desk dump ../desk.json")
    write(machine, "/etc/nagios4/sicp.ini", NAGIOS_SECRETS)
    hurry_nagios(machine)
    machine.run(f"{NAGIOS_RECIPE}systemctl start nagios4", "root")
    assert await_nagios_well(machine) == SERVICES
    return describe(machine, OWN_FILES)


@pytest.fixture(scope="module")
def site(machine, files_before):
    upgrade(machine)
    machine.wait_for(f"{CHECK} --all", "SICP OK - 3 of 3")
    return machine


def test_the_configuration_is_kept_and_in_force(site, files_before, sim):
    assert describe(site, OWN_FILES) == files_before
    assert unit(site, "UnitFileState") == "enabled"
    assert site.run(cell("sicpDisplayLocation.2 sicpOperatingHours.3")).splitlines() == [
        "Hall B", "22"]
    site.run("sudo sicpctl drift")
    sim.tell("desk", brightness=40)
    assert re.search(r"desk +house +brightness +70 +40", site.attempt("sudo sicpctl drift")[1])
    sim.tell("desk", brightness=70)
    site.run("sudo sicpctl --group shop set contrast=41")
    assert [sim.get(name, "contrast") == "41" for name in ("wall", "desk", "wall-2")] == [
        True, True, False]
    assert 'name="desk"' in site.run("curl -fsS http://127.0.0.1:9161/metrics")
    site.run("sudo test -s /var/lib/sicpd/state")


def test_the_snmpv3_users_of_snmpd_keep_their_rights(site, sim):
    site.run("sudo systemctl restart snmpd")
    reader = "-v3 -l authPriv -u nagios -a SHA-256 -A third-secret -x AES -X fourth-secret"
    site.wait_for(f"snmpget {reader} localhost sicpOperatingHours.4", "16550")
    assert "noAccess" in site.attempt(f"snmpset {reader} localhost sicpVolume.3 = 18")[1]
    site.run(f"snmpset {OPERATOR} localhost sicpVolume.3 = 17")
    site.wait_for(cell("sicpWriteState.3"), "confirmed")
    assert sim.get("wall-2", "volume") == "17"


def test_an_old_dump_is_compared_and_restored(site, sim):
    sim.tell("desk", volume=61)
    status, output = site.attempt("sudo sicpctl -d desk diff ../desk.json")
    assert status == 1 and re.search(r"volume +23 +61", output)
    site.run("sudo sicpctl -d desk restore ../desk.json")
    assert sim.get("desk", "volume") == "23"
    site.run("sudo sicpctl -d desk diff ../desk.json")


def test_nagios_pages_from_the_old_objects(site, sim):
    """At 66 C, only the site's own threshold makes it critical."""
    assert await_nagios_well(site) == SERVICES
    sim.tell("desk", temperature=66)
    await_page(site, "signage;desk;CRITICAL;notify-service-by-email;SICP CRITICAL - desk")
    sim.tell("desk", temperature=35)
    await_page(site, "signage;desk;OK;")


def test_nagios_takes_objects_that_are_written_again(site):
    site.run(f"{NAGIOS_RECIPE}systemctl reload nagios4", "root")
    site.wait_for(f"sudo sed -n '/service_description=sicp config/,/}}/p' {NAGIOS_STATUS}",
                  "plugin_output=SICP OK")
    site.run("sudo systemctl stop nagios4")


def engine_of(machine):
    """The id and the boots that a manager discovers, from the trace of a request that succeeds."""
    trace = machine.wait_for(f"snmpget -Dlcd_set_enginetime {OPERATOR} localhost:1161 "
                             f"{DEFAULT_ROOT}.1.2.1.2.7", 'sicpDisplayName.7 = STRING: desk')
    engine, boots = re.findall(r"engineID ([0-9A-F\s]+): boots=(\d+)", trace)[-1]
    return "".join(engine.split()), int(boots)


def test_an_agent_without_snmpd_keeps_its_snmpv3_users_and_engine(site, sim):
    site.run("sudo apt-get purge sicpd sicp-snmp-common monitoring-plugins-sicp\n"
             "test ! -e /var/lib/sicpd")
    install_last_release(site, STANDALONE)
    site.run("sudo systemctl restart sicpd")
    engine, boots = engine_of(site)
    file = describe(site, "/etc/sicpd.conf")

    upgrade(site)
    assert describe(site, "/etc/sicpd.conf") == file
    assert engine_of(site) == (engine, boots + 1)
    site.wait_for(f"snmpget {OPERATOR} localhost:1161 sicpOperatingHours.7", "16550")
    site.run(f"snmpset {OPERATOR} localhost:1161 sicpVolume.7 = 19")
    site.wait_for(f"snmpget {OPERATOR} localhost:1161 sicpWriteState.7", "confirmed")
    assert sim.get("desk", "volume") == "19"
