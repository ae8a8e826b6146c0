"""Has a newly opened page check a model, and prints the seconds. It runs in the peers' environment."""

import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

# From the choice of the file to the verdict. It includes reading the file and writing the HTML report.
WATCH = """() => {
  let started;
  addEventListener("change", () => started = performance.now(), { capture: true });
  window.checked = new Promise((done) => {
    const tell = () => document.querySelector("#verdicts li") && done((performance.now() - started) / 1000);
    new MutationObserver(tell).observe(document.getElementById("verdicts"), { childList: true });
  });
}"""


def main(chromium: str, built: str, model: str) -> None:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_context(offline=True).new_page()
        page.set_default_timeout(300_000)
        page.goto(Path(built).resolve().as_uri())
        page.uncheck("#pictures")
        page.wait_for_selector("#result[aria-busy=false]")
        page.evaluate(WATCH)
        page.set_input_files("input[type=file]", model)
        page.wait_for_selector("#result[aria-busy=false]")
        if not page.inner_text("#verdicts").startswith(("valid", "invalid")):
            sys.exit(f"the page gave no verdict: {page.inner_text('#result')}")
        print(page.evaluate("checked"))


if __name__ == "__main__":
    main(*sys.argv[1:])
