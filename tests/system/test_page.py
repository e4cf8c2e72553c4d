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

from harness.browser import chromium
from harness.common import SOURCE, free_port, wait_until
from harness.monitor import running
from harness.web import AWKWARD, Web

pytestmark = pytest.mark.xdist_group("page")
NAMES = ".tile h3 bdi"


@pytest.fixture(scope="module")
def shared_browser():
    with chromium() as browser:
        yield browser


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


def test_faults_come_first_on_the_open_page_and_a_dead_link_shows_once(site, browser):
    open_site(site, browser)
    assert browser.texts(NAMES) == ["lobby", "cafe", "wall-1", "wall-2"]
    browser.run("document.querySelector('[data-key=display-2]').focus()")
    site.sim.tell("cafe", temperature=80)
    browser.wait_for(".attention .tile.critical", "emperature 80 C (critical above 70)")
    assert browser.texts(NAMES)[0] == "cafe" and browser.texts(".count.critical") == ["1 critical"]
    assert browser.driver.title.startswith("1 critical")
    assert browser.texts(":focus h3") == ["cafe"]

    site.sim.tell("cafe", temperature=30)
    site.sim.tell("wall-1", link="unplugged")
    browser.wait_for(".tile.link", str(site.tty()))
    browser.wait_for(".count.ok", "2")
    assert browser.texts(".tile.link li") == ["wall-1", "wall-2"]
    assert len(browser.texts(".attention .tile")) == 1

    browser.look_like(320, 640)
    assert browser.run("return document.documentElement.scrollWidth") == 320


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
    assert browser.texts(".tile.idle") == ["spare out of service hq"]
    assert browser.texts(".tile.ok .site") == [AWKWARD] * 3 + ["hq"]

    assert site.snmp.set("sicpOverride.1", "hdmi2", "sicpOverride.2", "hdmi2") is None
    wait_until(lambda: browser.texts(".tile.ok .override") == ["override hdmi2"] * 2, "the tags")
    sim.tell("till", link="refuse")
    sim.tell("wall-1", link="unplugged")
    browser.wait_for(".tile.link h3", f"Site down: {AWKWARD}")
    assert browser.texts(".tile.link li") == ["till override hdmi2 not showing", "wall-1", "wall-2"]
    assert len(browser.texts(".attention .tile")) == 1
    browser.click("[data-key=display-2]")
    browser.wait_for(".identity", "Site hq")
    assert browser.texts(".detail .override") == ["override hdmi2"]


def test_a_fault_says_since_when_and_leaves_an_outage(site, browser):
    web = open_site(site, browser, "#q=testpattern")
    site.sim.tell("cafe", "test-pattern=red")
    browser.wait_for(".attention .tile.warning .since", "since ")
    assert browser.texts(NAMES) == ["cafe"]
    assert browser.run("return document.querySelector('.since time').dateTime")\
        == web.displays()["cafe"]["since"]
    browser.click("[data-key=display-2]")
    browser.wait_for(".detail .since", "since ")
    site.sim.tell("cafe", "test-pattern=off")
    browser.wait_for(".outages", "test pattern, for ")
    assert not browser.texts(".since")


def test_the_filter_and_a_displays_view_work_by_keyboard_and_by_link(site, browser):
    web = open_site(site, browser, "#by=group")
    assert browser.texts(".place h2 bdi") == ["screens", "No group"]
    browser.press("/", "HALL drift")
    browser.wait_for(".filtered", "1 of 4")
    browser.press(Keys.TAB * 3, Keys.ENTER)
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
    assert browser.texts(":focus h3") == ["lobby"]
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


def test_a_large_site_is_shown_in_parts(site, browser):
    site.play("--tcp", "0,count=410", "sicp-1.6,name=d", log=False)
    site.sim.tell("d-410", temperature=80)
    site.health = 60
    web = Web(site)
    site.start()
    browser.open(web.url)
    browser.wait_for(".count.ok", "409")
    assert browser.texts(NAMES)[0] == "d-410" and browser.texts("#more") == ["Show more (10 left)"]
    browser.click("#more")
    assert len(set(browser.texts(NAMES))) == 410 and not browser.texts("#more")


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
