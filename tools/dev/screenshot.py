"""Makes docs/report.png, the README's picture of the HTML report on the sample.

    target/readers/bin/python tools/dev/screenshot.py

It needs Chromium and Playwright, which tests/readers/run.py installs into that environment.
"""

import argparse
import shutil
import subprocess
import tempfile
from pathlib import Path

from playwright.sync_api import ViewportSize, sync_playwright

ROOT = Path(__file__).resolve().parents[2]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rulevm", type=Path, default=ROOT / "target/release/rulevm")
    parser.add_argument("--chromium", default=shutil.which("chromium") or shutil.which("google-chrome"))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        report = Path(folder) / "report.html"
        flags = ["--no-config", "--output", str(report)]
        # The sample has faults, so the status is 1.
        subprocess.run([arguments.rulevm.resolve(), "run", "examples/house.ifc", *flags], cwd=ROOT, check=False)
        software = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
        browser = playwright.chromium.launch(executable_path=arguments.chromium, args=software)
        page = browser.new_context(offline=True, viewport=ViewportSize(width=1360, height=940)).new_page()
        page.set_default_timeout(120_000)
        page.goto(report.as_uri())
        page.locator("#groups button", has_text="SPS007").click()
        page.wait_for_selector("#caption:has-text('highlighted')")
        page.wait_for_selector("#view[aria-busy=false]")
        page.screenshot(path=ROOT / "docs/report.png")


if __name__ == "__main__":
    main()
