"""From a spreadsheet to a running agent. How each cell is read is in the unit tests."""

import csv
import json
import re
import subprocess

from harness.common import BUILD, SOURCE

HEADER = ["Screen", "Site", "IP address", "Monitor ID", "Time zone", "Opening hours", "Group"]
ZONES = ["Europe/London", "America/New_York", "Asia/Tokyo"]
HOURS = ["24/7", "daily 10:00-22:00", "Mon-Sat 10:00-21:00, Sun 12:00-18:00",
         "Mo-Fr 9am-5pm\nSa 10-14\nSu closed"]


def write_sheet(path, addresses):
    """A shop at each address, with ten screens. The one in its window is always on."""
    with open(path, "w", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file, delimiter=";")
        writer.writerow(HEADER)
        for shop, address in addresses.items():
            for screen in range(1, 11):
                writer.writerow([f"s{shop}-{screen}", f"Shop {shop}", address, screen,
                                 ZONES[shop % 3], HOURS[shop % 4 if screen > 1 else 0],
                                 "tills, indoors" if screen > 1 else "windows"])
    return path


def test_a_sheet_of_thirty_shops_becomes_a_running_agent(site, bench):
    sim = site.play(*(word for shop in range(1, 31) for word in [
        "--tcp", "0", *(f"sicp-2.07,name=s{shop}-{screen},id={screen}" for screen in range(1, 11))
    ]), log=False)
    sheet = write_sheet(site.folder / "shops.csv", {
        shop: "{0.address}:{0.port}".format(sim.displays[f"s{shop}-1"]) for shop in range(1, 31)})
    base = site.folder / "base.conf"
    base.write_text(f'snmp = {{ agentx = "{site.snmpd.agentx}"; }};\n')

    result = bench.run("import", "--sites", sheet, "-c", base)
    assert "warning" not in result.stderr
    site.config.write_text(result.stdout)
    check = subprocess.run([BUILD / "sicpd", "-t", "-c", site.config], capture_output=True,
                           text=True, timeout=60, check=True)
    assert "warning" not in check.stdout + check.stderr

    site.snmpd.start()
    site.launch()
    site.snmp.wait_for("sicpDisplaySite.300", "Shop 30")
    site.settle()
    assert list(site.snmp.walk("sicpReachability").values()) == ["reachable"] * 300
    assert list(site.snmp.walk("sicpGroupMembers").values()) == [10] * 30 + [30, 270, 270]
    assert list(site.snmp.walk("sicpGroupKind").values()).count("site") == 30


def test_a_longer_sheet_keeps_every_index(bench, tmp_path):
    sheet, config = tmp_path / "shops.csv", tmp_path / "sicpd.conf"
    write_sheet(sheet, {2: "127.0.0.2", 3: "127.0.0.3"})
    config.write_text(bench.run("import", "--sites", sheet).stdout)
    assert bench.run("import", "--sites", sheet, "-c", config).stdout == config.read_text()

    def entries(text):
        return {line.split(";")[1].split('"')[1]: int(line.split(";")[0].split()[-1])
                for line in text.splitlines() if "index" in line}
    before = entries(config.read_text())
    write_sheet(sheet, {1: "127.0.0.1", 2: "127.0.0.2", 3: "127.0.0.3"})
    after = entries(bench.run("-c", config, "import", "--column", "Site=site", sheet).stdout)
    assert after == {**before, "Shop 1": 6, **{f"s1-{n}": 20 + n for n in range(1, 11)}}


def test_a_cell_that_cannot_be_read_is_a_warning_until_its_column_is_asked_for(bench, tmp_path):
    sheet = tmp_path / "shops.csv"
    sheet.write_text("Name,IP,Time zone\ntill,127.0.0.2,EST\n")
    assert 'row 2: warning: timezone "EST" is left out' in bench.run("import", sheet).stderr
    refused = bench.run("import", sheet, "--column", "Time zone=timezone", status=1)
    assert refused.stdout == "" and '"America/New_York"' in refused.stderr
    assert 'did you mean "timezone"' in bench.run(
        "import", sheet, "--column", "Time zone=timzone", status=2).stderr


def test_the_options_are_offered_for_completion(bench):
    assert {"--sites", "--column", "--config"} <= set(
        bench.run("complete", "options", "import").stdout.split())


def test_a_long_cell_is_whole_in_csv_and_ends_in_dots_in_a_table(bench, tmp_path):
    sim = bench.display("pm-43")
    config = tmp_path / "sicpd.conf"
    config.write_text(
        f'displays = ({{ index = 1; name = "d"; {sim.displays["d"].config} }});')
    settings = bench.run("complete", "settings").stdout.split()
    get = ["-c", config, "--direct", "get", "--all", *settings]

    error = next(csv.DictReader(bench.run(*get, "--csv", status=1).stdout.splitlines()))["error"]
    assert len(error) > 2048
    assert error == json.loads(bench.run(*get, "--json", status=1).stdout)[0]["error"]
    assert bench.run(*get, status=1).stdout.splitlines()[1].endswith(error[:2044] + "...")


def test_the_examples_of_the_manual_give_what_it_shows(bench, tmp_path):
    examples = re.findall(r"\$ cat (\S+)\n(.*?)\$ sicpctl (.*?) 2>/dev/null\n(.*?)```",
                          (SOURCE / "docs/import.md").read_text(), re.S)
    assert len(examples) == 2
    for name, sheet, command, output in examples:
        (tmp_path / name).write_text(sheet)
        assert bench.run(*command.split(), cwd=tmp_path).stdout == output
