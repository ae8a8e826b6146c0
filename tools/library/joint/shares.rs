//! Divides one rule's result on a joint store among the reports on its models.

use std::mem::take;

use super::{Joined, entries};
use crate::report::counted;
use crate::rules::Selected;
use crate::{Cause, Finding, ModelReport, Options, RuleReport, RuleStatus, Unchecked};

/// What falls to one report.
#[derive(Clone, Default)]
struct Part {
    count: u64,
    causes: Vec<Cause>,
    findings: Vec<Finding>,
    elements: crate::Share,
    unchecked: Vec<Unchecked>,
    /// How many findings of other reports have their site in this one's model.
    sites: u64,
}

/// With a `gap`, a report without findings gets the status `error`.
pub(super) fn share_out(
    rule: &Selected,
    mut whole: RuleReport,
    gap: Option<&str>,
    joined: &Joined,
    reports: &mut [&mut ModelReport],
    options: &Options,
) {
    let is_partial = !whole.unchecked.is_empty();
    let shares = divide(&mut whole, joined, reports);
    let mut notes = take(&mut whole.notes);
    for (report, Part { count, causes, findings, elements, unchecked, sites }) in
        reports.iter_mut().zip(shares)
    {
        let Some(entry) = entries(report, std::slice::from_ref(rule)).next() else { continue };
        let elsewhere =
            (is_partial && unchecked.is_empty()).then_some("instances of other models could not be checked");
        let error = whole.error.as_deref().or(gap).or(elsewhere).filter(|_| count == 0).map(str::to_owned);
        let status = match whole.status {
            _ if count > 0 => RuleStatus::Fail,
            _ if error.is_some() || is_partial => RuleStatus::Error,
            RuleStatus::Fail if rule.entry.info.quiet => RuleStatus::NotApplicable,
            RuleStatus::Fail => RuleStatus::Pass,
            status => status,
        };
        *entry = RuleReport {
            status,
            count,
            error,
            // What the rule could not see may have failed any of them.
            elements: Some(elements).filter(|it| it.selected > 0 && gap.is_none() && whole.error.is_none()),
            causes,
            findings,
            unchecked,
            notes: take(&mut notes),
            ..whole.clone()
        };
        entry.list_only(options.list_limit());
        if sites > 0 {
            let (code, findings) = (rule.entry.code(), counted(sites, "finding"));
            report.notes.push(format!("{code} has {findings} under other models whose site is in this one"));
        }
    }
}

fn divide(whole: &mut RuleReport, joined: &Joined, reports: &[&mut ModelReport]) -> Vec<Part> {
    // An earlier revision has no report of its own, and a finding about no instance goes to the first member.
    let home = |member: Option<usize>| joined.sources[member.unwrap_or(0)].0.min(reports.len() - 1);
    let foreign = |member: Option<usize>, own: usize| {
        Some(&joined.sources[member?].1.name).filter(|path| **path != reports[own].path).cloned()
    };
    let mut shares = vec![Part::default(); reports.len()];
    for (member, share) in take(&mut whole.shares).into_iter().enumerate() {
        let elements = &mut shares[home(Some(member))].elements;
        (elements.selected, elements.passed) =
            (elements.selected + share.selected, elements.passed + share.passed);
    }
    // Each cause's position in its report.
    let mut positions = Vec::new();
    for mut cause in take(&mut whole.causes) {
        let own = home(cause.member);
        // The list is whole unless the memory limit has cut it short, and then an example would lack its model.
        cause.example = None;
        if foreign(cause.member, own).is_some() {
            cause.key.insert_str(0, "earlier ");
        }
        positions.push(shares[own].causes.len());
        shares[own].count += cause.count;
        shares[own].causes.push(cause);
    }
    for mut finding in take(&mut whole.findings) {
        finding.cause = positions[finding.cause];
        let own = home(finding.member);
        finding.model = foreign(finding.member, own);
        if let Some(site) = &mut finding.site {
            site.model = foreign(site.member, own);
            shares[home(site.member)].sites += u64::from(home(site.member) != own);
        }
        shares[own].findings.push(finding);
    }
    for instance in take(&mut whole.unchecked) {
        let own = home(instance.member);
        shares[own].unchecked.push(Unchecked { model: foreign(instance.member, own), ..instance });
    }
    shares
}
