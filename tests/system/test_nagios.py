"""The real Nagios 4, on the sample and on older objects. test_paging.py has the manual's recipe."""

import pytest

from harness.common import SOURCE
from harness.manual import examples, replaced
from harness.monitor import AGENT, HOST, Nagios, rehearse

# The commands that the sample does not use.
FURTHER = """
define service {
    use sicp-service
    host_name signage
    service_description setting
    check_command check_sicp_setting!1!temperature!-c 70
}
define service {
    use sicp-service
    host_name signage
    service_description group
    check_command check_sicp_group!Joe'"'"'s wall
}
"""
HOST_WITHOUT_THE_AGENTS_SERVICE = """
define host {
    use sicp-agent,generic-host
    host_name signage
    address 127.0.0.1
    check_interval 1
    contact_groups admins
    notification_interval 0
    _SICP_OPTIONS --extra-opts=signage@/etc/nagios4/sicp.ini
}
define service {
    use sicp-value,generic-service
    host_name signage
    service_description lobby
    check_command check_sicp!1
}
"""


@pytest.fixture
def nagios(site):
    with Nagios(site) as made:
        yield made


def start_with(nagios, objects):
    nagios.follow_recipe()
    nagios.objects.write_text(nagios.private(objects))
    nagios.start()
    nagios.wait_until_well()


def sample(nagios):
    return replaced((nagios.share / "sample.cfg").read_text(), "# _SICP_OPTIONS", "_SICP_OPTIONS")


def test_heat_goes_critical_and_recovers_and_a_dead_display_pages_once(site, nagios):
    site.extra = """groups = ({ index = 1; name = "Joe's wall"; members = ["lobby"]; });"""
    site.one()
    start_with(nagios, sample(nagios) + FURTHER)
    rehearse(site, nagios)
    nagios.wait_for("setting", "UNKNOWN", "lobby: unreachable")
    nagios.wait_for("group", "CRITICAL", "group Joe's wall: 0 of 1")
    nagios.wait_for("sicp fleet", "OK", "0 of 1")


def test_the_sample_pages_once_for_a_dead_agent(site, nagios):
    site.one()
    start_with(nagios, sample(nagios))
    site.sicpd.stop()
    nagios.wait_for_mail(AGENT, "UNKNOWN")
    statuses = nagios.wait_until_steady()
    assert [name for name, status in statuses.items() if status[:2] == ("UNKNOWN", True)] == [AGENT]
    assert nagios.pages() == [(AGENT, "UNKNOWN")]


def test_objects_from_0_2_0_page_once_for_a_dead_agent(site, nagios):
    site.one()
    nagios.remind_after(3600)
    start_with(nagios, (SOURCE / "tests/system/data/nagios-0.2.0.cfg").read_text())
    site.sicpd.stop()
    nagios.wait_for_mail(AGENT, "UNKNOWN")
    nagios.wait_until_steady()
    assert nagios.pages() == [(AGENT, "UNKNOWN")]


def test_a_host_without_the_agents_service_goes_down_itself(site, nagios):
    site.one()
    start_with(nagios, HOST_WITHOUT_THE_AGENTS_SERVICE)
    site.sicpd.stop()
    nagios.wait_for_mail(HOST, "DOWN")
    nagios.wait_until_steady(clock="lobby")
    assert nagios.pages() == [(HOST, "DOWN")]


def test_an_interval_in_the_contacts_file_brings_reminders(site, nagios):
    site.one()
    contacts = examples("docs/monitoring.md", "Other contacts in Nagios")[0]
    contacts = replaced(contacts, "desk@example.org", "desk@localhost")
    nagios.add("signage-contacts", replaced(contacts, "interval   0", "interval   1"))
    nagios.follow_recipe()
    site.sicpd.stop()
    nagios.start()
    nagios.wait_for_statuses(lambda _: len(nagios.mails()) > 1, "a reminder")
    assert set(nagios.pages(to="desk@localhost")) == {(AGENT, "UNKNOWN")}
