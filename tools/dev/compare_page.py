"""Checks that the page gives the command's JSON report, byte for byte, on each of some models.

    target/readers/bin/python tools/dev/compare_page.py models/*.ifc --pack geometry

It needs Chromium and Playwright, which tests/readers/run.py installs into that environment.
"""

import argparse
import difflib
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--pack", action="append", default=[])
    parser.add_argument("--rulevm", type=Path, default=ROOT / "target/release/rulevm")
    parser.add_argument("--page", type=Path, default=ROOT / "target/web/index.html")
    parser.add_argument("--chromium", default=shutil.which("chromium") or shutil.which("google-chrome"))
    arguments = parser.parse_args()
    flags = ["--no-config", "--format", "json", *(f"--pack={pack}" for pack in arguments.pack)]
    equal = 0
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=arguments.chromium).new_context(offline=True).new_page()
        page.set_default_timeout(300_000)
        page.goto(arguments.page.resolve().as_uri())
        page.uncheck("#pictures")
        for pack in arguments.pack:
            page.check(f"#pack-{pack}")
        page.wait_for_selector("#result[aria-busy=false]")
        for model in arguments.models:
            page.set_input_files("input[type=file]", model)
            command = [arguments.rulevm.resolve(), "run", model.name, *flags]
            ours = subprocess.run(command, cwd=model.parent, capture_output=True, check=False).stdout.decode()
            page.wait_for_selector("#result[aria-busy=false]")
            theirs = page.inner_text("#message")
            if page.is_visible("#download"):
                page.select_option("#format", "json")
                with page.expect_download() as download:
                    page.click("#download")
                theirs = Path(download.value.path()).read_bytes().decode()
            equal += ours == theirs
            if ours != theirs:
                lines = difflib.unified_diff(ours.splitlines(), theirs.splitlines(), str(model), "the page", n=0)
                print(*list(lines)[:12], sep="\n")
            page.get_by_label(f"Remove {model.name}").click()
            page.wait_for_selector("#result[aria-busy=false]")
    print(f"the page gives the command's report on {equal} of {len(arguments.models)} models")
    return 0 if equal == len(arguments.models) else 1


if __name__ == "__main__":
    sys.exit(main())
