//! `rulec doc`.

use std::fmt::Write;
use std::path::PathBuf;

use rulevm::testing::{Project, RuleFile};
use rulevm_compiler::rule::{Activation, RuleInfo};
use rulevm_compiler::source::{Source, Span};
use rulevm_compiler::syntax::ast::{Item, ItemKind, Step, StepKind};
use rulevm_compiler::{Options, compile, syntax};

use crate::output::{self, Failure, Verdict};

#[derive(clap::Args)]
pub struct Arguments {
    /// Rule files, or folders to search for them
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Describe the standard library instead of rules
    #[arg(long, conflicts_with = "paths")]
    stdlib: bool,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<Verdict, Failure> {
    let target = arguments.output.as_deref();
    let page = if arguments.stdlib {
        library_page(crate::load(&[])?.library())
    } else {
        let project = crate::load(&arguments.paths)?;
        output::protect(target, project.files().iter().map(RuleFile::path))?;
        rules_page(&project)?
    };
    output::deliver(target, page.as_bytes())?;
    Ok(Verdict::Success)
}

fn rules_page(project: &Project) -> Result<String, Failure> {
    let sources = project.sources();
    let compiled =
        compile(&sources, &Options::default()).map_err(|errors| output::rejected(&errors, &sources))?;
    let mut rules: Vec<_> = compiled.bundle.rules().iter().collect();
    rules.sort_by_key(|rule| (rule.stage, &rule.code, std::cmp::Reverse(rule.version)));

    let mut page = String::from("# Rules\n\nWritten by `rulec doc` from the rules' source.\n\n");
    page += "| Code | Title | Kind | Stage | Mended by |\n|---|---|---|---|---|\n";
    for rule in &rules {
        let (name, title) = (selector(rule), cell(&rule.title));
        let anchor = name.to_lowercase().replace('@', "");
        let (kind, stage, mender) = (&rule.kind, rule.stage.name(), rule.mender.name());
        let fix = if rule.has_fix { ", `fix`" } else { "" };
        let _ = writeln!(page, "| [{name}](#{anchor}) | {title} | {kind} | {stage} | {mender}{fix} |");
    }
    for rule in rules {
        let source = &sources[rule.span.file as usize];
        let file = project.files().iter().find(|file| file.source.name == source.name);
        let mut items = file.into_iter().flat_map(|file| &file.tree.items);
        let steps = match items.find(|item| (item.span.start..item.span.end).contains(&rule.span.start)) {
            Some(Item { kind: ItemKind::Rule(written), .. }) => &written.steps[..],
            _ => &[],
        };
        describe_rule(&mut page, rule, steps, &source.text);
    }
    for file in project.files().iter().filter(|file| file.codes().next().is_none()) {
        describe_definitions(&mut page, &format!("## `use {}`", file.source.module()), &file.source);
    }
    Ok(page)
}

fn selector(rule: &RuleInfo) -> String {
    if rule.activation == Activation::Superseded {
        format!("{}@{}", rule.code, rule.version)
    } else {
        rule.code.clone()
    }
}

fn describe_rule(page: &mut String, rule: &RuleInfo, steps: &[Step], text: &str) {
    let activation = match rule.activation {
        Activation::On => "",
        Activation::Off => ", off by default",
        Activation::Superseded => ", superseded",
    };
    let _ = writeln!(
        page,
        "\n## {}\n\n**{}** (version {}{activation})",
        selector(rule),
        rule.title,
        rule.version
    );
    if !rule.description.is_empty() {
        let _ = writeln!(page, "\n{}", rule.description);
    }
    let mut scenarios = String::new();
    list_scenarios(&mut scenarios, steps, text, 0);
    if !scenarios.is_empty() {
        let _ = write!(page, "\n{scenarios}");
    }
    if let Some(help) = &rule.help {
        let _ = writeln!(page, "\nTo fix: {help}");
    }
}

fn list_scenarios(out: &mut String, steps: &[Step], text: &str, depth: usize) {
    for step in steps {
        if let StepKind::Scenario(scenario) = &step.kind {
            let name = one_line(text, scenario.name.span).replace("{$", "{");
            let _ = writeln!(out, "{}- {}", "  ".repeat(depth), name.trim_matches('"'));
            list_scenarios(out, &scenario.steps, text, depth + 1);
        }
    }
}

/// The library's files by what an author wants to do. Those not named here go where none is.
const TASKS: [(&str, &[&str]); 8] = [
    ("Finding elements and what they belong to", &["elements", "relations"]),
    ("Reading properties, materials and values", &["properties", "materials", "values", "units"]),
    ("Working with texts, numbers and lists", &["texts", "moments", "maths", "decimals", "lists"]),
    ("Measuring shapes and comparing models", &[]),
    ("Mending a model", &["edits"]),
    ("Looking at the file and the standard", &["reflection", "templates", "epsg", "graphs", "vectors"]),
    (
        "Internals of the built-in rules",
        &[
            "alignments",
            "curves",
            "geometry",
            "representations",
            "resources",
            "derived",
            "derived_dimension",
            "derived_units",
            "facts",
        ],
    ),
    ("Internals of IDS", &["ids"]),
];

fn library_page(sources: &[Source]) -> String {
    let page = String::from(
        "# The standard library\n\nWritten by `rulec doc --stdlib` from the library's source. Every rule sees these \
         definitions, and `f(a, b)` may be written `a.f(b)`.\n",
    );
    let task_of = |source: &Source| TASKS.iter().position(|(_, files)| files.contains(&source.module()));
    let other = TASKS.iter().position(|(_, files)| files.is_empty());
    let (mut contents, mut body) = (String::from("\n| Task | Parts |\n|---|---|\n"), String::new());
    for (position, (task, files)) in TASKS.iter().enumerate() {
        let mut parts: Vec<_> =
            sources.iter().filter(|source| task_of(source).or(other) == Some(position)).collect();
        if parts.is_empty() {
            continue;
        }
        parts.sort_by_key(|source| files.iter().position(|file| *file == source.module()));
        let links: Vec<_> = parts.iter().map(|source| format!("[{0}](#{0})", source.module())).collect();
        let _ = writeln!(contents, "| {task} | {} |", links.join(", "));
        let _ = writeln!(body, "\n## {task}");
        parts
            .iter()
            .for_each(|source| describe_definitions(&mut body, &format!("### {}", source.module()), source));
    }
    page + &contents + &body
}

/// A definition without a `///` comment is taken to be a detail of the others.
fn describe_definitions(page: &mut String, heading: &str, source: &Source) {
    let text = &source.text;
    let _ = writeln!(page, "\n{heading}\n");
    let introduction = text.lines().take_while(|line| !line.starts_with("///"));
    let introduction: Vec<_> =
        introduction.map_while(|line| line.strip_prefix("//")).map(str::trim).collect();
    if !introduction.is_empty() {
        let _ = writeln!(page, "{}\n", introduction.join("\n"));
    }
    *page += "| Definition | Meaning |\n|---|---|\n";
    for item in syntax::parse(0, text).0.items.iter().filter(|item| !item.doc.is_empty() && !item.private) {
        let signature = match &item.kind {
            ItemKind::Function(function) => one_line(text, item.name.span.to(function.result.span)),
            ItemKind::Derive(function) => one_line(text, item.span.to(function.result.span)),
            ItemKind::Type(_) => one_line(text, item.span),
            ItemKind::Let(_) => item.name.text.clone(),
            ItemKind::Table(table) => {
                let columns: Vec<_> = table.columns.iter().map(|column| &*column.text).collect();
                format!("table {} {{{}}}", item.name.text, columns.join(", "))
            }
            ItemKind::Use | ItemKind::Rule(_) | ItemKind::Broken => continue,
        };
        let _ = writeln!(page, "| `{}` | {} |", cell(&signature), cell(&item.doc));
    }
}

/// The source text at `span`, without its comment lines and line breaks.
fn one_line(text: &str, span: Span) -> String {
    let lines = text[span.start as usize..span.end as usize].lines().map(str::trim);
    lines.filter(|line| !line.starts_with("//")).collect::<Vec<_>>().join(" ")
}

fn cell(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").replace('|', "\\|")
}
