//! `--together` and `--previous`: keeps the models that rules need beyond their own check.
//!
//! Such models are read rather than mapped, since they stay in use until the last one is done.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use clap::Args;
use rulevm::{Model, ModelFile, ModelReport, Options, Rules, Stage};

use crate::Failure;
use crate::batch::Input;
use crate::config::Config;

#[derive(Args)]
#[command(next_help_heading = "Several models")]
pub struct ProjectFlags {
    /// The models are parts of one project: rules flagged `together` see them all
    #[arg(long)]
    pub together: bool,
    /// Give the models whose names fit a wildcard a role, as in structure=*_STR_*.ifc
    #[arg(long, value_name = "ROLE=FILES", value_parser = role)]
    role: Vec<(String, String)>,
    /// The model's earlier revision, or a folder with one of the same name for each model
    #[arg(long, value_name = "PATH")]
    pub previous: Option<PathBuf>,
}

fn role(text: &str) -> Result<(String, String), &'static str> {
    let pair = text.split_once('=').filter(|(role, files)| !role.is_empty() && !files.is_empty());
    pair.map(|(role, files)| (role.to_owned(), files.to_owned()))
        .ok_or("expected a role, `=` and a file's name")
}

impl ProjectFlags {
    pub fn apply(&mut self, config: &Config, options: &mut Options) {
        self.together |= config.together;
        options.roles = self.role.iter().chain(&config.roles).cloned().collect();
    }

    /// Leaves out a model that is named twice, which would clash with itself.
    pub fn admit(&self, inputs: &mut Vec<Input>) -> Result<(), Failure> {
        if self.together {
            let mut seen = std::collections::HashSet::new();
            inputs.retain(|input| {
                seen.insert(input.path().canonicalize().unwrap_or_else(|_| input.path().into()))
            });
        }
        if inputs.len() > 1 && self.previous.as_ref().is_some_and(|path| !path.is_dir()) {
            let advice =
                "--previous names one file for several models; give it a folder with their earlier revisions";
            return Err(Failure::Usage(advice.into()));
        }
        Ok(())
    }

    /// Where a model's earlier revision is.
    pub fn previous_of(&self, model: &Path) -> Option<PathBuf> {
        let given = self.previous.as_ref()?;
        Some(if given.is_dir() { given.join(model.file_name().unwrap_or_default()) } else { given.clone() })
    }
}

pub struct Project<'a> {
    pub flags: &'a ProjectFlags,
    pub rules: &'a Rules,
    pub options: &'a Options,
    pub kept: Mutex<HashMap<PathBuf, Model>>,
}

impl Project<'_> {
    /// A model's own check, and its comparison with any earlier revision.
    pub fn check(&self, path: &Path) -> ModelReport {
        let name = path.to_string_lossy();
        let read = ModelFile::open(path).and_then(|file| file.read());
        let model = match read.map(|bytes| self.rules.read(&name, bytes, self.options)) {
            Ok(Ok(model)) => model,
            Ok(Err(report)) => return *report,
            Err(cause) => return ModelReport::unreadable(&name, cause),
        };
        let mut report = self.rules.check(&model, self.options);
        if let Some(previous) = self.flags.previous_of(path) {
            let previous = read_unchecked(&previous, self.options).map_err(|failure| failure.to_string());
            self.rules.add_previous(
                &model,
                previous.as_ref().map_err(String::clone),
                &mut report,
                self.options,
            );
        }
        if self.flags.together {
            self.kept.lock().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned(), model);
        }
        report
    }

    pub fn check_together(self, inputs: &[Input], reports: &mut [ModelReport]) {
        let kept = self.kept.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.rules.add_together(inputs.iter().map(|input| kept.get(input.path())).zip(reports), self.options);
        // The process is about to end.
        std::mem::forget(kept);
    }
}

/// A model whose own faults are not asked about.
pub fn read_unchecked(path: &Path, options: &Options) -> Result<Model, Failure> {
    let mut options = options.clone();
    (options.stages, options.max_findings) = (vec![Stage::Rules], 1);
    let bytes = ModelFile::open(path).and_then(|file| file.read());
    let bytes = bytes.map_err(|cause| Failure::Usage(format!("{}: {cause}", path.display())))?;
    Ok(Model::read(&path.to_string_lossy(), bytes, &options)?)
}
