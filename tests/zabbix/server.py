"""A private Zabbix: PostgreSQL on a socket of its own, the server, and the front end for its API.

Beyond its paths, its ports and the reader of traps, the server has Zabbix's default settings.
"""

import gzip
import http.client
import json
import os
import pwd
import random
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Callable

from harness.common import free_port, wait_until

FRONT_END = Path("/usr/share/zabbix")
SCHEMA = Path("/usr/share/zabbix-server-pgsql")
SERVER = "/usr/sbin/zabbix_server"
TEMPLATE = "Philips displays by sicpd"


def unprivileged() -> dict[str, Any]:
    """For Popen. Neither PostgreSQL nor Zabbix will run as root."""
    nobody = pwd.getpwnam("nobody")
    if os.getuid():
        return {}
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


def low_port() -> int:
    """Zabbix takes none above 32767, where the kernel's own choices begin."""
    while True:
        with suppress(OSError), socket.socket() as probe:
            probe.bind(("127.0.0.1", random.randrange(20000, 32768)))
            return probe.getsockname()[1]


class Zabbix:
    def __init__(self, stack: ExitStack):
        self._stack = stack
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="sicp-zabbix-")))
        if unprivileged():
            shutil.chown(self.folder, "nobody")
        self._port, self._api_port = low_port(), free_port(socket.SOCK_STREAM)
        self._token = None
        self.trap_file = self.folder / "traps"
        self.trap_file.touch()
        self._start_database()
        self._start_api()
        # The stock host would poll this machine's own Zabbix agent.
        for host in self.call("host.get", output=["hostid"]):
            self.call("host.update", hostid=host["hostid"], status=1)
        self._start_server()

    def _run(self, *command: Any, **keys: Any) -> None:
        result = subprocess.run(command, cwd=self.folder, capture_output=True, **unprivileged(),
                                **keys)
        assert result.returncode == 0, result

    def _spawn(self, name: str, stop: signal.Signals, *command: Any) -> subprocess.Popen:
        with open(self.folder / f"{name}.log", "w") as log:
            process = subprocess.Popen(command, cwd=self.folder, stdin=subprocess.DEVNULL,
                                       stdout=log, stderr=log, start_new_session=True,
                                       **unprivileged())

        def end() -> None:
            process.send_signal(stop)
            with suppress(subprocess.TimeoutExpired):
                process.wait(timeout=20)
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        self._stack.callback(end)
        return process

    def log(self, name: str) -> str:
        return (self.folder / f"{name}.log").read_text(errors="replace")

    def _start_database(self) -> None:
        programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb")).parent
        self._run(programs / "initdb", "--no-sync", "--locale=C", "-E", "UTF8", "-U", "zabbix",
                  "db")
        self._spawn("postgres", signal.SIGQUIT, programs / "postgres", "-D", "db", "-F", "-h", "",
                    "-p", "5432", "-k", self.folder)
        wait_until(lambda: "ready to accept" in self.log("postgres"), "PostgreSQL", 60)
        for part in "schema", "images", "data":
            self._run(programs / "psql", "-qX", "-v", "ON_ERROR_STOP=1", "-h", self.folder, "-p",
                      "5432", "-U", "zabbix", "postgres",
                      input=gzip.decompress((SCHEMA / f"{part}.sql.gz").read_bytes()))

    def _start_api(self) -> None:
        settings = dict(TYPE="POSTGRESQL", SERVER=str(self.folder), PORT="5432", USER="zabbix",
                        DATABASE="postgres", PASSWORD="", DOUBLE_IEEE754=True)
        (self.folder / "web.php").write_text(
            f"<?php $DB = json_decode('{json.dumps(settings)}', true);\n"
            f"$ZBX_SERVER = '127.0.0.1'; $ZBX_SERVER_PORT = '{self._port}';\n")
        # The path of the configuration is a constant, so a copy of its class is loaded first.
        original = (FRONT_END / "include/classes/core/CConfigFile.php").read_text()
        copy = original.replace("/etc/zabbix/zabbix.conf.php", f"{self.folder}/web.php")
        assert copy != original
        (self.folder / "first.php").write_text(copy)
        self._spawn("php", signal.SIGTERM, "php", "-d", "max_execution_time=0", "-d",
                    f"auto_prepend_file={self.folder}/first.php", "-t", FRONT_END, "-S",
                    f"127.0.0.1:{self._api_port}")
        wait_until(lambda: "started" in self.log("php"), "PHP", 60)
        self.version = self.call("apiinfo.version")
        self._token = self.call("user.login", username="Admin", password="zabbix")

    def _start_server(self) -> None:
        settings = dict(DBHost=self.folder, DBPort=5432, DBName="postgres", DBUser="zabbix",
                        ListenIP="127.0.0.1", ListenPort=self._port, LogType="console",
                        PidFile=self.folder / "pid", SocketDir=self.folder, TmpDir=self.folder,
                        StartSNMPTrapper=1, SNMPTrapperFile=self.trap_file)
        (self.folder / "server.conf").write_text(
            "".join(f"{key}={value}\n" for key, value in settings.items()))
        self._server = self._spawn("server", signal.SIGTERM, SERVER, "-f", "-c",
                                   self.folder / "server.conf")
        self.wait(lambda: "started [trapper #1]" in self.log("server"), "the server")

    def call(self, method: str, **params: Any) -> Any:
        request = dict(jsonrpc="2.0", id=1, method=method, params=params)
        if self._token:
            request["auth"] = self._token
        connection = http.client.HTTPConnection("127.0.0.1", self._api_port, timeout=300)
        try:
            connection.request("POST", "/api_jsonrpc.php", json.dumps(request),
                               {"Content-Type": "application/json"})
            answer = json.load(connection.getresponse())
        finally:
            connection.close()
        assert "result" in answer, (method, answer)
        return answer["result"]

    def wait(self, condition: Callable[[], Any], what: str, timeout: int = 120) -> Any:
        """As wait_until, but fails at once if the server exits."""
        def holds() -> Any:
            assert self._server.poll() is None, self.log("server")[-4000:]
            return condition() or time.sleep(1)
        return wait_until(holds, what, timeout)

    def load_template(self, text: str) -> None:
        both = dict(createMissing=True, updateExisting=True)
        groups = "groups" if self.version.startswith("6.0") else "template_groups"
        kinds = groups, "templates", "items", "triggers", "discoveryRules", "valueMaps"
        self.call("configuration.import", format="yaml", source=text,
                  rules={kind: both for kind in kinds})

    def sync(self) -> None:
        """Has the server read its configuration now, not within the minute."""
        self.wait(lambda: subprocess.run(
            [SERVER, "-c", self.folder / "server.conf", "-R", "config_cache_reload"],
            capture_output=True, **unprivileged()).returncode == 0, "a reload")


class Host:
    """An agent on loopback, linked to the template of that name."""

    def __init__(self, zabbix: Zabbix, port: int, macros: dict[str, str], name: str = TEMPLATE):
        self.zabbix = zabbix
        template, = zabbix.call("template.get", output=["templateid"], filter={"host": name})
        group, = zabbix.call("hostgroup.get", output=["groupid"], filter={"name": "Linux servers"})
        self.id, = zabbix.call(
            "host.create", host=f"signage-{port}", groups=[group], templates=[template],
            macros=[dict(macro=macro, value=value) for macro, value in macros.items()],
            interfaces=[dict(type=2, main=1, useip=1, ip="127.0.0.1", dns="", port=port,
                             details=dict(version=2, bulk=1, community="public"))])["hostids"]
        zabbix.sync()
        if self.get("item", filter={"key_": "sicpDisplayCount"}):
            zabbix.wait(lambda: self.value("sicpDisplayCount"), "the first value")

    def disable(self) -> None:
        self.zabbix.call("host.update", hostid=self.id, status=1)
        self.zabbix.sync()

    def get(self, kind: str, **params: Any) -> Any:
        return self.zabbix.call(f"{kind}.get", hostids=self.id, **params)

    def read_now(self, item: dict[str, str]) -> None:
        self.zabbix.call("task.create", type=6, request={"itemid": item["itemid"]})

    def rule(self) -> dict[str, str]:
        return self.get("discoveryrule", output=["itemid", "error"])[0]

    def discover(self, last_key: str) -> None:
        """Returns once the display of that item has its triggers, and the server knows them."""
        self.read_now(self.rule())
        self.zabbix.wait(lambda: self.get("trigger", output=["triggerid"], itemids=[
            item["itemid"] for item in self.get("item", filter={"key_": last_key})]), last_key, 300)
        self.zabbix.sync()

    def value(self, key: str) -> str | None:
        items = self.get("item", output=["lastvalue", "lastclock"], filter={"key_": key})
        return items[0]["lastvalue"] if items and items[0]["lastclock"] != "0" else None

    def problems(self) -> list[str]:
        return sorted(problem["name"] for problem in self.get("problem", output=["name"]))

    def all_problems(self) -> list[str]:
        """Closed ones too."""
        return sorted(event["name"] for event in self.get("event", output=["name"], value=1))

    def wait_for_problems(self, count: int, timeout: int = 120) -> list[str]:
        self.zabbix.wait(lambda: len(self.problems()) == count, f"{count} problems", timeout)
        return self.problems()
