//! Models that invite a crash or a hang, against every built-in rule.
//!
//! The full sizes are for a release build: `cargo test --release --test all awkward -- --ignored`.

use super::{capped, file, records};

/// A project, and what the cases refer to: a placement #4 and a context #5.
const PROJECT: &str = "
#1=IFCCARTESIANPOINT((0.,0.,0.));
#2=IFCDIRECTION((0.,0.,1.));
#3=IFCAXIS2PLACEMENT3D(#1,$,$);
#4=IFCLOCALPLACEMENT($,#3);
#5=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#3,$);
#6=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#7=IFCUNITASSIGNMENT((#6));
#8=IFCPROJECT('1000000000000000000008',$,'P',$,$,$,$,(#5),#7);
#9=IFCBLOCK(#3,1.,1.,1.);
#10=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#1,$,$);
";

/// The first id that a case may use.
const START: u64 = 100;

fn guid(id: u64) -> String {
    format!("'0{id:021}'")
}

/// A product with this placement, whose body has these items.
fn product(placement: u64, kind: &str, items: &str) -> String {
    format!(
        "#20=IFCSHAPEREPRESENTATION(#5,'Body','{kind}',({items}));\n#21=IFCPRODUCTDEFINITIONSHAPE($,$,(#20));\n\
         #22=IFCWALL({},$,'W',$,$,#{placement},#21,$,$);\n",
        guid(22)
    )
}

/// Links of three ids each. `link` gets its first id and that of the next link, or `end` for the last.
fn chain(length: u64, end: u64, link: impl Fn(u64, u64) -> String) -> String {
    let id = |n| if n == length { end } else { START + 3 * n };
    (0..length).map(|n| link(id(n), id(n + 1))).collect()
}

fn placements(length: u64, is_ring: bool) -> String {
    let link = |id, next| format!("#{id}=IFCLOCALPLACEMENT(#{next},#3);\n");
    product(START, "CSG", "#9") + &chain(length, if is_ring { START } else { 4 }, link)
}

fn aggregation(length: u64, is_ring: bool) -> String {
    let link = |id, next| {
        let (own, relation) = (guid(id), guid(id + 1));
        format!(
            "#{id}=IFCELEMENTASSEMBLY({own},$,'A',$,$,#4,$,$,$,$);\n\
             #{}=IFCRELAGGREGATES({relation},$,$,$,#{id},(#{next}));\n",
            id + 1
        )
    };
    product(4, "CSG", "#9") + &chain(length, if is_ring { START } else { 22 }, link)
}

fn mapped_items(length: u64, is_ring: bool) -> String {
    let link = |id: u64, next| {
        let (map, shape) = (id + 1, id + 2);
        format!(
            "#{id}=IFCMAPPEDITEM(#{map},#10);\n#{map}=IFCREPRESENTATIONMAP(#3,#{shape});\n\
             #{shape}=IFCSHAPEREPRESENTATION(#5,'Body','MappedRepresentation',(#{next}));\n"
        )
    };
    product(4, "MappedRepresentation", "#100") + &chain(length, if is_ring { START } else { 9 }, link)
}

/// Both operands are the next result, so a walk that does not remember where it has been takes 2^length steps.
fn boolean_results(length: u64, is_ring: bool) -> String {
    let link = |id, next| format!("#{id}=IFCBOOLEANRESULT(.DIFFERENCE.,#{next},#{next});\n");
    product(4, "CSG", "#100") + &chain(length, if is_ring { START } else { 9 }, link)
}

/// Checks that the whole model was read and the rules ran.
fn survives(megabytes: u32, records: &str) -> capped::Run {
    let model = file(&format!("{PROJECT}{records}"));
    let run =
        capped::run(megabytes, &[("model.ifc", model.as_bytes())], &["--all-rules", "--max-findings", "5"]);
    assert!(run.rules("fail").all(|rule| rule["stage"] != "syntax"), "{}", run.report);
    assert!(run.rules("pass").any(|rule| rule["stage"] == "rules"), "{}", run.stderr);
    run
}

/// Checks also that every rule was evaluated.
fn finishes(megabytes: u32, records: &str) -> capped::Run {
    let run = survives(megabytes, records);
    assert_eq!(run.codes("error"), [""; 0]);
    run
}

fn chains_and_rings(megabytes: u32, length: u64, case: fn(u64, bool) -> String) {
    let run = finishes(megabytes, &case(length, false));
    let unused =
        run.rules("fail").find(|rule| rule["code"] == "IFC105").and_then(|rule| rule["count"].as_u64());
    assert!(matches!(unused, Some(1..=2)), "only #2 and #10 may be unused, but {unused:?} instances are");
    finishes(megabytes, &case(length, true));
}

fn duplicate_ids(megabytes: u32, count: u64) {
    let wall = |_| format!("IFCWALL({},$,'W',$,$,$,$,$,$)", guid(1));
    let run = finishes(megabytes, &records(START..START + count, wall));
    let counts =
        run.rules("fail").filter(|rule| rule["stage"] == "schema").map(|rule| rule["count"].as_u64());
    assert!(counts.flatten().any(|found| found >= count - 1));
}

fn long_name(megabytes: u32, length: usize) {
    let run =
        finishes(megabytes, &format!("#100=IFCWALL({},$,'{}',$,$,$,$,$,$);", guid(100), "x".repeat(length)));
    assert_eq!(run.status, 1, "a label has at most 255 characters");
}

#[test]
fn short_rings() {
    for case in [placements, aggregation, mapped_items, boolean_results] {
        finishes(512, &case(1, true));
        finishes(512, &case(3, true));
    }
}

#[test]
fn chains_past_the_call_depth() {
    for case in [placements, aggregation, mapped_items, boolean_results] {
        chains_and_rings(512, 500, case);
    }
}

#[test]
fn geometry_whose_arithmetic_has_no_result() {
    let records = "
#100=IFCCARTESIANPOINT((1.7E308,-1.7E308,0.));
#101=IFCCARTESIANPOINT((-1.7E308,1.7E308,4.9E-324));
#102=IFCDIRECTION((0.,0.,0.));
#103=IFCAXIS2PLACEMENT3D(#100,#102,#102);
#104=IFCLOCALPLACEMENT($,#103);
#105=IFCPOLYLOOP((#100,#101,#1,#1,#100));
#106=IFCFACEOUTERBOUND(#105,.T.);
#107=IFCFACEBOUND(#105,.F.);
#108=IFCFACE((#106,#107));
#109=IFCCLOSEDSHELL((#108));
#110=IFCFACETEDBREP(#109);
#111=IFCPOLYLINE((#100,#101,#1,#100));
#112=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#111);
#113=IFCEXTRUDEDAREASOLID(#112,#103,#102,0.);
#114=IFCCARTESIANPOINTLIST3D(((1.7E308,0.,0.),(-1.7E308,0.,0.),(0.,1.7E308,1.7E308),(0.,0.,0.)),$);
#115=IFCINDEXEDPOLYGONALFACE((1,2,3,4,0,-1,9007199254740993));
#116=IFCINDEXEDPOLYGONALFACE((1,2,3,4));
#117=IFCPOLYGONALFACESET(#114,.T.,(#115,#116),$);
#118=IFCINDEXEDPOLYCURVE(#114,(IFCARCINDEX((1,2,3)),IFCARCINDEX((4,4,4))),.F.);
";
    let records = product(104, "Brep", "#110,#113,#117,#118") + records;
    let degenerate = finishes(512, &records.replace("1.7E308", "1.E59"));
    assert!(degenerate.says("IfcDirection.MagnitudeGreaterZero"));
    // Products of these coordinates overflow, so a geometric rule must not claim a verdict.
    let overflowing = survives(512, &records);
    assert!(
        overflowing.codes("error").contains(&"BRP002") && overflowing.says("too large to calculate with")
    );
}

#[test]
fn ids_near_the_largest() {
    let run = finishes(512, &records(u64::MAX - 2..=u64::MAX, |_| "IFCDIRECTION((0.,0.))".into()));
    assert!(run.rules("fail").any(|rule| rule["findings"][2]["instance"] == u64::MAX));
}

#[test]
fn many_duplicate_global_ids() {
    duplicate_ids(512, 2000);
}

#[test]
fn a_long_text() {
    long_name(512, 1 << 20);
}

#[test]
#[ignore = "full size"]
fn a_million_placements() {
    chains_and_rings(2048, 1_000_000, placements);
}

#[test]
#[ignore = "full size"]
fn a_million_aggregations() {
    chains_and_rings(2048, 1_000_000, aggregation);
}

#[test]
#[ignore = "full size"]
fn a_million_mapped_items() {
    chains_and_rings(2048, 1_000_000, mapped_items);
}

#[test]
#[ignore = "full size"]
fn a_million_boolean_results() {
    chains_and_rings(2048, 1_000_000, boolean_results);
}

#[test]
#[ignore = "full size"]
fn a_million_duplicate_global_ids() {
    duplicate_ids(2048, 1_000_000);
}

#[test]
#[ignore = "full size"]
fn a_text_of_a_hundred_megabytes() {
    long_name(2048, 100_000_000);
}
