//! Runs the rules that see several models, and shares their results out among the models' reports.
//!
//! A model's own check leaves an entry for each such rule that says it was not run. These entries are replaced here.

mod members;
mod shares;

use rulevm_compiler::rule::Scope;
use rulevm_vm::conformance::Check;

pub(crate) use members::Joined;

use crate::rules::Selected;
use crate::workers::on_workers;
use crate::{Model, ModelReport, Options, RuleReport, Rules, Setting};

impl Rules {
    /// Checks the models of one project: each by itself, and all at once with the rules that are flagged `together`.
    /// A finding stands in the report on its subject's model.
    pub fn check_together(&self, models: &[&Model], options: &Options) -> Vec<ModelReport> {
        let mut reports: Vec<_> = models.iter().map(|model| self.check(model, options)).collect();
        self.add_together(models.iter().copied().map(Some).zip(&mut reports), options);
        reports
    }

    /// Checks a model, and compares it with its earlier revision by the rules that are flagged `previous`.
    pub fn check_revision(&self, model: &Model, previous: &Model, options: &Options) -> ModelReport {
        let mut report = self.check(model, options);
        self.add_previous(model, Ok(previous), &mut report, options);
        report
    }

    /// The second half of [`Rules::check_together`], for reports that [`Rules::check`] has made with the same options.
    /// If a report has no model, since that could not be read, no such rule passes.
    pub fn add_together<'a>(
        &self,
        project: impl IntoIterator<Item = (Option<&'a Model>, &'a mut ModelReport)>,
        options: &Options,
    ) {
        let (models, mut reports): (Vec<_>, Vec<_>) = project.into_iter().unzip();
        let lacking = models.iter().zip(&reports).find(|(model, _)| !model.is_some_and(is_whole));
        let gap = lacking
            .map(|(_, report)| format!("{} could not be read whole, so not all was checked", report.path));
        let models = || models.iter().enumerate().filter_map(|(position, model)| Some((position, (*model)?)));
        for (role, wildcard) in &options.roles {
            if let Some(first) =
                reports.first_mut().filter(|_| !models().any(|(_, it)| members::fits(it, wildcard)))
            {
                first
                    .notes
                    .push(format!("no model has a name like {wildcard}, which stands for the role {role}"));
            }
        }
        self.add_joint(Scope::Together, || Joined::together(models(), options), gap, &mut reports, options);
    }

    /// The second half of [`Rules::check_revision`], for a report that [`Rules::check`] has made with the same
    /// options. The error is why the earlier revision could not be read.
    pub fn add_previous(
        &self,
        model: &Model,
        previous: Result<&Model, String>,
        report: &mut ModelReport,
        options: &Options,
    ) {
        let join = || {
            let previous =
                previous.map_err(|reason| format!("the earlier revision cannot be read: {reason}"))?;
            match [model, previous].into_iter().find(|model| !is_whole(model)) {
                Some(cut) => Err(format!("{} is truncated, so the revisions cannot be compared", cut.name)),
                None => Joined::revisions(model, previous, options),
            }
        };
        self.add_joint(Scope::Previous, join, None, &mut [report], options);
    }

    /// With a `gap`, a rule keeps its findings but cannot pass.
    fn add_joint<'m>(
        &self,
        scope: Scope,
        join: impl FnOnce() -> Result<Joined<'m>, String> + Send,
        gap: Option<String>,
        reports: &mut [&mut ModelReport],
        options: &Options,
    ) {
        let mut selected = self.select(options);
        selected.retain(|rule| rule.entry.info.scope == scope);
        if selected.is_empty() {
            // The pictures show a project's models together all the same.
            if scope == Scope::Together && options.scene.is_some() {
                on_workers(|| join().map(|joined| joined.place_scenes(reports, options)).ok());
            }
            return;
        }
        on_workers(|| match join() {
            Ok(joined) => {
                // Each model needs its own count, and its own first findings.
                let all = Options { max_findings: 0, ..options.clone() };
                for (rule, result) in selected.iter().zip(self.run_joint(&joined.store, &selected, &all)) {
                    shares::share_out(rule, result, gap.as_deref(), &joined, reports, options);
                }
                for (member, &(position, _)) in joined.store.members().iter().zip(&joined.sources) {
                    reports[position.min(reports.len() - 1)].notes.extend(joined.remarks(member));
                }
                joined.place_scenes(reports, options);
            }
            Err(reason) => {
                for entry in reports.iter_mut().flat_map(|report| entries(report, &selected)) {
                    entry.error = Some(reason.clone());
                }
            }
        });
        reports.iter_mut().for_each(|report| report.judge());
    }
}

/// Why a model's own check has not run a rule.
pub(crate) fn not_run(scope: Scope, options: &Options) -> Option<String> {
    let (needs, setting) = match scope {
        Scope::Model => return None,
        Scope::Together => ("all the models of a project", Setting::Together),
        Scope::Previous => ("the model's earlier revision", Setting::Previous),
    };
    let advice = options
        .setting_names
        .get(&setting)
        .map_or_else(String::new, |name| format!("; {name} gives it that"));
    Some(format!("not run, since the rule needs {needs}{advice}"))
}

fn is_whole(model: &Model) -> bool {
    model.store.faults().count(Check::Complete) == 0
}

fn entries<'r>(report: &'r mut ModelReport, rules: &[Selected]) -> impl Iterator<Item = &'r mut RuleReport> {
    let is_of = |entry: &RuleReport, rule: &Selected| {
        (&*entry.code, entry.version) == (rule.entry.code(), rule.entry.version())
    };
    report.rules.iter_mut().filter(move |entry| rules.iter().any(|rule| is_of(entry, rule)))
}
