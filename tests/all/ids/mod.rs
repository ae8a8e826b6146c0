//! IDS from the file to the verdict, on models of our own.

mod documents;
mod facets;
mod mistakes;
mod values;

use rulevm::{Engine, Model, Options, RuleReport, RuleStatus, Rules, Stage};
use rulevm_compiler::ids::translate;

fn document(specifications: &str) -> String {
    format!(
        "<ids xmlns='http://standards.buildingsmart.org/IDS' xmlns:xs='http://www.w3.org/2001/XMLSchema'>\n\
         <info><title>T</title></info><specifications>\n{specifications}\n</specifications></ids>"
    )
}

fn specification(applicability: &str, requirements: &str) -> String {
    format!(
        "<specification name='S' ifcVersion='IFC4'><applicability>{applicability}</applicability>\
         <requirements>{requirements}</requirements></specification>"
    )
}

/// A facet with its XML attributes, and parameters that are plain values or the parts of a restriction.
fn facet(tag: &str, parameters: &[(&str, &str)]) -> String {
    let parameter = |(name, value): &(&str, &str)| match value.starts_with('<') {
        true => format!("<{name}><xs:restriction>{value}</xs:restriction></{name}>"),
        false => format!("<{name}><simpleValue>{value}</simpleValue></{name}>"),
    };
    let name = tag.split(' ').next().unwrap();
    format!("<{tag}>{}</{name}>", parameters.iter().map(parameter).collect::<String>())
}

fn entity(name: &str) -> String {
    facet("entity", &[("name", name)])
}

fn model(schema: &str, records: &str) -> Model {
    Model::from_bytes("model.ifc", crate::step::file(schema, records)).unwrap()
}

fn summary(rule: &RuleReport) -> String {
    let mut instances: Vec<_> = rule.findings.iter().map(|finding| finding.instance.unwrap_or(0)).collect();
    instances.dedup();
    match rule.status {
        RuleStatus::Fail => instances.iter().map(u64::to_string).collect::<Vec<_>>().join(" "),
        other => format!("{other:?}"),
    }
}

/// Each specification's failing instances (0 is the model), or its status. The IDS file and its printed rules
/// have to agree, on every engine.
fn verdicts(document: &[u8], model: &Model) -> Vec<String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, document).unwrap();
    let mut rules = Rules::builtin();
    rules.add_ids(&file).unwrap();
    let run = |rules: &Rules, engine| {
        let mut options = Options::default();
        (options.stages, options.engine) = (vec![Stage::Ids], engine);
        rules.check(model, &options).rules.iter().map(summary).collect::<Vec<_>>()
    };
    let found = run(&rules, Engine::Interpreter);
    assert_eq!(run(&rules, Engine::Jit), found);
    let printed =
        Rules::from_source("printed.rule", &translate("test.ids", document).unwrap().source()).unwrap();
    let compiled: Vec<_> = found.iter().filter(|verdict| *verdict != "Error").cloned().collect();
    assert_eq!(run(&printed, Engine::Interpreter), compiled);
    found
}
