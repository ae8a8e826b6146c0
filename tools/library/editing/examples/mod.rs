//! Finds its way in an `.examples` file by lines, since the parser stops at the first fault.

mod records;

use std::ops::Range;

use rulevm_compiler::analysis::{Kind, Role, Symbol};
use rulevm_compiler::schema::SchemaId;
use rulevm_compiler::source::Source;
use rulevm_compiler::syntax::ast::ItemKind;

use super::files::{folder_of, stem_of};
use super::navigation::Link;
use super::problems::range;
use super::{Location, Workspace};

/// A line without its indentation and its comment.
#[derive(Clone, Copy)]
struct Line<'a> {
    start: usize,
    text: &'a str,
}

impl<'a> Line<'a> {
    fn range(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// What follows this word or mark.
    fn after(self, lead: &str) -> Option<Line<'a>> {
        let rest = self
            .text
            .strip_prefix(lead)
            .filter(|rest| lead == "==" || rest.is_empty() || rest.starts_with(' '))?;
        Some(Line { start: self.start + self.text.len() - rest.trim_start().len(), text: rest.trim_start() })
    }

    fn first_word(self) -> Line<'a> {
        Line { text: self.text.split([' ', '@', '=', '.']).next().unwrap_or(""), ..self }
    }

    fn base_name(self) -> Option<Line<'a>> {
        self.after("==")?.after("base")
    }

    /// The `#1` of `#1 = IfcWall(…)`, and the entity.
    fn record(self) -> Option<(Line<'a>, &'a str)> {
        let id = Some(self.first_word()).filter(|id| id.text.starts_with('#'))?;
        let entity = self.text[id.text.len()..].trim_start().strip_prefix('=')?.split('(').next()?;
        Some((id, entity.trim()))
    }
}

fn lines(text: &str) -> Vec<Line<'_>> {
    let mut start = 0;
    let line = |whole: &'_ str| {
        let inner = whole.trim_start_matches([' ', '\t', '\u{FEFF}']);
        let kept = if inner.starts_with("//") {
            0
        } else {
            inner.split(" //").next().unwrap_or("").trim_end().len()
        };
        let from = start + whole.len() - inner.len();
        start += whole.len();
        Line { start: from, text: &text[from..from + kept] }
    };
    text.split_inclusive('\n').map(line).filter(|line| !line.text.is_empty()).collect()
}

/// An examples file and the shared one of its folder.
struct Examples<'a> {
    files: [(&'a str, Vec<Line<'a>>); 2],
}

impl<'a> Examples<'a> {
    fn new(name: &'a str, own: &'a str, shared: &'a Source) -> Self {
        Self { files: [(name, lines(own)), (&shared.name, lines(&shared.text))] }
    }

    /// Each with its file, its name and its lines.
    fn bases(&self) -> impl Iterator<Item = (&'a str, Line<'a>, &[Line<'a>])> {
        self.files
            .iter()
            .flat_map(|(file, lines)| sections(lines).filter_map(|it| Some((*file, it[0].base_name()?, it))))
    }

    /// The lines that are carried out before an offset, in that order, each with its file.
    fn in_force(&self, offset: usize) -> Vec<(&'a str, Line<'a>)> {
        let (name, own) = (self.files[0].0, &self.files[0].1);
        let defaults = sections(own).next().filter(|it| it[0].after("==").is_none() && it[0].start <= offset);
        let section = sections(own)
            .take_while(|it| it[0].start <= offset)
            .last()
            .filter(|it| it[0].after("==").is_some());
        let (mut pending, mut done, mut used) = (Vec::new(), Vec::new(), Vec::new());
        pending.extend(defaults.into_iter().chain(section).flatten().rev().map(|line| (name, *line)));
        while let Some((file, line)) = pending.pop() {
            done.push((file, line));
            if let Some(wanted) = line.after("use").filter(|wanted| !used.contains(&wanted.text))
                && let Some((home, _, lines)) = self.bases().find(|(_, name, _)| name.text == wanted.text)
            {
                used.push(wanted.text);
                pending.extend(lines.iter().rev().map(|line| (home, *line)));
            }
        }
        done
    }

    fn schema(&self, offset: usize) -> SchemaId {
        let named = self
            .in_force(offset)
            .into_iter()
            .rev()
            .find_map(|(_, line)| SchemaId::from_name(line.after("schema")?.text));
        named.unwrap_or(SchemaId::Ifc4)
    }

    /// The numbered records at an offset, latest first, each with its file and its entity.
    fn records(&self, offset: usize) -> Vec<(&'a str, Line<'a>, &'a str)> {
        let lines = self.in_force(offset).into_iter().rev();
        lines.filter_map(|(file, line)| line.record().map(|(id, entity)| (file, id, entity))).collect()
    }
}

fn sections<'l, 'a>(lines: &'l [Line<'a>]) -> impl Iterator<Item = &'l [Line<'a>]> {
    lines.chunk_by(|_, next| next.after("==").is_none())
}

pub(super) fn outline(text: &str) -> Vec<Symbol> {
    let symbol = |section: &[Line]| {
        let heading = section[0].after("==").filter(|heading| !heading.text.is_empty())?;
        let verdict = heading.first_word().text;
        let name = heading.after(verdict).filter(|name| !name.text.is_empty()).unwrap_or(heading);
        Some(Symbol {
            name: name.text.to_owned(),
            detail: verdict.to_owned(),
            kind: if verdict == "base" { Kind::Value } else { Kind::Scenario },
            range: section[0].start..section.last()?.range().end,
            name_range: name.range(),
            children: Vec::new(),
        })
    };
    sections(&lines(text)).filter_map(symbol).collect()
}

/// Something of the rule file that an example can name.
struct Named {
    /// The word before it: `rule` or `set`.
    lead: &'static str,
    name: String,
    doc: String,
    location: Location,
}

impl Workspace {
    /// The text of an examples file, and the shared one beside it.
    pub(super) fn examples(&self, name: &str) -> Option<(String, Source)> {
        let shared = format!("{}shared.examples", folder_of(name));
        let text = self.small_text(&shared).filter(|_| shared != name).unwrap_or_default();
        Some((self.small_text(name)?, Source::new(shared, text)))
    }

    fn named_by(&mut self, examples: &str) -> Vec<Named> {
        let Some(first) = self.load(&format!("{}{}.rule", folder_of(examples), stem_of(examples))) else {
            return Vec::new();
        };
        let files = (0..).zip(self.analysis.sources()).skip(first as usize);
        let items =
            files.flat_map(|(file, source)| self.analysis.items(file).iter().map(move |item| (source, item)));
        let named = items.filter_map(|(source, item)| {
            let lead = match item.kind {
                ItemKind::Rule(_) if item.span.file == first => "rule",
                ItemKind::Table(_) => "set",
                _ => item.is_parameter.then_some("set")?,
            };
            let location = Location { name: source.name.clone(), range: range(item.name.span) };
            Some(Named { lead, name: item.name.text.clone(), doc: item.doc.clone(), location })
        });
        named.collect()
    }

    pub(super) fn links_of_examples(&mut self, name: &str) -> Vec<Link> {
        let Some((own, shared)) = self.examples(name) else { return Vec::new() };
        let (examples, named, mut links) =
            (Examples::new(name, &own, &shared), self.named_by(name), Vec::new());
        let at = |file: &str, line: Line| Location { name: file.to_owned(), range: line.range() };
        for section in sections(&examples.files[0].1) {
            let records = examples.records(section[0].start);
            for &line in section {
                if let Some(base) = line.base_name().or(line.after("use")) {
                    let target = examples.bases().find(|(_, name, _)| name.text == base.text);
                    links.push(Link {
                        range: base.range(),
                        target: target.map(|(file, name, _)| (Role::Item, at(file, name))),
                    });
                }
                for lead in ["rule", "set"] {
                    let Some(word) = line.after(lead).map(Line::first_word) else { continue };
                    let target = named.iter().find(|it| it.lead == lead && it.name == word.text);
                    links.push(Link {
                        range: word.range(),
                        target: target.map(|it| (Role::Item, it.location.clone())),
                    });
                }
                for (start, _) in line.text.match_indices('#') {
                    let length = 1 + line.text[start + 1..].bytes().take_while(u8::is_ascii_digit).count();
                    let id = Line { start: line.start + start, text: &line.text[start..start + length] };
                    let target = records.iter().find(|record| record.1.text == id.text);
                    links.push(Link {
                        range: id.range(),
                        target: target.map(|it| (Role::Field, at(it.0, it.1))),
                    });
                }
            }
        }
        links
    }
}
