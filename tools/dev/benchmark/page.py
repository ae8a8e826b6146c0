"""Times an HTML report in headless Chromium, and prints the seconds as JSON. It runs in the peers' environment."""

import json
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

# Few, all and none of the findings have these.
SEARCHES = ["#1234", "ifc", "no such words"]

# Notes the first frame after the lists are filled, and the first frame of the 3D view.
WATCH = """
window.moments = {};
const watch = () => {
  if (document.querySelector("#findings tbody tr")) setTimeout(() => moments.lists ??= performance.now() / 1000);
  if (document.querySelector("#view[aria-busy=false]")) moments.view ??= performance.now() / 1000;
  if (!moments.lists || !moments.view) requestAnimationFrame(watch);
};
requestAnimationFrame(watch);
"""

# From the key to the new layout, with the tinting of the model but without its drawing, which is the GPU's job.
SEARCH = """async (words) => {
  const [box, started] = [document.getElementById("search"), performance.now()];
  box.value = words;
  box.dispatchEvent(new Event("input", { bubbles: true }));
  for (let turn = 0; turn < 20; turn++) await null;
  document.body.getBoundingClientRect();
  return (performance.now() - started) / 1000;
}"""


def main(chromium: str, report: str) -> None:
    with sync_playwright() as playwright:
        flags = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
        page = playwright.chromium.launch(executable_path=chromium, args=flags).new_context(offline=True).new_page()
        page.set_default_timeout(300_000)
        page.add_init_script(WATCH)
        page.goto(Path(report).resolve().as_uri())
        page.wait_for_selector("#view[aria-busy=false]")
        searches = []
        for words in SEARCHES:
            searches.append(page.evaluate(SEARCH, words))
            page.wait_for_selector("#view[aria-busy=false]")
        print(json.dumps(page.evaluate("moments") | {"search": max(searches)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
