//! Parameters, the tables that a spreadsheet replaces, and packs.

use rulevm::{Options, Pack, Rules, Sources};

use super::{Done, Project};

/// The house has doors of 1000 and 760 mm.
const WIDTHS: &str = r#"
/// The least width of a door.
param min_width = 900 mm
param exempt = ["Hatch"]
param unread = 3

fn is_wide(door: IfcDoor) -> bool = door.OverallWidth >= min_width

table limits {
  | entity  | height [m] |
  | IfcDoor | 1          |
}

rule W1 "Doors are wide" { given IfcDoor where .Name not in exempt then .is_wide }
rule W2 "Things are high" { scenario "{$entity}" for limits { given $entity then .OverallHeight >= $height } }
rule W3 "Few doors" { then count(IfcDoor) < unread }
"#;

fn project() -> Project {
    let project = Project::new();
    project.write("widths.rule", WIDTHS);
    project
}

fn counts(project: &Project, flags: &str) -> Vec<u64> {
    let done = project.rulevm(&format!("run house.ifc --stage rules -f json {flags}"));
    let report: serde_json::Value = serde_json::from_str(&done.stdout).expect(&done.stderr);
    report["models"][0]["rules"]
        .as_array()
        .unwrap()
        .iter()
        .map(|rule| rule["count"].as_u64().unwrap())
        .collect()
}

fn rulec(project: &Project, words: &str) -> Done {
    Done::of(crate::programs::rulec().current_dir(project.path("")).args(words.split(' ')))
}

#[test]
fn flags_set_parameters_of_sources_and_bundles() {
    let project = project();
    assert_eq!(rulec(&project, "compile widths.rule -o widths.rvm").status, 0);
    project.write("high.csv", "Height (mm);Entity;Remark\n9000,5;IfcDoor;x\n");
    for rules in ["widths.rule", "widths.rvm"] {
        let counts = |flags: &str| counts(&project, &format!("--rules {rules} {flags}"));
        assert_eq!(counts(""), [1, 0, 0]);
        assert_eq!(counts("--set min_width=760mm"), [0, 0, 0]);
        assert_eq!(counts("--set widths.min_width=4ft --set min_width=1mm --set unread=2"), [2, 0, 1]);
        assert_eq!(counts("--set limits=high.csv"), [1, 2, 0]);
    }
}

#[test]
fn the_configuration_sets_them_and_flags_outrank_it() {
    let project = project();
    project.write("config/high.csv", "entity,height\nIfcDoor,9 m\n");
    let set =
        "min_width = \"2 m\"\nexempt = [\"Front door\", \"a, b\"]\nwidths.unread = 1\nlimits = \"high.csv\"";
    project.write("config/rulevm.toml", &format!("rules = [\"../widths.rule\"]\n[set]\n{set}"));
    assert_eq!(counts(&project, "--config config/rulevm.toml"), [1, 2, 1]);
    assert_eq!(counts(&project, "--config config/rulevm.toml --set min_width=0 --set unread=9"), [0, 2, 0]);

    project.write("rulevm.toml", "rules = [\"widths.rule\"]\n[set]\nmin_widht = \"2 m\"");
    let error = project.rulevm("run house.ifc").stderr;
    assert!(error.contains("rulevm.toml:3: ") && error.contains("did you mean `min_width`?"), "{error}");
}

#[test]
fn a_setting_that_cannot_hold_stops_the_run() {
    let project = project();
    project.write("bare.csv", "entity,height\nIfcDoor,2\n");
    project.write("short.csv", "entity,width\nIfcDoor,2 m\n");
    project.write("typo.csv", "entity,height\nIfcDor,2 m\n");
    let cases = [
        ("min_width=900", "it takes a length with its unit, such as `900mm`"),
        ("min_width=0,9m", "write decimals with a point"),
        ("min_width=1m2", "it takes a length"),
        ("unread=3mm", "a number without a unit"),
        ("width=1m", "no rule has a parameter or table `width`"),
        ("min_width", "NAME=VALUE"),
        ("limits=none.csv", "there is no such file"),
        ("limits=bare.csv", "cell B2 holds \"2\", which has no unit"),
        ("limits=short.csv", "no column `height`"),
        ("limits=typo.csv", "did you mean `IfcDoor`?"),
    ];
    for (setting, advice) in cases {
        let done = project.rulevm(&format!("run house.ifc --rules widths.rule --set {setting}"));
        assert!(done.status == 2 && done.stderr.contains(advice), "{setting}: {}", done.stderr);
    }
}

#[test]
fn explain_shows_the_parameters_that_a_rule_reads() {
    let shown = project().rulevm("explain W1 --rules widths.rule --set min_width=1m").stdout;
    assert!(shown.contains("min_width = 1m (default: 900 mm)\n    The least width of a door.\n"), "{shown}");
    assert!(shown.contains("exempt = [\"Hatch\"]") && !shown.contains("unread"), "{shown}");
}

#[test]
fn examples_set_parameters() {
    let project = project();
    let cases =
        "rule W1\n#1 = IfcDoor(Name: \"A\", OverallWidth: 0.8)\n== fail\n== pass\nset min_width = 800 mm\n";
    project.write("widths.examples", cases);
    let test = || {
        let project = rulevm::testing::Project::load(&[project.path("widths.rule")]).unwrap();
        let suite = rulevm::testing::Suite::load(&project, &project.files()[0]).unwrap();
        suite
            .run(&Options::default())
            .map_or_else(|errors| errors, |outcome| outcome.wrong_verdicts)
            .render(false)
    };
    assert_eq!(test(), "");
    project.write("widths.examples", &cases.replace("min_width", "min_widt"));
    assert!(test().contains("did you mean `min_width`?"));
}

#[test]
fn every_pack_compiles_alone_and_runs_only_on_request() {
    let (project, builtin) = (Project::new(), Rules::builtin());
    let all = project.rulevm("run house.ifc --all-rules -f json").stdout;
    let listed = project.rulevm("list").stdout;
    for &pack in Pack::all() {
        let rules = Rules::compile(Sources::new().add_pack(pack)).unwrap();
        assert_eq!(rules.warnings(), [] as [String; 0]);
        let own = rules.entries().into_iter().filter(|entry| rules.pack_of(*entry).is_some());
        let (mut compiled, mut scanned) =
            (Vec::from_iter(own.map(|entry| entry.code())), Vec::from_iter(pack.codes()));
        compiled.sort_unstable();
        scanned.sort_unstable();
        assert_eq!(compiled, scanned);
        for code in scanned {
            assert!(
                builtin.entries().iter().all(|entry| entry.code() != code) && !all.contains(code),
                "{code}"
            );
            assert!(listed.lines().any(|line| line.starts_with(code) && line.contains(" off ")), "{code}");
        }
    }
    assert!(project.rulevm("run house.ifc --pack nonesuch").stderr.contains("there is no such pack"));
}

#[test]
fn a_pack_runs_by_name_by_key_or_by_code_and_its_copy_finds_the_same() {
    let project = Project::new();
    let report = |flags: &str| {
        let report = project.rulevm(&format!("run house.ifc -f json --stage rules {flags}")).stdout;
        let report: serde_json::Value = serde_json::from_str(&report).expect(flags);
        let rules = report["models"][0]["rules"].as_array().unwrap().iter();
        rules.map(|rule| ["code", "status", "count"].map(|field| rule[field].to_string())).collect::<Vec<_>>()
    };
    let pack = Pack::all().iter().find(|pack| pack.name() == "delivery").unwrap();
    let (code, with_pack) = (pack.codes().next().unwrap(), report("--pack delivery"));
    assert!(with_pack.len() > report("").len());
    assert_eq!(report(&format!("--select {code}")).len(), 1);
    assert!(project.rulevm(&format!("explain {code}")).stdout.contains("`--pack delivery`"));
    assert!(
        project
            .rulevm(&format!("run house.ifc --select {}", &code[..3]))
            .stderr
            .contains("add `--pack delivery`")
    );

    assert_eq!(project.rulevm("packs --copy delivery -o mine").status, 0);
    assert_eq!(project.rulevm("packs --copy delivery -o mine").status, 2);
    assert_eq!(report("--rules builtin --rules mine"), with_pack);
    assert_eq!(report("--rules builtin --rules mine --pack delivery"), with_pack);

    project.write("rulevm.toml", "packs = [\"delivery\"]");
    assert_eq!(report(""), with_pack);
}
