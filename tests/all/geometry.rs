//! The geometric rules on extreme models. A rule that is quadratic on one of the large ones spends its work
//! budget, and so gets the status `error`. Run those with `cargo test --release -- --ignored`.

use std::f64::consts::TAU;
use std::fmt::Write;

use rulevm::{Model, Options, RuleStatus, Rules};

/// The records of an IFC4X3 model, numbered as they are added.
#[derive(Default)]
struct Records {
    text: String,
    count: usize,
}

impl Records {
    /// Gives the reference to the new record.
    fn add(&mut self, record: &str) -> String {
        self.count += 1;
        writeln!(self.text, "#{}={record};", self.count).unwrap();
        format!("#{}", self.count)
    }

    fn point(&mut self, (x, y): (f64, f64), z: f64) -> String {
        self.add(&format!("IFCCARTESIANPOINT(({x:.17E},{y:.17E},{z:.17E}))"))
    }

    fn face(&mut self, corners: &str) -> String {
        let polygon = self.add(&format!("IFCPOLYLOOP(({corners}))"));
        let bound = self.add(&format!("IFCFACEOUTERBOUND({polygon},.T.)"));
        self.add(&format!("IFCFACE(({bound}))"))
    }

    /// The same closed outline as a face, a polygonal face, a polyline profile and an indexed profile.
    fn outline(&mut self, corners: &[(f64, f64)]) {
        let points: Vec<_> = corners.iter().map(|&corner| self.point(corner, 0.0)).collect();
        self.face(&points.join(","));
        let polyline = self.add(&format!("IFCPOLYLINE(({},{}))", points.join(","), points[0]));
        self.add(&format!("IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{polyline})"));

        let coordinates: Vec<_> = corners.iter().map(|(x, y)| format!("({x:.17E},{y:.17E},0.)")).collect();
        let list = self.add(&format!("IFCCARTESIANPOINTLIST3D(({}),$)", coordinates.join(",")));
        let indices = (1..=corners.len()).map(|index| index.to_string()).collect::<Vec<_>>().join(",");
        let face = self.add(&format!("IFCINDEXEDPOLYGONALFACE(({indices}))"));
        self.add(&format!("IFCPOLYGONALFACESET({list},.F.,({face}),$)"));
        let curve = self.add(&format!("IFCINDEXEDPOLYCURVE({list},(IFCLINEINDEX(({indices},1))),$)"));
        self.add(&format!("IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{curve})"));
    }

    #[track_caller]
    fn expect(&self, status: RuleStatus, codes: &[&str]) {
        let text = crate::step::file("IFC4X3_ADD2", &self.text);
        let mut options = Options::default();
        options.select = codes.iter().map(|&code| code.into()).collect();
        let report = Rules::builtin().check(&Model::from_bytes("model.ifc", text).unwrap(), &options);
        for code in codes {
            let rule = report.rules.iter().find(|rule| rule.code == *code).unwrap();
            assert_eq!(rule.status, status, "{code}");
        }
    }
}

/// Long thin spikes, so that the bounding boxes of most edges overlap.
fn star(corners: usize) -> Vec<(f64, f64)> {
    let corner = |i: usize| {
        let ((sin, cos), radius) = ((TAU * i as f64 / corners as f64).sin_cos(), [2e4, 1e5][i % 2]);
        (radius * cos, radius * sin)
    };
    (0..corners).map(corner).collect()
}

#[test]
fn coordinates_that_would_overflow_are_reported_and_never_pass() {
    let mut model = Records::default();
    model.outline(&[(-1e308, -1e308), (1e308, 1e308), (1e308, -1e308), (-1e308, 1e308)]);
    model.expect(RuleStatus::Error, &["BRP001", "BRP003", "GEM111", "TAS001"]);
    model.expect(RuleStatus::Fail, &["SWE001"]);
}

#[test]
fn a_polygon_that_is_one_point_has_duplicates_but_is_flat() {
    let mut model = Records::default();
    model.outline(&[(1.0, 2.0); 100]);
    model.expect(RuleStatus::Fail, &["GEM111", "GEM112", "TAS001"]);
    model.expect(RuleStatus::Pass, &["BRP003"]);
}

#[test]
fn contexts_that_are_each_others_parents_give_the_default_precision() {
    let mut model = Records::default();
    model.add("IFCGEOMETRICREPRESENTATIONSUBCONTEXT($,$,*,*,*,*,#2,$,.MODEL_VIEW.,$)");
    model.add("IFCGEOMETRICREPRESENTATIONSUBCONTEXT($,$,*,*,*,*,#1,$,.MODEL_VIEW.,$)");
    model.add("IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,0.1,$,$)");
    let points = [0.0, 0.01, 1.0].map(|x| model.point((x, 0.0), 0.0));
    let polyline = model.add(&format!("IFCPOLYLINE(({}))", points.join(",")));
    model.add(&format!("IFCSHAPEREPRESENTATION(#1,$,$,({polyline}))"));
    model.expect(RuleStatus::Pass, &["GEM111"]);
}

#[test]
#[ignore = "a large model"]
fn a_star_of_100_000_points() {
    let mut corners = star(100_000);
    let mut simple = Records::default();
    simple.outline(&corners);
    simple.expect(RuleStatus::Pass, &["BRP001", "BRP003", "GEM111", "GEM112", "GEM113", "SWE001", "TAS001"]);

    corners.swap(70_001, 70_003);
    let mut crossed = Records::default();
    crossed.outline(&corners);
    crossed.expect(RuleStatus::Fail, &["BRP001", "SWE001", "TAS001"]);
}

#[test]
#[ignore = "a large model"]
fn a_shell_of_200_000_faces_that_meet_in_two_tips() {
    let mut model = Records::default();
    let [top, bottom] = [1e5, -1e5].map(|z| model.point((0.0, 0.0), z));
    let rim: Vec<_> = star(100_000).into_iter().map(|corner| model.point(corner, 0.0)).collect();
    let mut faces = Vec::new();
    for (a, b) in rim.iter().zip(rim.iter().cycle().skip(1)) {
        faces.extend([model.face(&format!("{a},{b},{top}")), model.face(&format!("{b},{a},{bottom}"))]);
    }
    let shell = model.add(&format!("IFCCLOSEDSHELL(({}))", faces.join(",")));
    model.add(&format!("IFCFACETEDBREP({shell})"));
    model.expect(RuleStatus::Pass, &["BRP001", "BRP002", "BRP003", "GEM001", "GEM111"]);
}

#[test]
#[ignore = "a large model"]
fn a_curve_nested_1_000_000_deep_keeps_its_shape_and_its_precision() {
    let mut model = Records::default();
    let corners = [(0.0, 0.0), (4.0, 0.0), (4.0, 4.0), (2.0, 0.01), (0.0, 4.0)];
    let points = corners.map(|corner| model.point(corner, 0.0));
    let mut curve = model.add(&format!("IFCPOLYLINE(({},#1))", points.join(",")));
    for _ in 0..500_000 {
        let segment = model.add(&format!("IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.F.,{curve})"));
        curve = model.add(&format!("IFCCOMPOSITECURVE(({segment}),.F.)"));
    }
    model.add(&format!("IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{curve})"));
    model.expect(RuleStatus::Pass, &["SWE001"]);

    let context = model.add("IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,0.1,$,$)");
    model.add(&format!("IFCSHAPEREPRESENTATION({context},$,$,({curve}))"));
    model.expect(RuleStatus::Fail, &["SWE001"]);
}

#[test]
#[ignore = "a large model"]
fn a_chain_of_1_000_000_child_alignments() {
    let mut model = Records::default();
    let mut parent = model.add("IFCPROJECT('',$,$,$,$,$,$,$,$)");
    for _ in 0..1_000_000 {
        let child = model.add("IFCALIGNMENT('',$,$,$,$,$,$,$)");
        model.add(&format!("IFCRELAGGREGATES('',$,$,$,{parent},({child}))"));
        parent = child;
    }
    model.expect(RuleStatus::Pass, &["ALB002", "ALB004"]);
    model.expect(RuleStatus::Fail, &["ALB032"]);
}

#[test]
#[ignore = "a large model"]
fn an_alignment_of_100_000_segments_with_a_placement_on_each() {
    let mut model = Records::default();
    let line = model.add("IFCLINE($,$)");
    let starts: Vec<_> = (0..100_000).map(|x| model.point((f64::from(x), 0.0), 0.0)).collect();
    let placements: Vec<_> =
        starts.iter().map(|at| model.add(&format!("IFCAXIS2PLACEMENT3D({at},$,$)"))).collect();
    let segment = |at| {
        let trims = "IFCLENGTHMEASURE(0.),IFCLENGTHMEASURE(1.)";
        model.add(&format!("IFCCURVESEGMENT(.CONTSAMEGRADIENT.,{at},{trims},{line})"))
    };
    let segments: Vec<_> = placements.iter().map(segment).collect();
    let curve = model.add(&format!("IFCCOMPOSITECURVE(({}),.F.)", segments.join(",")));
    let shape = model.add(&format!("IFCSHAPEREPRESENTATION($,'Axis','Curve2D',({curve}))"));
    let shapes = model.add(&format!("IFCPRODUCTDEFINITIONSHAPE($,$,({shape}))"));
    model.add(&format!("IFCALIGNMENT('',$,$,$,$,$,{shapes},$)"));
    for (x, fallback) in placements.iter().enumerate() {
        let point = model.add(&format!("IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE({x}.),$,$,$,{curve})"));
        let axes = model.add(&format!("IFCAXIS2PLACEMENTLINEAR({point},$,$)"));
        model.add(&format!("IFCLINEARPLACEMENT($,{axes},{fallback})"));
    }
    model.expect(RuleStatus::Pass, &["ALS011", "ALS012", "ALS016", "LIP002"]);
}
