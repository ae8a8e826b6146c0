//! The requests that the server answers.

use std::collections::BTreeMap;

use lsp_server::ErrorCode;
use lsp_types::request::{self, Request as _};
use lsp_types::{self as lsp, Uri};
use rulevm::editing::Location;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::positions::Lines;
use super::{Server, shapes};

type Answer = Result<Value, (ErrorCode, String)>;

/// The parameters of all the requests, of which each has some.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Question {
    text_document: lsp::TextDocumentIdentifier,
    #[serde(default)]
    position: lsp::Position,
    #[serde(default)]
    range: lsp::Range,
    #[serde(default)]
    new_name: String,
    #[serde(default)]
    context: Value,
}

pub fn capabilities() -> Value {
    json!({
        "textDocumentSync": {"openClose": true, "change": lsp::TextDocumentSyncKind::INCREMENTAL, "save": true},
        "completionProvider": {"triggerCharacters": [".", "\"", "$", "#"]},
        "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
        "codeActionProvider": {"codeActionKinds": [lsp::CodeActionKind::QUICKFIX]},
        "renameProvider": {"prepareProvider": true},
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
    })
}

fn give(result: impl Serialize) -> Answer {
    serde_json::to_value(result).map_err(|error| (ErrorCode::InternalError, error.to_string()))
}

impl Server {
    pub(super) fn answer(&mut self, method: &str, parameters: Value) -> Answer {
        let unknown = || (ErrorCode::MethodNotFound, format!("rulec does not answer {method}"));
        let asked: Question = serde_json::from_value(parameters).map_err(|error| {
            match method.starts_with("textDocument/") {
                true => (ErrorCode::InvalidParams, error.to_string()),
                false => unknown(),
            }
        })?;
        let name = &self.names.name(&asked.text_document.uri);
        let Some(text) = self.workspace.text(name) else { return Ok(Value::Null) };
        let lines = &Lines::new(&text);
        let offset = lines.offset(asked.position);
        let refused = |reason| (ErrorCode::RequestFailed, reason);
        match method {
            request::Completion::METHOD => {
                give(shapes::completions(self.workspace.complete(name, offset), lines, self.has_snippets))
            }
            request::HoverRequest::METHOD => {
                give(self.workspace.hover(name, offset).map(|hover| shapes::hover(hover, lines)))
            }
            request::SignatureHelpRequest::METHOD => {
                give(self.workspace.signature_help(name, offset).map(shapes::signatures))
            }
            request::DocumentSymbolRequest::METHOD => {
                give(shapes::symbols(self.workspace.outline(name), lines))
            }
            request::GotoDefinition::METHOD => {
                give(self.workspace.definition(name, offset).and_then(|it| self.location(&it)))
            }
            request::References::METHOD => {
                let left_out = self
                    .workspace
                    .definition(name, offset)
                    .filter(|_| asked.context["includeDeclaration"] == false);
                let found = self.workspace.references(name, offset);
                give(Vec::from_iter(
                    found
                        .iter()
                        .filter(|it| Some(*it) != left_out.as_ref())
                        .filter_map(|it| self.location(it)),
                ))
            }
            request::PrepareRenameRequest::METHOD => {
                give(lines.range(&self.workspace.renamable(name, offset).map_err(refused)?))
            }
            request::Rename::METHOD => {
                let mut changes = BTreeMap::new();
                for (name, edits) in self.workspace.rename(name, offset, &asked.new_name).map_err(refused)? {
                    let (uri, text) = self
                        .uri(&name)
                        .zip(self.workspace.text(&name))
                        .ok_or_else(|| refused(format!("{name} cannot be read")))?;
                    changes.insert(uri.as_str().to_owned(), shapes::edits(&edits, &Lines::new(&text)));
                }
                Ok(json!({"changes": changes}))
            }
            request::Formatting::METHOD => {
                let formatted = self.workspace.formatted(name).filter(|formatted| *formatted != text);
                give(Vec::from_iter(
                    formatted.map(|formatted| lsp::TextEdit::new(lines.range(&(0..text.len())), formatted)),
                ))
            }
            request::CodeActionRequest::METHOD => {
                let (wanted, mut problems) = (lines.offsets(asked.range), self.workspace.problems(name));
                problems.retain(|it| {
                    !it.edits.is_empty() && it.range.start <= wanted.end && wanted.start <= it.range.end
                });
                let actions = problems.iter().map(|problem| json!({
                    "title": problem.fix_title(),
                    "kind": lsp::CodeActionKind::QUICKFIX,
                    "isPreferred": true,
                    "diagnostics": [shapes::diagnostic(problem, lines)],
                    "edit": {"changes": {asked.text_document.uri.as_str(): shapes::edits(&problem.edits, lines)}},
                }));
                Ok(actions.collect())
            }
            _ => Err(unknown()),
        }
    }

    fn uri(&self, name: &str) -> Option<Uri> {
        self.open.get(name).map(|(uri, _)| uri.clone()).or_else(|| self.names.uri(name))
    }

    fn location(&self, Location { name, range }: &Location) -> Option<lsp::Location> {
        let text = self.workspace.text(name).unwrap_or_default();
        Some(lsp::Location::new(self.uri(name)?, Lines::new(&text).range(range)))
    }
}
