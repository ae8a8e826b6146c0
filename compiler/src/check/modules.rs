//! Which definition a name refers to in each file.

use crate::FastMap;

use super::reporter::{Question, Reporter, Topic};
use super::{codes, lists};
use crate::diagnostic::{Diagnostic, Help};
use crate::source::Source;
use crate::syntax::Parts;
use crate::syntax::ast::{File, Item, ItemKind};

pub struct Modules<'a> {
    pub sources: &'a [Source],
    pub files: &'a [File],
    by_name: FastMap<&'a str, Vec<&'a Item>>,
    parts: Option<&'a Parts<'a>>,
    imports: Vec<Vec<u32>>,
}

impl<'a> Modules<'a> {
    pub(super) fn new(
        sources: &'a [Source],
        files: &'a [File],
        parts: Option<&'a Parts<'a>>,
        reporter: &mut Reporter,
    ) -> Self {
        let mut modules = Modules { sources, files, by_name: FastMap::default(), parts, imports: Vec::new() };
        for file in files {
            let uses = file.items.iter().filter(|item| matches!(item.kind, ItemKind::Use));
            let imports = uses.flat_map(|item| modules.import(item, reporter)).collect();
            modules.imports.push(imports);
            for item in
                file.items.iter().filter(|item| !matches!(item.kind, ItemKind::Use | ItemKind::Rule(_)))
            {
                modules.define(item, reporter);
            }
        }
        modules.expect_uses(reporter);
        modules
    }

    /// For finding definitions, without a word on their faults.
    pub fn unchecked(sources: &'a [Source], files: &'a [File]) -> Self {
        Self::new(sources, files, None, &mut Reporter::default())
    }

    fn import(&self, item: &Item, reporter: &mut Reporter) -> Vec<u32> {
        let name = &item.name.text;
        let files = (0..).zip(self.sources).filter(|(_, source)| source.is_code() && source.module() == name);
        let files: Vec<u32> = files.map(|(file, _)| file).collect();
        if files.is_empty() {
            let help = Help::closest(name, self.sources.iter().map(Source::module))
                .or_else(|| "name the folder that holds both files, so that they are compiled together");
            let message = format!("there is no file `{name}.rule` to use");
            reporter.report(Diagnostic::new(codes::UNKNOWN_MODULE, item.name.span, message).help(help));
        }
        files
    }

    fn define(&mut self, item: &'a Item, reporter: &mut Reporter) {
        let (name, span) = (item.name.text.as_str(), item.name.span);
        let prelude = |item: &Item| self.sources[item.span.file as usize].prelude;
        let clashes = |other: &&Item| {
            let are_shared = [*other, item].iter().all(|item| prelude(item) && !item.private);
            (other.span.file == item.span.file || are_shared) && same_role(item, other)
        };
        if let Some(other) = self.named(name).find(clashes) {
            let message =
                format!("`{name}` is already defined in {}", self.sources[other.span.file as usize].name);
            reporter.report(Diagnostic::new(codes::DEFINED_TWICE, span, message).help("rename one of them"));
        } else if matches!(item.kind, ItemKind::Function(_)) && lists::BUILT_IN.contains(&name) {
            let message = format!("`{name}` is already a function of the language");
            reporter.report(Diagnostic::new(codes::DEFINED_TWICE, span, message).help("choose another name"));
        }
        self.by_name.entry(name).or_default().push(item);
    }

    fn named(&self, name: &str) -> impl Iterator<Item = &'a Item> {
        let standard = self.parts.into_iter().flat_map(move |parts| parts.named(name));
        standard.chain(self.by_name.get(name).into_iter().flatten().copied())
    }

    fn all(&self) -> impl Iterator<Item = &'a Item> {
        self.parts.into_iter().flat_map(Parts::all).chain(self.by_name.values().flatten().copied())
    }

    /// A file without rules is a library, whose definitions may be meant for files not compiled now.
    fn expect_uses(&self, reporter: &mut Reporter) {
        let has_rules = |file: &&File| file.items.iter().any(|item| matches!(item.kind, ItemKind::Rule(_)));
        for item in self.files.iter().filter(has_rules).flat_map(|file| &file.items) {
            if !matches!(item.kind, ItemKind::Use | ItemKind::Rule(_) | ItemKind::Broken) {
                let question = Question { span: item.name.span, topic: Topic::Used, row: None };
                reporter.doubt(question, unused(&item.name));
            }
        }
    }

    /// How closely `file` sees the item: its own definitions first, then those it uses, then the prelude.
    fn distance(&self, file: u32, item: &Item) -> Option<u8> {
        match item.span.file {
            home if home == file => Some(0),
            _ if item.private => None,
            home if self.imports[file as usize].contains(&home) => Some(1),
            home => self.sources[home as usize].prelude.then_some(2),
        }
    }

    /// The definitions of a name that `file` sees, closest first.
    pub fn find(&self, file: u32, name: &str) -> Vec<&'a Item> {
        let mut items = Vec::from_iter(self.named(name));
        items.retain(|item| self.distance(file, item).is_some());
        items.sort_by_key(|item| self.distance(file, item));
        items
    }

    /// The standard library's definitions of a name.
    pub fn in_prelude(&self, name: &str) -> impl Iterator<Item = &'a Item> {
        self.named(name).filter(|item| self.sources[item.span.file as usize].prelude)
    }

    /// The names that `file` sees, in order, of the items that `wanted` accepts.
    pub fn names(&self, file: u32, wanted: impl Fn(&ItemKind) -> bool) -> Vec<&'a str> {
        let items = self.all();
        let visible = items.filter(|item| wanted(&item.kind) && self.distance(file, item).is_some());
        let mut names: Vec<&str> = visible.map(|item| item.name.text.as_str()).collect();
        names.sort_unstable();
        names
    }

    /// The definitions that `file` sees, by name and then closest first, each with how far away it is.
    pub fn visible(&self, file: u32) -> Vec<(&'a Item, u8)> {
        let items = self.all();
        let mut visible: Vec<_> = items.filter_map(|item| Some((item, self.distance(file, item)?))).collect();
        visible.sort_by_key(|&(item, distance)| (&item.name.text, distance, item.span));
        visible
    }

    /// A library that defines the name, which a `use` would bring in.
    pub fn hidden_home(&self, file: u32, name: &str) -> Option<&'a str> {
        let item = self.named(name).find(|item| !item.private && self.distance(file, item).is_none())?;
        Some(self.sources[item.span.file as usize].module())
    }
}

/// Functions differ by their number of parameters, and derived attributes by their entity.
fn same_role(a: &Item, b: &Item) -> bool {
    match (&a.kind, &b.kind) {
        (ItemKind::Function(a), ItemKind::Function(b)) => a.parameters.len() == b.parameters.len(),
        (ItemKind::Let(_) | ItemKind::Table(_), ItemKind::Let(_) | ItemKind::Table(_)) => true,
        (ItemKind::Type(_), ItemKind::Type(_)) => true,
        _ => false,
    }
}

pub fn unused(name: &crate::syntax::ast::Name) -> Diagnostic {
    Diagnostic::new(codes::UNUSED, name.span, format!("`{}` is never used", name.text))
        .help("use it or remove it")
}
