//! The `where` stage against the schemas' lists of constraints: none is missing, and each can fail.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;

use rulevm::testing::read_sources;
use rulevm::{Model, Options, RuleStatus, Rules, Stage};
use rulevm_compiler::check::check;
use rulevm_compiler::schema::{DataType, Declaration, Entity, Schema, SchemaId, TypeKind};

/// As the schemas state them, these hold for every model that conforms otherwise.
const NEVER_FALSE: [&str; 3] = ["IfcAppliedValue.WR1", "IfcBooleanResult.SameDim", "IfcBooleanResult.WR1"];

/// The constraints that a schema declares, sorted.
fn declared(schema: &Schema) -> Vec<String> {
    let entities = schema.entities().iter().map(|entity| (entity.name, &entity.labels));
    let types = schema.types().iter().map(|named| (named.name, &named.labels));
    let mut labels: Vec<_> = entities
        .chain(types)
        .flat_map(|(owner, labels)| labels.iter().map(move |label| format!("{owner}.{label}")))
        .chain(schema.global_rules().iter().map(ToString::to_string))
        .collect();
    labels.sort();
    labels
}

/// A record with `$` for everything but the attributes that `value` gives a text for.
fn record(
    schema: &Schema,
    id: usize,
    entity: &Entity,
    value: impl Fn(&str, &DataType) -> Option<String>,
) -> String {
    let values = entity.attributes.iter().map(|&id| {
        let attribute = schema.attribute(id);
        if entity.derived.contains(&id) {
            return "*".to_owned();
        }
        value(attribute.name, &attribute.data_type).unwrap_or_else(|| "$".to_owned())
    });
    format!("#{id}={}({});", entity.name.to_uppercase(), values.collect::<Vec<_>>().join(","))
}

/// One instance of every entity, with USERDEFINED wherever that is a choice, and with a type. When `sound`,
/// labels are filled in and the type is the entity's own; otherwise they are empty and the type is a plain one.
fn one_of_each(schema: &Schema, sound: bool) -> Model {
    let value = |_: &str, data_type: &DataType| {
        let DataType::Named(Declaration::Type(id)) = data_type else { return None };
        let named = schema.named_type(*id);
        match &named.kind {
            TypeKind::Enumeration(choices) if choices.contains(&"USERDEFINED") => {
                Some(".USERDEFINED.".to_owned())
            }
            _ => (sound && named.name == "IfcLabel").then(|| "'special'".to_owned()),
        }
    };
    let number = |name: &str| schema.find_entity(name).map(|id| usize::from(id.0) + 1);
    let typing = schema.entity(schema.find_entity("IfcRelDefinesByType").unwrap());
    let mut data = String::new();
    for (position, entity) in schema.entities().iter().enumerate().filter(|(_, entity)| !entity.is_abstract) {
        writeln!(data, "{}", record(schema, position + 1, entity, value)).unwrap();
        let type_name = if sound { format!("{}Type", entity.name) } else { "IfcTypeProduct".to_owned() };
        let Some(type_id) = number(&type_name) else { continue };
        let link = record(schema, position + 10_000, typing, |name, _| match name {
            "RelatedObjects" => Some(format!("(#{})", position + 1)),
            "RelatingType" => Some(format!("#{type_id}")),
            _ => None,
        });
        writeln!(data, "{link}").unwrap();
    }
    model(schema.id(), &data)
}

fn model(schema: SchemaId, data: &str) -> Model {
    Model::from_bytes("each.ifc", crate::step::file(schema.identifier(), data)).unwrap()
}

/// The constraints of the two families that a model violates.
fn violated_in_families(model: &Model) -> BTreeSet<String> {
    let mut options = Options::default();
    options.select = vec!["WHERE_TYPING".into(), "WHERE_USER_DEFINED".into()];
    options.max_findings = 0;
    let report = Rules::builtin().check(model, &options);
    assert_eq!(report.rules.iter().filter(|rule| rule.stage == Stage::Where).count(), 2);
    report
        .findings()
        .filter(|(rule, _)| rule.stage == Stage::Where)
        .filter_map(|(_, f)| f.constraint.clone())
        .collect()
}

#[test]
fn every_constraint_is_implemented_once_and_counted_in_the_manual() {
    let mut sources = rulevm_stdlib::sources();
    sources.extend(read_sources(&["rules/where"]).unwrap());
    let plans = check(&sources, &SchemaId::ALL, false).plans;
    let manual = fs::read_to_string("docs/constraints.md").unwrap();
    for id in SchemaId::ALL {
        let plan = plans.iter().find(|plan| plan.schema == id && plan.stage == Stage::Where).unwrap();
        let checks = plan.rules.iter().flat_map(|rule| &rule.checks);
        let mut implemented: Vec<_> = checks.map(|check| check.constraint.clone().unwrap()).collect();
        implemented.sort();
        let declared = declared(id.schema());
        let missing: Vec<_> =
            declared.iter().filter(|label| implemented.binary_search(label).is_err()).collect();
        let repeated: Vec<_> =
            implemented.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| &pair[0]).collect();
        assert!(
            missing.is_empty() && repeated.is_empty(),
            "{id:?}: missing {missing:?}, repeated {repeated:?}"
        );
        let row = format!("| {} | {} | {} |", id.identifier(), implemented.len(), declared.len());
        assert!(manual.contains(&row), "docs/constraints.md lacks the row {row}");
    }
}

#[test]
fn every_constraint_fails_on_some_example() {
    let snapshots = fs::read_dir("rules/where/snapshots").unwrap();
    let snapshots: String = snapshots.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let shown: BTreeSet<_> = snapshots.split_whitespace().filter_map(|word| word.strip_suffix(':')).collect();
    let mut never_failed = BTreeSet::new();
    for id in SchemaId::ALL {
        let violated = violated_in_families(&one_of_each(id.schema(), false));
        let labels = declared(id.schema()).into_iter();
        never_failed
            .extend(labels.filter(|label| !violated.contains(label) && !shown.contains(label.as_str())));
    }
    assert_eq!(Vec::from_iter(never_failed), NEVER_FALSE);
}

#[test]
fn named_kinds_with_matching_types_pass() {
    for id in SchemaId::ALL {
        // A service life factor has no attribute that could name its kind.
        let expected: &[&str] = if id == SchemaId::Ifc2x3 { &["IfcServiceLifeFactor.WR31"] } else { &[] };
        assert_eq!(Vec::from_iter(violated_in_families(&one_of_each(id.schema(), true))), expected, "{id:?}");
    }
}

#[test]
fn derived_attributes_have_their_values() {
    let model = model(
        SchemaId::Ifc4,
        "#1=IFCSIUNIT(*,.FORCEUNIT.,.KILO.,.NEWTON.);#2=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
         #3=IFCDERIVEDUNITELEMENT(#1,1);#4=IFCDERIVEDUNITELEMENT(#2,-2);#5=IFCDERIVEDUNIT((#3,#4),$,$);
         #6=IFCMATERIALLAYER($,0.25,$,$,$,$,$);#7=IFCMATERIALLAYER($,0.5,$,$,$,$,$);
         #8=IFCMATERIALLAYERSET((#6,#7),$,$);
         #9=IFCDIRECTION((0.,0.,2.));#10=IFCDIRECTION((0.,3.,1.));#11=IFCAXIS2PLACEMENT3D($,#9,#10);
         #12=IFCDIRECTION((0.,1.));#13=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,#11,#12);
         #14=IFCGEOMETRICREPRESENTATIONSUBCONTEXT($,$,*,*,*,*,#13,$,$,$);",
    );
    let rule = r#"rule DERIVED1 "Derived attributes" {
        let context = IfcGeometricRepresentationSubContext.first
        then IfcDerivedUnit.first.Exponents == [-1, 1, -2, 0, 0, 0, 0]
        then IfcMaterialLayerSet.first.TotalThickness == 0.75
        then context.WorldCoordinateSystem.P == [[0, 1, 0], [-1, 0, 0], [0, 0, 1]]
        then context.CoordinateSpaceDimension == 3 and context.Precision == 1e-5
        then context.TrueNorth.DirectionRatios == [0, 1]
    }"#;
    let mut options = Options::default();
    options.select = vec!["DERIVED1".into()];
    let report = Rules::from_source("derived.rule", rule).unwrap().check(&model, &options);
    let observed: Vec<_> = report.findings().map(|(_, finding)| &finding.observed).collect();
    assert_eq!(report.rules[0].status, RuleStatus::Pass, "{observed:?}");
}
