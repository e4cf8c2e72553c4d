"""The real Icinga 2, on the CheckCommands, the apply rules and the sample host."""

import re

from harness.common import SOURCE
from harness.monitor import GROUP, USER, Log, rehearse, running, uninstalled, write_secrets

SURROUNDINGS = """
object CheckerComponent "checker" {}
object NotificationComponent "notification" {}
object CompatLogger "log" { log_dir = LogDir; rotation_method = "NONE" }
object NotificationCommand "notify" { command = [ "/bin/true" ] }
object User "operator" {}
apply Notification "page" to Service {
  command = "notify"
  users = [ "operator" ]
  interval = 0
  assign where true
}
"""


def write_config(site):
    rules = (SOURCE / "nagios/icinga2/services.conf").read_text()
    sample = (SOURCE / "nagios/icinga2/sample.conf").read_text().replace("// vars", "vars")
    # What holds for the display's own service, or for the whole host, must not upset the others.
    sample = sample.replace("sicp_index = 1", 'sicp_index = 1; sicp_expect = "on,hdmi1"')
    sample = sample.replace("  address =", "  vars.sicp_max_age = 600\n  address =")
    config = site.folder / "icinga2.conf"
    config.write_text(
        'include <itl>\n' + uninstalled("nagios/icinga2/commands.conf")
        + re.sub(r"_interval = \w+", "_interval = 1s", rules)
        + sample.replace("signage@/etc/icinga2/sicp.ini", write_secrets(site)) + SURROUNDINGS)
    return config


def test_heat_goes_critical_and_recovers_and_a_dead_display_pages_once(site):
    site.extra = 'groups = ({ index = 1; name = "wall"; members = ["lobby"]; });'
    site.one("sicp-2.07,hours=1200")
    folders = ["ConfigDir", "DataDir", "LogDir", "CacheDir", "SpoolDir", "InitRunDir", "ZonesDir"]
    for name in folders:
        (site.folder / name).mkdir()
    log = Log(site.folder / "LogDir/icinga.log")
    with running("/usr/sbin/icinga2", "daemon", "-c", write_config(site), "-DNodeName=test",
                 f"-DRunAsUser={USER}", f"-DRunAsGroup={GROUP}",
                 *(f"-D{name}={site.folder / name}" for name in folders)):
        rehearse(site, log)
        log.wait_for("sicp group wall", "CRITICAL", "group wall: 0 of 1")
        log.wait_for("sicp fleet", "CRITICAL", "0 of 1")
        site.sim.tell("lobby", silent=False, hours=30001)
        log.wait_for("lobby hours", "WARNING", "threshold 30000")
