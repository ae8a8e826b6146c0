//! What the page's script reads. `tools/viewer/src/page/data.ts` has the same types.

use std::collections::HashMap;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Serialize;

use crate::report::shown::{Ensemble, Shown};
use crate::report::wording::{escape_characters, printable, steers_terminal};
use crate::report::{Finding, ModelReport, RuleReport};
use crate::scene::Scene;

/// Findings repeat their texts, so they hold positions in one list of them.
#[derive(Default, Serialize)]
pub(super) struct Data<'a> {
    models: Vec<Model>,
    rules: Vec<Rule<'a>>,
    /// In the order in which to take them up.
    groups: Vec<Group>,
    texts: Vec<String>,
    /// The group's position, then texts in the order of `FIELDS` in the script.
    findings: Vec<[usize; 17]>,
    /// One for each finding, if there is a scene.
    marks: Vec<Marks>,
    /// Each is a list of scenes that are drawn together.
    ensembles: Vec<Vec<PackedScene>>,
    /// How to get the findings that are not listed.
    advice: String,
    #[serde(skip)]
    positions: HashMap<String, usize>,
}

#[derive(Serialize)]
struct Model {
    path: String,
    ensemble: usize,
}

#[derive(Serialize)]
struct Rule<'a> {
    model: usize,
    code: &'a str,
    title: &'a str,
    description: &'a str,
    stage: &'static str,
    severity: &'static str,
    status: &'static str,
    mender: &'static str,
    error: Option<&'a str>,
    unchecked: Vec<String>,
    count: u64,
    unlisted: u64,
}

#[derive(Serialize)]
struct Group {
    rule: usize,
    message: String,
    types: Option<String>,
    count: u64,
}

/// The subject and the site, each as a scene of the ensemble and an id, and where they meet. Ids are written as
/// texts, since a script's numbers cannot hold 64 bits.
type Marks = (Option<(usize, String)>, Option<(usize, String)>, Option<[f64; 3]>);

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PackedScene {
    path: String,
    /// Three axes and an origin.
    frame: Option<[[f64; 3]; 4]>,
    packed: String,
    boxed: u64,
    left_out: u64,
    unbuilt: u64,
}

impl<'a> Data<'a> {
    pub fn of(models: &'a [ModelReport]) -> Self {
        let (mut data, ensembles) = (Data::default(), Ensemble::all(models));
        let mut groups = Vec::new();
        for (position, model) in models.iter().enumerate() {
            let ensemble = ensembles.iter().position(|it| it.reports.contains(&position)).unwrap_or_default();
            data.models.push(Model { path: printable(&model.path).into_owned(), ensemble });
            for rule in &model.rules {
                groups.extend(rule.groups().into_iter().map(|group| (rule.rank(), data.rules.len(), group)));
                data.rules.push(Rule::of(position, rule));
                data.advice = rule.listing_advice();
            }
        }
        groups.sort_by_key(|&(rank, ..)| rank);

        let has_scene = ensembles.iter().any(|ensemble| !ensemble.scenes.is_empty());
        for (_, rule, group) in groups {
            let model = data.rules[rule].model;
            let ensemble = &ensembles[data.models[model].ensemble];
            let find =
                |shown: Option<Shown>| Some((ensemble.find(shown?.model)?, shown?.instance.to_string()));
            for finding in &group.findings {
                data.add(data.groups.len(), finding);
                let marks = has_scene.then(|| models[model].marks(finding));
                data.marks
                    .extend(marks.map(|it| (find(it.subject), find(it.site), it.contact.map(|at| at.0))));
            }
            data.groups.push(Group {
                rule,
                message: printable(&group.headline()).into_owned(),
                types: group.types().map(|types| printable(&types).into_owned()),
                count: group.count,
            });
        }
        data.ensembles =
            ensembles.iter().map(|it| it.scenes.iter().map(|scene| packed(scene)).collect()).collect();
        data
    }

    fn add(&mut self, group: usize, finding: &Finding) {
        let subject = finding.instance.map(|id| format!("#{id} {}", finding.entity.as_deref().unwrap_or("")));
        let line = finding.line.map(|line| match &finding.model {
            Some(model) => format!("{line} of {model}"),
            None => line.to_string(),
        });
        let site = finding.details().into_iter().find(|(label, _)| *label == "at").map(|(_, site)| site);
        let product = finding.product.as_ref();
        let product_label = product.map(|product| {
            format!("#{} {} {}", product.instance, product.entity, product.name.as_deref().unwrap_or(""))
        });
        let contact = finding.contact.map(|contact| contact.to_string());
        let texts = [
            subject.as_deref(),
            finding.name.as_deref(),
            finding.global_id.as_deref(),
            line.as_deref(),
            site.as_deref(),
            product_label.as_deref(),
            product.and_then(|product| product.global_id.as_deref()),
            finding.constraint.as_deref(),
            Some(&finding.message),
            finding.expected.as_deref(),
            finding.observed.as_deref(),
            finding.help.as_deref(),
            finding.excerpt.as_deref(),
            contact.as_deref(),
            finding.storey.as_deref(),
            finding.fix.map(crate::Safety::name),
        ];
        let mut row = [group; 17];
        for (cell, text) in row[1..].iter_mut().zip(texts) {
            *cell = self.position(text.unwrap_or(""));
        }
        self.findings.push(row);
    }

    fn position(&mut self, text: &str) -> usize {
        if let Some(&position) = self.positions.get(text) {
            return position;
        }
        self.positions.insert(text.to_owned(), self.texts.len());
        self.texts.push(escape_characters(text, |c| c != '\n' && steers_terminal(c)).into_owned());
        self.texts.len() - 1
    }
}

impl<'a> Rule<'a> {
    fn of(model: usize, rule: &'a RuleReport) -> Self {
        Self {
            model,
            code: &rule.code,
            title: &rule.title,
            description: &rule.description,
            stage: rule.stage.name(),
            severity: rule.severity.name(),
            status: rule.status.name(),
            mender: rule.mender.advice(),
            error: rule.error.as_deref(),
            unchecked: rule.unchecked_lines().iter().map(|line| printable(line).into_owned()).collect(),
            count: rule.new_count(),
            unlisted: rule.new_count().saturating_sub(rule.shown_findings().count() as u64),
        }
    }
}

fn packed(scene: &Scene) -> PackedScene {
    PackedScene {
        path: printable(&scene.path).into_owned(),
        frame: scene.frame.map(|frame| [frame.axes[0].0, frame.axes[1].0, frame.axes[2].0, frame.origin.0]),
        packed: STANDARD.encode(&scene.packed),
        boxed: scene.losses.boxed,
        left_out: scene.losses.left_out,
        unbuilt: scene.losses.unbuilt,
    }
}
