"""The status page in Chromium, directly and behind the documented proxy."""

import json
import signal
import socket
import ssl
import subprocess
from base64 import b64encode
from http.client import HTTPSConnection

import pytest
from selenium.webdriver import Keys

from harness.common import SOURCE, free_port, wait_until
from harness.monitor import running
from harness.web import AWKWARD, Web

pytestmark = pytest.mark.xdist_group("page")
NAMES = ".small h3 bdi"


@pytest.fixture
def browser(shared_browser, site):
    """Ends before the site does. The console must be empty by then."""
    shared_browser.look_like(1280, 800)
    yield shared_browser
    complaints = shared_browser.complaints()
    shared_browser.open("about:blank")
    assert complaints == []


def open_site(site, browser, view=""):
    site.play("--tcp", "0", "sicp-2.07,name=lobby,serial=HA1,brightness=40",
              "--tcp", "0", "sicp-2.07,name=cafe",
              "--pty", site.tty(), "sicp-2.07,name=wall,count=2")
    web = Web(site, more="""
        standards = ( { name = "shop"; settings = { brightness = 70; }; } );
        groups = ( { index = 1; name = "screens"; members = [ "wall-1", "wall-2" ]; } );""")
    site.start(lobby='location = "Hall A"; standard = "shop";', cafe='location = "Hall B";')
    browser.open(web.url + view)
    browser.wait_for(".count.ok", "4")
    return web


def focus(browser, selector):
    browser.run("document.querySelector(arguments[0]).focus()", selector)


def test_faults_come_first_on_the_open_page_and_a_dead_link_shows_once(site, browser):
    open_site(site, browser)
    assert browser.texts(NAMES) == ["lobby", "cafe", "wall-1", "wall-2"]
    assert browser.texts(".calm") == ["No faults"]
    site.sim.tell("cafe", temperature=80)
    browser.wait_for(".attention .tile.critical", "emperature 80 C (critical above 70)")
    assert browser.texts(".count.critical") == ["1 critical"] and not browser.texts(".calm")
    assert browser.driver.title.startswith("1 critical")

    focus(browser, ".fault")
    site.sim.tell("cafe", temperature=30)
    browser.wait_for(".calm")
    assert browser.texts(".small:focus h3 bdi") == ["lobby"]
    site.sim.tell("wall-1", link="unplugged")
    browser.wait_for(".tile.link", f"wall-1, wall-2 on {site.tty()}")
    browser.wait_for(".count.ok", "2")
    assert len(browser.texts(".attention .tile")) == 1

    browser.look_like(320, 640)
    assert browser.run("return document.documentElement.scrollWidth") == 320


def test_a_link_that_returns_counts_those_that_answer(site, browser):
    sim = site.play("--pty", site.tty(), "sicp-2.07,name=wall,count=12",
                    "sicp-2.07,name=dead,count=24", log=False)
    web = Web(site)
    site.start()
    sim.tell("wall-1", link="unplugged")
    site.snmp.wait_for("sicpDownLinkCount.0", 1)
    browser.open(web.url)
    browser.wait_for(".fault.link", "none of 36 answers")
    sim.tell("dead-*", silent=True)
    sim.tell("wall-1", link="up")
    browser.wait_for(".small.ok")
    what, who, *states = browser.texts(".fault.link :is(.what, .who), .small .state")
    assert (what, who) == ("Link returning", f"{36 - states.count('link down')} of 36 answer")


def test_a_link_that_keeps_dropping_out_shows_while_its_displays_are_ok(site, browser):
    sim = site.play("--pty", site.tty(), "sicp-2.07,name=wall,count=2")
    web = Web(site)
    site.defaults = 'timeout_ms = 200; location = "Atrium";'
    site.start()
    for _ in range(2):
        sim.tell("wall-1", link="reset")
        site.snmp.wait_for("sicpDownLinkCount.0", 1)
        sim.tell("wall-1", link="up")
        site.snmp.wait_for("sicpOkCount.0", 2)
    browser.open(web.url)
    browser.wait_for(".fault.link", "Atrium 2 of 2 answer")
    assert browser.texts(".fault .what") == ["Link unstable"]


def test_sites_overrides_and_repairs_show_and_a_dead_site_is_one_tile(site, browser):
    sim = site.play("--tcp", "0", "sicp-2.07,name=till", "--tcp", "0", "sicp-2.07,name=lobby",
                    "--tcp", "0", "sicp-2.07,name=spare",
                    "--pty", site.tty(), "sicp-2.07,name=wall,count=2")
    shop = json.dumps(AWKWARD, ensure_ascii=False)
    web = Web(site, more=f"""
        sites = ( {{ index = 1; name = {shop}; }}, {{ index = 2; name = "hq"; }} );""")
    site.start(lobby='site = "hq";', spare='site = "hq"; in_service = false;', wait=False,
               **{name: f"site = {shop};" for name in ("till", "wall-1", "wall-2")})
    browser.open(web.url)
    browser.wait_for(".count.ok", "4")
    assert browser.texts("#updated")[0].startswith("4 on ")
    assert browser.texts(".tile.idle") == ["spare out of service"]
    assert browser.texts(".place h2") == [AWKWARD, "hq"]

    assert site.snmp.set("sicpOverride.1", "hdmi2", "sicpOverride.2", "hdmi2") is None
    wait_until(lambda: browser.texts(".tile.ok .override") == ["override hdmi2"] * 2, "the tags")
    sim.tell("till", link="refuse")
    sim.tell("wall-1", link="unplugged")
    browser.wait_for(".fault.site", f"{AWKWARD} none of 3 answers 1 not showing")
    assert len(browser.texts(".attention .tile")) == 1
    browser.click("[data-key=display-2-hq]")
    browser.wait_for(".identity", "Site hq")
    assert browser.texts(".detail .override") == ["override hdmi2"]


def test_a_fault_says_since_when_and_leaves_an_outage(site, browser):
    web = open_site(site, browser, "#q=testpattern")
    site.sim.tell("cafe", "test-pattern=red")
    browser.wait_for(".attention .tile.warning .since", "since ")
    assert browser.texts(NAMES) == ["cafe"]
    assert browser.run("return document.querySelector('.since time').dateTime")\
        == web.displays()["cafe"]["since"]
    browser.click(".fault")
    browser.wait_for(".detail .since", "since ")
    site.sim.tell("cafe", "test-pattern=off")
    browser.wait_for(".outages", "test pattern, for ")
    assert not browser.texts(".since")


def test_a_display_keeps_its_events_while_150_others_are_switched(site, browser):
    site.play("--tcp", "0", "sicp-2.07,name=lobby,temperature=80", "--tcp", "0",
              "sicp-2.07,name=quiet", "--tcp", "0,count=150", "sicp-2.07,name=d", log=False)
    members = json.dumps(list(site.displays)[2:])
    web = Web(site, more=f'groups = ( {{ index = 1; name = "all"; members = {members}; }} );')
    site.start()
    site.snmp.wait_for("sicpOkCount.0", 151)
    for turn in range(1, 8):
        assert site.snmp.set("sicpGroupSource.1", ("hdmi1", "vga")[turn % 2]) is None
        wait_until(lambda: len(site.sicpd.lines(": source ")) == 150 * turn, "the switch")
    assert len(site.sicpd.lines("d-")) > 2000  # which is all that `sicpctl watch` can go back
    browser.open(web.url + "#display=1")
    browser.wait_for(".events", "Watching since")
    assert len(browser.texts(".events li span")) == 1 and "80 C" in browser.texts(".events")[0]
    browser.open(web.url + "#display=2")
    browser.wait_for(".events", "None since")
    since, event = web.json("/api/displays/2")["events-since"], web.json("/api/displays/1")["since"]
    assert browser.run("return document.querySelector('.events time').dateTime") == since <= event


def test_an_index_that_passes_on_takes_no_past_along(site, browser):
    web = open_site(site, browser, "#display=2")
    site.sim.tell("cafe", signal="absent")
    browser.wait_for(".events", "no signal")
    site.sim.tell("cafe", signal="present")
    browser.wait_for(".outages", "no signal, for ")
    site.sim.tell("cafe", temperature=80)
    browser.wait_for(".events", "80 C")

    lobby, cafe, *wall = site.displays.items()
    site.displays = dict([lobby, ("bistro", cafe[1]), *wall])
    site.reload()
    browser.wait_for(".summary h2", "bistro")
    assert "80 C" in browser.texts(".events")[0] and "no signal" in browser.texts(".outages")[0]

    site.displays = dict([("lobby", None), ("kiosk", lobby[1]), *wall])
    site.reload()
    browser.wait_for(".summary.ok h2", "kiosk")
    assert browser.texts(".events li span") == ["added by a reload"]
    assert web.json("/api/displays/2")["outages"] == []


def test_a_reload_is_called_refused_only_if_it_was(site, browser):
    web = open_site(site, browser)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        site.extra = site.extra.replace(f":{web.port}", f":{taken.getsockname()[1]}")
        site.reload(cafe='location = "Roof";')
    notice, = browser.wait_for("#notice", "Address already in use")
    assert notice.startswith("In the latest reload, only http.listen was refused, and the rest is")
    assert "Roof" in browser.texts(".place h2")
    site.reload(b"displays = (")
    browser.wait_for("#notice", "The latest reload was refused: ")
    # The port was closed for a moment.
    assert all("net::ERR_" in complaint for complaint in browser.complaints())


def test_the_filter_and_a_displays_view_work_by_keyboard_and_by_link(site, browser):
    web = open_site(site, browser, "#by=group")
    assert browser.texts(".place h2 bdi") == ["screens", "No group"]
    browser.press("/", "HALL drift")
    browser.wait_for(".filtered", "1 of 4")
    browser.press(Keys.TAB * 5, Keys.ENTER)
    browser.wait_for(".identity", "Serial code HA1")
    browser.wait_for(".standard", "brightness is 40, not 70")
    site.sim.tell("lobby", temperature=64)
    browser.wait_for(".values", "Temperature 64 °C")
    browser.wait_for(".events", "warning above 60")
    browser.wait_for("figcaption", "64 °C")
    assert browser.texts(".level.warning") == ["warning above 60"]

    browser.open(browser.driver.current_url)
    browser.wait_for(".detail h2", "lobby")
    browser.press(Keys.ESCAPE)
    browser.wait_for(".filtered", "1 of 4")
    assert browser.texts(".small:focus h3 bdi") == ["lobby"]
    browser.click("[data-key=all]")
    browser.wait_for(NAMES, "cafe")
    browser.click(".count.ok")
    browser.wait_for(".filtered", "3 of 4")
    assert browser.texts(NAMES) == ["wall-1", "wall-2", "cafe"]

    browser.open(web.url + "#display=77&by=constructor")
    browser.wait_for(".empty", "No display has index 77")


def test_markup_in_a_name_stays_text(site, browser):
    markup, quoted = "<img src=x onerror=alert(2)>", json.dumps(AWKWARD, ensure_ascii=False)
    site.play("--tcp", "0", "sicp-2.07,name=lobby")
    site.sim.tell("lobby", serial=markup)
    site.displays[AWKWARD] = site.displays.pop("lobby")
    web = Web(site, more=f"groups = ( {{ index = 1; name = {quoted}; members = [ {quoted} ]; }} );")
    site.start(**{AWKWARD: f"location = {quoted};"})
    for view, selector, text in (("", NAMES, AWKWARD), ("#by=group", "h2", AWKWARD),
                                 ("#display=1", ".identity", markup),
                                 (f"#display={markup}", ".empty", markup)):
        browser.open(web.url + view)
        browser.wait_for(selector, text)
        assert browser.run("return document.images.length") == 0
    site.reload(f'displays = ( {{ index = 1; name = "a"; host = "{markup}"; }} );'.encode())
    browser.wait_for("#notice", markup)
    assert browser.run("return document.images.length") == 0


def test_an_agent_that_hangs_or_stops_raises_the_banner(site, browser):
    def has_lost_its_colour():
        return browser.run("return getComputedStyle(document.querySelector('main')).filter")\
            == "grayscale(1)"

    open_site(site, browser)
    assert not browser.texts("#banner") and not has_lost_its_colour()
    site.sicpd.process.send_signal(signal.SIGSTOP)
    try:
        browser.wait_for("#banner", "not answering")
    finally:
        site.sicpd.process.send_signal(signal.SIGCONT)
    wait_until(lambda: not browser.texts("#banner"), "the banner to go")
    assert browser.complaints() == []

    site.sicpd.stop()
    browser.wait_for("#banner", "may no longer be true")
    assert has_lost_its_colour() and browser.driver.title.startswith("No answer")
    browser.open("about:blank")
    assert all("net::ERR_" in complaint for complaint in browser.complaints())


def test_a_large_site_is_shown_in_parts_and_the_focus_stays_where_it_was(site, browser):
    def focused():
        return browser.run("return document.activeElement.dataset.key"), browser.boxes(":focus")[0]

    site.play("--tcp", "0,count=300", "sicp-1.6,name=d", log=False)
    members = json.dumps(list(site.displays))
    site.health = 2
    web = Web(site, more=f"""groups = ( {{ index = 1; name = "a"; members = {members}; }},
                                        {{ index = 2; name = "b"; members = {members}; }} );""")
    site.start()
    browser.open(web.url)
    browser.wait_for(".count.ok", "300")
    assert browser.texts("#more") == ["Show more (200 left)"]
    browser.click("#more")
    assert len(browser.texts(NAMES)) == 600 and not browser.texts("#more")
    key, box = focused()
    assert key == "display-101-b" and browser.in_sight(":focus")

    for go_back in lambda: browser.press(Keys.ESCAPE), browser.driver.back:
        browser.press(Keys.ENTER)
        browser.wait_for(".summary h2", "d-101")
        assert browser.in_sight(".summary") and browser.driver.title == "d-101 – Displays"
        go_back()
        browser.wait_for(".small:focus")
        assert focused()[0] == key and focused()[1] == pytest.approx(box, abs=1)

    site.sim.tell("d-101", temperature=80)
    browser.wait_for(".small.critical:focus", "overheated")
    assert focused()[0] == key and focused()[1].top == pytest.approx(box.top, abs=1)
    assert browser.texts(".fault .where") == ["d-101"]


def write_proxy(folder, port, agent_port):
    recipe = (SOURCE / "contrib/nginx/sicpd.conf").read_text()
    recipe = recipe.replace("listen 443", f"listen 127.0.0.1:{port}")
    recipe = recipe.replace("/etc/nginx", str(folder)).replace(":9161", f":{agent_port}")
    paths = "".join(f"{kind}_temp_path {folder}/{kind};"
                    for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}\n"
        f"http {{ access_log off; {paths}\n{recipe} }}")
    subprocess.run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
                   " -subj /CN=a -addext subjectAltName=IP:127.0.0.1 -keyout sicpd.key"
                   ' -out sicpd.crt && echo "wall:$(openssl passwd -apr1 secret)" >sicpd.passwords',
                   shell=True, cwd=folder, check=True, capture_output=True)


def test_the_proxy_recipe_adds_tls_and_a_password(site, browser):
    web, port = Web(site, 'hosts = [ "signs.example.org" ];'), free_port(socket.SOCK_STREAM)
    site.one()
    write_proxy(site.folder, port, web.port)
    trust = ssl.create_default_context(cafile=site.folder / "sicpd.crt")

    def status(login, host="signs.example.org"):
        connection = HTTPSConnection("127.0.0.1", port, context=trust, timeout=30)
        try:
            connection.request("GET", "/metrics", headers={
                "Host": host, "Authorization": f"Basic {b64encode(login).decode()}"})
            return connection.getresponse().status
        except ConnectionRefusedError:
            return None
        finally:
            connection.close()

    with running("/usr/sbin/nginx", "-e", "stderr", "-c", site.folder / "nginx.conf"):
        assert wait_until(lambda: status(b"wall:secret"), "nginx") == 200
        assert (status(b"wall:guess"), status(b"wall:secret", "other.example")) == (401, 403)
        browser.open(f"https://wall:secret@127.0.0.1:{port}/")
        browser.wait_for(NAMES, "lobby")
        browser.press("/", "zzz")
        browser.wait_for(".filtered", "0 of 1")
        site.sicpd.stop()
        browser.wait_for("#banner", "not answering")
        browser.open("about:blank")
    assert all("502" in complaint for complaint in browser.complaints())
