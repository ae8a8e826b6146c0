"""The workbook, read by openpyxl."""

import openpyxl
from reports import HOSTILE, HOUSE, ROOT, ReportTest, findings, rules


def table(sheet, top=1):
    [headings, *rows] = sheet.iter_rows(min_row=top, values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in rows]


class Xlsx(ReportTest):
    def test_there_is_a_row_for_each_cause_and_each_finding(self):
        path, twin = self.report("report.xlsx", HOUSE, "--ids", ROOT / "examples/doors.ids")
        book = openpyxl.load_workbook(path)
        self.assertEqual(book.sheetnames, ["Summary", "Causes", "Findings"])
        rows = table(book["Findings"])
        self.assertCountEqual([row["Message"] for row in rows], [finding["message"] for finding in findings(twin)])
        self.assertEqual(book["Findings"].auto_filter.ref, f"A1:S{len(rows) + 1}")
        [roof] = (row for row in rows if row["Rule"] == "WHERE_REPRESENTATION")
        self.assertEqual(
            [roof[key] for key in ("Entity", "Name", "GlobalId")], ["IfcSlab", "Roof", "3x3Vk8U93_Yl_nf8VAyF4J"]
        )
        self.assertTrue(roof["Storey"])

        causes = [(cause["message"], cause["count"]) for rule in rules(twin) for cause in rule.get("causes", [])]
        self.assertCountEqual([(row["Cause"], row["Findings"]) for row in table(book["Causes"])], causes)
        self.assertIn("is invalid", book["Summary"]["A1"].value)
        [ids] = (row for row in table(book["Summary"], 3) if row["Rule"] == "IDS1")
        self.assertEqual([ids[key] for key in ("Elements", "Passing", "Share")], [2, 1, 0.5])

    def test_a_name_never_becomes_a_formula(self):
        model = self.folder / "=1+1.ifc"
        model.write_text(HOUSE.read_text().replace("Store door", '=HYPERLINK("x")'))
        book = openpyxl.load_workbook(self.report("report.xlsx", model, HOSTILE)[0])
        cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
        self.assertEqual({cell.data_type for cell in cells}, {"s", "n"})
        named = [cell for cell in cells if cell.value == '=HYPERLINK("x")']
        self.assertTrue(named and all(cell.quotePrefix for cell in named))

    def test_equal_results_give_equal_bytes(self):
        first = self.report("report.xlsx", HOUSE)[0].read_bytes()
        self.assertEqual(self.report("report.xlsx", HOUSE, "--threads", "1")[0].read_bytes(), first)
