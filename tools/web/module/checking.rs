//! Rules, models and reports. The worker calls them step by step, and tells the page how far it has come.

use std::rc::Rc;

use rulevm::{FixOptions, Format, ModelReport, Options, Pack, Sources, TextStyle};
use serde_json::json;
use wasm_bindgen::prelude::*;

use crate::settings::Settings;
use crate::{Files, refusal};

#[wasm_bindgen]
pub struct Rules {
    rules: rulevm::Rules,
    options: Options,
}

/// Or the report on why there is none.
#[wasm_bindgen]
#[derive(Clone)]
pub struct Model(Rc<Result<rulevm::Model, Box<ModelReport>>>);

#[wasm_bindgen(getter_with_clone)]
pub struct Fixed {
    pub summary: String,
    bytes: Vec<u8>,
}

#[wasm_bindgen]
#[derive(Default)]
pub struct Reports {
    models: Vec<Model>,
    reports: Vec<ModelReport>,
}

#[wasm_bindgen]
impl Rules {
    #[wasm_bindgen(constructor)]
    pub fn new(files: Files, settings: &str) -> Result<Rules, String> {
        let settings: Settings = serde_json::from_str(settings).map_err(refusal)?;
        let (mut sources, mut options) = (Sources::new(), settings.options());
        let (specifications, others): (Vec<_>, Vec<_>) = files.0.into_iter().partition(|(name, _)| {
            [".ids", ".xml"].iter().any(|extension| name.to_lowercase().ends_with(extension))
        });
        for (name, bytes) in others {
            options.spreadsheets.insert(name.clone(), bytes.as_slice().into());
            sources.add_bytes(&name, bytes).map_err(refusal)?;
        }
        for name in &settings.packs {
            sources.add_pack(Pack::named(name).map_err(refusal)?);
        }
        if settings.standard {
            sources.keep_builtin();
        }
        let mut rules = rulevm::Rules::compile(&sources).map_err(refusal)?;
        specifications
            .iter()
            .try_for_each(|(name, bytes)| rules.add_ids_bytes(name, bytes))
            .map_err(refusal)?;
        // The form keeps the values of a pack that is turned off.
        options
            .parameters
            .retain(|name, _| rules.parameters().iter().any(|parameter| parameter.is_named(name)));
        if let Some(only) = &settings.only {
            let entries = rules
                .entries()
                .into_iter()
                .filter(|it| rules.source_of(*it).is_some_and(|source| source.name == only));
            options.select = entries.map(|it| format!("{}@{}", it.code(), it.version())).collect();
            if options.select.is_empty() {
                return Err("There is no rule to run yet.".into());
            }
            options.stages.clear();
        }
        Ok(Self { rules, options })
    }

    /// Their parameters and the compiler's warnings, as JSON.
    pub fn describe(&self) -> String {
        let parameters = self.rules.parameters().into_iter().map(|it| {
            json!({"name": it.name(), "description": it.description(), "default": it.default(), "isTable": it.is_table()})
        });
        json!({"parameters": Vec::from_iter(parameters), "warnings": self.rules.warnings()}).to_string()
    }

    pub fn validate(&self) -> Result<(), String> {
        self.rules.validate(&self.options).map_err(refusal)?;
        match self.rules.select(&self.options).is_empty() {
            true => {
                Err("There is nothing to check. Choose a set of rules, or add rules or an IDS file.".into())
            }
            false => Ok(()),
        }
    }

    pub fn fix(&self, name: &str, bytes: Vec<u8>, target: &str, is_unsafe: bool) -> Result<Fixed, String> {
        let (mut fixing, mut written) = (FixOptions::default(), Vec::new());
        fixing.is_unsafe = is_unsafe;
        let fixed = self.rules.fix(name, bytes, &self.options, fixing).map_err(refusal)?;
        fixed.write_as(target, &mut written).map_err(refusal)?;
        Ok(Fixed { summary: fixed.tally(), bytes: written })
    }
}

#[wasm_bindgen]
impl Fixed {
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}

#[wasm_bindgen]
impl Model {
    /// It is read for every stage, so that any rules can check it later.
    #[wasm_bindgen(constructor)]
    pub fn new(name: &str, bytes: Vec<u8>, settings: &str) -> Result<Model, String> {
        let mut options = serde_json::from_str::<Settings>(settings).map_err(refusal)?.options();
        options.stages.clear();
        Ok(Self(Rc::new(rulevm::Rules::builtin().read(name, bytes, &options))))
    }

    /// Its sets and properties, as JSON for `Editor::set_vocabulary`.
    pub fn vocabulary(&self) -> String {
        let inventory =
            self.0.as_ref().as_ref().ok().and_then(|model| model.inspect(&Options::default()).ok());
        json!(rulevm::editing::vocabulary_of(inventory.as_slice())).to_string()
    }
}

#[wasm_bindgen]
impl Reports {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn check(&mut self, Rules { rules, options }: &Rules, model: &Model) {
        self.models.push(model.clone());
        self.reports.push(match &*model.0 {
            Ok(model) => rules.check(model, options),
            Err(report) => (**report).clone(),
        });
    }

    /// Compares the model that was checked last with its earlier revision.
    pub fn compare(&mut self, Rules { rules, options }: &Rules, previous: &Model) {
        if let Some((Ok(model), report)) =
            self.models.last().map(|model| &*model.0).zip(self.reports.last_mut())
        {
            let previous =
                previous.0.as_ref().as_ref().map_err(|report| report.error.clone().unwrap_or_default());
            rules.add_previous(model, previous, report, options);
        }
    }

    /// Runs the rules that see all the models, if asked to, and lets the models go.
    pub fn finish(&mut self, Rules { rules, options }: &Rules, together: bool) {
        let models = std::mem::take(&mut self.models);
        if together {
            rules.add_together(
                models.iter().map(|model| model.0.as_ref().as_ref().ok()).zip(&mut self.reports),
                options,
            );
        }
    }

    /// A sentence on each model, as JSON.
    pub fn verdicts(&self) -> String {
        let verdict =
            |it: &ModelReport| json!({"name": it.path, "status": it.status.name(), "tally": it.tally()});
        json!(Vec::from_iter(self.reports.iter().map(verdict))).to_string()
    }

    pub fn write(&self, format: &str) -> Result<Vec<u8>, String> {
        let (format, mut bytes) =
            (Format::ALL.iter().find(|it| it.name() == format).ok_or("there is no such format")?, Vec::new());
        let mut style = TextStyle::default();
        style.brief = true;
        match format {
            Format::Text => style.write(&self.reports, &mut bytes),
            other => other.write(&self.reports, &mut bytes),
        }
        .map_err(refusal)?;
        Ok(bytes)
    }
}
