"""Types the commands of the guide and the runbooks as they are printed, on a private site.

On those two pages each indented block is commands, and each fenced one a file's text or output.
What differs from a real host: paths and addresses are private ones, sudo changes no user, and this
module stands in for systemd.
"""

import os
import re
import signal
import subprocess

from harness.common import BUILD, SOURCE
from harness.manual import STOCK_ACCESS

FENCED = re.compile(r"^ *```\n(.*?)^ *```\n", re.M | re.S)
PROGRAMS = "sudo|sicpctl|sicpd|sicp-sim|check_sicp|systemctl|journalctl|snmp(?:get|set|walk)"


class Section:
    def __init__(self, text):
        self.texts = [re.sub(r"(?m)^ {3}", "", block) for block in FENCED.findall(text)]
        self.prose = FENCED.sub("", text)
        self.commands = re.findall(r"^ {4,}(\S.*)", self.prose, re.M)


def sections(page):
    """By heading. The text before the second heading goes by the title."""
    parts = re.split(r"^#+ (.*)\n", (SOURCE / page).read_text(), flags=re.M)[1:]
    found = {heading: Section(text) for heading, text in zip(parts[::2], parts[1::2])}
    assert len(found) == len(parts) // 2, f"{page} has a heading twice"
    return found


def hidden_commands(page):
    """Those that stand in a sentence or a fenced block, where no test would run them."""
    text = (SOURCE / page).read_text()
    return (re.findall(rf"`((?:{PROGRAMS}) (?!does not answer)[^`]*)`", FENCED.sub("", text))
            + re.findall(rf"^ *(?:\$ )?((?:{PROGRAMS}) .*)", "".join(FENCED.findall(text)), re.M))


class Terminal:
    """`private` maps what the page says to what stands for it here."""

    def __init__(self, site, monitor):
        self.site, self.monitor = site, monitor
        self.private = {"/etc/sicpd.conf": site.config}
        self.typed = []
        self.drop_ins = monitor.folder / "etc/snmp/snmpd.conf.d"
        self.drop_ins.mkdir(parents=True)
        (self.drop_ins.parent / "snmpd.conf").touch()
        (site.folder / "journal").mkdir()

    def adapt(self, text):
        known = "|".join(map(re.escape, sorted(self.private, key=len, reverse=True)))
        text = self.monitor.private(re.sub(known, lambda found: str(self.private[found[0]]), text))
        assert not re.search(r"[ >@\"]/(etc|var|usr|dev)/|192\.0\.2", text), text
        return text

    def type(self, command, status=0, **keys):
        """Returns what it printed. systemctl has no status to give, only its effect."""
        self.typed.append(command)
        command = self.adapt(command).removeprefix("sudo ")
        if command.startswith("systemctl "):
            return self._systemctl(*command.replace(" --now", "--now").split()[1:])
        keys.setdefault("stdin", subprocess.DEVNULL)
        # The real journalctl judges the options, on a journal that is empty.
        script = f"""
            sicpctl() {{
                case "$*" in
                *" -c "* | *--host*) {BUILD}/sicpctl "$@" ;;
                *) {BUILD}/sicpctl "$@" -c {self.site.config} ;;
                esac
            }}
            sicpd() {{ {BUILD}/sicpd "$@" -c {self.site.config}; }}
            journalctl() {{
                test "$1 $2" = "-u sicpd" && command journalctl -qD journal "$@" &&
                    sed 's/^/sicpd[1]: /' sicpd.log
            }}
            {command}"""
        result = subprocess.run(
            ["bash", "-eo", "pipefail", "-c", script], cwd=self.site.folder, text=True,
            env={**os.environ, "SICP_INSTALL_ROOT": str(self.monitor.folder)},
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=120, **keys)
        assert result.returncode == status, f"{command}\n{result.stdout}"
        return result.stdout

    def type_all(self, section, statuses=()):
        return [self.type(command, status) for command, status
                in zip(section.commands, statuses or [0] * len(section.commands), strict=True)]

    def left_out(self, wanted):
        """The commands of these sections that have not been typed."""
        return [command for section in wanted for command in section.commands
                if command not in self.typed]

    def _systemctl(self, verb, *units):
        actions = {
            ("restart", "snmpd"): self._restart_snmpd,
            ("restart", "sicpd"): self._restart_sicpd,
            ("enable--now", "sicpd"): self._restart_sicpd,
            ("disable--now", "sicpd"): self._stop_sicpd,
            ("reload", "sicpd"): self._reload_sicpd,
            ("restart", self.monitor.program): self._start_monitor,
            ("reload", self.monitor.program): self._reload_monitor,
            ("status", "snmpd"): lambda: None,
            ("status", "sicpd"): lambda: None,
        }
        for unit in units:
            actions[verb, unit]()
        return ""

    def _restart_snmpd(self):
        snmpd = self.site.snmpd
        snmpd.kill()
        snmpd.launch("snmpd", [*STOCK_ACCESS, "master agentx", f"agentXSocket {snmpd.agentx}",
                               f"includeDir {self.drop_ins}", *snmpd.lines], "-I", "-smux")

    def _stop_sicpd(self):
        if self.site.sicpd:
            self.site.sicpd.stop()

    def _restart_sicpd(self):
        self._stop_sicpd()
        self.site.launch()
        self.site.sicpd.wait_for_log("joined snmpd")

    def _reload_sicpd(self):
        self.site.reload(self.site.config.read_bytes())
        assert "reloaded: " in self.site.sicpd.lines("reload")[-1], self.site.sicpd.log

    def _start_monitor(self):
        """The private snmpd is not on port 161."""
        with open(self.monitor.etc / "sicp-local.ini", "a") as options:
            options.write(f"port = {self.site.snmpd.port}\n")
        self.monitor.start()

    def _reload_monitor(self):
        self.monitor.verify()
        if self.monitor.process:
            self.monitor.process.send_signal(signal.SIGHUP)
