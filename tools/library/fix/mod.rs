//! Mends a model's file with the fixes that its findings come with.
//!
//! It goes in rounds. A round applies the fixes that do not conflict, and checks the result. If that has a new finding,
//! the fixes nearest to it are left out and the round starts again. Every round starts with nothing left out, so the
//! last one, which changes nothing, is just what a second run would do.

mod blame;
mod edits;
mod plan;
mod removal;
mod result;
mod splice;
mod survey;
mod values;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rulevm_vm::conformance::Check;

pub use edits::Safety;
pub(crate) use plan::preview;
pub use result::{Change, Fixed, FixedRule, LeftOut};

use crate::model::Reading;
use crate::rules::Selected;
use crate::workers::on_workers;
use crate::{Error, Input, Model, Options, Rules, Stage};
use plan::Plan;
use survey::Survey;

/// How often a model may be checked again in one run.
const ATTEMPTS: usize = 100;

/// How far [`Rules::fix`] goes.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct FixOptions {
    /// Whether the fixes that change data are applied too.
    pub is_unsafe: bool,
    /// Whether [`Fixed::changes`] is filled.
    pub lists_changes: bool,
}

/// Bytes that outlive the model that is read from them.
#[derive(Clone)]
enum Text {
    Given(Arc<dyn Input>),
    Made(Arc<Vec<u8>>),
}

impl Input for Text {
    fn bytes(&self) -> &[u8] {
        match self {
            Text::Given(input) => input.bytes(),
            Text::Made(bytes) => bytes,
        }
    }

    fn release(&self, range: Range<usize>) {
        if let Text::Given(input) = self {
            input.release(range);
        }
    }
}

/// Why each fix of a round, by its position among the proposals, is not applied.
type Refusals = BTreeMap<usize, Arc<str>>;

struct Session<'a> {
    rules: &'a Rules,
    name: &'a str,
    options: &'a Options,
    fixing: FixOptions,
    /// Those that were asked for, whose fixes are applied, and then the others that would run by default.
    selected: Vec<Selected<'a>>,
    asked_for: usize,
    attempts: usize,
}

/// A version of the file, with what its check found. The model is let go before the next one is read.
struct Version {
    text: Text,
    model: Option<Model>,
    survey: Survey,
}

impl Rules {
    /// Applies the fixes of the rules that the options select, and gives the new file. All the rules that run by
    /// default check it too, and a fix that would give any of them a new finding is left out.
    pub fn fix(
        &self,
        name: &str,
        input: impl Input,
        options: &Options,
        fixing: FixOptions,
    ) -> Result<Fixed, Error> {
        let mut selected = self.select(options);
        selected.retain(|rule| crate::joint::not_run(rule.entry.info.scope, options).is_none());
        let asked_for = selected.len();
        let usual = self.select(&Options { stages: Stage::ALL.to_vec(), ..Options::default() });
        for rule in
            usual.into_iter().filter(|rule| crate::joint::not_run(rule.entry.info.scope, options).is_none())
        {
            selected.extend(selected.iter().all(|other| other.entry != rule.entry).then_some(rule));
        }
        let session = Session { rules: self, name, options, fixing, selected, asked_for, attempts: 0 };
        on_workers(|| session.run(Arc::new(input)))
    }
}

impl Session<'_> {
    fn run(mut self, input: Arc<dyn Input>) -> Result<Fixed, Error> {
        let mut current = self.check(Text::Given(input.clone()))?;
        if current.model.as_ref().is_some_and(|model| model.store.faults().count(Check::Complete) > 0) {
            return Err(Error::unusable(
                self.name,
                "the file is truncated, so nothing is fixed; export or copy it again",
            ));
        }
        let (found, mut changes) = (current.survey.counts(), result::Changes::default());
        let refusals = loop {
            match self.round(&mut current, &mut changes)? {
                Ok(next) => current = next,
                Err(refusals) => break refusals,
            }
        };
        let Version { text, model, survey } = current;
        drop(model);
        let (selected, fixing) = (&self.selected[..self.asked_for], self.fixing);
        Ok(Fixed {
            rules: result::rules(selected, &found, &survey, fixing),
            left_out: result::left_out(selected, &survey, &refusals),
            changes: changes.finish(),
            archive: input.bytes().starts_with(b"PK").then(|| input.bytes().to_vec()),
            bytes: match text {
                Text::Made(bytes) => Arc::unwrap_or_clone(bytes),
                Text::Given(input) => input.bytes().to_vec(),
            },
        })
    }

    /// The next version, or why there is none.
    fn round(
        &mut self,
        current: &mut Version,
        changes: &mut result::Changes,
    ) -> Result<Result<Version, Refusals>, Error> {
        let (survey, mut refusals) = (&current.survey, Refusals::new());
        let mut wanted: Vec<_> = (0..survey.proposals.len()).collect();
        wanted.retain(|&at| self.fixing.is_unsafe || survey.proposals[at].safety == Safety::Safe);
        // Where a new finding cannot be traced to the fixes of one check, each check's fixes are tried by themselves.
        let mut batches = vec![wanted];
        while let Some(batch) = batches.pop() {
            let batch: Vec<_> = batch.into_iter().filter(|at| !refusals.contains_key(at)).collect();
            if batch.is_empty() {
                continue;
            }
            if self.attempts == ATTEMPTS {
                let reason: Arc<str> =
                    format!("the model has been checked {ATTEMPTS} times; fix the result again").into();
                refusals.extend(batch.into_iter().map(|at| (at, reason.clone())));
                continue;
            }
            let model = current.model.take().map_or_else(|| self.read(current.text.clone()), Ok)?;
            let mut plan = Plan::new(&model.store, &survey.proposals, &batch);
            if plan.splices.is_empty() {
                refusals.append(&mut plan.refusals);
                current.model = Some(model);
                continue;
            }
            drop(model);
            self.attempts += 1;
            let next = self.check(Text::Made(Arc::new(splice::apply(&current.text, &plan.splices))))?;
            let harms = blame::harms(survey, &next.survey, &plan, &self.selected);
            if harms.is_empty() {
                if self.fixing.lists_changes {
                    let code =
                        |proposal: usize| self.selected[survey.proposals[proposal].place.rule].entry.code();
                    changes.add(splice::changes(current.text.bytes(), &plan.splices, code));
                }
                return Ok(Ok(next));
            }
            drop(next);
            let model = current.model.insert(self.read(current.text.clone())?);
            let mut blamed = blame::culprits(&model.store, survey, &plan, &harms);
            let check = |&at: &usize| (survey.proposals[at].place.rule, survey.proposals[at].place.check);
            let suspects = Vec::from_iter(blamed.keys().map(check));
            if !suspects.is_empty() && suspects.iter().all(|&other| other == suspects[0]) {
                refusals.append(&mut blamed);
                batches.push(batch);
            } else if batch.iter().all(|at| check(at) == check(&batch[0])) {
                refusals.extend(batch.into_iter().map(|at| (at, harms[0].reason.clone())));
            } else {
                let mut apart = BTreeMap::<_, Vec<_>>::new();
                batch.iter().for_each(|at| apart.entry(check(at)).or_default().push(*at));
                batches.extend(apart.into_values().rev());
            }
        }
        Ok(Err(refusals))
    }

    fn read(&self, text: Text) -> Result<Model, Error> {
        // Any of the reader's faults may come with a fix.
        let options = Options { max_findings: 0, ..self.options.clone() };
        let prepare = |schema| crate::check::jobs::prepare(self.rules, schema, &self.selected, self.options);
        Model::read_as(
            self.name,
            text,
            Reading { prepare: Some(&prepare), check_schema: true, options: &options },
        )
        .map_err(|reason| Error::unusable(self.name, reason.reason(self.options)))
    }

    fn check(&self, mut text: Text) -> Result<Version, Error> {
        let model = self.read(text.clone())?;
        // An archive is unpacked, and UTF-16 converted.
        if !std::ptr::eq(model.store.bytes(), text.bytes()) {
            text = Text::Made(Arc::new(model.store.bytes().to_vec()));
        }
        let survey = Survey::new(self.rules, &model.store, &self.selected, self.asked_for, self.options);
        Ok(Version { text, model: Some(model), survey })
    }
}
