//! `rulec lsp`: carries an editor's messages to the library's workspace, and the answers back.

mod names;
mod positions;
mod requests;
mod shapes;

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::{self as lsp, Uri};
use rulevm::editing::Workspace;
use serde_json::json;

use crate::output::{self, Failure, Verdict};
use names::Names;
use positions::Lines;

/// How long typing has to pause before a document is checked, so that completion never waits for that.
const PAUSE: Duration = Duration::from_millis(60);

struct Server {
    workspace: Workspace,
    names: Names,
    /// The open documents, with the editor's own spelling of their address and their version.
    open: BTreeMap<String, (Uri, i32)>,
    /// Those whose problems may have changed, and the one to check first.
    stale: (BTreeSet<String>, Option<String>),
    has_snippets: bool,
}

pub fn run() -> Result<Verdict, Failure> {
    let sources = crate::environment::sources()?;
    let (connection, _threads) = Connection::stdio();
    let serving = std::thread::Builder::new()
        .stack_size(rulevm::Limits::STACK_BYTES)
        .spawn(move || serve(&connection, sources));
    let served = serving
        .map_err(|cause| cause.to_string())
        .and_then(|thread| thread.join().unwrap_or(Ok(Verdict::Unable)));
    served.map_err(|reason| Failure::Refused(format!("the editor's messages cannot be followed: {reason}")))
}

fn serve(connection: &Connection, sources: rulevm::Sources) -> Result<Verdict, String> {
    let (id, given) = connection.initialize_start().map_err(|error| error.to_string())?;
    let folders = given["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
    let mut folders =
        Vec::from_iter(folders.chain([&given["rootUri"]]).filter_map(|uri| names::path_of(uri.as_str()?)));
    folders.sort();
    folders.dedup();
    let about = json!({"capabilities": requests::capabilities(), "serverInfo": {"name": "rulec", "version": env!("CARGO_PKG_VERSION")}});
    connection.initialize_finish(id, about).map_err(|error| error.to_string())?;
    let workspace = Workspace::new(sources, Some(folders.into_iter().map(Into::into).collect()));
    let mut server = Server {
        names: Names::new(&workspace),
        workspace,
        open: BTreeMap::new(),
        stale: <_>::default(),
        has_snippets: given["capabilities"]["textDocument"]["completion"]["completionItem"]["snippetSupport"]
            == true,
    };
    let mut pause = PAUSE;
    loop {
        let message = match connection.receiver.recv_timeout(if server.stale.0.is_empty() {
            Duration::MAX
        } else {
            pause
        }) {
            Ok(message) => message,
            Err(error) if error.is_timeout() => {
                server
                    .check_next()
                    .into_iter()
                    .try_for_each(|it| connection.sender.send(it))
                    .map_err(|error| error.to_string())?;
                pause = Duration::ZERO;
                continue;
            }
            Err(_) => {
                return Err("they end without a request to shut down, or are not of the protocol".into());
            }
        };
        pause = PAUSE;
        let answer = match message {
            Message::Request(request)
                if connection.handle_shutdown(&request).map_err(|error| error.to_string())? =>
            {
                return Ok(Verdict::Success);
            }
            Message::Request(request) => Some(server.respond(request).into()),
            Message::Notification(it) if it.method == notification::Exit::METHOD => {
                return Ok(Verdict::Faults);
            }
            Message::Notification(notification) => server.notice(notification).unwrap_or_else(|error| {
                output::complain(&format!("error: {error}\n"));
                None
            }),
            Message::Response(_) => None,
        };
        answer
            .into_iter()
            .try_for_each(|answer| connection.sender.send(answer))
            .map_err(|error| error.to_string())?;
    }
}

fn publish(uri: Uri, diagnostics: Vec<lsp::Diagnostic>, version: Option<i32>) -> Message {
    let problems = lsp::PublishDiagnosticsParams { uri, diagnostics, version };
    Notification::new(notification::PublishDiagnostics::METHOD.into(), problems).into()
}

impl Server {
    /// A fault in one answer must not cost the editor its server.
    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        match catch_unwind(AssertUnwindSafe(|| self.answer(&method, params))) {
            Ok(Ok(result)) => Response { id, response_result: Ok(result) },
            Ok(Err((code, reason))) => Response::new_err(id, code as i32, reason),
            Err(_) => Response::new_err(
                id,
                ErrorCode::InternalError as i32,
                "rulec has a fault here; please report it".into(),
            ),
        }
    }

    fn notice(
        &mut self,
        Notification { method, params }: Notification,
    ) -> serde_json::Result<Option<Message>> {
        let mut answer = None;
        match &*method {
            notification::DidOpenTextDocument::METHOD => {
                let document =
                    serde_json::from_value::<lsp::DidOpenTextDocumentParams>(params)?.text_document;
                self.workspace.forget_listing();
                self.change(document.uri, document.version, document.text);
            }
            notification::DidChangeTextDocument::METHOD => {
                let given: lsp::DidChangeTextDocumentParams = serde_json::from_value(params)?;
                let mut text =
                    self.workspace.text(&self.names.name(&given.text_document.uri)).unwrap_or_default();
                for change in given.content_changes {
                    let range = change.range.map_or(0..text.len(), |range| Lines::new(&text).offsets(range));
                    text.replace_range(range, &change.text);
                }
                self.change(given.text_document.uri, given.text_document.version, text);
            }
            notification::DidCloseTextDocument::METHOD => {
                let uri =
                    serde_json::from_value::<lsp::DidCloseTextDocumentParams>(params)?.text_document.uri;
                self.workspace.set(&self.names.name(&uri), None);
                self.open.remove(&self.names.name(&uri));
                answer = Some(publish(uri, Vec::new(), None));
            }
            notification::DidSaveTextDocument::METHOD | notification::DidChangeWatchedFiles::METHOD => {
                self.workspace.forget_listing();
            }
            _ => return Ok(None),
        }
        // Any open document may use the one that has changed.
        self.stale.0 = self.open.keys().cloned().collect();
        Ok(answer)
    }

    fn change(&mut self, uri: Uri, version: i32, text: String) {
        let name = self.names.name(&uri);
        self.workspace.set(&name, Some(text));
        self.open.insert(name.clone(), (uri, version));
        self.stale.1 = Some(name);
    }

    fn check_next(&mut self) -> Option<Message> {
        let name = self
            .stale
            .1
            .take()
            .and_then(|first| self.stale.0.take(&first))
            .or_else(|| self.stale.0.pop_first())?;
        let (uri, version) = self.open.get(&name)?.clone();
        let text = self.workspace.text(&name)?;
        let lines = Lines::new(&text);
        let diagnostics = match catch_unwind(AssertUnwindSafe(|| self.workspace.problems(&name))) {
            Ok(problems) => problems.iter().map(|problem| shapes::diagnostic(problem, &lines)).collect(),
            Err(_) => vec![lsp::Diagnostic::new_simple(
                <_>::default(),
                "rulec has a fault, and cannot check this file".into(),
            )],
        };
        Some(publish(uri, diagnostics, Some(version)))
    }
}
