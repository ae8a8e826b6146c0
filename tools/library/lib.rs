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

mod atomic;
mod baseline;
mod check;
mod error;
mod input;
mod model;
mod options;
mod query;
mod report;
mod rules;
mod sources;
#[doc(hidden)]
pub mod testing;
mod workers;

pub use error::Error;
pub use model::Model;
pub use options::Options;
pub use report::{
    Comparison, Finding, Format, ModelReport, ModelStatus, Product, RuleReport, RuleStatus, RuleTiming, Site,
    Timings, TraceStep,
};
pub use rules::Rules;
pub use rulevm_compiler::rule::{Severity, Stage};
pub use rulevm_vm::{Engine, Limits};

/// What the two commands share with the library. Nothing here, and nothing else that is hidden from the
/// documentation, is a promise: it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::atomic::write_atomically;
    pub use crate::baseline::Baseline;
    pub use crate::input::is_model_path;
    pub use crate::query::{Cell, Table, query};
    pub use crate::report::{TextStyle, printable, severity_name, write_json, write_text};
    pub use crate::rules::{Entry, Selected};
    pub use crate::sources::{read_sources, stdlib_sources};
    pub use crate::workers::{set_threads, threads};
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Manual;
