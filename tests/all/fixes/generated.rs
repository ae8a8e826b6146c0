//! Seeded models that are damaged in every way that a safe fix mends. Fixing one must give back what it says.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use rulevm::{Model, Options, Rules, Sources};

use super::fix_file;
use crate::step;

const MEANING: &str = "IfcProduct.map(p => {id: p.GlobalId, name: p.Name, bounds: p.bounds, volume: p.volume,
    properties: p.property_sets.HasProperties.distinct.NominalValue, materials: p.materials.Name,
    codes: p.HasAssociations.RelatingClassification.Identification})";
const KEPT: &str = "(IfcMaterial + IfcClassificationReference + IfcDocumentReference).map(x => x.attributes)";

/// One slab: its size, and a die for each thing that can be wrong with it.
type Slab = ([u8; 3], [u8; 8]);

struct Writer {
    records: Vec<String>,
}

impl Writer {
    fn add(&mut self, record: impl AsRef<str>) -> String {
        let id = self.records.len() + 1;
        self.records.push(format!("#{id}={};", record.as_ref().replace('@', &format!("'{id:022}',$"))));
        format!("#{id}")
    }

    fn solid(&mut self, [length, width, height]: [u8; 3], dice: [u8; 8], up: &str) -> String {
        let point = if dice[0] < 80 { "" } else { "." };
        let corners = [[0, 0], [length, 0], [length, width], [0, width]];
        let corner = |[x, y]: [u8; 2]| format!("IFCCARTESIANPOINT(({x}{point},{y}{point}))");
        let mut points = corners.map(|at| self.add(corner(at))).to_vec();
        points.push(if dice[1] < 60 { self.add(corner(corners[0])) } else { points[0].clone() });
        let at = usize::from(dice[2] % 4);
        match dice[3] % 4 {
            0 => points.insert(at + 1, points[at].clone()),
            1 => points.insert(at + 1, self.add(corner(corners[at]))),
            _ => {}
        }
        let curve = self.add(format!("IFCPOLYLINE(({}))", points.join(",")));
        let profile = self.add(format!("IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{curve})"));
        self.add(format!("IFCEXTRUDEDAREASOLID({profile},$,{up},{height}{point})"))
    }

    fn slab(&mut self, (size, dice): Slab, [context, up]: [&str; 2]) {
        let name = ["Floor", "Böden", r"a\b", r"\X2\00e4\X0\", "tab\there"][usize::from(dice[4] % 5)];
        let solid = self.solid(size, dice, up);
        let body = self.add(format!("IFCSHAPEREPRESENTATION({context},'Body','SweptSolid',({solid}))"));
        let shape = self.add(format!("IFCPRODUCTDEFINITIONSHAPE($,$,({body}))"));
        let property = self.add(format!("IFCPROPERTYSINGLEVALUE('Size',$,IFCREAL({}),$)", size[0]));
        let material = self.add(format!("IFCMATERIAL('{name}',$,$)"));
        let code = self.add(format!("IFCCLASSIFICATIONREFERENCE($,'{}',$,$,$,$)", size[1]));
        if dice[5] < 90 {
            // The slab was deleted, and all that it had was left behind.
            self.add("IFCDOCUMENTREFERENCE('plan.pdf',$,'Plan',$,$)");
            return;
        }
        let origin = self.add(format!("IFCCARTESIANPOINT(({}.,0.,0.))", dice[6]));
        let axes = self.add(format!("IFCAXIS2PLACEMENT3D({origin},$,$)"));
        let placement = self.add(format!("IFCLOCALPLACEMENT($,{axes})"));
        let slab = self.add(format!("IFCSLAB(@,'{name}',$,$,{placement},{shape},$,$)"));
        let members = if dice[7] < 80 { format!("{property},{property}") } else { property };
        let set = self.add(format!("IFCPROPERTYSET(@,'Own',$,({members}))"));
        self.add(format!("IFCRELDEFINESBYPROPERTIES(@,$,$,({slab}),{set})"));
        self.add(format!("IFCRELASSOCIATESMATERIAL(@,$,$,({slab}),{material})"));
        self.add(format!("IFCRELASSOCIATESCLASSIFICATION(@,$,$,({slab}),{code})"));
    }
}

fn file(slabs: &[Slab], turn: usize, separator: &str) -> String {
    let mut writer = Writer { records: Vec::new() };
    let origin = writer.add("IFCCARTESIANPOINT((0.,0.,0.))");
    let (axes, up) =
        (writer.add(format!("IFCAXIS2PLACEMENT3D({origin},$,$)")), writer.add("IFCDIRECTION((0.,0.,1.))"));
    let context = writer.add(format!("IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,{axes},$)"));
    writer.add(format!("IFCPROJECT(@,'P',$,$,$,$,({context}),$)"));
    slabs.iter().for_each(|&slab| writer.slab(slab, [&context, &up]));
    let turn = turn % writer.records.len();
    writer.records.rotate_left(turn);
    step::file("IFC4", &writer.records.join(separator))
}

#[test]
fn safe_fixes_change_nothing_that_a_model_says() {
    let (rules, options) = (Rules::builtin(), Options::default());
    let slabs = prop::collection::vec((prop::array::uniform3(1..9_u8), any::<[u8; 8]>()), 1..7);
    let cases = (slabs, any::<usize>(), prop::sample::select(vec!["\n", "\r\n", "", " /* #0 */\n"]));
    let config = Config { cases: 24, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let mended = std::cell::RefCell::new(std::collections::BTreeSet::new());
    let result = runner.run(&cases, |(slabs, turn, separator)| {
        let text = file(&slabs, turn, separator);
        let fixed = fix_file(&rules, text.clone(), "", false);
        let [before, after] =
            [text.clone().into_bytes(), fixed.bytes.clone()].map(|it| Model::from_bytes("m", it).unwrap());
        for query in [MEANING, KEPT] {
            prop_assert_eq!(
                before.query(query, &Sources::new(), &options).unwrap().rows,
                after.query(query, &Sources::new(), &options).unwrap().rows
            );
        }
        let [before, after] = [&before, &after].map(|model| rules.check(model, &options).rules);
        for (before, after) in before.iter().zip(&after) {
            prop_assert!(after.count <= before.count, "{}", after.code);
            prop_assert!(
                after.findings.iter().all(|it| it.fix != Some(rulevm::Safety::Safe)),
                "{:?}",
                fixed.left_out
            );
            mended.borrow_mut().extend((after.count < before.count).then(|| after.code.clone()));
        }
        // The listed changes are the only ones, and every record keeps its place.
        let mut expected = text.replace(separator, "");
        for change in &fixed.changes {
            expected =
                expected.replacen(change.before.as_ref().unwrap(), change.after.as_deref().unwrap_or(""), 1);
        }
        let bare = |text: &str| text.replace(separator, "").replace(['\r', '\n'], "");
        prop_assert_eq!(bare(&String::from_utf8(fixed.bytes).unwrap()), bare(&expected));
        Ok(())
    });
    result.unwrap();
    let mended = mended.into_inner();
    assert!(
        ["GEM111", "IFC106", "SCH003", "SCH008", "SYN004"].iter().all(|&it| mended.contains(it)),
        "{mended:?}"
    );
}
