//! Turns rows and offsets into what people read: ids, names, lines and excerpts. Only listed findings cost this.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rulevm_compiler::rule::Stage;
use rulevm_compiler::source::{Source, Span};
use rulevm_compiler::wording;
use rulevm_vm::conformance::{Check, Fault};
use rulevm_vm::{Model, Row, RuleOutcome};

use super::blank;
use super::causes::{self, Whereabouts};
use super::fingerprint::Fingerprinter;
use super::jobs::{Code, RuleResult};
use super::solids::{self, Bodies};
use crate::report::{Cause, Finding, Product, RuleReport, RuleStatus, RuleTiming, Share, Site, TraceStep};
use crate::rules::{Origin, Selected};
use crate::structure::rows;
use crate::{Options, Safety, Setting};

/// The characters of a name or value that a report shows. A model may hold texts of any size.
const SHOWN_CHARACTERS: usize = 2000;

pub(super) struct Describer<'a> {
    model: &'a Model,
    options: &'a Options,
    bodies: &'a Bodies,
    whereabouts: Whereabouts<'a>,
    products: Range<Row>,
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
                let examples = model.faults().causes(check).into_iter().map(|cause| &cause.first);
                subjects.extend(examples.filter_map(|fault| model.row(fault.instance?)));
            } else if let RuleResult::Ran(_, outcome) = result {
                subjects.extend(outcome.findings.iter().filter_map(|finding| finding.subject));
                for cause in &outcome.causes {
                    subjects.extend(cause.first.as_ref().and_then(|first| first.subject));
                    subjects.extend(if is_traced(cause) { &cause.subjects[..] } else { &[] });
                }
            }
        }
        let fingerprinter = options.fingerprints.then(|| Fingerprinter::new(model));
        let (whereabouts, products) = (Whereabouts::new(model, subjects), rows(model, "IfcProduct"));
        Self { model, options, bodies, whereabouts, products, fingerprinter }
    }

    pub fn rule(&self, rule: &Selected, result: RuleResult) -> RuleReport {
        let report = match (rule.entry.origin, result) {
            (_, RuleResult::Unavailable(reason)) => {
                RuleReport { status: RuleStatus::Error, error: Some(reason), ..blank(rule) }
            }
            (Origin::Reader(check), _) => self.faults(rule, check),
            (_, RuleResult::NoCode) => blank(rule),
            (_, RuleResult::Ran(code, outcome)) => self.outcome(rule, code, outcome),
        };
        RuleReport { lists_all: self.options.setting_names.get(&Setting::AllFindings).cloned(), ..report }
    }

    fn faults(&self, rule: &Selected, check: Check) -> RuleReport {
        let (count, kinds) = (self.model.faults().count(check), self.model.faults().causes(check));
        let positions: BTreeMap<_, _> = kinds.iter().map(|cause| cause.first.kind).zip(0..).collect();
        let finding = |fault: &Fault| Finding { cause: positions[&fault.kind], ..self.fault(check, fault) };
        let findings: Vec<_> = listed(self.model, check, self.options).map(finding).collect();
        let is_listed = listed_causes(&findings, kinds.len());
        let cause = |(cause, is_listed): (&rulevm_vm::conformance::Cause, bool)| {
            let mut subjects: Vec<_> = cause.instances.iter().filter_map(|&id| self.model.row(id)).collect();
            subjects.sort_unstable();
            let first = &cause.first;
            Cause {
                // Ids and values are left out, since the next export has others.
                key: first.message.split(['#', '`']).next().unwrap_or_default().replace(char::is_numeric, ""),
                example: (!is_listed).then(|| Box::new(finding(first))),
                ..self.whereabouts.cause(
                    cause.count,
                    &subjects,
                    false,
                    causes::Fault::Example(&first.message),
                )
            }
        };
        let causes = with_distinct_keys(kinds.iter().copied().zip(is_listed).map(cause).collect());
        let status = if count > 0 { RuleStatus::Fail } else { RuleStatus::Pass };
        RuleReport { status, count, causes, findings, ..blank(rule) }
    }

    fn cause(&self, rule: &Selected, code: Code, cause: &rulevm_vm::Cause) -> Cause {
        let check = cause.check.map(|check| (check, &code.rule().checks[check as usize]));
        let example = cause.first.as_ref().map(|first| first.message.as_deref());
        let fault = match (&cause.text, check, example) {
            (Some(text), ..) => causes::Fault::Stated(text),
            (_, Some((_, check)), Some(Some(message))) if check.has_one_message => {
                causes::Fault::Stated(message)
            }
            (_, _, Some(Some(message))) => causes::Fault::Example(message),
            (_, check, _) => {
                causes::Fault::Unmet(check.map_or(&rule.entry.info.title, |(_, it)| &it.scenario))
            }
        };
        let label =
            check.map(|(id, check)| format!("{} {id}", check.constraint.as_ref().unwrap_or(&check.scenario)));
        Cause {
            key: cause.text.clone().or(label).unwrap_or_else(|| "others".to_owned()),
            is_named: cause.text.is_some(),
            member: cause.member,
            ..self.whereabouts.cause(cause.count, &cause.subjects, is_traced(cause), fault)
        }
    }

    fn findings(&self, rule: &Selected, code: Code, found: Vec<rulevm_vm::Finding>) -> Vec<Finding> {
        let contacts = code.rule().reads_bodies.then(|| self.bodies.contacts(self.model, &found));
        let mut contacts = contacts.into_iter().flatten();
        let finding =
            |found| Finding { contact: contacts.next().flatten(), ..self.finding(rule, code, found) };
        found.into_iter().map(finding).collect()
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
        let mut causes: Vec<_> = outcome.causes.iter().map(|cause| self.cause(rule, code, cause)).collect();
        let findings = self.findings(rule, code, outcome.findings);
        let unlisted = outcome.causes.into_iter().zip(listed_causes(&findings, causes.len()));
        let examples = unlisted.filter_map(|(cause, is_listed)| cause.first.filter(|_| !is_listed));
        for example in self.findings(rule, code, examples.collect()) {
            let cause = example.cause;
            causes[cause].example = Some(Box::new(example));
        }
        let shares = outcome.shares.iter().map(|it| Share { selected: it.selected, passed: it.passed });
        let shares: Vec<_> = shares.filter(|_| outcome.reached && !rule.entry.info.quiet).collect();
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
            elements: shares.first().copied(),
            shares,
            causes,
            findings,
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
            fix: fault.mend.as_ref().map(Safety::of_mend),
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
            cause: found.cause,
            fix: found.fix.as_deref().and_then(Safety::of_edits),
            edits: found.fix,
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
        let is_other = |&row: &Row| Some(row) != subject && self.products.contains(&row);
        let other = site.filter(is_other);
        let user = subject.and_then(|row| self.whereabouts.products.get(&row));
        let element = subject.filter(|row| self.products.contains(row)).or(user.copied());
        let [storey, type_name] =
            element.map(|row| self.whereabouts.storey_and_type(row)).unwrap_or_default();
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
            product: user.map(product),
            storey,
            type_name,
            is_product: subject.is_some_and(|row| self.products.contains(&row)),
            ..Finding::default()
        }
    }

    fn fingerprinted(&self, finding: Finding, subject: Option<Row>, site: Option<Row>) -> Finding {
        let fingerprint =
            self.fingerprinter.as_ref().map(|fingerprinter| fingerprinter.of(&finding, subject, site));
        Finding { fingerprint, ..finding }
    }
}

/// A cause that its rule has named needs no help from the products that use its subjects.
fn is_traced(cause: &rulevm_vm::Cause) -> bool {
    cause.text.is_none() && cause.subjects.len() <= causes::TRACED
}

/// For each cause, whether any of these findings has it.
fn listed_causes(findings: &[Finding], count: usize) -> Vec<bool> {
    let mut is_listed = vec![false; count];
    findings.iter().for_each(|finding| is_listed[finding.cause] = true);
    is_listed
}

fn with_distinct_keys(mut causes: Vec<Cause>) -> Vec<Cause> {
    let mut keys = BTreeSet::new();
    for cause in &mut causes {
        while !keys.insert(cause.key.clone()) {
            cause.key.push('+');
        }
    }
    causes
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
    let mut steps = BTreeMap::<Span, u64>::new();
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
