"""The 3D view of the HTML report, judged by its pixels."""

from browser import ROWS, BrowserTest
from pixels import Colors, Patch, colors
from playwright.sync_api import Page, expect
from reports import HOUSE, PAIRS, findings

STORE_DOOR = "#154 IfcDoor Store door"


class View(BrowserTest):
    def look(self, page: Page) -> Colors:
        expect(page.locator("#view")).to_have_attribute("aria-busy", "false")
        return colors(page.locator("#view").screenshot())

    def click(self, page: Page, place: tuple[float, float]) -> None:
        box = page.locator("#view").bounding_box()
        assert box
        page.mouse.click(box["x"] + place[0] * box["width"], box["y"] + place[1] * box["height"])

    def assert_in_view(self, patch: Patch, least: float) -> None:
        self.assertGreater(patch.share, least)
        self.assertTrue(all(0.02 < side < 0.98 for side in patch.box), patch.box)

    def test_choosing_a_finding_flies_to_its_element_and_choosing_that_lists_its_findings(self) -> None:
        path, twin = self.report("report.html", HOUSE)
        page = self.open(path)
        before = self.look(page)
        self.assertEqual(before.red.share, 0)
        self.assert_in_view(before.drawn, 0.1)
        self.assertGreater(before.amber.share, 0.02)

        # This door is inside the house, behind a wall and under the roof.
        page.locator(ROWS, has_text="Store door is too narrow").click()
        door = self.look(page)
        self.picture(page, "door")
        self.assert_in_view(door.red, 0.015)
        left, top, right, bottom = door.red.box
        self.assertGreater(bottom - top, 1.8 * (right - left))
        self.assertAlmostEqual(door.red.middle[0], 0.5, delta=0.05)
        self.assertAlmostEqual(door.red.middle[1], 0.5, delta=0.05)
        self.assertGreater(door.drawn.share, 4 * door.red.share, "the rest is a ghost, not gone")

        self.click(page, door.red.middle)
        expect(page.locator("#narrowed")).to_contain_text(STORE_DOOR)
        expect(page.locator(ROWS)).to_have_count(sum(finding["instance"] == 154 for finding in findings(twin)))

        page.keyboard.press("Escape")
        expect(page.locator(ROWS)).to_have_count(len(findings(twin)))
        self.assertEqual(self.look(page).red.share, 0)

        # The subjects are the solids of the floor and the roof.
        page.locator("#groups button", has_text="SOLID1").click()
        expect(page.locator("#caption")).to_contain_text("2 elements highlighted")
        self.assert_in_view(self.look(page).red, 0.1)

    def test_a_storey_is_isolated(self) -> None:
        attic = """#900=IFCBUILDINGSTOREY('0000000000000000000900',$,'<b>Attic',$,$,#20,$,$,.ELEMENT.,$);
            #901=IFCRELCONTAINEDINSPATIALSTRUCTURE('0000000000000000000901',$,$,$,(#154),#900);"""
        model = self.folder / "attic.ifc"
        model.write_text(HOUSE.read_text().replace("DATA;", f"DATA;{attic}"))
        page = self.open(self.report("report.html", model, "--select", "DOOR1")[0])
        self.assertEqual(self.look(page).amber.share, 0, "walls hide the only element with a finding")
        page.select_option("#storey", "<b>Attic")
        alone = self.look(page)
        self.assertGreater(alone.amber.share, 0.8 * alone.drawn.share)
        self.assert_in_view(alone.amber, 0.015)

    def test_a_site_in_another_model_is_drawn_in_its_place(self) -> None:
        page = self.open(self.report("report.html", *self.neighbours(), "--rules", PAIRS, "--select", "PAIR1")[0])
        page.click("#groups button")
        expect(page.locator("#caption")).to_contain_text("2 elements highlighted")
        seen = self.look(page)
        self.picture(page, "neighbours")
        self.assert_in_view(seen.red, 0.001)
        self.assert_in_view(seen.blue, 0.0005)
        self.assertGreater(seen.blue.middle[0] - seen.red.middle[0], 0.4)

    def test_models_that_were_checked_apart_are_shown_one_at_a_time(self) -> None:
        first, second, _ = self.neighbours()
        page = self.open(self.report("report.html", first, second, "--select", "DOOR1")[0])
        expect(page.locator("#view-title")).to_have_text(str(first))
        page.locator(ROWS).last.click()
        expect(page.locator("#view-title")).to_have_text(str(second))
        expect(page.locator("#caption")).to_contain_text("1 element highlighted")
        self.assert_in_view(self.look(page).red, 0.015)

    def test_the_page_says_so_where_there_is_no_webgl(self) -> None:
        path, twin = self.report("report.html", HOUSE)
        page = self.open(path, ("--disable-3d-apis",))
        expect(page.locator("#caption")).to_contain_text("This browser has no WebGL 2")
        expect(page.locator("#view")).to_be_hidden()
        expect(page.locator(ROWS)).to_have_count(len(findings(twin)))
        page.locator("#groups button", has_text="SOLID1").click()
        expect(page.locator(ROWS)).to_have_count(2)

    def test_geometry_can_be_left_out(self) -> None:
        path, twin = self.report("report.html", HOUSE, "--no-geometry")
        page = self.open(path)
        expect(page.locator(ROWS)).to_have_count(len(findings(twin)))
        expect(page.locator("#view-section")).to_be_hidden()
        self.assertLess(path.stat().st_size, 150_000)
