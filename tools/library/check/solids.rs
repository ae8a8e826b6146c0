//! The bodies of one check: the rules and the report share them.

use std::sync::Arc;

use rulevm_stdlib::solids::Solids;
use rulevm_vm::{Model, Natives, Row};

use super::describe::shortened;
use crate::Options;
use crate::report::{Contact, Unchecked};

pub(crate) struct Bodies {
    pub solids: Arc<Solids>,
    /// The standard library's, bound to these bodies.
    pub natives: Natives,
}

impl Bodies {
    /// Nothing is built until a rule asks.
    pub fn new(options: &Options) -> Self {
        let solids = Arc::new(Solids::new(options.shape_limits));
        let natives = rulevm_stdlib::natives().with(solids.clone());
        Self { natives: options.stop.clone().map(|stop| natives.with(stop)).unwrap_or(natives), solids }
    }

    /// Why the models of a joint store cannot meet, if that is so.
    pub fn apart(&self, store: &Model) -> Option<String> {
        let ([a, b], metres) = self.solids.apart(store)?;
        Some(format!(
            "{} and {} lie {:.0} km apart, so their bodies were never compared; give them one origin or map conversion",
            a.name,
            b.name,
            metres / 1000.0
        ))
    }

    /// For each finding, where its subject and its site meet.
    pub fn contacts(&self, model: &Model, findings: &[rulevm_vm::Finding]) -> Vec<Option<Contact>> {
        let contact = |finding: &rulevm_vm::Finding| {
            let (subject, site): (Row, Row) = finding.subject.zip(finding.site)?;
            self.solids.contact(model, subject, site).map(Contact::of)
        };
        crate::workers::map_in_parallel(findings, contact)
    }
}

pub(crate) fn unchecked(model: &Model, all: &[rulevm_vm::Unchecked]) -> Vec<Unchecked> {
    let describe = |&rulevm_vm::Unchecked { row, ref reason }: &rulevm_vm::Unchecked| Unchecked {
        instance: model.id(row),
        entity: model.written_entity(row).to_owned(),
        model: None,
        member: model.member_of(row),
        global_id: model.text_named(row, "GlobalId").map(shortened),
        name: model.text_named(row, "Name").map(shortened),
        line: model.line(row),
        reason: shortened(reason),
    };
    all.iter().map(describe).collect()
}
