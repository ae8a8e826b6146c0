//! Turns rows and offsets into what people read: ids, names, lines and excerpts. Only listed findings cost this.

use std::collections::HashMap;

use rulevm_compiler::rule::Stage;
use rulevm_compiler::source::{Source, Span};
use rulevm_compiler::wording;
use rulevm_vm::conformance::{Check, Fault};
use rulevm_vm::{Model, Row, RuleOutcome};

use super::fingerprint::Fingerprinter;
use super::jobs::{Code, RuleResult};
use super::solids::{self, Bodies};
use super::{blank, product};
use crate::report::{Finding, Product, RuleReport, RuleStatus, RuleTiming, Site, TraceStep};
use crate::rules::{Origin, Selected};
use crate::{Options, Setting};

/// The characters of a name or value that a report shows. A model may hold texts of any size.
const SHOWN_CHARACTERS: usize = 2000;

pub(super) struct Describer<'a> {
    model: &'a Model,
    options: &'a Options,
    bodies: &'a Bodies,
    products: HashMap<Row, Row>,
    fingerprinter: Option<Fingerprinter<'a>>,
}

impl<'a> Describer<'a> {
    pub fn new(
        model: &'a Model,
        selected: &[Selected],
        results: &[RuleResult],
        bodies: &'a Bodies,
        options: &'a Options,
    ) -> Self {
        let mut subjects = Vec::new();
        for (rule, result) in selected.iter().zip(results) {
            if let Origin::Reader(check) = rule.entry.origin {
                subjects.extend(listed(model, check, options).filter_map(|fault| model.row(fault.instance?)));
            } else if let RuleResult::Ran(_, outcome) = result {
                subjects.extend(outcome.findings.iter().filter_map(|finding| finding.subject));
            }
        }
        let fingerprinter = options.fingerprints.then(|| Fingerprinter::new(model));
        Self { model, options, bodies, products: product::users(model, subjects), fingerprinter }
    }

    pub fn rule(&self, rule: &Selected, result: RuleResult) -> RuleReport {
        let report = match (rule.entry.origin, result) {
            (_, RuleResult::Unavailable(reason)) => {
                RuleReport { status: RuleStatus::Error, error: Some(reason), ..blank(rule) }
            }
            (Origin::Reader(check), _) => {
                let count = self.model.faults().count(check);
                let findings = listed(self.model, check, self.options).map(|fault| self.fault(check, fault));
                let status = if count > 0 { RuleStatus::Fail } else { RuleStatus::Pass };
                RuleReport { status, count, findings: findings.collect(), ..blank(rule) }
            }
            (_, RuleResult::NoCode) => blank(rule),
            (_, RuleResult::Ran(code, outcome)) => self.outcome(rule, code, outcome),
        };
        RuleReport { lists_all: self.options.setting_names.get(&Setting::AllFindings).cloned(), ..report }
    }

    fn outcome(&self, rule: &Selected, code: Code, outcome: RuleOutcome) -> RuleReport {
        let status = match outcome {
            RuleOutcome { fault: Some(_), .. } => RuleStatus::Error,
            RuleOutcome { count: 1.., .. } => RuleStatus::Fail,
            _ if !outcome.unchecked.is_empty() => RuleStatus::Error,
            RuleOutcome { reached: true, .. } if !rule.entry.info.quiet => RuleStatus::Pass,
            _ => RuleStatus::NotApplicable,
        };
        let timing = self.options.timings.then(|| RuleTiming {
            seconds: outcome.time.as_secs_f64(),
            rows: outcome.rows,
            engine: if outcome.jit { "jit" } else { "vm" },
            native_calls: code.calls_natives(),
        });
        let contacts = code.rule().reads_bodies.then(|| self.bodies.contacts(self.model, &outcome.findings));
        let mut contacts = contacts.into_iter().flatten();
        let finding =
            |found| Finding { contact: contacts.next().flatten(), ..self.finding(rule, code, found) };
        RuleReport {
            status,
            error: outcome.fault.map(|fault| self.options.explain(&fault)),
            count: if status == RuleStatus::Fail { outcome.count } else { 0 },
            timing,
            trace: if rule.traced {
                trace(&code.rule().probes, &outcome.probes, code.bundle.sources())
            } else {
                Vec::new()
            },
            findings: outcome.findings.into_iter().map(finding).collect(),
            unchecked: solids::unchecked(self.model, &outcome.unchecked),
            ..blank(rule)
        }
    }

    fn fault(&self, check: Check, fault: &Fault) -> Finding {
        let row = fault.instance.and_then(|id| self.model.row(id));
        let position = self.model.position(fault.offset);
        let finding = Finding {
            instance: fault.instance,
            line: Some(position.line),
            column: (check.stage() == Stage::Syntax).then_some(position.column),
            excerpt: Some(self.model.excerpt(fault.offset).text),
            outcome: check.outcome().to_owned(),
            message: shortened(&fault.message),
            expected: fault.expected.as_deref().map(shortened),
            observed: fault.observed.as_deref().map(shortened),
            help: Some(fault.help.unwrap_or(check.help()).to_owned()),
            ..self.about(row, row)
        };
        self.fingerprinted(finding, row, row)
    }

    fn finding(&self, rule: &Selected, code: Code, found: rulevm_vm::Finding) -> Finding {
        let (info, check) = (rule.entry.info, &code.rule().checks[found.check as usize]);
        let (subject, site) = (found.subject, found.site.or(found.subject));
        let field = check.constraint.as_deref().filter(|_| info.stage == Stage::Header).map(header_field);
        let offset = site.map(|row| self.model.offset(row)).or_else(|| self.model.header().offset(field?));
        let (file, about) =
            (site.map_or(self.model, |row| self.model.source(row).0), self.about(subject, site));
        let ([expected, observed], released) = wordings([found.expected, found.observed]);
        let finding = Finding {
            line: about.line.or_else(|| Some(file.position(offset?).line)),
            excerpt: offset.map(|offset| file.excerpt(offset).text),
            outcome: check.outcome.clone(),
            constraint: check.constraint.clone(),
            message: shortened(found.message.as_ref().unwrap_or(&check.scenario)),
            expected,
            observed,
            released,
            help: check.help.clone().or_else(|| info.help.clone()),
            scenario: check.scenario.clone(),
            step: Some(check.span),
            ..about
        };
        // Which of two bodies is the subject may follow from their ids, which the next export changes.
        let mut pair = [subject, site];
        if code.rule().reads_bodies
            && finding.is_product
            && finding.site.as_ref().is_some_and(|it| it.global_id.is_some())
        {
            pair.sort_by_key(|row| row.map(|row| self.model.text_named(row, "GlobalId")));
        }
        self.fingerprinted(finding, pair[0], pair[1])
    }

    /// A finding with only the fields that follow from its subject and site.
    fn about(&self, subject: Option<Row>, site: Option<Row>) -> Finding {
        let model = self.model;
        let entity = |row| model.written_entity(row).to_owned();
        let text = |row, attribute| model.text_named(row, attribute).map(shortened);
        let product = |&row: &Row| Product {
            instance: model.id(row),
            entity: entity(row),
            global_id: text(row, "GlobalId"),
            name: text(row, "Name"),
        };
        let is_other = |&row: &Row| Some(row) != subject && product::rows(model, "IfcProduct").contains(&row);
        let other = site.filter(is_other);
        Finding {
            instance: subject.map(|row| model.id(row)),
            entity: subject.map(entity),
            global_id: subject.and_then(|row| text(row, "GlobalId")),
            name: subject.and_then(|row| text(row, "Name")),
            line: subject.map(|row| model.line(row)),
            member: subject.or(site).and_then(|row| model.member_of(row)),
            site: site.map(|row| Site {
                model: None,
                member: model.member_of(row),
                instance: model.id(row),
                entity: entity(row),
                line: model.line(row),
                global_id: other.and_then(|row| text(row, "GlobalId")),
                name: other.and_then(|row| text(row, "Name")),
            }),
            product: subject.and_then(|row| self.products.get(&row)).map(product),
            is_product: subject.is_some_and(|row| product::rows(model, "IfcProduct").contains(&row)),
            ..Finding::default()
        }
    }

    fn fingerprinted(&self, finding: Finding, subject: Option<Row>, site: Option<Row>) -> Finding {
        let fingerprint =
            self.fingerprinter.as_ref().map(|fingerprinter| fingerprinter.of(&finding, subject, site));
        Finding { fingerprint, ..finding }
    }
}

type Sides = [Option<String>; 2];

/// What was expected and observed, and the same in the words of the first release if those differ.
fn wordings(sides: Sides) -> (Sides, Option<Box<Sides>>) {
    let split = sides.each_ref().map(|text| wording::split(text.as_deref()?));
    let choose = |which: usize| {
        [0, 1].map(|side| match &split[side] {
            Some(both) => Some(shortened(&both[which])).filter(|text| !text.is_empty()),
            None => sides[side].as_deref().map(shortened),
        })
    };
    (choose(0), split.iter().any(Option::is_some).then(|| Box::new(choose(1))))
}

/// The header policy has labels for the three parts of the originating system too.
fn header_field(label: &str) -> &str {
    match label {
        "company_name" | "application_name" | "version" => "originating_system",
        field => field,
    }
}

fn listed<'a>(
    model: &'a Model,
    check: Check,
    options: &Options,
) -> impl Iterator<Item = &'a Fault> + use<'a> {
    model.faults().listed(check).iter().take(options.list_limit())
}

pub(super) fn shortened(text: &str) -> String {
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The steps in source order. The copies that a table makes of one step are added up.
fn trace(probes: &[Span], arrivals: &[u64], sources: &[Source]) -> Vec<TraceStep> {
    let mut steps = std::collections::BTreeMap::<Span, u64>::new();
    for (position, &span) in probes.iter().enumerate() {
        *steps.entry(span).or_default() += arrivals.get(position).copied().unwrap_or(0);
    }
    let step = |(span, rows): (Span, u64)| TraceStep {
        line: Span { start: 0, end: span.start, ..span }.text(sources).matches('\n').count() as u64 + 1,
        step: span.text(sources).split_whitespace().collect::<Vec<_>>().join(" "),
        rows,
    };
    steps.into_iter().map(step).collect()
}
