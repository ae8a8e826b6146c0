"""Opens reports in headless Chromium, and fails a test on any error, message or request of the page."""

import os
from pathlib import Path

from playwright.sync_api import Page, Request, expect, sync_playwright
from reports import ReportTest, setting

ROWS = "#findings tbody tr"
SOFTWARE_WEBGL = ("--use-angle=swiftshader", "--enable-unsafe-swiftshader")

# Drawing without a graphics card is slow on a busy machine.
expect.set_options(timeout=60_000)


def is_sent(request: Request) -> bool:
    """A worker's script comes from the page's own memory."""
    return not request.url.startswith("blob:")


class BrowserTest(ReportTest):
    def open(self, path: Path, flags: tuple[str, ...] = SOFTWARE_WEBGL) -> Page:
        chromium = setting("chromium")
        browser = self.enterContext(sync_playwright()).chromium.launch(executable_path=chromium, args=flags)
        self.addCleanup(browser.close)
        page = browser.new_context(offline=True, permissions=["clipboard-read", "clipboard-write"]).new_page()
        page.set_default_timeout(120_000)
        trouble: list[str] = []
        self.trouble = trouble
        page.on("pageerror", lambda error: trouble.append(error.message))
        # The driver remarks on each reading of pixels, which is how a click finds its element.
        page.on("console", lambda message: None if "GPU stall" in message.text else trouble.append(message.text))
        page.on(
            "request", lambda request: trouble.extend({request.url} - {path.as_uri()}) if is_sent(request) else None
        )
        self.addCleanup(self.assertEqual, trouble, [])
        page.goto(path.as_uri())
        return page

    def picture(self, page: Page, name: str) -> None:
        if folder := os.environ.get("READERS_SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)
