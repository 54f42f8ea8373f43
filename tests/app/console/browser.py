"""Drives the console in a real Chromium, as a therapist would."""

import re
import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support import require

LAPTOP, TABLET, UPRIGHT = ({"width": w, "height": h} for w, h in [(1366, 768), (1024, 768), (820, 1180)])
_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-gpu"]
_PATIENCE_MS = 60_000

expect.set_options(timeout=_PATIENCE_MS)


@contextmanager
def chromium():
    found = shutil.which("chromium") or shutil.which("chromium-browser")
    require(found, "Chromium on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=found, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def address_of(running):
    running.says("Console: ")
    return re.search(r"Console: (\S+)", running.output)[1]


class Therapist:
    """`complaints` collects the page's script errors, and any request that it makes to another server."""

    def __init__(self, browser, address):
        self.page, self.complaints = browser.new_page(viewport=LAPTOP), []
        self.page.set_default_timeout(_PATIENCE_MS)
        origin = address.partition("#")[0]
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on("request", lambda sent: origin in sent.url or self.complaints.append(sent.url))
        self.page.goto(address)

    def button(self, name):
        return self.page.get_by_role("button", name=name).first

    def press(self, name):
        """By the keyboard."""
        expect(self.button(name)).to_be_enabled()
        self.button(name).press("Enter")

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()

    def arm(self):
        self.button("Hold to arm").focus()
        self.page.keyboard.down("Enter")
        self.sees(re.compile("^Armed$"))
        self.page.keyboard.up("Enter")

    def saves(self, name):
        with self.page.expect_download() as download:
            self.press(name)
        return download.value.path()
