"""Holds SICP-MIB and the agent together. Only numeric OIDs go to the Net-SNMP tools, and every
expectation comes from libsmi's reading of the module."""

import re
from collections import defaultdict

import pytest

from harness.common import SOURCE, wait_until
from harness.smi import read_objects

ROOT, OBJECTS = read_objects()
BY_OID = {item.oid: item for item in OBJECTS.values()}
READABLE = [item for item in OBJECTS.values() if item.access != "noaccess"]
# These are written together with others, as test_profiles.py does.
APART = {"sicpAdminPin", *(item.name for item in READABLE if item.parent == "sicpNetworkEntry")}
WRITABLE = [item for item in READABLE if item.access == "readwrite" and item.name not in APART]
SETTINGS = [item for item in READABLE if item.dialects]

# Between them, these have every setting and take every value.
KINDS = ["sicp-2.07,version=2.12", "sicp-2.07,version=2.03", "pm-48", "pm-43", "sicp-1.86",
         "sicp-2.07,platform=challenger-2.1", "sicp-2.07,platform=crd50", "bdm"]
VERSIONS = {"sicp-1.6": range(160, 186), "sicp-1.86": range(186, 188), "sicp-2.07": range(188, 213)}
A6 = ["pm-43", "pm-48", "iiyama", "bdm"]

# Labels that a display can report, and that no display can be set to.
REPORTED = {"cvi2", "k11000", "k5770", "k5500", "k3400", "k3350", "k2800", "k2600", "k1850",
            "screenShare"}
# Labels that are the agent's own.
DERIVED = {"idle", "other", "unknown", "mixed"}
# After one of these, a display is in no state for the next write.
UPSETTING = {"sicpPowerState", "sicpRestart", "sicpFirmwareUpgrade", "sicpMonitorId", "sicpGroupId",
             "sicpAnyTileMonitorId", "sicpAnyTileGroupId", "sicpRemoteKey"}
# Fields that must agree with each other, or that cannot be read and so go in one SET.
TOGETHER = [["sicpVolumeMinimum", "sicpVolumeMaximum", "sicpVolumeSwitchOn"],
            ["sicpAudioOutMinimum", "sicpAudioOutMaximum", "sicpAudioOutSwitchOn"],
            ["sicpMultiWindow", "sicpMultiWindowCount"], ["sicpPipMode", "sicpPipPosition"],
            ["sicpAnyTileMonitorId", "sicpAnyTileGroupId"]]


class Agent:
    """A site of these kinds of display, named d1, d2 and so on, with d1 as group 1."""

    def __init__(self, site, kinds, health=3600, settings=3600):
        self.site = site
        site.health, site.settings = health, settings
        # With these timeouts, a write that a busy machine holds up is followed through.
        site.snmpd.lines.append("agentXTimeout 10")
        site.defaults = ('timeout_ms = 10000; allow_dangerous = true; expect_power = "on"; '
                         'expect_source = "hdmi1";')
        site.extra = ('groups = ({ index = 1; name = "all"; members = [ "d1" ]; standard = "s"; });'
                      'standards = ({ name = "s"; settings = { volume = 1; }; });')
        self.sim = site.play(*(word for index, kind in enumerate(kinds, 1)
                               for word in ("--tcp", "0", f"{kind},name=d{index}")))
        # Detection would wait out that timeout for each wrong framing.
        # So would the check that a new monitor id is vacant, on the displays beyond KINDS.
        site.start(**{name: f'dialect = "{display.dialect}";'
                      + ("timeout_ms = 1500;" if place >= len(KINDS) else "")
                      for place, (name, display) in enumerate(self.sim.displays.items())})
        site.snmp.env["MIBS"] = ""

    def _cells(self, tool, *oids, options=()):
        result = self.site.snmp.run(tool, *oids, options=["-On", *options])
        assert result.returncode == 0, result.stderr
        cells = {}
        for line in result.stdout.splitlines():
            oid, text = line[1:].split(" = ", 1)
            wire_type, _, value = ("STRING: " + text if text == '""' else text).partition(": ")
            if not text.startswith(("No more", "No Such Instance")):
                number = (wire_type not in ("STRING", "Hex-STRING", "IpAddress")
                          and re.match(r"\(?(-?\d+)", value))
                cells[oid] = wire_type, int(number[1]) if number else value
        return cells

    def walk(self):
        """{name: {instance: (wire type, value)}}. Fails on a cell that the MIB does not have."""
        found = defaultdict(dict)
        for oid, cell in self._cells("snmpbulkwalk", ROOT, options=["-Cr50"]).items():
            column = oid
            while column not in BY_OID:
                column = column.rpartition(".")[0]
                assert column, f"{oid} is not in the MIB"
            found[BY_OID[column].name][oid[len(column) + 1:]] = cell
        return found

    def get(self, item, row=1):
        """(wire type, value), or None."""
        return self._cells("snmpget", cell_of(item, row)).get(cell_of(item, row))

    def wait_for(self, item, value, row=1):
        wait_until(lambda: self.get(item, row) == (item.wire_type, value),
                   f"{item.name}.{row} to be {value}")

    def set(self, item, value, row=1):
        """Returns None, or the SNMP error."""
        pairs = [cell_of(item, row), value]
        for name in next((names for names in TOGETHER if item.name in names), []):
            other = OBJECTS[name]
            if other != item:
                alike = edges(other) == edges(item)
                pairs += [cell_of(other, row), value if alike else 1]
        return self.site.snmp.set(*pairs)

    def refusal(self, item, letter, value):
        result = self.site.snmp.run("snmpset", cell_of(item, 1), letter, value,
                                    options=["-Ir", "--"])
        return re.search(r"Reason: (\w+)|$", result.stderr)[1]

    def applied(self, since=0):
        return [event for event in self.sim.events()[since:] if event["event"] in ("set", "action")]


def cell_of(item, row):
    if item.index == ["sicpNameKey"]:
        return f"{item.oid}.2.100.{48 + row}"
    return ".".join([item.oid, *map(str, [row, 1][:len(item.index)] or [0])])


def setting_of(item):
    """The name in the simulator's log, without its hyphens."""
    name = {"sicpGroupPower": "sicpPowerState", "sicpGroupSource": "sicpInputSource"}
    return name.get(item.name, item.name)[len("sicp"):].lower()


def edges(item):
    return sorted(item.labels or {edge for span in item.ranges for edge in span})


def writable_edges(item):
    if item.name == "sicpStretchAmount":
        return [10, 540]
    return [value for value in edges(item) if item.labels.get(value) not in REPORTED | DERIVED]


def assert_in_syntax(item, cell):
    wire_type, value = cell
    if item.wire_type == "Hex-STRING":
        sizes = [(len(item.labels) + 7) // 8] if item.labels else [8, 11]
        assert wire_type == item.wire_type and len(value.split()) in sizes, (item.name, cell)
        return
    assert wire_type == item.wire_type and item.allows(value), (item.name, cell)


def test_every_object_is_served_in_its_syntax_and_nothing_else(site):
    agent = Agent(site, KINDS + ["sicp-1.6,temperature=80", "iiyama"])
    agent.wait_for(OBJECTS["sicpAlarm"], 32, len(KINDS) + 1)
    served = agent.walk()
    for item in READABLE:
        # A display can take these, but not report them.
        if item.name not in served and item.name != "sicpAdminPin":
            assert agent.set(item, 1) is None, item.name
            agent.wait_for(item, 1)
    for name, cells in served.items():
        item = OBJECTS[name]
        assert item.access != "noaccess", name
        for instance, cell in cells.items():
            assert_in_syntax(item, cell)
            numbers = [int(number) for number in instance.split(".")]
            if item.index == ["sicpNameKey"]:
                assert bytes(numbers[1:]) == b"d%d" % cell[1] and numbers[0] == len(numbers) - 1
            elif item.index:
                assert len(numbers) == len(item.index), name
                assert all(OBJECTS[key].allows(n) for key, n in zip(item.index, numbers)), name
            else:
                assert numbers == [0], name
    for item in OBJECTS.values():
        if item.access == "noaccess":
            assert "No Such Object" in site.snmp.run("snmpget", cell_of(item, 1)).stdout, item.name


def test_a_restart_shows_as_a_discontinuity_of_the_agents_counter(site):
    def ticks(cell):
        return int(site.snmp.run("snmpget", cell, options=["-Oqvt"]).stdout)

    site.one()
    site.rounds("lobby")
    before = ticks("sicpAgentDiscontinuityTime.0")
    site.sicpd.stop()
    site.launch()
    site.snmp.wait_for("sicpHealthInterval.0", site.health)
    assert before < ticks("sicpAgentDiscontinuityTime.0") <= ticks("1.3.6.1.2.1.1.3.0")


def write_and_watch(agent, item, value, rows):
    """Writes to the first of these displays that has the value."""
    before = len(agent.sim.events())
    for row in rows:
        if (error := agent.set(item, value, row)) not in ("wrongValue", "noCreation"):
            break
    assert error is None, (item.name, value, row)
    event = wait_until(lambda: [event for event in agent.applied(before)
                                if event["setting"].replace("-", "") == setting_of(item)],
                       f"{item.name} on the wire")[0]
    assert (event["display"], event["value"]) == (f"d{row}", value), item.name
    if item.labels:
        assert event["label"] == item.labels[value], item.name
    if event["event"] == "set" and item.name not in UPSETTING:
        # pm-48 has a code to select this input, but none to report it.
        agent.wait_for(item, 255 if item.labels.get(value) == "network" else value, row)


def kind_for(item, value):
    if item.name == "sicpRemoteKey":
        return "pm-48" if item.labels[value] in ("power", "menu") else KINDS[0]
    return "sicp-2.07"


# An override is no write of one setting, and test_sites.py has it.
SET_AT_ONCE = [item for item in WRITABLE if not item.name.endswith("Override")]


@pytest.mark.parametrize("entry", sorted({item.parent for item in SET_AT_ONCE}))
def test_every_label_and_both_ends_of_every_range_reach_the_wire(site, entry):
    items = [item for item in SET_AT_ONCE if item.parent == entry]
    writes = [(item, value) for item in items for value in writable_edges(item)]
    assert {item.name for item, _ in writes} == {item.name for item in items}
    alone = [write for write in writes if write[0].name in UPSETTING]
    agent = Agent(site, KINDS + [kind_for(item, value) for item, value in alone], settings=0)
    for row, (item, value) in enumerate(alone, len(KINDS) + 1):
        write_and_watch(agent, item, value, [row])
    for item, value in writes:
        if item.name == "sicpGroupSource" and value > 246:
            assert agent.set(item, value) == "wrongValue"  # only pm-48 or bdm has it
        elif item.name not in UPSETTING:
            write_and_watch(agent, item, value, range(1, len(KINDS) + 1))
            if item.name == "sicpGroupPower":
                wait_until(lambda: agent.get(OBJECTS["sicpReachability"]) == ("INTEGER", 2))


def test_labels_that_are_only_reported(site):
    agent = Agent(site, KINDS[:1], health=1, settings=1)
    for item in SETTINGS:
        for value, label in item.labels.items():
            if label in REPORTED:
                setting = re.sub(r"(?<!^)(?=[A-Z])", "-", item.name[len("sicp"):]).lower()
                agent.sim.tell("d1", f"{setting}={label}")
                agent.wait_for(item, value)


def test_the_catalogue_has_no_value_that_the_mib_lacks():
    """docs/commands.md is generated from the catalogue, and has the forms of all platforms."""
    seen, item = set(), None
    for line in (SOURCE / "docs/commands.md").read_text().splitlines():
        columns = [column.strip(" `") for column in line.split("|")]
        if len(columns) != 15 or columns[1] == "setting" or columns[1].startswith("---"):
            continue
        item = OBJECTS[columns[2]] if columns[2] else item  # or a further form of the last
        seen.add(item.name)
        values = re.sub(r" \(.*?\)| in steps of \d+", "", columns[12])
        if item.labels:
            assert set(values.split(", ")) <= set(item.labels.values()), item.name
        else:
            assert all(item.allows(int(n)) for n in re.findall(r"-?\d+", values)), item.name
    assert seen == {item.name for item in SETTINGS}


def test_values_outside_the_syntax_are_refused_and_send_nothing(site):
    agent = Agent(site, KINDS[:1], settings=0)
    frames = agent.sim.frames()
    for item in WRITABLE:
        outside = {value + step for value in edges(item) for step in (-1, 1)}
        for value in outside:
            if not item.allows(value):
                assert agent.refusal(item, "i", value) == "wrongValue", (item.name, value)
        assert agent.refusal(item, "u", edges(item)[-1]) == "wrongType", item.name
    assert agent.sim.frames() == frames


def test_labels_that_cannot_be_written_are_refused_and_send_nothing(site):
    agent = Agent(site, ["sicp-2.07,version=2.10", "sicp-1.86", "pm-48"], settings=0)
    frames = agent.sim.frames()
    for item in WRITABLE:
        row = next((row for row, dialect in enumerate(["sicp-2.07", "sicp-1.86", "pm-48"], 1)
                    if dialect in item.dialects), 1)
        for value in set(edges(item)) - set(writable_edges(item)):
            assert agent.set(item, value, row) == "wrongValue", (item.name, value)
    assert agent.sim.frames() == frames


def test_objects_that_are_not_writable_are_refused_and_send_nothing(site):
    agent = Agent(site, KINDS[:1], settings=0)
    frames = agent.sim.frames()
    letters = {"INTEGER": "i", "Gauge32": "u", "Counter32": "u", "Timeticks": "t", "STRING": "s",
               "Hex-STRING": "s"}
    for item in OBJECTS.values():
        if item.access != "readwrite":
            value = (edges(item) or [1])[0]
            assert agent.refusal(item, letters[item.wire_type], value) == "notWritable", item.name
    assert agent.sim.frames() == frames


@pytest.mark.parametrize("dialect", [*VERSIONS, *A6])
def test_descriptions_state_the_dialects_that_are_served(site, dialect):
    versions = [f"{number / 100:.2f}" for number in VERSIONS.get(dialect, [])]
    agent = Agent(site, [f"{dialect},version={version}" for version in versions] or [dialect])
    served = agent.walk()
    for item in SETTINGS:
        assert set(item.dialects) <= {*VERSIONS, *A6}, item.name
        rows = {int(instance.split(".")[0]) for instance in served[item.name]}
        stated = {row for row, version in enumerate(versions or [""], 1)
                  if dialect in item.dialects and version >= (item.dialects[dialect] or "")}
        assert rows <= stated, item.name
        # A walk does not show what a display can take but not report.
        for row in stated - rows if item.name != "sicpAdminPin" else []:
            assert agent.set(item, 1, row) is None, (item.name, row)
            agent.wait_for(item, 1, row)
        lacking = set(range(1, max(len(versions), 1) + 1)) - stated
        if lacking and item in WRITABLE:
            assert agent.set(item, writable_edges(item)[0], max(lacking)) == "noCreation", item.name
