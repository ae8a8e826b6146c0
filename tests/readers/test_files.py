"""JSON, SARIF, JUnit and BCF, each read by a library that knows nothing of rulevm."""

import json
import zipfile
from collections import Counter
from pathlib import Path
from typing import Any
from urllib.parse import unquote
from xml.etree import ElementTree

import jsonschema  # type: ignore[import-untyped]
import junitparser
import xmlschema
from reports import HOSTILE, HOUSE, ROOT, ReportTest, findings, rules, setting
from sarif_pydantic import Sarif  # type: ignore[import-untyped]

MODELS: list[str | Path] = [HOUSE, HOSTILE, "missing model.ifc", ROOT / "LICENSE"]


def closed(schema: Any) -> Any:
    """The published schema allows further properties. Forbidding them shows any that it fails to describe."""
    if not isinstance(schema, dict):
        return schema
    copy = {key: closed(value) for key, value in schema.items()}
    return copy | {"additionalProperties": False} if "properties" in copy else copy


class Json(ReportTest):
    def test_the_schema_describes_every_property(self) -> None:
        schema = json.loads((ROOT / "docs/report.schema.json").read_bytes())
        jsonschema.Draft202012Validator.check_schema(schema)
        validator = jsonschema.Draft202012Validator(closed(schema))
        broken = self.folder / "broken.ifc"
        broken.write_text(HOUSE.read_text().replace("'IFC4'", "'IFC4X1'").replace("#7=", "#7==")[:-900])
        runs: list[list[str | Path]] = [
            [*MODELS, broken, "--timings"],
            [HOUSE, "--trace", "STAIR1"],
            [HOUSE, "--work-limit", "1"],
            [HOUSE, "--write-baseline", self.folder / "baseline"],
        ]
        for arguments in runs:
            validator.validate(self.report("report.txt", *arguments)[1])
        validator.validate(json.loads((ROOT / "tests/compatibility/report-1.json").read_bytes()))
        self.assertFalse(validator.is_valid({"format": 1, "models": [{"path": "a.ifc"}]}))


class SarifLog(ReportTest):
    def test_every_finding_is_a_result_of_its_rule(self) -> None:
        path, twin = self.report("report.sarif", *MODELS)
        [run] = Sarif.model_validate_json(path.read_bytes()).runs
        expected = Counter((rule["code"], rule["severity"]) for rule in rules(twin) for _ in rule["findings"])
        expected += Counter((rule["code"], "note") for rule in rules(twin) for _ in rule.get("notes", []))
        self.assertEqual(Counter((result.rule_id, result.level.value) for result in run.results), expected)
        for result in run.results:
            self.assertEqual(run.tool.driver.rules[result.rule_index].id, result.rule_id)
        self.assertFalse(run.invocations[0].execution_successful)

        place = next(result for result in run.results if result.rule_id == "DOOR1").locations[0].physical_location
        self.assertEqual(unquote(place.artifact_location.uri), unquote(HOUSE.as_uri()))
        self.assertIn("Store door", HOUSE.read_text().splitlines()[place.region.start_line - 1])


class Junit(ReportTest):
    def test_cases_agree_with_the_rules_and_with_the_stated_totals(self) -> None:
        path, twin = self.report("report.xml", *MODELS)
        suites = junitparser.JUnitXml.fromfile(str(path))
        self.assertEqual([suite.name for suite in suites], [model["path"] for model in twin["models"]])
        for suite, model in zip(suites, twin["models"], strict=True):
            failing = [rule["code"] for rule in model["rules"] if rule["count"] and rule["severity"] == "error"]
            failed = [case for case in suite if any(isinstance(r, junitparser.Failure) for r in case.result)]
            self.assertEqual([case.name.split()[0] for case in failed], failing)
            self.assertEqual(suite.errors, int(model["status"] == "unreadable"))
        stated = (suites.tests, suites.failures, suites.errors, suites.skipped)
        suites.update_statistics()  # type: ignore[no-untyped-call]
        self.assertEqual((suites.tests, suites.failures, suites.errors, suites.skipped), stated)

    def test_markup_in_a_name_stays_text(self) -> None:
        path, _ = self.report("report.xml", HOSTILE, "--select", "DOOR1")
        [[case]] = junitparser.JUnitXml.fromfile(str(path))
        self.assertIn(']]><img src=x onerror="window.owned=1">&amp;', case.result[0].text)
        self.assertIn(r"\u{1b}[2J\u{7}\u{0}", case.result[0].text)


class Bcf(ReportTest):
    def test_every_file_fits_its_xsd(self) -> None:
        folder = Path(setting("bcf-schemas"))
        names = {".version": "version.xsd", ".bcf": "markup.xsd", ".bcfv": "visinfo.xsd"}
        schemas = {suffix: xmlschema.XMLSchema(folder / name) for suffix, name in names.items()}
        with zipfile.ZipFile(self.report("report.bcf", *MODELS)[0]) as archive:
            files = [name for name in archive.namelist() if not name.endswith(("/", ".png"))]
            self.assertEqual({Path(name).suffix for name in files}, set(names))
            for name in files:
                schemas[Path(name).suffix].validate(archive.read(name).decode())

    def test_viewpoints_select_the_products_that_use_the_geometry(self) -> None:
        path, twin = self.report("report.bcf", HOUSE, "--select", "SOLID1")
        with zipfile.ZipFile(path) as archive:
            # The rule's note is a topic too, without a viewpoint.
            [name] = (name.replace("viewpoint.bcfv", "markup.bcf") for name in archive.namelist() if ".bcfv" in name)
            markup, topic = ElementTree.fromstring(archive.read(name)), name.split("/")[0]
            self.assertEqual([element.get("Guid") for element in markup.iter("Topic")], [topic])
            view = ElementTree.fromstring(archive.read(f"{topic}/{markup.findtext('Viewpoints/Viewpoint')}"))
        products = [finding["product"] for finding in findings(twin)]
        self.assertEqual([product["name"] for product in products], ["Floor", "Roof"])
        selected = [component.get("IfcGuid") for component in view.iterfind("Components/Selection/Component")]
        self.assertEqual(selected, [product["global_id"] for product in products])
