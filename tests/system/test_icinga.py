"""The real Icinga 2, on the sample and on an operator's own hosts and rules. test_paging.py has the
manual's recipe."""

import re

import pytest

from harness.manual import replaced
from harness.monitor import AGENT, HOST, Icinga, edit, rehearse

OWN_RULE = """
apply Notification "own" to Service {
  import "mail-service-notification"
  users = [ "icingaadmin" ]
  assign where %s
}
"""


@pytest.fixture
def icinga(site):
    with Icinga(site) as made:
        yield made


def fake_ping(icinga):
    """Loopback always answers. Here the machine does for as long as the returned file exists."""
    alive, plugin = icinga.folder / "alive", icinga.folder / "check_ping"
    alive.touch()
    plugin.write_text(f"#!/bin/sh\necho PING\ntest -e {alive} || exit 2\n")
    plugin.chmod(0o755)
    edit(icinga.etc / "constants.conf", 'const PluginDir = "/usr/lib/nagios/plugins"',
         f'const PluginDir = "{icinga.folder}"')
    return alive


def notifications(icinga):
    """As (service, rule). The service is empty for one of the host."""
    _, listed = icinga.list_objects("--type", "Notification")
    return set(re.findall(r"^Object 'signage!(?:(.*)!)?([\w-]+).*' of type", listed, re.M))


def test_heat_goes_critical_and_recovers_and_a_dead_display_pages_once(site, icinga):
    site.extra = 'groups = ({ index = 1; name = "wall"; members = ["lobby"]; });'
    site.one("sicp-2.07,hours=1200")
    icinga.follow_recipe()
    sample = (icinga.share / "sample.conf").read_text().replace("// vars", "vars")
    # What holds for the display's own service, or for the whole host, must not upset the others.
    sample = replaced(sample, "sicp_index = 1", 'sicp_index = 1; sicp_expect = "on,hdmi1"')
    sample = replaced(sample, "  address =", "  vars.sicp_max_age = 600\n  address =")
    icinga.objects.write_text(icinga.private(sample))
    icinga.start()
    icinga.wait_until_well()

    rehearse(site, icinga)
    icinga.wait_for("sicp group wall", "CRITICAL", "group wall: 0 of 1")
    icinga.wait_for("sicp fleet", "OK", "0 of 1")
    site.sim.tell("lobby", silent=False, hours=30001)
    icinga.wait_for("lobby hours", "WARNING", "threshold 30000")


def test_a_dead_machine_is_one_page_through_the_stock_rules(site, icinga):
    site.one()
    alive = fake_ping(icinga)
    icinga.follow_recipe()
    edit(icinga.objects, "  address =",
         '  vars.notification.mail.groups = [ "icingaadmins" ]\n  address =')
    # The stock rules send reminders, which is the operator's choice.
    edit(icinga.etc / "conf.d/harness.conf", "{ interval = 1s }", "{ interval = 1h }")
    icinga.start()
    icinga.wait_until_well()

    site.sicpd.stop()
    alive.unlink()
    icinga.wait_for_mail(AGENT, "UNKNOWN")
    icinga.wait_for("ping4", "CRITICAL")
    icinga.wait_until_steady()
    assert icinga.pages() == [(AGENT, "UNKNOWN")]


def test_a_host_with_its_own_check_pages_once_for_a_dead_machine(site, icinga):
    site.one()
    alive = fake_ping(icinga)
    icinga.follow_recipe()
    # It is slower to confirm a fault than "sicp agent" is.
    edit(icinga.objects, 'check_command = "sicp-agent"',
         'import "generic-host"\n  max_check_attempts = 6')
    icinga.start()
    icinga.wait_until_well()

    alive.unlink()
    site.sicpd.stop()
    icinga.wait_for_mail(HOST, "DOWN")
    icinga.wait_until_steady(clock="ping4")
    assert icinga.pages() == [(HOST, "DOWN")]


def test_a_host_without_the_agents_service_goes_down_itself(site, icinga):
    site.one()
    icinga.follow_recipe()
    edit(icinga.objects, "vars.sicp_displays", "vars.other")
    icinga.start()
    icinga.wait_for(HOST, "UP", "SICP OK")
    site.sicpd.stop()
    icinga.wait_for(HOST, "DOWN", "SICP UNKNOWN")


@pytest.mark.parametrize("covered, wanted", [
    ('service.name == "lobby"', {("lobby", "own")}),
    ('service.name == "ping4"',
     {("ping4", "own"), *((name, "sicp-mail") for name in
                          (AGENT, "sicp config", "sicp fleet", "lobby", "lobby hours"))}),
])
def test_an_own_rule_for_a_sicp_service_ends_the_stock_mail(site, icinga, covered, wanted):
    site.one()
    icinga.add("own", OWN_RULE % covered)
    icinga.follow_recipe()
    assert notifications(icinga) == wanted


@pytest.mark.parametrize("file, part", [
    ("users", '"icingaadmins"'), ("timeperiods", '"24x7"'),
    ("commands", '"mail-service-notification"'),
    ("templates", 'Notification "mail-service-notification"'),
])
def test_the_objects_load_without_a_part_of_the_stock_mail(site, icinga, file, part):
    site.one()
    edit(icinga.etc / f"conf.d/{file}.conf", part, part.removesuffix('"') + '-renamed"')
    icinga.follow_recipe()
    assert notifications(icinga) == set()
