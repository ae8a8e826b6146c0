"""The installed package, beside the installed commands."""

import json
import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
import time
from importlib.metadata import distribution
from pathlib import Path

import ifcopenshell
import pandas
import pytest
import rulevm

ROOT = Path(__file__).resolve().parents[3]
HOUSE, IDS = ROOT / "examples/house.ifc", ROOT / "examples/doors.ids"
COMMAND = Path(sys.executable).with_name("rulevm")
WIDE = 'param least = 850 mm\nrule W1 "Wide" { given IfcDoor then .OverallWidth >= least }'
ENDLESS = 'rule E1 "Long" { then (1..1e15).all(n => n > 0) }'


def command(*arguments):
    return subprocess.run([COMMAND, *arguments], capture_output=True).stdout


def counts(report):
    return {rule["code"]: rule["count"] for rule in report.to_dict()["rules"]}


def test_the_wheel_has_native_commands_and_the_notices():
    for name in ("rulevm", "rulec"):
        assert not COMMAND.with_name(name).read_bytes().startswith(b"#!")
    assert command("--version").split()[1].decode() == rulevm.__version__
    notices = distribution("rulevm").read_text("licenses/THIRD-PARTY-NOTICES.txt")
    assert all(name in notices for name in ("cranelift-codegen", "pyo3", "three.js", "Apache License"))


@pytest.mark.parametrize("format", ["json", "html", "bcf", "bcf3", "xlsx", "sarif", "junit"])
def test_every_format_is_the_commands_even_after_pickling(format):
    report = rulevm.check(HOUSE, ids=IDS, geometry=True)
    written = command("run", HOUSE, "--no-config", "--ids", IDS, "--format", format)
    for each in (report, pickle.loads(pickle.dumps(report))):
        assert each.render(format).replace(b"max_findings=0", b"--max-findings 0") == written


def test_a_model_is_a_path_bytes_or_an_open_file():
    [expected] = json.loads(command("run", HOUSE, "--no-config", "--format", "json"))["models"]
    assert rulevm.check(str(HOUSE)).to_dict() == expected
    assert rulevm.check(HOUSE.read_bytes(), name=str(HOUSE)).to_dict() == expected
    assert counts(rulevm.check(ifcopenshell.open(HOUSE))) == counts(rulevm.check(HOUSE))
    with pytest.raises(TypeError):
        rulevm.check(3)


def test_findings_lead_back_to_instances_of_an_edited_file():
    model = ifcopenshell.open(HOUSE)
    door = model.create_entity("IfcDoor", GlobalId=ifcopenshell.guid.new(), OverallWidth=600.0)
    found = rulevm.check(model, rulevm.Rules.from_source(WIDE), select="W1").findings
    assert [finding.subject() for finding in found] == [model.by_id(154), door]
    [shape] = rulevm.check(HOUSE, select="WHERE_REPRESENTATION").findings
    names = [shape.subject(model).is_a(), shape.site(model).is_a(), shape.element(model).Name]
    assert names == ["IfcShapeRepresentation", "IfcExtrudedAreaSolid", "Roof"]
    with pytest.raises(ValueError, match="give the model"):
        pickle.loads(pickle.dumps(found[0])).subject()


def test_what_could_not_be_checked_is_no_pass():
    missing = rulevm.check("missing.ifc")
    assert (missing.status, missing.passed, missing.findings) == ("unreadable", False, [])
    cut = rulevm.check(HOUSE, rulevm.Rules.from_source(ENDLESS), select="E1", work_limit=1000)
    assert (cut.status, cut.passed) == ("incomplete", False)
    assert "work_limit= raises it" in cut._repr_html_()
    assert rulevm.check(HOUSE, stages="syntax,schema").passed


def test_options_and_their_mistakes():
    rules = rulevm.Rules.from_source(WIDE)
    assert rulevm.check(HOUSE, rules, select=["W1"], parameters={"least": "29 inch"}).passed
    assert rulevm.check(HOUSE, rules, select="W1", severities={"W": "warning"}).passed
    for options, error, words in [
        ({"select": "W2"}, rulevm.Error, "did you mean"),
        ({"parameters": {"least": 3}}, rulevm.Error, "unit"),
        ({"stages": "rule"}, ValueError, "expected one of"),
        ({"selected": "W1"}, TypeError, "unknown option"),
        ({"select": "W1", "ignore": "W1"}, rulevm.Error, "no rule is left"),
    ]:
        with pytest.raises(error, match=words):
            rulevm.check(HOUSE, rules, **options)
    with pytest.raises(FileNotFoundError):
        rulevm.Rules("missing.rule")


def test_a_compile_error_carries_its_diagnostics_across_processes():
    with pytest.raises(rulevm.CompileError, match="IfcDor") as raised:
        rulevm.Rules.from_source(WIDE.replace("IfcDoor", "IfcDor"))
    [found] = pickle.loads(pickle.dumps(raised.value)).diagnostics
    assert (found.code, found.line, found.column, found.edits[0]["replacement"]) == ("E101", 2, 24, "IfcDoor")


def test_pickled_rules_need_none_of_their_files(tmp_path):
    folder = tmp_path / "rules"
    folder.mkdir()
    (folder / "doors.csv").write_text("Name;Note\nFront door;x\n")
    (folder / "known.rule").write_text('table doors from "doors.csv"')
    (folder / "K1.rule").write_text('use known\nrule K1 "Known" { given IfcDoor then .Name in doors.name }')
    rules = rulevm.Rules(["builtin", folder / "K1.rule"], ids=shutil.copy(IDS, folder), packs="delivery")
    expected, pickled = rulevm.check(HOUSE, rules).to_dict(), pickle.dumps(rules)
    shutil.rmtree(folder)
    report = rulevm.check(HOUSE, pickle.loads(pickled))
    assert report.to_dict() == expected
    assert (counts(report)["K1"], counts(report)["IDS1"]) == (1, 1)


def test_queries_and_findings_are_rows_for_pandas():
    frame = pandas.DataFrame(rulevm.query(HOUSE, "IfcDoor.map(d => {name: d.Name, area: d.OverallWidth * 2})"))
    assert frame.to_dict("list") == {"name": ["Front door", "Store door"], "area": [2000, 1520]}
    assert rulevm.query(ifcopenshell.open(HOUSE), "count(IfcDoor)") == 2
    assert rulevm.query({"a.ifc": HOUSE.read_bytes(), "b.ifc": HOUSE.read_bytes()}, "models") == ["a.ifc", "b.ifc"]
    findings = pandas.DataFrame(rulevm.check(HOUSE).rows())
    assert findings[findings.code == "SPS007"].name.tolist() == ["Store door"]
    with pytest.warns(rulevm.RuleWarning, match="FireRating"):
        rulevm.query(HOUSE, 'IfcDoor.map(d => d.property("Pset_DoorCommon", "FireRatng"))')


def test_trades_and_revisions():
    house = HOUSE.read_bytes()
    first, second = rulevm.check_together({"a.ifc": house, "b.ifc": house}, packs="coordination", select="COO006")
    assert (first.passed, second.passed) == (True, False)
    assert second.findings[0].data["site"]["model"] == "a.ifc"
    renamed = rulevm.check(house.replace(b"Store door", b"Back door"), previous=HOUSE, packs="changes", select="CHG")
    assert [(finding.code, finding.instance) for finding in renamed.findings] == [("CHG004", 154)]


def test_fix_writes_a_copy_and_never_its_input(tmp_path):
    model = Path(shutil.copy(HOUSE, tmp_path))
    fixed = rulevm.fix(model, tmp_path / "fixed.ifczip", unsafe=True)
    assert [change["instance"] for change in fixed.changes] == [198]
    assert counts(rulevm.check(tmp_path / "fixed.ifczip"))["PSE001"] == 0
    with pytest.raises(ValueError, match="it is an input"):
        rulevm.fix(model, model, unsafe=True)
    assert rulevm.fix(model).content == model.read_bytes() == HOUSE.read_bytes()


def test_a_notebook_shows_a_models_text_as_text():
    page = rulevm.check(HOUSE.read_bytes(), name="<img src=x>.ifc")._repr_html_()
    assert "&lt;img src=x&gt;.ifc is invalid" in page and "SPS007" in page and "<img" not in page


def test_other_threads_run_meanwhile_and_ctrl_c_ends_the_work():
    rules = rulevm.Rules.from_source(ENDLESS)
    # A shell starts a background job with this signal ignored, and Python then installs no handler.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread needs the interpreter to send the signal, and each worker has to be free for the next check.
    for _ in range(os.cpu_count() + 1):
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            rulevm.check(HOUSE, rules, select="E1", work_limit=2**62)
    assert rulevm.check(HOUSE).status == "invalid"


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_can_check_after_its_parent_has():
    expected = rulevm.check(HOUSE).to_dict()
    time.sleep(0.1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(rulevm.check, (HOUSE,)).get(120).to_dict() == expected
