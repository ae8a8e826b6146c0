//! Divides one rule's result on a joint store among the reports on its models.

use std::mem::take;

use super::{Joined, entries};
use crate::report::counted;
use crate::rules::Selected;
use crate::{Finding, ModelReport, Options, RuleReport, RuleStatus, Unchecked};

/// What falls to one report.
#[derive(Clone, Default)]
struct Share {
    count: u64,
    findings: Vec<Finding>,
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
    for (report, Share { count, mut findings, unchecked, sites }) in reports.iter_mut().zip(shares) {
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
        findings.truncate(options.list_limit());
        *entry = RuleReport {
            status,
            count,
            error,
            findings,
            unchecked,
            notes: take(&mut notes),
            ..whole.clone()
        };
        if sites > 0 {
            let (code, findings) = (rule.entry.code(), counted(sites, "finding"));
            report.notes.push(format!("{code} has {findings} under other models whose site is in this one"));
        }
    }
}

fn divide(whole: &mut RuleReport, joined: &Joined, reports: &[&mut ModelReport]) -> Vec<Share> {
    // An earlier revision has no report of its own, and a finding about no instance goes to the first member.
    let home = |member: Option<usize>| joined.sources[member.unwrap_or(0)].0.min(reports.len() - 1);
    let foreign = |member: Option<usize>, own: usize| {
        Some(&joined.sources[member?].1.name).filter(|path| **path != reports[own].path).cloned()
    };
    let mut shares = vec![Share::default(); reports.len()];
    // The memory limit can cut even a whole list short. The rest is counted where the list ends.
    shares[home(whole.findings.last().and_then(|last| last.member))].count = whole.unlisted();
    for mut finding in take(&mut whole.findings) {
        let own = home(finding.member);
        finding.model = foreign(finding.member, own);
        if let Some(site) = &mut finding.site {
            site.model = foreign(site.member, own);
            shares[home(site.member)].sites += u64::from(home(site.member) != own);
        }
        shares[own].count += 1;
        shares[own].findings.push(finding);
    }
    for instance in take(&mut whole.unchecked) {
        let own = home(instance.member);
        shares[own].unchecked.push(Unchecked { model: foreign(instance.member, own), ..instance });
    }
    shares
}
