//! Checks IFC models against rules.
//!
//! Load [`Rules`], read a [`Model`], and [`check`](Rules::check) one against the other:
//!
//! ```
//! use rulevm::{Model, Options, RuleStatus, Rules};
//!
//! let rules = Rules::from_source(
//!     "doors.rule",
//!     r#"rule DOOR1 "Doors are named" { given IfcDoor then exists(.Name) }"#,
//! )?;
//! let model = Model::from_bytes(
//!     "door.ifc",
//!     "ISO-10303-21;
//!      HEADER;
//!      FILE_DESCRIPTION((''),'2;1');
//!      FILE_NAME('','',(''),(''),'','','');
//!      FILE_SCHEMA(('IFC4'));
//!      ENDSEC;
//!      DATA;
//!      #7=IFCDOOR('0YvctVUKr0kugbFTf53O9L',$,$,$,$,$,$,$,$,$,$,$,$);
//!      ENDSEC;
//!      END-ISO-10303-21;",
//! )?;
//!
//! let mut options = Options::default();
//! options.select = vec!["DOOR".into()];
//! let report = rules.check(&model, &options);
//!
//! assert_eq!(report.rules[0].status, RuleStatus::Fail);
//! let (rule, finding) = report.findings().next().unwrap();
//! assert_eq!((rule.code.as_str(), finding.instance, finding.line), ("DOOR1", Some(7), Some(8)));
//! # Ok::<(), rulevm::Error>(())
//! ```
//!
//! [`Rules::builtin`] gives the rules that the `rulevm` command runs, and [`Format`] writes its reports.

#![warn(missing_docs)]

mod baseline;
mod check;
mod diagnostic;
#[doc(hidden)]
pub mod editing;
mod error;
mod fix;
mod input;
mod inspect;
mod joint;
mod model;
mod options;
mod pack;
mod picture;
mod project;
mod query;
mod report;
mod rule_files;
mod rules;
mod scene;
mod sources;
mod spreadsheet;
mod structure;
#[doc(hidden)]
pub mod testing;
mod workers;

pub use baseline::{Baseline, BaselineError};
pub use diagnostic::{Diagnostic, Edit, Place, Position};
pub use error::Error;
pub use fix::{Change, FixOptions, Fixed, FixedRule, LeftOut, Safety};
pub use input::{ModelFile, is_model_path};
pub use inspect::{CommonValue, EntityInUse, FieldInUse, Inventory, StoreyInUse, UnitInUse};
pub use model::Model;
pub use options::{Options, Setting};
pub use pack::Pack;
pub use query::{Cell, Table};
pub use report::{
    Cause, Comparison, Contact, Finding, Format, ModelReport, ModelStatus, Note, NoteExample, Product,
    RuleReport, RuleStatus, RuleTiming, Share, Site, TextStyle, Timings, TraceStep, TypeCount, Unchecked,
    printable, write_json,
};
pub use rules::{Entry, Parameter, RuleSource, Rules, Selected};
pub use rulevm_compiler::rule::{Mender, Severity, Stage};
pub use rulevm_compiler::{Pass, Passes};
pub use rulevm_stdlib::shapes::ShapeLimits;
pub use rulevm_vm::{Engine, Input, Limits, Stop};
pub use scene::SceneLimits;
pub use sources::Sources;
pub use workers::{set_threads, threads};

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Manual;
