//! Definitions, references and renaming, across rule and examples files.

use std::collections::BTreeMap;
use std::ops::Range;

use rulevm_compiler::analysis::{Mention, Role, declarations};
use rulevm_compiler::check::is_built_in;
use rulevm_compiler::syntax::Token;
use rulevm_compiler::syntax::ast::ItemKind;

use super::problems::range;
use super::{Replacement, Workspace, is_examples};

/// A stretch of a document.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The document.
    pub name: String,
    /// The stretch.
    pub range: Range<usize>,
}

/// A name in a document, and where it is defined.
pub(super) struct Link {
    pub range: Range<usize>,
    pub target: Option<(Role, Location)>,
}

impl Workspace {
    /// Where the name at a position is defined.
    pub fn definition(&mut self, name: &str, offset: usize) -> Option<Location> {
        Some(self.link_at(name, offset)?.target?.1)
    }

    /// Every mention of the name at a position, its definition included.
    pub fn references(&mut self, name: &str, offset: usize) -> Vec<Location> {
        let Some(Link { range, target: Some(target) }) = self.link_at(name, offset) else {
            return Vec::new();
        };
        let word = self.text(name).map_or_else(String::new, |text| text[range].to_owned());
        let mut found = Vec::new();
        for other in self.mentioning(name, &target, &[&word]) {
            let links = self.links(&other).into_iter().filter(|link| link.target.as_ref() == Some(&target));
            found.extend(links.map(|link| Location { name: other.clone(), range: link.range }));
        }
        found.sort_by_key(|location| (location.name.clone(), location.range.start));
        found.dedup();
        found
    }

    /// The name at a position, or why it cannot be renamed.
    pub fn renamable(&mut self, name: &str, offset: usize) -> Result<Range<usize>, String> {
        let link = self.link_at(name, offset).ok_or("there is no name here")?;
        let (role, home) = link.target.ok_or("only what a rule file defines can be renamed")?;
        let word = self.text(name).map_or_else(String::new, |text| text[link.range.clone()].to_owned());
        Err(match role {
            _ if self.library().any(|file| file.0 == home.name) => {
                "the standard library's names stay as they are".into()
            }
            Role::File => "rename the file, and then its uses".into(),
            Role::Field => {
                "fields and numbered records are matched wherever they stand, so rename them by hand".into()
            }
            Role::Local if word == "it" => "a leading dot stands for `it`, so it keeps its name".into(),
            Role::Item if !is_examples(&home.name) && declarations::is_attribute(&word) => {
                format!("the schemas have an attribute `{word}` too")
            }
            _ => return Ok(link.range),
        })
    }

    /// The edits of each document that give the name at a position another spelling and leave every meaning as it is.
    pub fn rename(
        &mut self,
        name: &str,
        offset: usize,
        new: &str,
    ) -> Result<BTreeMap<String, Vec<Replacement>>, String> {
        let range = self.renamable(name, offset)?;
        let old = self.text(name).map_or_else(String::new, |text| text[range].to_owned());
        let target =
            self.link_at(name, offset).and_then(|link| link.target).ok_or("there is no name here")?;
        self.admit(&old, new, &target)?;
        let mut edits = BTreeMap::<_, Vec<_>>::new();
        for Location { name, range } in self.references(name, offset) {
            edits.entry(name).or_default().push(Replacement { range, text: new.to_owned() });
        }

        let documents = self.mentioning(name, &target, &[&old, new]);
        let moved = |Location { name, range }: Location| {
            let earlier = edits
                .get(&name)
                .map_or(0, |all| all.iter().filter(|it| it.range.start < range.start).count());
            (range.start + earlier * new.len() - earlier * old.len(), name)
        };
        let before = Vec::from_iter(self.targets(&documents).into_iter().map(|target| target.map(moved)));
        let kept = self.open.clone();
        for (name, edits) in &edits {
            let mut text = self.text(name).unwrap_or_default();
            edits.iter().rev().for_each(|edit| text.replace_range(edit.range.clone(), new));
            self.open.insert(name.clone(), text);
        }
        let after =
            self.targets(&documents).into_iter().map(|target| target.map(|it| (it.range.start, it.name)));
        self.open = kept;
        if after.eq(before) {
            Ok(edits)
        } else {
            Err(format!("`{new}` already means something else where `{old}` is known"))
        }
    }

    fn admit(&mut self, old: &str, new: &str, (role, home): &(Role, Location)) -> Result<(), String> {
        if is_examples(&home.name) {
            let is_name = !new.is_empty() && new.trim() == new && !new.contains(['\r', '\n', '/']);
            return if is_name { Ok(()) } else { Err("a base's name is one line without `/`".into()) };
        }
        let file = self.load(&home.name).ok_or("the definition cannot be read")?;
        let items = self.analysis.items(file);
        let is_rule = items
            .iter()
            .any(|item| matches!(item.kind, ItemKind::Rule(_)) && range(item.name.span) == home.range);
        let is_word = new.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && new.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        Err(if !is_word {
            "a name has only A-Z, a-z, digits and `_`, and starts with no digit".into()
        } else if Token::of_word(new) != Token::Word || is_built_in(new) || ["it", "subject"].contains(&new) {
            format!("`{new}` is a word of the language")
        } else if !is_rule && old.starts_with(char::is_uppercase) != new.starts_with(char::is_uppercase) {
            "the first letter has to keep its case, which tells attributes and types from values".into()
        } else if *role == Role::Item && new != old && items.iter().any(|item| item.name.text == new) {
            format!("that file has a `{new}` already")
        } else if declarations::is_attribute(new) || declarations::describe(new, &[]).is_some() {
            format!("the schemas have a `{new}` already")
        } else {
            return Ok(());
        })
    }

    /// The documents in which one of the words could mean the target.
    fn mentioning(&self, asked: &str, (role, home): &(Role, Location), words: &[&str]) -> Vec<String> {
        let mut names = vec![asked.to_owned(), home.name.clone()];
        if *role != Role::Local {
            names.extend(self.neighbours(asked));
            let is_standard = self.library().any(|file| file.0 == home.name);
            names.extend(self.library().filter(|_| is_standard).map(|file| file.0.to_owned()));
        }
        names.sort();
        names.dedup();
        names.retain(|name| {
            self.small_text(name).is_some_and(|text| words.iter().any(|word| text.contains(word)))
        });
        names
    }

    fn targets(&mut self, documents: &[String]) -> Vec<Option<Location>> {
        let links = documents.iter().flat_map(|name| self.links(name));
        links.map(|link| link.target.map(|(_, location)| location)).collect()
    }

    fn links(&mut self, name: &str) -> Vec<Link> {
        if is_examples(name) {
            return self.links_of_examples(name);
        }
        let mentions = self.load(name).map_or_else(Vec::new, |file| self.analysis.mentions(file));
        mentions.into_iter().map(|mention| self.link(mention)).collect()
    }

    fn link_at(&mut self, name: &str, offset: usize) -> Option<Link> {
        if is_examples(name) {
            return self
                .links(name)
                .into_iter()
                .find(|link| link.range.start <= offset && offset <= link.range.end);
        }
        let file = self.load(name)?;
        Some(self.link(self.analysis.mention_at(file, offset)?))
    }

    fn link(&self, Mention { span, definition }: Mention) -> Link {
        let target = definition.map(|it| {
            let source = &self.analysis.sources()[it.span.file as usize];
            // A column of a spreadsheet has no place in its file's bytes.
            let location = match source.sheet_name() {
                Some(sheet) => Location { name: crate::spreadsheet::split(sheet).0.to_owned(), range: 0..0 },
                None => Location { name: source.name.clone(), range: range(it.span) },
            };
            (it.role, location)
        });
        Link { range: range(span), target }
    }
}
