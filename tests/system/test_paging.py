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


def test_a_hot_member_is_one_page_and_a_dead_one_in_downtime_is_none(site, monitor):
    site.defaults = 'location = "Hall B"; timeout_ms = 200;'
    start_wall(site)
    monitor.follow_recipe("--checks temperature")
    monitor.start()
    monitor.wait_until_well()
    assert monitor.mails() == []

    monitor.begin_downtime("wall-1")
    site.sim.tell("wall-1", silent=True)
    site.sim.tell("wall-2", temperature=65)
    page = monitor.wait_for_mail("wall-2", "WARNING")
    monitor.wait_for("wall-2 temperature", "WARNING")
    for service in "wall-1", "sicp group wall", "sicp fleet":
        monitor.wait_for(service, "CRITICAL")
    monitor.wait_until_steady()
    site.sim.tell("wall-2", temperature=30)
    monitor.wait_for_mail("wall-2", "OK")
    assert monitor.pages() == [("wall-2", "WARNING")]
    assert "wall-2 (Hall B): temperature 65 C" in page.body


def test_a_known_warning_hides_no_fault_and_no_outage_repeats_it(site, monitor):
    site.one("sicp-2.07,hours=50001", "timeout_ms = 200;")
    monitor.follow_recipe()
    monitor.start()
    assert "50001 hours" in monitor.wait_for_mail("lobby hours", "WARNING").body
    monitor.acknowledge("lobby hours")
    site.sim.tell("lobby", signal="absent")
    assert "no signal" in monitor.wait_for_mail("lobby", "WARNING").body

    site.sim.tell("lobby", silent=True)
    monitor.wait_for_mail("lobby", "CRITICAL")
    site.sicpd.stop()
    monitor.wait_for_mail(AGENT, "UNKNOWN")
    site.launch()
    monitor.wait_for_mail(AGENT, "OK")
    monitor.wait_for("lobby", "CRITICAL", "no answer since the agent started")
    site.sim.tell("lobby", silent=False, signal="present")
    monitor.wait_for_mail("lobby", "OK")
    monitor.wait_for("lobby hours", "WARNING", "50001 hours")
    assert monitor.pages() == [("lobby hours", "WARNING"), ("lobby", "WARNING"),
                               ("lobby", "CRITICAL"), (AGENT, "UNKNOWN")]


def test_a_display_that_the_objects_lack_is_one_page(site, monitor):
    site.one()
    monitor.follow_recipe()
    site.play("--tcp", "0", "sicp-2.07,name=new")
    site.reload()
    monitor.start()
    assert "write them again" in monitor.wait_for_mail("sicp config", "WARNING").body
    assert monitor.pages() == [("sicp config", "WARNING")]


def test_the_test_page_of_a_stopped_sicpd_is_the_only_one(site, monitor):
    start_wall(site)
    monitor.follow_recipe("--checks power")
    monitor.start()
    monitor.wait_until_well()

    outage, *searches = examples("docs/monitoring.md", "A test page")[0].splitlines()
    search, = [line for line in searches if monitor.program in line]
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
    site.defaults = 'location = "Hall B";'
    start_wall(site)
    site.sim.tell("wall-1", link="unplugged")
    site.snmp.wait_for("sicpAlarm.1", "linkDown")
    monitor.follow_recipe("--checks power")
    monitor.start()
    page = monitor.wait_for_mail("sicp link wall-1", "CRITICAL")
    assert "(Hall B): all 3 displays on the link are unreachable" in page.body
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
