//! The signatures of functions, and which argument a position is in.

use super::cursor::Cursor;
use super::{Analysis, Signature, SignatureHelp, words};
use crate::check::modules::Modules;
use crate::source::{Source, Span};
use crate::syntax::ast::{Function, Item, ItemKind};

/// The source at a place, on one line.
pub(super) fn quote(span: Span, sources: &[Source]) -> String {
    Vec::from_iter(span.text(sources).split_whitespace()).join(" ")
}

pub(super) fn signature(item: &Item, function: &Function, sources: &[Source]) -> Signature {
    let parameters = function.parameters.iter().map(|(name, of)| quote(name.span.to(of.span), sources));
    Signature::new(&item.name.text, parameters, &quote(function.result.span, sources), &item.doc)
}

/// Those of the functions of this name that `file` sees, the shortest first.
pub(super) fn signatures(modules: &Modules, file: u32, name: &str) -> Vec<Signature> {
    let mut all = words::built_in(name);
    for item in modules.find(file, name) {
        let ItemKind::Function(function) = &item.kind else { continue };
        // A closer definition hides one with as many parameters.
        if all.iter().all(|known| known.parameters.len() != function.parameters.len()) {
            all.push(signature(item, function, modules.sources));
        }
    }
    all.sort_by_key(|signature| signature.parameters.len());
    all
}

impl Analysis {
    pub fn signature_help(&mut self, file: u32, offset: usize) -> Option<SignatureHelp> {
        let text = self.text(file).to_owned();
        let cursor = Cursor::new(&text, offset);
        let (name, argument) = cursor.call()?;
        let signatures = self.with_closed(file, &cursor, |modules| signatures(modules, file, name));
        let active = signatures.iter().position(|signature| argument < signature.parameters.len());
        Some(SignatureHelp { active: active.or(signatures.len().checked_sub(1))?, signatures, argument })
    }

    /// Answers a question about the file with the item at the cursor closed.
    pub(super) fn with_closed<T>(
        &mut self,
        file: u32,
        cursor: &Cursor,
        ask: impl for<'m> FnOnce(&'m Modules<'m>) -> T,
    ) -> T {
        let (text, at) = (cursor.closed(), file as usize);
        let mut tree = crate::syntax::parse(file, &text).0;
        // A table from a spreadsheet has been filled already.
        for item in tree
            .items
            .iter_mut()
            .filter(|item| matches!(&item.kind, ItemKind::Table(table) if table.file.is_some()))
        {
            let filled = self.files[at]
                .items
                .iter()
                .find(|old| old.name.text == item.name.text && matches!(old.kind, ItemKind::Table(_)));
            filled.into_iter().for_each(|filled| item.kind = filled.kind.clone());
        }
        let kept = (
            std::mem::replace(&mut self.sources[at].text, text),
            std::mem::replace(&mut self.files[at], tree),
        );
        let answer = ask(&self.modules());
        (self.sources[at].text, self.files[at]) = kept;
        answer
    }
}
