//! The library's answers in the shapes of the protocol.

use lsp_types as lsp;
use rulevm::editing::{
    Completion, Completions, Hover, Kind, Level, Problem, Replacement, SignatureHelp, Symbol,
};

use super::positions::Lines;

fn markdown(value: String) -> lsp::MarkupContent {
    lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value }
}

fn documentation(doc: String) -> Option<lsp::Documentation> {
    (!doc.is_empty()).then(|| lsp::Documentation::MarkupContent(markdown(doc)))
}

fn kinds(kind: Kind) -> (lsp::CompletionItemKind, lsp::SymbolKind) {
    use lsp::{CompletionItemKind as Item, SymbolKind as Symbol};
    match kind {
        Kind::Attribute | Kind::Property => (Item::PROPERTY, Symbol::PROPERTY),
        Kind::Choice => (Item::ENUM_MEMBER, Symbol::ENUM_MEMBER),
        Kind::Entity | Kind::Rule => (Item::CLASS, Symbol::CLASS),
        Kind::Field => (Item::FIELD, Symbol::FIELD),
        Kind::File => (Item::MODULE, Symbol::MODULE),
        Kind::Function => (Item::FUNCTION, Symbol::FUNCTION),
        Kind::Keyword => (Item::KEYWORD, Symbol::KEY),
        Kind::Local => (Item::VARIABLE, Symbol::VARIABLE),
        Kind::Scenario => (Item::METHOD, Symbol::METHOD),
        Kind::Table => (Item::STRUCT, Symbol::STRUCT),
        Kind::Type => (Item::INTERFACE, Symbol::INTERFACE),
        Kind::Unit => (Item::UNIT, Symbol::CONSTANT),
        Kind::Value => (Item::CONSTANT, Symbol::CONSTANT),
    }
}

pub fn diagnostic(problem: &Problem, lines: &Lines) -> lsp::Diagnostic {
    lsp::Diagnostic {
        range: lines.range(&problem.range),
        severity: Some(match problem.level {
            Level::Error => lsp::DiagnosticSeverity::ERROR,
            Level::Warning => lsp::DiagnosticSeverity::WARNING,
            Level::Note => lsp::DiagnosticSeverity::INFORMATION,
        }),
        code: Some(lsp::NumberOrString::String(problem.code.clone())),
        source: Some("rulec".into()),
        message: Vec::from_iter([problem.message.as_str()].into_iter().chain(problem.help.as_deref()))
            .join("\n"),
        ..lsp::Diagnostic::default()
    }
}

pub fn edits(edits: &[Replacement], lines: &Lines) -> Vec<lsp::TextEdit> {
    edits.iter().map(|edit| lsp::TextEdit::new(lines.range(&edit.range), edit.text.clone())).collect()
}

pub fn completions(
    Completions { range, items }: Completions,
    lines: &Lines,
    has_snippets: bool,
) -> Vec<lsp::CompletionItem> {
    let range = lines.range(&range);
    let convert = |Completion { label, kind, detail, doc, insert: [before, after], rank }| {
        let is_snippet = has_snippets && !after.is_empty();
        let escaped = |text: &str| text.replace('\\', "\\\\").replace('$', "\\$").replace('}', "\\}");
        // Without a snippet the caret ends up last, so only what comes before it is written.
        let text = if is_snippet { format!("{}$0{}", escaped(&before), escaped(&after)) } else { before };
        lsp::CompletionItem {
            kind: Some(kinds(kind).0),
            detail: (!detail.is_empty()).then_some(detail),
            documentation: documentation(doc),
            sort_text: Some(format!("{rank}{label}")),
            insert_text_format: is_snippet.then_some(lsp::InsertTextFormat::SNIPPET),
            text_edit: Some(lsp::TextEdit::new(range, text).into()),
            label,
            ..lsp::CompletionItem::default()
        }
    };
    items.into_iter().map(convert).collect()
}

pub fn hover(Hover { range, code, doc }: Hover, lines: &Lines) -> lsp::Hover {
    // The fence is longer than any run of backticks in a user's text.
    let fence = "`".repeat(code.split(|c| c != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    let value = format!("{fence}rule\n{code}\n{fence}\n\n{doc}").trim_end().to_owned();
    lsp::Hover { contents: lsp::HoverContents::Markup(markdown(value)), range: Some(lines.range(&range)) }
}

pub fn signatures(help: SignatureHelp) -> lsp::SignatureHelp {
    let signatures = help.signatures.into_iter().map(|signature| {
        let units = |offset: usize| signature.label[..offset].encode_utf16().count() as u32;
        let parameters = signature.parameters.iter().map(|range| lsp::ParameterInformation {
            label: lsp::ParameterLabel::LabelOffsets([units(range.start), units(range.end)]),
            documentation: None,
        });
        lsp::SignatureInformation {
            parameters: Some(parameters.collect()),
            label: signature.label,
            documentation: documentation(signature.doc),
            active_parameter: None,
        }
    });
    lsp::SignatureHelp {
        signatures: signatures.collect(),
        active_signature: Some(help.active as u32),
        active_parameter: Some(help.argument as u32),
    }
}

#[expect(deprecated, reason = "the protocol's struct has such a field, and no default")]
pub fn symbols(symbols: Vec<Symbol>, lines: &Lines) -> Vec<lsp::DocumentSymbol> {
    let convert = |symbol: Symbol| lsp::DocumentSymbol {
        name: symbol.name,
        detail: Some(symbol.detail),
        kind: kinds(symbol.kind).1,
        tags: None,
        deprecated: None,
        range: lines.range(&symbol.range),
        selection_range: lines.range(&symbol.name_range),
        children: Some(self::symbols(symbol.children, lines)),
    };
    symbols.into_iter().map(convert).collect()
}
