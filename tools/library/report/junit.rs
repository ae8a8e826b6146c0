//! JUnit XML: a suite for each model and a case for each rule.

use std::io::{self, Write};

use quick_xml::Writer;
use quick_xml::events::BytesText;
use rulevm_compiler::rule::Severity;

use super::wording::counted;
use super::xml::{document, legal, text_element};
use super::{ModelReport, RuleReport, RuleStatus};

struct Case {
    name: String,
    class: String,
    verdict: Verdict,
    message: String,
    body: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    /// Warnings pass too, as they do for the exit status, and show as the case's output.
    Passed,
    Failure,
    Error,
    Skipped,
}

pub(super) fn write(models: &[ModelReport], out: &mut dyn Write) -> io::Result<()> {
    let suites: Vec<_> = models.iter().map(|model| (model, cases(model))).collect();
    document(out, |xml| {
        let all = counts(suites.iter().flat_map(|(_, cases)| cases));
        let root = xml.create_element("testsuites").with_attribute(("name", "rulevm"));
        let root = root.with_attributes(all.iter().map(|(name, count)| (*name, count.as_str())));
        root.write_inner_content(|xml| {
            suites.iter().try_for_each(|(model, cases)| write_suite(xml, model, cases))
        })?;
        Ok(())
    })
}

fn write_suite<W: Write>(xml: &mut Writer<W>, model: &ModelReport, cases: &[Case]) -> io::Result<()> {
    let counts = counts(cases.iter());
    xml.create_element("testsuite")
        .with_attribute(("name", &*legal(&model.path)))
        .with_attributes(counts.iter().map(|(name, count)| (*name, count.as_str())))
        .write_inner_content(|xml| {
            cases.iter().try_for_each(|case| write_case(xml, case))?;
            if model.notes.is_empty() {
                Ok(())
            } else {
                text_element(xml, "system-out", &model.notes.join("\n"))
            }
        })
        .map(drop)
}

fn write_case<W: Write>(xml: &mut Writer<W>, case: &Case) -> io::Result<()> {
    let element = xml.create_element("testcase");
    let element =
        element.with_attributes([("name", &*legal(&case.name)), ("classname", &*legal(&case.class))]);
    let tag = match case.verdict {
        Verdict::Passed if case.body.is_empty() => return element.write_empty().map(drop),
        Verdict::Passed => {
            return element.write_inner_content(|xml| text_element(xml, "system-out", &case.body)).map(drop);
        }
        Verdict::Failure => "failure",
        Verdict::Error => "error",
        Verdict::Skipped => "skipped",
    };
    let content = |xml: &mut Writer<W>| {
        let result = xml.create_element(tag).with_attribute(("message", &*legal(&case.message)));
        // GitLab shows only the text, and others only the attribute.
        let text = format!("{}\n{}", case.message, case.body);
        result.write_text_content(BytesText::new(&legal(text.trim_end()))).map(drop)
    };
    element.write_inner_content(content).map(drop)
}

fn counts<'a>(cases: impl Iterator<Item = &'a Case> + Clone) -> [(&'static str, String); 4] {
    let with = |verdict| cases.clone().filter(|case| case.verdict == verdict).count().to_string();
    [
        ("tests", cases.clone().count().to_string()),
        ("failures", with(Verdict::Failure)),
        ("errors", with(Verdict::Error)),
        ("skipped", with(Verdict::Skipped)),
    ]
}

fn cases(model: &ModelReport) -> Vec<Case> {
    let unreadable = model.error.iter().map(|error| Case {
        name: "The file can be read".into(),
        class: model.path.clone(),
        verdict: Verdict::Error,
        message: error.clone(),
        body: String::new(),
    });
    unreadable.chain(model.rules.iter().map(|rule| case(model, rule))).collect()
}

fn case(model: &ModelReport, rule: &RuleReport) -> Case {
    let (verdict, message) = match rule.status {
        RuleStatus::Error => (Verdict::Error, "the rule could not be evaluated".into()),
        _ if rule.is_unfinished() => (Verdict::Error, "some instances could not be checked".into()),
        RuleStatus::NotApplicable => (Verdict::Skipped, "not applicable".into()),
        RuleStatus::Fail if rule.severity == Severity::Error && rule.new_count() > 0 => {
            (Verdict::Failure, counted(rule.new_count(), "finding"))
        }
        RuleStatus::Fail | RuleStatus::Pass => (Verdict::Passed, String::new()),
    };
    let findings = rule.findings.iter().map(|finding| {
        let line = finding.line.map_or_else(String::new, |line| format!(":{line}"));
        let help = finding.help.as_ref().map_or_else(String::new, |help| format!("\n  help: {help}"));
        format!("{}{line}: {}{help}", model.path, finding.paragraph())
    });
    let body: Vec<_> = rule
        .error
        .iter()
        .cloned()
        .chain(rule.notes.iter().map(super::Note::paragraph))
        .chain(rule.unchecked_paragraph())
        .chain(findings)
        .chain(rule.unlisted_remark())
        .collect();
    Case {
        name: format!("{} {}", rule.code, rule.title),
        class: format!("{}.{}", model.path, rule.stage.name()),
        verdict,
        message,
        body: body.join("\n"),
    }
}
