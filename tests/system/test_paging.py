"""Who gets how many pages, from Nagios and Icinga set up by the commands of docs/monitoring.md."""

import pytest

from harness.common import wait_until
from harness.manual import examples, replaced
from harness.monitor import AGENT, HOST, Icinga, Nagios


@pytest.fixture(params=[Nagios, Icinga])
def monitor(request, site):
    with request.param(site) as made:
        yield made


def start_wall(site):
    """Three displays on one adapter, two of them in a group."""
    site.play("--pty", site.tty(), "sicp-2.07,name=wall,count=3")
    site.extra = 'groups = ({ index = 1; name = "wall"; members = ["wall-1", "wall-2"]; });'
    site.start()


@pytest.mark.parametrize("count", [2, 10])
def test_a_hot_display_is_one_page_with_its_cause(site, monitor, count):
    site.play("--tcp", "0", f"sicp-2.07,name=wall,count={count}")
    site.start()
    monitor.follow_recipe()
    monitor.start()
    monitor.wait_until_well()
    assert monitor.mails() == []

    site.sim.tell("wall-2", temperature=80)
    assert "80 C" in monitor.wait_for_mail("wall-2", "CRITICAL").body
    monitor.wait_until_steady()
    site.sim.tell("wall-2", temperature=30)
    monitor.wait_for_mail("wall-2", "OK")
    assert monitor.pages() == [("wall-2", "CRITICAL")]


def test_the_test_page_of_a_stopped_sicpd_is_the_only_one(site, monitor):
    start_wall(site)
    monitor.follow_recipe("--checks power")
    monitor.start()
    monitor.wait_until_well()

    outage, search = examples("docs/monitoring.md", monitor.heading)[1].splitlines()
    assert outage == "systemctl stop sicpd; sleep 300; systemctl start sicpd"
    assert monitor.shell(search).stdout == ""
    site.sicpd.stop()
    monitor.wait_for_mail(AGENT, "UNKNOWN")
    statuses = monitor.wait_until_steady()
    # Any other that were confirmed would page at once if sicpd came back and had not read it yet.
    confirmed = {name for name, status in statuses.items() if status[:2] == ("UNKNOWN", True)}
    assert confirmed - {"ping4"} == {AGENT}
    assert (statuses[HOST].state, statuses[HOST].output) == ("UP", "See the service sicp agent")

    with monitor.paused():
        site.launch()
        site.snmp.wait_for("sicpHealthInterval.0", site.health)
        site.settle()
    monitor.wait_until_well()
    monitor.wait_for_mail(AGENT, "OK")
    assert [mail[:4] for mail in monitor.mails()] == [
        (monitor.admin, "PROBLEM", AGENT, "UNKNOWN"), (monitor.admin, "RECOVERY", AGENT, "OK")]
    wait_until(lambda: len(monitor.shell(search).stdout.splitlines()) == 2, "both in the log")


def test_a_stopped_snmpd_is_one_page(site, monitor):
    site.one()
    monitor.follow_recipe()
    monitor.start()
    monitor.wait_until_well()
    site.snmpd.kill()
    monitor.wait_for_mail(AGENT, "CRITICAL")
    monitor.wait_until_steady()
    assert monitor.pages() == [(AGENT, "CRITICAL")]


def test_a_pulled_adapter_is_one_page(site, monitor):
    start_wall(site)
    site.sim.tell("wall-1", link="unplugged")
    site.snmp.wait_for("sicpAlarm.1", "linkDown")
    monitor.follow_recipe("--checks power")
    monitor.start()
    page = monitor.wait_for_mail("sicp link wall-1", "CRITICAL")
    assert "all 3 displays on the link are unreachable" in page.body
    for service in "sicp fleet", "sicp group wall", *site.displays, "wall-3 power":
        monitor.wait_for(service, "CRITICAL")
    monitor.wait_until_steady()
    assert monitor.pages() == [("sicp link wall-1", "CRITICAL")]


def test_other_contacts_get_the_page_instead_and_outlast_the_recipe(site, monitor):
    site.one()
    contacts = examples("docs/monitoring.md", f"Other contacts in {type(monitor).__name__}")[0]
    monitor.add("signage-contacts", replaced(contacts, "desk@example.org", "desk@localhost"))
    monitor.follow_recipe()
    monitor.start()
    monitor.wait_until_well()
    site.sicpd.stop()
    monitor.wait_for_mail(AGENT, "UNKNOWN")
    monitor.wait_until_steady()
    assert monitor.pages(to="desk@localhost") == [(AGENT, "UNKNOWN")]
