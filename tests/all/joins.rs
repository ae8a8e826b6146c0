//! The spatial join and the hash join: the same report, for work that grows with the model and not with its square.

use rulevm_compiler::rule::Stage;
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;
use rulevm_compiler::{Options, Pass, Passes, compile};
use rulevm_vm::{Job, Model, ReadOptions, RuleOutcome, RunOptions, run};

/// A cube on the ground.
pub struct Piece {
    pub entity: &'static str,
    /// As the file has it.
    pub name: String,
    pub corner: [f64; 2],
    /// None for no body, and negative for one that cannot be built.
    pub size: Option<f64>,
}

pub fn site(pieces: &[Piece]) -> String {
    let record = |(at, piece): (usize, &Piece)| {
        let (Piece { entity, name, corner: [x, y], size }, id) = (piece, 10 * (at + 1));
        let [point, axes, solid, shape, shapes] = [1, 2, 3, 4, 5].map(|offset| id + offset);
        let item = match size.unwrap_or(1.0) {
            size if size > 0.0 => format!("IFCBLOCK(#{axes},{size:?},{size:?},{size:?})"),
            _ => "IFCEXTRUDEDAREASOLID($,$,$,1.)".to_owned(),
        };
        let body = size.map_or("$".to_owned(), |_| format!("#{shapes}"));
        format!(
            "#{id}={entity}('{id:022}',$,{name},$,$,#3,{body},$,$);\n#{point}=IFCCARTESIANPOINT(({x:?},{y:?},0.));\n\
             #{axes}=IFCAXIS2PLACEMENT3D(#{point},$,$);\n#{solid}={item};\n\
             #{shape}=IFCSHAPEREPRESENTATION(#4,'Body','CSG',(#{solid}));\n\
             #{shapes}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{shape}));\n"
        )
    };
    let origin = "#1=IFCCARTESIANPOINT((0.,0.,0.));\n#2=IFCAXIS2PLACEMENT3D(#1,$,$);\n#3=IFCLOCALPLACEMENT($,#2);\n\
                  #4=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#2,$);\n";
    crate::step::file(
        "IFC4",
        &(origin.to_owned() + &pieces.iter().enumerate().map(record).collect::<String>()),
    )
}

/// Walls 10 m apart with names of their own, except that the second overlaps the first and has its name.
fn row_of_walls(count: usize) -> Model {
    let wall = |at: usize| Piece {
        entity: "IFCWALL",
        name: format!("'W{}'", at.max(1)),
        corner: [if at == 1 { 0.5 } else { 10.0 * at as f64 }, 0.0],
        size: Some(1.0),
    };
    Model::read(site(&Vec::from_iter((0..count).map(wall))), &ReadOptions::default()).unwrap()
}

/// Each rule has steps to follow `given a: IfcWall`, and its findings, or none if it does not apply.
fn assert_linear(pass: Pass, rules: &[(&str, Option<u64>)]) {
    let rule = |(at, (steps, _))| format!("rule PAIR{at:02} \"t\" {{ given a: IfcWall {steps} }}\n");
    let text = rules.iter().copied().enumerate().map(rule).collect::<String>()
        + "fn crowds(a: IfcWall, b: IfcWall, room: length) -> bool = a != b and clearance(a, b) < room";
    let sources = [rulevm_stdlib::sources(), vec![Source::new("test.rule", text)]].concat();
    let [without, with] = [Passes::ALL.without(pass), Passes::ALL].map(|passes| {
        compile(&sources, &Options { passes, schemas: vec![SchemaId::Ifc4], ..Options::default() })
            .unwrap()
            .bundle
    });
    let [small, plain, large] = [(&with, 40), (&without, 40), (&with, 400)].map(|(bundle, walls)| {
        let program = bundle.program(SchemaId::Ifc4, Stage::Rules).unwrap().unwrap();
        let job = Job { program, rules: (0..rules.len()).collect() };
        run(&row_of_walls(walls), &[job], rulevm_stdlib::natives(), &RunOptions::default())
    });
    assert!(large.shared_work <= 15 * small.shared_work);
    for (at, (steps, findings)) in rules.iter().enumerate() {
        let [small, plain, large]: [&RuleOutcome; 3] = [&small, &plain, &large].map(|run| &run.jobs[0][at]);
        assert_eq!((&small.fault, small.reached, &small.findings), (&None, plain.reached, &plain.findings));
        assert_eq!((large.reached.then_some(large.count), large.unchecked.len()), (*findings, 0), "{steps}");
        assert!(large.work <= 15 * small.work, "{steps}: {} steps, then {}", small.work, large.work);
    }
}

#[test]
fn rules_about_near_bodies_take_linear_work() {
    let rules = [
        ("given b: IfcWall then not clashes(a, b, 10 mm)", Some(2)),
        ("given b: IfcWall where a.id < b.id then not clashes(b, a, 0)", Some(1)),
        ("given b: IfcWall where a.Name != b.Name then not clashes(a, b, 0)", Some(0)),
        ("given b: IfcWall where a.type_name != b.type_name then not clashes(a, b, 0)", None),
        ("given b: IfcWall where a.model < b.model let gap = clearance(a, b) then gap >= 1 m", None),
        ("given b: IfcWall where a.Name > b.Name then not clashes(a, b, 0)", Some(0)),
        ("given b: IfcWall where clashes(a, b, 2 m) then false", None),
        ("given b: IfcWall where a.id < b.id let gap = clearance(a, b) then gap >= 50 mm", Some(1)),
        ("given b: IfcWall where a != b then overlap_depth(a, b) <= 10 mm", Some(2)),
        ("given b: IfcWall where b.volume > 0.5 m3 then not crowds(a, b, 1 m)", Some(2)),
        ("given b: IfcWall where a != b then not same_shape(a, b, 1 mm) and not encloses(a, b, 0)", Some(0)),
        ("given IfcWall.filter(b => clashes(a, b, 0)) then false", Some(2)),
        ("then not IfcWall.any(b => clashes(a.in_front(1 m), b, 0) and b.Name == \"none\")", Some(0)),
        ("then IfcWall.all(b => a == b or clearance(a, b) >= 1 m)", Some(2)),
        ("then IfcWall.count(b => clearance(a, b) < 1 m) == 1", Some(2)),
        ("then IfcWall.first(b => crowds(a, b, 1 m)) is absent", Some(2)),
        ("then IfcWall.sum(b => overlap_volume(a, b)) < 1.2 m3 or a.id > 20", Some(2)),
    ];
    assert_linear(Pass::Near, &rules);
}

#[test]
fn rules_about_equal_keys_take_linear_work() {
    let rules = [
        ("given b: IfcWall where a.Name == b.Name then a == b", Some(2)),
        ("given b: IfcWall where a.id < b.id then a.Name != b.Name", Some(1)),
        ("given b: IfcWall where a != b then a.GlobalId != b.GlobalId", Some(0)),
        ("given b: IfcWall where a.type_name == b.type_name where a.Name == b.Name then a == b", Some(2)),
        ("given b: IfcWall where a.id + 1 == b.id then false", None),
        ("then IfcWall.count(b => b.Name.lower == a.Name.lower) == 1", Some(2)),
        ("then IfcWall.all(b => a == b or a.Name != b.Name)", Some(2)),
        ("where IfcWall.any(b => b != a and b.Name == a.Name) then false", Some(2)),
    ];
    assert_linear(Pass::Join, &rules);
}
