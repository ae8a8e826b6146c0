"""The HTML report, in headless Chromium."""

from browser import ROWS, BrowserTest
from playwright.sync_api import expect
from reports import HOSTILE, HOUSE, findings


class Html(BrowserTest):
    def test_the_page_opens_with_errors_that_the_reader_can_mend(self) -> None:
        model = self.folder / "house.ifc"
        model.write_text(HOUSE.read_text().replace("'2026-03-02T09:30:00'", "'yesterday'"))
        page = self.open(self.report("report.html", model, "--no-geometry")[0])
        entries = page.locator("#groups button").all_inner_texts()
        door, thin, header = ([word in entry for entry in entries].index(True) for word in ("DOOR1", "SOLID1", "HDR"))
        self.assertTrue(door < thin < header, entries)

    def test_filters_search_copying_and_print(self) -> None:
        path, twin = self.report("report.html", HOUSE)
        page = self.open(path)
        expect(page.locator(ROWS)).to_have_count(len(findings(twin)))
        expect(page.locator("#rules tr", has_text="DOOR2")).to_contain_text("pass")
        self.picture(page, "screen")

        page.locator("#chart button", has_text="SOLID1").click()
        expect(page.locator(ROWS)).to_have_count(2)
        page.fill("#search", "ROOF thin")
        expect(page.locator(ROWS)).to_have_count(1)
        page.click(".copy")
        expect(page.locator(".copied")).to_have_count(1)
        copied = page.evaluate("navigator.clipboard.readText()")
        self.assertIn(f"IFCSLAB('{copied}',$,'Roof'", HOUSE.read_text())

        page.click("button[type=reset]")
        expect(page.locator(ROWS)).to_have_count(len(findings(twin)))
        page.emulate_media(media="print")
        expect(page.locator("#filters")).to_be_hidden()
        self.picture(page, "print")

    def test_a_models_text_stays_text(self) -> None:
        page = self.open(self.report("report.html", HOSTILE, HOUSE, "--select", "DOOR1")[0])
        table = page.locator("#findings")
        expect(table).to_contain_text("</script><script>window.owned=1</script><!--")
        expect(table).to_contain_text("#18446744073709551615 IfcDoor")
        expect(page.locator("img")).to_have_count(0)
        self.assertIsNone(page.evaluate("window.owned"))
        page.select_option("#model", "1")
        expect(page.locator(ROWS)).to_have_count(1)

    def test_a_hundred_thousand_findings_are_searched_and_paged(self) -> None:
        doors = "".join(f"#{n}=IFCDOOR('{n:022}',$,'Door {n}',$,$,$,$,'T',$,1.,$,$,$);\n" for n in range(1, 100_001))
        model = self.folder / "doors.ifc"
        model.write_text(f"{HOUSE.read_text().split('DATA;')[0]}DATA;\n{doors}ENDSEC;\nEND-ISO-10303-21;\n")
        page = self.open(self.report("report.html", model, "--select", "DOOR1", "--max-findings", "0")[0])
        expect(page.locator("#matches")).to_have_text("100,000 of 100,000")
        # What keeps the page responsive is that its size does not grow with the findings.
        self.assertLess(page.locator("*").count(), 2000)
        page.click("#next")
        expect(page.locator(ROWS).first).to_contain_text("Door 51")
        page.fill("#search", "0000000000000000099999")
        expect(page.locator(ROWS)).to_contain_text(["Door 99999"])
