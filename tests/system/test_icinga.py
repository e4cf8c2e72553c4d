"""The real Icinga 2, on the CheckCommands, the apply rules and the sample host."""

import re

from harness.common import SOURCE
from harness.monitor import (GROUP, USER, Log, assert_only_the_link_pages, pull_adapter, rehearse,
                             running, uninstalled, write_secrets)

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


def sample_host(site):
    sample = (SOURCE / "nagios/icinga2/sample.conf").read_text().replace("// vars", "vars")
    # What holds for the display's own service, or for the whole host, must not upset the others.
    sample = sample.replace("sicp_index = 1", 'sicp_index = 1; sicp_expect = "on,hdmi1"')
    sample = sample.replace("  address =", "  vars.sicp_max_age = 600\n  address =")
    return sample.replace("signage@/etc/icinga2/sicp.ini", write_secrets(site))


def icinga(site, host):
    rules = (SOURCE / "nagios/icinga2/services.conf").read_text()
    config = site.folder / "icinga2.conf"
    config.write_text('include <itl>\n' + uninstalled("nagios/icinga2/commands.conf")
                      + re.sub(r"_interval = \w+", "_interval = 1s", rules) + host + SURROUNDINGS)
    folders = ["ConfigDir", "DataDir", "LogDir", "CacheDir", "SpoolDir", "InitRunDir", "ZonesDir"]
    for name in folders:
        (site.folder / name).mkdir()
    return running("/usr/sbin/icinga2", "daemon", "-c", config, "-DNodeName=test",
                   f"-DRunAsUser={USER}", f"-DRunAsGroup={GROUP}",
                   *(f"-D{name}={site.folder / name}" for name in folders))


def test_a_pulled_adapter_pages_once(site):
    with icinga(site, pull_adapter(site, "icinga")):
        assert_only_the_link_pages(site, Log(site.folder / "LogDir/icinga.log"))


def test_heat_goes_critical_and_recovers_and_a_dead_display_pages_once(site):
    site.extra = 'groups = ({ index = 1; name = "wall"; members = ["lobby"]; });'
    site.one("sicp-2.07,hours=1200")
    log = Log(site.folder / "LogDir/icinga.log")
    with icinga(site, sample_host(site)):
        rehearse(site, log)
        log.wait_for("sicp group wall", "CRITICAL", "group wall: 0 of 1")
        log.wait_for("sicp fleet", "CRITICAL", "0 of 1")
        site.sim.tell("lobby", silent=False, hours=30001)
        log.wait_for("lobby hours", "WARNING", "threshold 30000")
