"""Debian's Chromium, headless, on pages that are served on loopback."""

from contextlib import contextmanager
from typing import NamedTuple

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from harness.common import wait_until

# Its sandbox needs privileges that a container lacks. It is to reach nothing but loopback.
ARGUMENTS = ["--headless=new", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
             "--no-proxy-server", "--disable-background-networking", "--hide-scrollbars",
             "--disable-component-update",
             "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    text_size: float

    def overlaps(self, other):
        return (min(self.right, other.right) - max(self.left, other.left) > 1
                and min(self.bottom, other.bottom) - max(self.top, other.top) > 1)


class Browser:
    def __init__(self, driver):
        self.driver = driver
        self.run = driver.execute_script

    def open(self, url):
        self.driver.get("about:blank")
        self.driver.get(url)

    def look_like(self, width, height, dark=False, text_size=16):
        self.driver.execute_cdp_cmd("Page.setFontSizes", {"fontSizes": {"standard": text_size}})
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600})
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [
            {"name": "prefers-color-scheme", "value": "dark" if dark else "light"}]})

    def texts(self, selector):
        """Of the elements that can be seen, with single blanks."""
        return [" ".join(text.split()) for text in self.run(
            "return [...document.querySelectorAll(arguments[0])]"
            ".filter(each => each.checkVisibility())"
            ".map(each => each.innerText ?? each.textContent)", selector)]

    def boxes(self, selector):
        """Where the elements that can be seen are in the window, and the size of their type."""
        return [Box(*box) for box in self.run(
            "return [...document.querySelectorAll(arguments[0])]"
            ".filter(each => each.checkVisibility()).map(each => {"
            " const { left, top, right, bottom } = each.getBoundingClientRect();"
            " return [left, top, right, bottom, parseFloat(getComputedStyle(each).fontSize)] })",
            selector)]

    def in_sight(self, selector):
        """Whether there are such elements, and all are wholly in the window."""
        width, height = self.run("return [innerWidth, innerHeight]")
        boxes = self.boxes(selector)
        return bool(boxes) and all(box.left >= 0 and box.top >= 0 and box.right <= width
                                   and box.bottom <= height for box in boxes)

    def cut(self, selector):
        """The texts of the elements whose content does not fit in them."""
        return self.run(
            "return [...document.querySelectorAll(arguments[0])].filter(each => each.clientWidth &&"
            " (each.scrollWidth > each.clientWidth + 1"
            "  || each.scrollHeight > each.clientHeight + 3))"
            ".map(each => each.textContent)", selector)

    def wait_for(self, selector, saying=""):
        return wait_until(lambda: [text for text in self.texts(selector) if saying in text],
                          f'{selector} to say "{saying}"', 30)

    def click(self, selector):
        self.driver.find_element("css selector", selector).click()

    def press(self, *keys):
        webdriver.ActionChains(self.driver, duration=0).send_keys(*keys).perform()

    def complaints(self):
        """What the console has said since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")]


@contextmanager
def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = "/usr/bin/chromium"
    options.accept_insecure_certs = True
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for argument in ARGUMENTS:
        options.add_argument(argument)
    options.ignore_local_proxy_environment_variables()
    driver = webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)
    try:
        yield Browser(driver)
    finally:
        driver.quit()
