"""The status page of a fleet with many faults: on a wall screen, on a phone, and when searched."""

import re
from itertools import combinations
from urllib.parse import quote

import pytest

from harness.common import wait_until
from harness.site import Site
from harness.web import Web

pytestmark = pytest.mark.xdist_group("page")
FAULTS, NAMES = ".attention .tile", ".small h3 bdi"
LONG = "Terminal 2, Departures, Security lane 14"
STORES = (1, 2, 10, 11, 111)


def sites_of(names):
    entries = [f'{{ index = {index}; name = "{name}"; }}' for index, name in enumerate(names, 1)]
    return f"sites = ( {', '.join(entries)} );"


def start_airport(site):
    """Has 40 faults, among them a dead site, and a dead chain of 49 with a hot panel in it."""
    sim = site.play(
        "--tcp", "0,count=24", "sicp-2.07,name=board", "--tcp", "0,count=12", "sicp-2.07,name=belt",
        "--tcp", "0,count=15", "sicp-2.07,name=shelf",
        "--tcp", "0", "sicp-2.07,name=menu,serial=HA1A0917123456,brightness=40,temperature=64",
        "--tcp", "0", "sicp-2.07,name=desk,power=off,standby=nav",
        "--tcp", "0", "sicp-2.07,name=lane,signal=absent", "--tcp", "0", "sicp-2.07,name=spare",
        "--pty", site.tty(), "sicp-2.07,name=wall,count=49", log=False)
    keys = {f"board-{n}": f'site = "airside"; location = "Gate {n}";' for n in range(1, 25)}
    keys |= {f"belt-{n}": f'location = "Hall {"ABC"[n % 3]}";' for n in range(1, 13)}
    keys |= {f"shelf-{n}": f'site = "store-{STORES[(n - 1) // 3]}"; location = "Aisle {n}";'
             for n in range(1, 16)}
    keys |= {f"wall-{n}": 'location = "Atrium";' for n in range(1, 50)}
    keys |= {"menu": 'location = "Café Zürich"; standard = "house";',
             "lane": f'location = "{LONG}";',
             "desk": 'location = "Office"; standard = "house";', "spare": "in_service = false;"}
    for name in [f"board-{n}" for n in range(1, 17)] + ["shelf-4", "shelf-5", "shelf-6"]:
        sim.tell(name, link="refuse")
    for name in [f"belt-{n}" for n in range(1, 13)] + ["shelf-7", "shelf-10", "shelf-13"]:
        sim.tell(name, signal="absent")
    sim.tell("board-17", temperature=90)
    sim.tell("board-18", "test-pattern=red")
    sim.tell("board-19", "test-pattern=red")
    sim.tell("wall-7", temperature=85)
    sim.tell("shelf-2", ignore="input-source")
    web = Web(site, more=sites_of(["airside"] + [f"store-{n}" for n in STORES])
              + 'standards = ( { name = "house"; settings = { brightness = 70; }; } );')
    site.start(wait=False, **keys)
    wait_until(lambda: [each["health"] for each in web.displays().values()].count("unknown") == 0,
               "the first readings", 60)
    assert site.snmp.set("sicpGroupOverride.2", "hdmi2") is None
    sim.tell("wall-1", link="unplugged")
    site.snmp.wait_for("sicpDownLinkCount.0", 1)
    wait_until(lambda: web.displays()["shelf-2"]["grounds"] == ["wrongSource"], "the miss", 60)
    site.snmp.wait_for("sicpActiveAlarmCount.0", 40)
    wait_until(lambda: web.displays()["menu"]["drift"] == "differs", "the drift", 60)
    return web


def start_stores(site):
    """Has 201 faults in 50 stores: 100 of signal, 100 of test patterns, and one of heat."""
    site.play("--tcp", "0,count=100", "sicp-2.07,name=till,signal=absent",
              "--tcp", "0,count=100", "sicp-2.07,name=window,test-pattern=red",
              "--tcp", "0", "sicp-2.07,name=oven,temperature=90", log=False)
    stores = [f"store-{n}" for n in range(1, 51)]
    web = Web(site, more=sites_of(stores))
    keys = {f"till-{n}": f'site = "{stores[n % 10]}"; location = "Till {n}";'
            for n in range(1, 101)}
    keys |= {f"window-{n}": f'site = "{stores[n % 50]}"; location = "Window";'
             for n in range(1, 101)}
    site.start(oven='site = "store-1"; location = "Bakery";', **keys)
    site.snmp.wait_for("sicpWarningCount.0", 200)
    site.snmp.wait_for("sicpCriticalCount.0", 1)
    return web


@pytest.fixture(scope="module")
def airport(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("airport"))
    try:
        web = start_airport(site)
        web.site = site
        yield web
    finally:
        site.close()


@pytest.fixture
def browser(shared_browser, airport):
    shared_browser.look_like(1920, 1080)
    shared_browser.open(airport.url)
    shared_browser.wait_for(FAULTS)
    yield shared_browser
    complaints = shared_browser.complaints()
    shared_browser.open("about:blank")
    assert complaints == []


def search(browser, text):
    browser.run("const filter = document.getElementById('filter'); filter.value = arguments[0];"
                " filter.dispatchEvent(new Event('input'))", text)
    return browser.texts(NAMES)


def open_display(browser, airport, name):
    browser.open(f"{airport.url}#display={airport.site.index(name)}")
    browser.wait_for(".summary h2", name)


def assert_readable(browser, count, text_size):
    assert len(browser.texts(FAULTS)) == count and browser.in_sight(FAULTS)
    for part in "what", "where", "since":
        assert len(browser.texts(f"{FAULTS} .{part}")) == count
    assert min(box.text_size for box in browser.boxes(".fault .what")) >= text_size
    assert min(box.text_size for box in browser.boxes(".fault .where, .since")) >= .75 * text_size
    assert browser.cut(".fault, .fault :is(.what, .about, .where)") == []


def test_forty_faults_are_in_sight_with_what_where_and_since_when(browser, airport):
    assert_readable(browser, 40, 25)
    whats = browser.texts(".fault .what")
    assert whats == (["Site down", "Link down", "Overheated 90 °C", "Overheated"]
                     + ["Unreachable"] * 16 + ["Hot 64 °C"] + ["No signal"] * 16
                     + ["Test pattern"] * 2 + ["Wrong source"])
    wheres = browser.texts(".fault .where")
    assert wheres[:4] == ["store-2", "Atrium", "airside · Gate 17", "Atrium"] and LONG in wheres
    assert browser.run("return document.querySelector('[data-key=fault-17] time').dateTime")\
        == airport.displays()["board-17"]["since"]
    assert "check " not in browser.texts("main")[0]

    browser.click("[data-key=fault-1]")
    browser.wait_for(".summary .advice", "check the port")


@pytest.mark.parametrize("width, height, text_size", [(1920, 940, 21), (1280, 720, 15)])
def test_they_also_fit_a_smaller_window(browser, width, height, text_size):
    browser.look_like(width, height)
    wait_until(lambda: browser.in_sight(FAULTS), "the tiles to fit")
    assert_readable(browser, 40, text_size)


def test_an_old_fault_gives_its_day(browser):
    browser.run("const now = Date.now; Date.now = () => now() + 3 * 86400000")
    search(browser, "")
    assert all(re.fullmatch(r"since \d+ [A-Z][a-z]+", text) for text in browser.texts(".since"))
    assert browser.cut(".fault .what") == []


def test_fewer_faults_get_larger_type(browser):
    search(browser, "gate critical")
    wait_until(lambda: browser.in_sight(FAULTS), "the tiles to fit")
    assert_readable(browser, 17, 32)


def test_more_fold_by_site_and_cause_and_open_again(site, browser):
    browser.open(start_stores(site).url)
    browser.wait_for(".count.warning", "200")
    assert_readable(browser, 40, 25)
    assert browser.texts(".fault.display .about") == ["store-1 · Bakery oven"]
    assert browser.texts(".fault .what") == (["Overheated 90 °C"] + ["No signal"] * 10
                                             + ["Test pattern"] * 29)
    assert browser.texts(".fault .number") == (["10 displays"] * 10 + ["2 displays"] * 28
                                               + ["44 displays"])
    assert browser.texts(".rest .where") == ["22 places"]

    browser.click("[data-key=fold-noSignal-store-3]")
    browser.wait_for(".filtered", "10 of 201 match no signal × store-3 ×")
    assert sorted(browser.texts(".fault .name")) == sorted(f"till-{n}" for n in range(2, 100, 10))
    browser.driver.back()
    browser.wait_for(".fold:focus .where", "store-3")
    browser.click(".rest")
    browser.wait_for(".filtered", "100 of 201")
    assert len(browser.texts(".fault.display")) == 100

    browser.click("[data-key=all]")
    browser.wait_for(".rest")
    search(browser, "signal")
    assert len(browser.texts(".fault.fold")) == 7 and len(browser.texts(".fault.display")) == 30
    browser.open("about:blank")


def test_a_dead_link_says_where_and_hides_no_heat_whatever_the_filter(browser):
    link, heat = "Atrium none of 49 answers", "Atrium wall-7 link down"
    assert browser.texts(".fault.link .about") == [link] and heat in browser.texts(".about")
    assert search(browser, "wall-7") == ["wall-7"]
    assert browser.texts(".about") == [link, heat]
    browser.click(".fault.link")
    browser.wait_for(".filtered", "49 of")
    assert browser.texts(".small .state") == ["link down"] * 49
    browser.click(".small")
    browser.wait_for(".summary", "check the name, and that the adapter is plugged in")
    assert browser.texts(".summary .shared") == ["Link down: see all its displays"]


def test_a_search_finds_that_place_and_no_other(browser):
    for text, names in {
        "Gate 5": ["board-5"], "gate  2 ": ["board-2"], "gate05": ["board-5"], "Gate 25": [],
        "Hall A": ["belt-3", "belt-6", "belt-9", "belt-12"], "Hall D": [],
        "store-1": ["shelf-1", "shelf-2", "shelf-3"], "store-11 no signal": ["shelf-10"],
        "cafe": ["menu"], "Zurich": ["menu"], "ZÜR": ["menu"], "(café)": ["menu"],
        "HA1A0917123456": ["menu"], "123456": ["menu"], "Terminal 2 lane 14": ["lane"],
        "link down": [f"wall-{n}" for n in range(1, 50)],
        "site down": ["shelf-4", "shelf-5", "shelf-6"], "test pattern": ["board-18", "board-19"],
        "out of service": ["spare"], "connection": [],
    }.items():
        assert (text, search(browser, text)) == (text, names)


def test_overrides_drift_and_repairs_have_counts_that_filter(browser, airport):
    chips = ["3 under override: hdmi2", "1 not showing", "1 drifted",
             "1 standard unread", "1 out of service"]
    assert browser.texts("#marks a") == chips and browser.in_sight("#marks a")
    assert browser.texts(".fault .override") == ["override hdmi2 not showing"]
    for mark, names in {"override": ["shelf-1", "shelf-2", "shelf-3"], "notShowing": ["shelf-2"],
                        "differs": ["menu"], "unread": ["desk"], "idle": ["spare"]}.items():
        browser.click(f"#marks .{mark}")
        browser.wait_for(f"#marks .{mark}[aria-current=true]")
        assert browser.texts(NAMES) == names and browser.texts("#marks a") == chips


def test_drift_is_in_a_displays_header_and_unread_looks_different(browser, airport):
    grounds = []
    for name, tag, row in (("menu", "drifted", "brightness is 40, not 70"),
                           ("desk", "standard unread", "in standby; it should be 70")):
        open_display(browser, airport, name)
        assert browser.texts(".summary .tag") == [tag] and row in browser.texts(".standard")[0]
        grounds.append(browser.run(
            "return getComputedStyle(document.querySelector('.summary .tag')).backgroundColor"))
    assert grounds[0] != grounds[1]


@pytest.mark.parametrize("width, height", [(1920, 1080), (390, 844)])
def test_counts_and_filters_stay_in_sight(browser, width, height):
    browser.look_like(width, height)
    browser.click(".count.warning")
    browser.wait_for(".filtered", "warning ×")
    search(browser, "atrium")
    assert browser.texts(".filtered") == ["0 of 104 match warning × “atrium” × Show all"]
    browser.click("[data-key=without-health]")
    browser.wait_for(".filtered", "49 of 104")
    search(browser, "a")
    browser.run("scrollTo(0, document.body.scrollHeight)")
    assert browser.run("return scrollY") > 300
    assert browser.in_sight(".count, #filter, .filtered")


def test_a_phone_has_the_start_of_a_fault_first_and_targets_for_a_finger(browser, airport):
    def smallest_target():
        return min(min(box.right - box.left, box.bottom - box.top)
                   for box in browser.boxes("a, button, input, select"))

    browser.look_like(390, 844)
    search(browser, "a")
    assert smallest_target() >= 44
    open_display(browser, airport, "wall-7")
    assert smallest_target() >= 44
    assert browser.in_sight(".summary :is(.where, .reason, .since), .outages h3")
    assert browser.driver.title == "wall-7: overheated – Displays"


@pytest.mark.parametrize("width, height, text_size", [(320, 640, 16), (390, 844, 32),
                                                      (1280, 800, 16), (1280, 800, 32)])
def test_no_label_is_cut_or_covered(browser, airport, width, height, text_size):
    labels = ("h1, #updated, .count > *, #filter, #by, .chip, .what, .since, dt, dd, .rows li > *,"
              " figure span")
    browser.look_like(width, height, text_size=text_size)
    for view, last in (f"q={quote('zürich')}", ".small"), (f"display={airport.site.index('menu')}",
                                                           ".trace"):
        browser.open(f"{airport.url}#{view}")
        browser.wait_for(last)
        assert browser.run("return document.documentElement.scrollWidth") == width
        assert browser.cut(f"{labels}, .count, .tile, .card") == []
        assert [pair for pair in combinations(browser.boxes(labels), 2)
                if pair[0].overlaps(pair[1])] == []
