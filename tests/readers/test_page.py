"""The checker as a page, in headless Chromium. A test fails on any request or error of the page."""

import base64
import gzip
import io
import json
import subprocess
import zipfile
from pathlib import Path

from browser import ROWS, BrowserTest
from playwright.sync_api import Page, expect
from reports import HOSTILE, HOUSE, PAIRS, ROOT, RULES, setting

DROP = """([name, content]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(content), (it) => it.charCodeAt(0))], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
ENDLESS = 'rule SLOW "Slow" { given IfcProduct then (1..9000).all(a => (1..9000).all(b => "{a}" != "{b}.")) }'


class PageTest(BrowserTest):
    def setUp(self) -> None:
        super().setUp()
        self.page: Page = self.open(Path(setting("page")).resolve())
        self.page.set_viewport_size({"width": 1440, "height": 900})
        self.frame = self.page.frame_locator("iframe")

    def add(self, *files: Path) -> None:
        self.page.set_input_files("input[type=file]", files)
        self.settle()

    def settle(self) -> None:
        expect(self.page.locator("#result")).to_have_attribute("aria-busy", "false")

    def file(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name

    def download(self, format: str | None, button: str = "#download") -> bytes:
        if format:
            self.page.select_option("#format", format)
        with self.page.expect_download() as download:
            self.page.click(button)
        return Path(download.value.path()).read_bytes()

    def command(self, *arguments: str | Path, folder: Path | None = None) -> bytes:
        words = [Path(setting("rulevm")).resolve(), *arguments, "--no-config"]
        return subprocess.run(words, cwd=folder or HOUSE.parent, capture_output=True, check=False).stdout

    def write_rule(self, text: str) -> None:
        self.page.click("#to-writing")
        self.page.locator(".cm-content").fill(text)

    def test_from_a_dropped_model_to_bcf(self) -> None:
        page = self.page
        self.picture(page, "page-empty")
        page.evaluate(DROP, [HOUSE.name, base64.b64encode(HOUSE.read_bytes()).decode()])
        expect(page.locator("#verdicts")).to_contain_text("invalid house.ifc")
        expect(self.frame.locator("#view")).to_have_attribute("aria-busy", "false")
        self.picture(page, "page-report")

        self.write_rule('rule WIDE "Türen 🚪 are wide" {\n  given IfcDoor\n  then .OveralWidth >= 850 mm\n}')
        expect(page.locator("#problems")).to_contain_text("has no attribute OveralWidth")
        self.picture(page, "page-slip")
        page.get_by_role("button", name="Change to OverallWidth").click()
        expect(page.locator(".cm-content")).to_contain_text("then .OverallWidth >= 850 mm")
        expect(page.locator("#trial")).to_contain_text("1 finding WIDE in house.ifc")
        page.locator("#trial .finding", has_text="Store door").get_by_role("button").click()
        expect(self.frame.locator("#caption")).to_have_text("1 element highlighted.")
        expect(self.frame.locator("#view")).to_have_attribute("aria-busy", "false")
        self.picture(page, "page-editor")
        page.set_viewport_size({"width": 820, "height": 1180})
        expect(self.frame.locator("html")).to_have_js_property("scrollWidth", 820)
        self.frame.locator("#view").scroll_into_view_if_needed()
        self.picture(page, "page-tablet")
        self.assertEqual(page.evaluate("document.documentElement.scrollWidth"), 820)

        page.click("#adopt")
        self.frame.locator("#groups button", has_text="WIDE").click()
        self.frame.locator(ROWS, has_text="Store door").get_by_role("button", name="Show").click()
        expect(self.frame.locator("#caption")).to_have_text("1 element highlighted.")
        archive = zipfile.ZipFile(io.BytesIO(self.download("bcf")))
        topic = next(name for name in archive.namelist() if name.endswith(".bcf") and b"WIDE" in archive.read(name))
        self.assertTrue(any(it.startswith(topic.split("/")[0]) and it.endswith(".png") for it in archive.namelist()))

    def test_downloads_are_the_commands(self) -> None:
        self.add(HOUSE, RULES)
        self.page.check("#pack-geometry")
        self.settle()
        flags = ["--rules", "builtin", "--rules", RULES.name, "--pack", "geometry"]
        for file in (HOUSE, RULES):
            self.file(file.name, file.read_text(encoding="utf-8"))
        for format in ("json", "sarif", "junit", "xlsx", "bcf", "bcf3"):
            with self.subTest(format):
                self.command("run", HOUSE.name, *flags, "--format", format, "-o", "out", folder=self.folder)
                self.assertEqual(self.download(format), (self.folder / "out").read_bytes())
        self.assertIn(b"house.ifc (IFC4) is invalid", self.download("text"))
        self.assertIn(b"openViewer", self.download("html"))
        self.page.check("#unsafe")
        self.command("fix", HOUSE.name, *flags, "--unsafe", "-o", "fixed.ifc", folder=self.folder)
        self.assertEqual(self.download(None, "#fix"), (self.folder / "fixed.ifc").read_bytes())

    def test_ids_spreadsheets_parameters_projects_and_revisions(self) -> None:
        page = self.page
        page.uncheck("#standard")
        rule = 'table doors from "doors.csv"\nparam least = 1 mm\n'
        rule += 'rule T1 "t" { given IfcDoor then .Name in doors.name and .OverallWidth > least }'
        ids = next((ROOT / "examples").glob("*.ids"))
        self.add(HOUSE, ids, self.file("t.rule", rule), self.file("doors.csv", "Name;Level\nStore door;1\n"))

        def counts() -> dict[str, int]:
            self.settle()
            rules = [rule for model in json.loads(self.download("json"))["models"] for rule in model["rules"]]
            return {it["code"]: sum(other["count"] for other in rules if other["code"] == it["code"]) for it in rules}

        self.assertEqual((counts()["T1"], len(counts()) > 1), (1, True))
        page.click("#limits summary")
        page.get_by_label("least").fill("800 mm")
        page.keyboard.press("Tab")
        self.assertEqual(counts()["T1"], 2)

        self.add(PAIRS, self.file("old.ifc", HOUSE.read_text().replace("'Store door'", "'Shed door'")))
        page.check("#pack-coordination")
        self.assertGreater(counts()["COO006"], 0)
        page.uncheck("#pack-coordination")
        page.check("#pack-changes")
        page.get_by_label("Use of old.ifc").select_option("house.ifc")
        self.assertEqual((counts()["CHG004"], counts()["CHG001"]), (1, 0))

    def test_the_keyboard_is_enough(self) -> None:
        page, keys = self.page, self.page.keyboard

        def tab_to(selector: str, key: str = "Tab") -> None:
            for _ in range(30):
                keys.press(key)
                if page.evaluate("(it) => document.activeElement.matches(it)", selector):
                    return
            self.fail(f"Tab does not reach {selector}")

        tab_to("#sample")
        keys.press("Enter")
        expect(page.locator("#verdicts")).to_contain_text("house.ifc")
        tab_to("#to-writing", "Shift+Tab")
        keys.press("Enter")
        expect(page.locator("#trial")).to_contain_text("1 finding")
        tab_to(".cm-content")
        keys.press("Control+a")
        keys.insert_text('rule W1 "é" {\n  given IfcWal\n  then \n}')
        expect(page.locator("#problems button").first).to_be_enabled()
        keys.press("Control+.")
        keys.press("Control+End")
        keys.press("ArrowUp")
        keys.press("End")
        keys.type(".IsExt")
        expect(page.locator(".cm-tooltip-autocomplete li").first).to_contain_text("IsExternal (Pset_WallCommon)")
        self.picture(page, "page-completion")
        # The list ignores a key that follows its opening at once.
        page.wait_for_timeout(200)
        keys.press("Enter")
        expect(page.locator(".cm-content")).to_contain_text('.property("Pset_WallCommon", "IsExternal")')
        expect(page.locator("#trial")).to_contain_text("W1 in house.ifc")
        tab_to("#download")

    def test_a_check_can_be_cancelled_and_leaves_no_verdict(self) -> None:
        self.add(HOUSE)
        self.page.set_input_files("input[type=file]", self.file("slow.rule", ENDLESS))
        expect(self.page.locator("#progress")).to_be_visible()
        self.page.click("#cancel")
        expect(self.page.locator("#status")).to_have_text("Cancelled. Nothing was checked.")
        self.page.get_by_label("Remove slow.rule").click()
        expect(self.page.locator("#verdicts")).to_contain_text("invalid house.ifc")

    def test_bad_input_is_explained_and_stays_text(self) -> None:
        self.add(HOSTILE, self.file("<img src=x>.ifc", "%PDF-1.7"))
        expect(self.page.locator("#verdicts")).to_contain_text("unreadable <img src=x>.ifc")
        self.add(self.file("a.rule", "rule <b>"))
        expect(self.page.locator("#status")).to_contain_text("error[E001]")
        expect(self.page.locator("#verdicts li, iframe, #status b")).to_have_count(0)
        self.page.get_by_label("Remove a.rule").click()
        with (self.folder / "huge.ifc").open("wb") as huge:
            huge.truncate(1_200_000_000)
        self.add(self.folder / "huge.ifc")
        expect(self.page.locator("#status")).to_contain_text("1.2 GB, which is too large for a browser")

    def test_the_policy_forbids_requests_and_the_page_is_small(self) -> None:
        self.add(HOUSE)
        blocked = """() => new Promise((done) => {
          addEventListener("securitypolicyviolation", (event) => done(event.effectiveDirective));
          fetch("http://127.0.0.1:9/").catch(() => {});
        })"""
        for scope in (self.page, self.page.frames[1], self.page.workers[0]):
            self.assertEqual(scope.evaluate(blocked), "connect-src")
        self.trouble[:] = [line for line in self.trouble if "Content Security Policy" not in line]
        self.assertLess(len(gzip.compress(Path(setting("page")).read_bytes())), 5_000_000)
