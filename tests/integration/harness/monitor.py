"""A private Nagios or Icinga with Debian's own configuration, set up as the manual says.

    with Nagios(site) as nagios:
        nagios.follow_recipe()
        nagios.start()
        ...
        assert nagios.pages() == [("lobby", "CRITICAL")]

The stock hosts are left out, a minute or an hour becomes a second, and mail goes into a folder.
"""

import grp
import hashlib
import json
import os
import pwd
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections import namedtuple
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from harness.common import BUILD, SOURCE, wait_until
from harness.manual import examples, replaced
from harness.plugins import SINGLE_CHECKS

# Both would otherwise change to a user of their own, who cannot see the test's files.
USER, GROUP = pwd.getpwuid(os.getuid()).pw_name, grp.getgrgid(os.getgid()).gr_name
VALUES = [f"lobby {name}" for name in SINGLE_CHECKS]
HOST, AGENT = "the host", "sicp agent"
PATIENCE = 90
DATA_FOLDER = re.search(r'CTL_DATA_FOLDER "(.*)"',
                        (BUILD / "tools/ctl/objects/paths.h").read_text())[1]

Mail = namedtuple("Mail", "to kind about state body")
Status = namedtuple("Status", "state hard attempt checked output")


@contextmanager
def running(*command, **keys):
    """Ends its workers too, which share its new process group."""
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True, **keys)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def copy_stock_files(package, etc, to):
    """Takes only what the package has, and only as it has it: an operator's own files could name
    real hosts and people. scripts/test unpacks the package if the installed files will not do."""
    unpacked = BUILD / "stock" / package / etc.lstrip("/")
    if unpacked.is_dir():
        shutil.copytree(unpacked, to)
        return
    listed = subprocess.check_output(["dpkg-query", "-Wf", "${Conffiles}", package], text=True)
    for name, digest in re.findall(rf"^ {etc}/(\S+) (\w+)$", listed, re.M):
        file = Path(etc, name)
        assert os.access(file, os.R_OK) and hashlib.md5(file.read_bytes()).hexdigest() == digest, \
            f"{file} is unreadable or edited; run scripts/test once, which unpacks {package}"
        (to / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, to / name)


def output_of(*command):
    result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def edit(file, old, new):
    file.write_text(replaced(file.read_text(), old, new))


class Monitor(ExitStack):
    """`etc` stands for the system's folder in /etc, and `share` for our files in /usr/share."""

    def __init__(self, site, plugins=BUILD):
        super().__init__()
        self.site = site
        # pytest's folders are too long for a socket.
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="sicp-monitor-")))
        # With the folder as SICP_INSTALL_ROOT, --install finds both.
        self.etc = self.folder / "etc" / self.program
        self.share = self.folder / DATA_FOLDER.lstrip("/") / self.program
        self.process = None
        self.callback(self._show)
        for name in self.share, "log", "lib", "run":
            (self.folder / name).mkdir(parents=True)
        for file in (SOURCE / "nagios" / self.program).iterdir():
            (self.share / file.name.removesuffix(".in")).write_text(
                file.read_text().replace("@plugindir@", str(plugins)))
        copy_stock_files(f"{self.program}-common", f"/etc/{self.program}", self.etc)
        (self.etc / "conf.d").mkdir(exist_ok=True)

        # A mail on its way outlives the system, and would upset the removal of our own folder.
        self.inbox = (site.folder if site else self.folder) / "mails"
        self.inbox.mkdir()
        mail = self.folder / "mail"
        mail.write_text(f"""#!/bin/sh
            draft={self.inbox.parent}/$(date +%s%N).$$
            {{ printf '%s\\n' "$3" "$2"; cat; }} >$draft
            mv $draft {self.inbox}""")
        mail.chmod(0o755)
        self.adapt(mail)

    def _show(self):
        """pytest shows it if the test has failed."""
        for log in self.folder / "output", *(self.folder / "log").glob("*.log"):
            with suppress(FileNotFoundError):
                lines = log.read_text(errors="replace").splitlines()
                print(*(line for line in lines if "/statuses: " not in line), sep="\n")

    def private(self, text):
        for path, ours in {f"/usr/share/sicp-snmp/{self.program}": self.share,
                           f"/etc/{self.program}": self.etc,
                           f"/var/log/{self.program}": self.folder / "log",
                           f"/var/lib/{self.program}": self.folder / "lib",
                           f"/var/run/{self.program}": self.folder / "run"}.items():
            text = text.replace(path, str(ours))
        return text

    def shell(self, script, sicpctl_options=""):
        """Runs commands of the manual. Starting the system is left to start()."""
        script = self.private(script)
        assert not re.search(r"[ >@]/(etc|var|usr)/|192\.0\.2", script), script
        return subprocess.run(["sh", "-ec", f"""
            sicpctl() {{ {BUILD}/sicpctl "$@" -c {self.site.config} {sicpctl_options}; }}
            {self.program}() {{ /usr/sbin/{self.program} "$@" {shlex.join(self.options)}; }}
            systemctl() {{ test "$*" = "reload {self.program}"; }}
            {script}"""], capture_output=True, text=True, timeout=120)

    def follow_recipe(self, sicpctl_options=""):
        (self.etc / "sicp.ini").write_text(
            f"[signage]\nport = {self.site.snmpd.port}\ncommunity = private\ntimeout = 2\n")
        recipe = examples("docs/monitoring.md", self.heading)[0]
        result = self.shell(replaced(recipe, "192.0.2.5", "127.0.0.1"), sicpctl_options)
        assert result.returncode == 0, result.stdout + result.stderr

    @property
    def objects(self):
        """The file that the recipe has sicpctl write."""
        return self.etc / f"conf.d/signage.{self.suffix}"

    def add(self, name, text):
        (self.etc / f"conf.d/{name}.{self.suffix}").write_text(text, encoding="utf-8")

    def start(self):
        with open(self.folder / "output", "w") as output:
            self.process = self.enter_context(
                running(*self.command, cwd=self.folder, stdout=output, stderr=output))

    @contextmanager
    def paused(self):
        """sicpd's start is not sped up, so it would take the system's minutes."""
        os.killpg(self.process.pid, signal.SIGSTOP)
        yield
        os.killpg(self.process.pid, signal.SIGCONT)

    def order(self, *fields):
        """Gives an external command, as the web interface would."""
        with open(self.folder / self.command_pipe, "w") as pipe:
            pipe.write(f"[{int(time.time())}] {';'.join(map(str, fields))}\n")
        self.wait_for_statuses(
            lambda _: fields[0] in (self.folder / "log" / self.log).read_text(errors="replace"),
            f"{fields[0]} in the log")

    def acknowledge(self, service):
        """Not sticky: any change of state ends it."""
        self.order("ACKNOWLEDGE_SVC_PROBLEM", "signage", service, 0, 0, 0, "test", "known")

    def begin_downtime(self, service):
        now = int(time.time())
        self.order("SCHEDULE_SVC_DOWNTIME", "signage", service, now, now + 3600, 1, 0, 3600,
                   "test", "repair")

    def mails(self):
        found = []
        for file in sorted(self.inbox.iterdir()):
            to, subject, body = file.read_text(errors="replace").split("\n", 2)
            kind, service, state = re.fullmatch(self.subject, subject).groups()
            found.append(Mail(to, kind, service or HOST, state, body))
        return found

    def pages(self, to=None):
        """Every mail but a recovery's or a downtime's. All must have gone `to` the one address."""
        mails = self.mails()
        assert {mail.to for mail in mails} <= {to or self.admin}
        return [(mail.about, mail.state) for mail in mails
                if mail.kind not in ("RECOVERY", "DOWNTIMESTART")]

    def wait_for_mail(self, about, state):
        return wait_until(
            lambda: [mail for mail in self.mails() if (mail.about, mail.state) == (about, state)],
            f"a mail that {about} is {state}", PATIENCE)[-1]

    def wait_for_statuses(self, condition, what):
        def holds():
            assert self.process.poll() is None
            statuses = self.statuses()
            return statuses and condition(statuses) and statuses
        return wait_until(holds, what, PATIENCE)

    def wait_for(self, service, state, saying=""):
        self.wait_for_statuses(
            lambda now: now[service][:2] == (state, True) and saying in now[service].output,
            f"{service} to be {state}")

    def wait_until_well(self):
        """Whether the stock ping4 may ping depends on the machine."""
        self.wait_for_statuses(
            lambda now: all(status.checked and status.hard and status.state in ("OK", "UP")
                            for name, status in now.items() if name != "ping4"), "all to be well")

    def wait_until_steady(self, clock=AGENT):
        """Returns the statuses once nothing is on its way to a page.

        Each check of an unconfirmed fault counts an attempt, and all services have one interval.
        So if nothing has moved during three checks of the service `clock`, each fault is either
        confirmed and has had its turn to notify, or is no longer checked. The host may have a
        longer interval, and so must have been checked as well."""
        began = time.time()
        last, checks = None, set()

        def is_steady(statuses):
            nonlocal last, checks
            now = {name: status[:3] for name, status in statuses.items()}
            if now != last:
                last, checks = now, set()
            checks.add(statuses[clock].checked)
            return len(checks) > 3 and statuses[HOST].checked > began
        return self.wait_for_statuses(is_steady, "the states to stop changing")


class Nagios(Monitor):
    program, heading, suffix, admin = "nagios4", "Nagios", "cfg", "nagios@localhost"
    verb = "nagios"
    subject = r"\*\* (\w+) \w+ Alert: signage(?:/(.*))? is (\w+) \*\*"
    options = []
    command_pipe, log = "lib/rw/nagios.cmd", "nagios.log"

    def adapt(self, mail):
        config = self.etc / "nagios.cfg"
        self.command = ["/usr/sbin/nagios4", config]
        text = self.private(replaced(
            config.read_text(), "cfg_file=/etc/nagios4/objects/localhost.cfg\n", ""))
        # With the stock horizons, which are in seconds, a dead host would still look up.
        settings = dict(
            interval_length=1, cached_host_check_horizon=0, cached_service_check_horizon=0,
            status_update_interval=1, nagios_user=USER, nagios_group=GROUP, use_syslog=0,
            check_external_commands=1,
            check_for_updates=0, temp_path=self.folder, query_socket=self.folder / "run/query")
        config.write_text(text + "".join(f"{key}={value}\n" for key, value in settings.items()))
        for name in "lib/rw", "lib/spool/checkresults", "log/archives":
            (self.folder / name).mkdir(parents=True)
        edit(self.etc / "objects/commands.cfg", "/usr/bin/mail", mail)
        file = self.share / "commands.cfg"
        file.write_text(re.sub(r"((?:check|retry)_interval\s+)\d+", r"\g<1>1", file.read_text()))
        self.remind_after(1)

    def remind_after(self, seconds):
        """The interval of the stock templates. Unless it is short, no test would see a reminder."""
        file = self.etc / "objects/templates.cfg"
        file.write_text(re.sub(r"(notification_interval\s+)\d+", rf"\g<1>{seconds}",
                               file.read_text()))

    def verify(self):
        return output_of("/usr/sbin/nagios4", "-v", self.etc / "nagios.cfg")

    def statuses(self):
        file, found = self.folder / "lib/status.dat", {}
        text = file.read_text(errors="replace") if file.exists() else ""
        for kind, block in re.findall(r"^(host|service)status {\n(.*?)^\t}", text, re.M | re.S):
            keys = dict(re.findall(r"\t(\w+)=(.*)", block))
            states = ["UP", "DOWN"] if kind == "host" else ["OK", "WARNING", "CRITICAL", "UNKNOWN"]
            found[keys.get("service_description", HOST)] = Status(
                states[int(keys["current_state"])], keys["state_type"] == "1",
                int(keys["current_attempt"]), int(keys["last_check"]), keys["plugin_output"])
        return found


# Icinga has no file of states, and its API needs certificates. So a check logs them every second.
# The default templates shorten the intervals of objects that set none.
ICINGA_HARNESS = """
template Host "short" default { check_interval = 1s; retry_interval = 1s }
template Notification "short" default { interval = 1s }
object Host "observer" {
  check_command = "dummy"
  vars.dummy_text = {{
    var statuses = {}
    for (it in get_objects(Host) + get_objects(Service)) {
      var result = it.last_check_result || { execution_start = 0, output = "" }
      statuses[it.__name] = [ it.state, it.state_type, it.check_attempt, result.execution_start,
                              result.output ]
    }
    statuses.remove("observer")
    log(LogInformation, "statuses", Json.encode(statuses))
  }}
}
"""


class Icinga(Monitor):
    program, heading, suffix, admin = "icinga2", "Icinga 2", "conf", "root@localhost"
    verb = "icinga"
    subject = r"\[(\w+)\] (?:Host|(.*) on) signage is (\w+)!"
    command_pipe, log = "run/cmd/icinga2.cmd", "icinga2.log"

    def adapt(self, mail):
        folders = dict(ConfigDir=self.etc, ZonesDir=self.etc / "zones.d", LogDir="log",
                       DataDir="lib", CacheDir="lib", SpoolDir="lib", InitRunDir="run")
        self.options = [f"-DRunAsUser={USER}", f"-DRunAsGroup={GROUP}", "-DNodeName=localhost",
                        *(f"-D{key}={self.folder / name}" for key, name in folders.items())]
        self.command = ["/usr/sbin/icinga2", "daemon", *self.options]
        (self.etc / "conf.d/hosts.conf").unlink()
        (self.folder / "run/cmd").mkdir()
        # Those that the package enables when it is installed, and the pipe for order().
        (self.etc / "features-enabled").mkdir(exist_ok=True)
        for name in "checker", "mainlog", "notification", "command":
            shutil.copy(self.etc / f"features-available/{name}.conf", self.etc / "features-enabled")
        for kind in "host", "service":
            edit(self.etc / f"scripts/mail-{kind}-notification.sh", 'MAILBIN="mail"',
                 f"MAILBIN={mail}")
        for file in self.etc / "conf.d/templates.conf", self.share / "services.conf":
            file.write_text(re.sub(r"_interval = \w+", "_interval = 1s", file.read_text()))
        self.add("harness", ICINGA_HARNESS)

    def slow_down(self, seconds):
        """For a fleet too large to be checked every second. Call it before the recipe."""
        text = (SOURCE / "nagios/icinga2/services.conf").read_text()
        text = replaced(text, "check_interval = 1m", f"check_interval = {seconds}s")
        (self.share / "services.conf").write_text(
            replaced(text, "retry_interval = 30s", f"retry_interval = {seconds / 2}s"))

    def list_objects(self, *choice):
        """Returns the report of a validation, and the chosen objects."""
        # Since 2.14, "object list" has only what was asked to be dumped.
        dump = ["--dump-objects"] if "--dump-objects" in output_of(*self.command, "--help") else []
        report = output_of(*self.command, "-C", *dump)
        return report, output_of("/usr/sbin/icinga2", "object", "list", *self.options, *choice)

    def statuses(self):
        file, found = self.folder / "log/icinga2.log", {}
        text = file.read_text(errors="replace") if file.exists() else ""
        latest = ["{}", *re.findall(r"/statuses: (.*)\n", text)][-1]
        for name, (state, hard, *rest) in json.loads(latest).items():
            service = name.partition("!")[2]
            states = ["OK", "WARNING", "CRITICAL", "UNKNOWN"] if service else ["UP", "DOWN"]
            found[service or HOST] = Status(states[int(state)], bool(hard), *rest)
        return found


def rehearse(site, monitor):
    """Heats the display "lobby" of the sample objects, lets it cool, and then silences it."""
    site.sim.tell("lobby", temperature=80)
    for service in "lobby", "lobby temperature":
        monitor.wait_for(service, "CRITICAL", "80 C")
    site.sim.tell("lobby", temperature=30)
    for service in "lobby", "lobby temperature":
        monitor.wait_for(service, "OK", "30 C")

    site.sim.tell("lobby", silent=True)
    for service in {"lobby", *VALUES} - {"lobby hours"}:
        state = "CRITICAL" if service in ("lobby", "lobby power") else "UNKNOWN"
        monitor.wait_for(service, state, "unreachable")
    assert monitor.wait_until_steady()["lobby hours"].state == "OK"
    assert [page for page in monitor.pages() if page[0] in ("lobby", *VALUES)] \
        == [("lobby", "CRITICAL")] * 2
