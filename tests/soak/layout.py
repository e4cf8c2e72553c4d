"""The displays, their links and lasting quirks, and the configuration that reaches them."""

import json
from dataclasses import dataclass, field
from random import Random

from harness.site import Site
from soak.record import History, object_of

HEALTH_PERIOD, SETTINGS_PERIOD = 2, 15
MODELS = ["sicp-1.6", "sicp-1.86", "sicp-2.07", "pm-43", "pm-48", "iiyama",
          "sicp-2.07,version=2.10", "sicp-1.86,group=off"]
SOURCES = ["vga", "hdmi1", "dviD", "displayPort1", "component"]
FAN_SPEEDS = ["off", "auto", "low", "middle", "high"]
OWN_PORTS, CHAINS, CHAIN_LENGTH = 104, 12, 8
SICP_GROUP = 7


@dataclass
class Unit:
    index: int
    link: str
    model: str
    quirks: list[str] = field(default_factory=list)  # the simulator's keys
    keys: str = ""  # those of sicpd.conf that the quirks call for
    multicast: bool = False  # its chain takes frames for several, so it stays configured and alike
    faults: int = 0  # how many it has now, its link's included

    @property
    def name(self) -> str:
        return f"d{self.index}"

    @property
    def mac(self) -> str:
        return f"02:00:00:00:00:{self.index:02x}"

    def own_value(self, setting: str, random: Random) -> str:
        """One that no neighbour on its chain has, nor another of its own settings."""
        if setting == "operating-hours":
            return str(self.index * 300 + random.randrange(300))
        if setting == "serial-code":
            return f"SN{self.index:03}{random.randrange(10 ** 9):09}"
        choices = {"input-source": SOURCES, "fan-speed": FAN_SPEEDS, "power-state": ["on", "off"],
                   "signal": ["present", "absent"]}
        if setting in choices:
            return random.choice(choices[setting])
        shift = ["volume", "brightness", "contrast", "temperature"].index(setting)
        return str(random.randrange((self.index + shift) % 10, 60 if shift == 0 else 100, 10))

    def own_values(self, history: History, random: Random) -> list[str]:
        words = [f"{setting}={self.own_value(setting, random)}" for setting in (
            "operating-hours", "serial-code", "input-source", "fan-speed", "volume", "brightness",
            "contrast", "temperature") if history.now((self.name, object_of(setting)))]
        # A schedule's report does not name its page.
        if history.now((self.name, "sicpScheduleStartHour")):
            words += [f"schedule-start-hour.{page}={(self.index + 3 * page) % 24}"
                      for page in range(1, 8)]
        return words


@dataclass
class Group:
    index: int
    members: list[Unit]
    keys: str = ""


def _give_quirks(unit: Unit, alone: bool, random: Random) -> None:
    standby = random.choice(["answers", "answers", "nav", "deaf-to-gets", "silent"]
                            + ["offline"] * alone)
    unit.quirks += [f"mac={unit.mac}", f"standby={standby}", f"boot={random.randrange(5)}",
                    f"booting={random.choice(['nav', 'silent'])}",
                    f"delay={random.choice([0, 2, 5, 20] if alone else [0, 2])}"]
    if standby not in ("answers", "nav"):
        unit.keys += " silent_in_standby = true;"
    if standby in ("silent", "offline"):
        unit.keys += f' mac = "{unit.mac}";'
    rare = ["power-on-ack=no", "source-delay=2", "unused-sensor"]
    if alone:
        rare += ["wedge=overlap+boot", "newest",
                 f"lacks=treble,unsupported={random.choice(['nack', 'nav', 'silent'])}"]
    unit.quirks += [quirk for quirk in rare if random.random() < 0.15]
    if alone and unit.model == "sicp-1.6" and random.random() < 0.3:
        unit.quirks.append("min-gap=100")
        unit.keys += " gap_ms = 130;"


class Layout:
    def __init__(self, site: Site, random: Random) -> None:
        self.site = site
        self.units: list[Unit] = []
        self.groups: list[Group] = []
        self._words = ["--seed", str(random.randrange(1, 2 ** 31)), "--wol", "127.0.0.1:0"]
        for number in range(OWN_PORTS):
            self._add_link(["--tcp", "0"], [MODELS[number % len(MODELS)]], random)
        for number in range(CHAINS):
            self._add_chain(number, random)
        for keys in ("", "stagger_ms = 200;") * 3:
            self._add_group(random.sample(self.units, 6), keys)

        site.health, site.settings = HEALTH_PERIOD, SETTINGS_PERIOD
        self.sim = site.play(*self._words)
        site.defaults = f'wake_address = "{self.sim.wol}";'
        site.extra = "groups = (" + ",\n".join(
            f'{{ index = {group.index}; name = "g{group.index}"; {group.keys}'
            f" members = {json.dumps([unit.name for unit in group.members])}; }}"
            for group in self.groups) + ");"

    def _add_link(self, link: list[str], models: list[str], random: Random) -> list[Unit]:
        name = f"link{len(self.units) + 1}"
        self._words += [link[0], f"{link[1]},name={name}"]
        for model in models:
            unit = Unit(len(self.units) + 1, name, model)
            _give_quirks(unit, len(models) == 1, random)
            self.units.append(unit)
            self._words.append(",".join([model, f"name={unit.name}", *unit.quirks]))
        return self.units[-len(models):]

    def _add_chain(self, number: int, random: Random) -> None:
        """Gateways and ptys take turns. The first two chains are video walls."""
        link = ["--tcp", "0"] if number % 2 else ["--pty", str(self.site.tty(f"tty{number}"))]
        link[1] += f",baud={115200 if number < CHAINS - 2 else 38400}"
        if number >= 2:
            self._add_link(link, random.choices(MODELS, k=CHAIN_LENGTH), random)
            return
        half = CHAIN_LENGTH // 2
        wall = self._add_link(link, [f"sicp-2.07,group={SICP_GROUP}"] * half + ["sicp-2.07"] * half,
                              random)
        for unit in wall:
            unit.multicast = True
        if number == 0:
            self._add_group(wall, 'addressing = "broadcast";')
        else:
            self._add_group(wall[:half], f'addressing = "group"; group_id = {SICP_GROUP};')

    def _add_group(self, members: list[Unit], keys: str) -> None:
        self.groups.append(Group(len(self.groups) + 1, members, keys))

    def write_config(self, absent: set[str], edits: dict[str, str]) -> None:
        for name, display in self.sim.displays.items():
            self.site.displays[name] = None if name in absent else display.config
        self.site.write_config(**{unit.name: f"{unit.keys} {edits.get(unit.name, '')}"
                                  for unit in self.units})
