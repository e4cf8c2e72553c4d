"""The real Nagios 4, on the command definitions and the sample objects."""

import tempfile

from harness.common import SOURCE
from harness.monitor import (GROUP, USER, Log, assert_only_the_link_pages, pull_adapter, rehearse,
                             running, uninstalled, write_secrets)

# What a stock installation provides.
SURROUNDINGS = """
define command {
    command_name notify
    command_line /bin/true
}
define contact {
    contact_name operator
    host_notification_commands notify
    service_notification_commands notify
    service_notification_options w,u,c,r
}
define host {
    name generic-host
    register 0
}
define service {
    name generic-service
    contacts operator
    notification_interval 0
    register 0
}
"""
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


def sample_objects(site):
    sample = (SOURCE / "nagios/nagios4/sample.cfg").read_text()
    sample = sample.replace("# _SICP_OPTIONS", "_SICP_OPTIONS")
    return sample.replace("signage@/etc/nagios4/sicp.ini", write_secrets(site)) + FURTHER


def write_config(site, folder, services):
    objects, config = site.folder / "objects.cfg", site.folder / "nagios.cfg"
    objects.write_text(uninstalled("nagios/nagios4/commands.cfg") + services + SURROUNDINGS)
    files = ["object_cache_file", "status_file", "temp_file", "lock_file", "query_socket"]
    settings = {name: f"{folder}/{name}" for name in files} | dict(
        cfg_file=objects, log_file=site.folder / "nagios.log", temp_path=folder,
        check_result_path=folder, nagios_user=USER, nagios_group=GROUP, use_syslog=0,
        check_external_commands=0, retain_state_information=0, check_for_updates=0,
        enable_flap_detection=0, check_workers=1, interval_length=1,
        illegal_macro_output_chars="`$")
    config.write_text("".join(f"{name}={value}\n" for name, value in settings.items()))
    return config


def test_heat_goes_critical_and_recovers_and_a_dead_display_pages_once(site):
    site.extra = """groups = ({ index = 1; name = "Joe's wall"; members = ["lobby"]; });"""
    site.one()
    log = Log(site.folder / "nagios.log")
    # pytest's folders are too long for a socket.
    with tempfile.TemporaryDirectory(prefix="sicp-nagios-") as folder:
        config = write_config(site, folder, sample_objects(site))
        with running("/usr/sbin/nagios4", config, cwd=folder):
            rehearse(site, log)
            log.wait_for("setting", "UNKNOWN", "lobby: unreachable")
            log.wait_for("group", "CRITICAL", "group Joe's wall: 0 of 1")
            log.wait_for("sicp fleet", "CRITICAL", "0 of 1")


def test_a_pulled_adapter_pages_once(site):
    objects = pull_adapter(site, "nagios")
    with tempfile.TemporaryDirectory(prefix="sicp-nagios-") as folder:
        with running("/usr/sbin/nagios4", write_config(site, folder, objects), cwd=folder):
            assert_only_the_link_pages(site, Log(site.folder / "nagios.log"))
