//! The `rulec` command, as a user meets it in a folder of their own.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use tempfile::TempDir;

const SNAPSHOT: &str = "snapshots/DOOR1.snap";

struct Folder(TempDir);

impl Folder {
    /// A folder with the scaffold of DOOR1.
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.run("new DOOR1", 0);
        folder
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = crate::programs::rulec();
        command.args(arguments.split(' ')).current_dir(self.0.path()).env("NO_COLOR", "1");
        command
    }

    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> String {
        let output = self.command(arguments).output().unwrap();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{printed}");
        printed
    }

    #[track_caller]
    fn says(&self, arguments: &str, status: i32, part: &str) {
        let printed = self.run(arguments, status);
        assert!(printed.contains(part), "{printed}");
    }

    fn has(&self, name: &str) -> bool {
        self.0.path().join(name).exists()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn edit(&self, name: &str, old: &str, new: &str) {
        self.write(name, &self.read(name).replace(old, new));
    }
}

#[test]
fn a_scaffold_is_clean_and_is_never_overwritten() {
    let folder = Folder::new();
    folder.run("check --deny-warnings", 0);
    folder.run("fmt --check", 0);
    folder.says("new DOOR1", 2, "exists already");
    folder.says("new ../DOOR2", 2, "cannot be a rule's code");
}

#[test]
fn snapshots_change_only_on_request_and_never_in_ci() {
    let folder = Folder::new();
    folder.says("test", 1, "does not exist yet");
    assert_eq!(folder.command("test --accept").env("CI", "true").output().unwrap().status.code(), Some(2));
    assert!(!folder.has(SNAPSHOT));

    folder.run("test --accept", 0);
    folder.run("test --deny-warnings", 0);
    let accepted = folder.read(SNAPSHOT);
    folder.edit("DOOR1.rule", "has no name", "is nameless");
    folder.says("test", 1, "+  #1 IfcDoor E00020: The door is nameless.");

    folder.edit("DOOR1.examples", "== na", "== pass");
    folder.says("test --accept", 1, "declares `pass`, and the verdict is `na`");
    assert_eq!(folder.read(SNAPSHOT), accepted);
}

#[test]
fn a_snapshot_of_format_1_is_read_and_a_newer_one_is_refused() {
    let folder = Folder::new();
    folder.edit("DOOR1.rule", "no name.\"", "no name.\" expected \"a name\" observed \"none\"");
    folder.write(SNAPSHOT, &include_str!("../compatibility/snapshot-1.txt").replace('\n', "\r\n"));
    folder.run("test", 0);
    folder.edit(SNAPSHOT, "snapshot 1", "snapshot 2");
    folder.says("test --accept", 2, "has format 2");
}

#[test]
fn stale_files_and_scenarios_that_never_fail_are_named() {
    let folder = Folder::new();
    folder.run("test --accept", 0);
    folder.write("snapshots/OLD.snap", &folder.read(SNAPSHOT));
    folder.write("snapshots/other.snap", "of another tool");
    folder.write("LOST.examples", "");
    let rule = r#"rule B "b" { scenario "seen" { given IfcWall then true } scenario "tagged" { given IfcWall then exists(.Tag) } }"#;
    folder.write("B.rule", rule);
    for part in [
        "OLD.snap is stale",
        "LOST.examples has no rule file",
        "no example makes this scenario fail",
        "3 warnings",
    ] {
        folder.says("test", 0, part);
    }
    folder.run("test --deny-warnings", 1);
    folder.says("test --select door --deny-warnings", 0, "3 examples in 1 file");
    folder.says("test --select NONE", 2, "no rule's code starts with `NONE`");
    folder.run("test --accept", 0);
    assert!(!folder.has("snapshots/OLD.snap") && folder.has("snapshots/other.snap") && folder.has(SNAPSHOT));
}

#[test]
fn mutations_that_no_example_notices_are_named() {
    let folder = Folder::new();
    folder.edit(
        "DOOR1.rule",
        "given IfcDoor",
        "given IfcDoor.filter(d => not exists(d.Tag))\n  where .Name ?? \"\" not in [\"x\", \"y\"]",
    );
    let printed = folder.run("test --accept --mutate --min-noticed 90", 1);
    for part in [
        "3: not noticed: drop the filter",
        "4: not noticed: drop `where",
        "remove the member `\"y\"`",
        "notice 1 of 5",
    ] {
        assert!(printed.contains(part), "{printed}");
    }
    let cases =
        "== na x\nIfcDoor(Name: \"x\")\n== na y\nIfcDoor(Name: \"y\")\n== na tagged\nIfcDoor(Tag: \"t\")\n";
    folder.write("DOOR1.examples", &(folder.read("DOOR1.examples") + cases));
    folder.says("test --accept --mutate --min-noticed 100", 0, "notice 5 of 5");
}

#[test]
fn examples_are_written_as_step_and_may_come_from_files() {
    let folder = Folder::new();
    folder.write(
        "shared.examples",
        "== base door\n#1 = IfcDoor(OverallWidth: 1, OperationType: \"ROLLINGUP\")\n#9 = IfcWall()",
    );
    let examples = r#"schema IFC4X3
        == pass all forms
        use door
        remove #9
        header author = "Me"
        #1.Name = "Tür 'A' \\"
        #2=IFCCARTESIANPOINT((0.,1.E-3));
        IfcPropertySingleValue("P", NominalValue: IfcCountMeasure(3), Unit: IfcSIUnit(Name: .METRE.))"#;
    folder.write("DOOR1.examples", examples);
    folder.run("test --accept --write-models models", 0);
    let model = folder.read("models/DOOR1-1-all-forms.ifc");
    let records = [
        "('Me')",
        "FILE_SCHEMA(('IFC4X3_ADD2'));",
        r"#1=IFCDOOR('0000000000000000000001',$,'T\X4\000000FC\X0\r ''A'' \\',$,$,$,$,$,$,1.0,$,.ROLLINGUP.,$);",
        "#2=IFCCARTESIANPOINT((0.,1.E-3));\n#1001=IFCPROPERTYSINGLEVALUE('P',$,IFCCOUNTMEASURE(3),#1002);",
        "#1002=IFCSIUNIT(*,$,$,.METRE.);",
    ];
    assert!(records.iter().all(|record| model.contains(record)) && !model.contains("IFCWALL"), "{model}");

    folder.write("DOOR1.examples", "== pass all forms\nfile models/DOOR1-1-all-forms.ifc");
    folder.says("test", 0, "1 example in 1 file");
}

#[test]
fn a_used_file_is_found_beside_the_rule() {
    let folder = Folder::new();
    folder.write(
        "names.rule",
        "/// Whether it has a name.\nfn named(x: IfcRoot) -> bool = exists(x.Name)\nlet spare = 1\n",
    );
    folder.write("DOOR1.rule", "use names\nrule DOOR1 \"Doors\" { given IfcDoor then .named }\n");
    folder.run("check DOOR1.rule --deny-warnings", 0);
    folder.says("test DOOR1.examples --accept", 0, "3 examples");
    folder.says("doc", 0, "| `named(x: IfcRoot) -> bool` | Whether it has a name. |");
}

#[test]
fn fmt_rewrites_only_what_parses() {
    let folder = Folder::new();
    let tidy = folder.read("DOOR1.rule");
    folder.edit("DOOR1.rule", "  given ", "given   ");
    folder.says("fmt --check", 1, "+  given IfcDoor");
    folder.write("BAD.rule", "rule   {");
    folder.says("fmt", 2, "BAD.rule is left as it is");
    assert_eq!((folder.read("DOOR1.rule"), folder.read("BAD.rule")), (tidy, "rule   {".into()));
}

#[test]
fn compile_writes_a_bundle_or_a_form() {
    let folder = Folder::new();
    folder.says("compile", 0, "compiled 1 rule into rules.rvm");
    assert!(rulevm::Rules::load(&[folder.0.path().join("rules.rvm")]).is_ok());
    folder.says("compile --emit ast", 0, "then (exists .Name)");
    for form in ["plan", "passes", "optimized", "bytecode"] {
        folder.says(&format!("compile --schema ifc4 --emit {form}"), 0, "DOOR1");
    }
    if cfg!(feature = "jit") {
        folder.says("compile --emit clif", 0, "block0");
    }
    folder.says("compile -o DOOR1.rule", 2, "is an input");
    folder.says("compile missing.rule", 2, "cannot read missing.rule");
    folder.edit("DOOR1.rule", ".Name", ".Nmae");
    folder.says("compile -o broken.rvm", 2, "DOOR1.rule:4:");
    assert!(!folder.has("broken.rvm"));
}

#[test]
fn from_ids_writes_rules_that_compile() {
    let folder = Folder::new();
    let ids = r#"<ids><specifications><specification name="Walls" ifcVersion="IFC4">
        <applicability><entity><name><simpleValue>IFCWALL</simpleValue></name></entity></applicability>
        <requirements><attribute><name><simpleValue>Name</simpleValue></name></attribute></requirements>
        </specification></specifications></ids>"#;
    folder.write("walls.ids", ids);
    folder.run("from-ids walls.ids -o walls.rule", 0);
    folder.says("check walls.rule --deny-warnings", 0, "checked 1 rule");
    folder.run("fmt --check walls.rule", 0);
    folder.edit("walls.ids", "IFCWALL", "IFCWAL");
    folder.says("from-ids walls.ids", 2, "walls.ids:2:");
}

#[test]
fn watch_runs_again_after_a_change() {
    let folder = Folder::new();
    let mut child = folder.command("check --watch").stdout(Stdio::piped()).spawn().unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut summaries = lines.filter(|line| line.starts_with("checked"));
    let first = summaries.next();
    folder.run("new DOOR2", 0);
    let second = summaries.next();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(first.unwrap(), "checked 1 rule in 1 file: 0 warnings");
    assert_eq!(second.unwrap(), "checked 2 rules in 2 files: 0 warnings");
}
