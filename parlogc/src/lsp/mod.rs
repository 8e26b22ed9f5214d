//! `parlogc lsp`: a server for the Language Server Protocol.
//!
//! | file | job |
//! | --- | --- |
//! | `documents` | the texts that the editor has open, and their names |
//! | `positions` | byte offsets as the protocol's lines and columns |
//! | `project` | the program that a document belongs to |
//! | `problems` | diagnostics and their fixes |
//! | `navigation` | definitions, references and symbols |
//! | `assistance` | hover and completion |

mod assistance;
mod documents;
mod navigation;
mod positions;
mod problems;
mod project;

use crate::error::{Error, Result};
use documents::Documents;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::{self as types, OneOf, Uri};
use positions::Encoding;
use project::Project;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use std::rc::Rc;

struct Server {
    documents: Documents,
    encoding: Encoding,
    /// By their documents, for as long as no file has changed.
    projects: BTreeMap<String, Rc<Project>>,
    /// Some document's diagnostics may be out of date.
    is_stale: bool,
    outbox: Vec<Message>,
}

fn capabilities(encoding: Encoding) -> types::ServerCapabilities {
    let sync = types::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(types::TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    types::ServerCapabilities {
        position_encoding: Some(encoding.kind()),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        completion_provider: Some(Default::default()),
        code_action_provider: Some(true.into()),
        ..Default::default()
    }
}

pub fn serve() -> Result<ExitCode> {
    let broken = |error: lsp_server::ProtocolError| Error::new(format!("the editor broke the protocol: {error}"));
    let (connection, threads) = Connection::stdio();
    let (id, client) = connection.initialize_start().map_err(broken)?;
    let encoding = Encoding::offered(&client["capabilities"]["general"]["positionEncodings"]);
    let info = json!({ "name": "parlogc", "version": env!("CARGO_PKG_VERSION") });
    connection
        .initialize_finish(id, json!({ "capabilities": capabilities(encoding), "serverInfo": info }))
        .map_err(broken)?;
    let mut server = Server {
        documents: Documents::default(),
        encoding,
        projects: BTreeMap::new(),
        is_stale: false,
        outbox: Vec::new(),
    };
    let mut is_shut_down = false;
    for message in &connection.receiver {
        match message {
            Message::Notification(notice) if notice.method == told::Exit::METHOD => break,
            Message::Notification(notice) => _ = catch_unwind(AssertUnwindSafe(|| server.notice(notice))),
            Message::Request(request) => {
                let was_shut_down = is_shut_down;
                is_shut_down |= request.method == asked::Shutdown::METHOD;
                let response = server.respond(request, was_shut_down);
                server.outbox.push(response.into());
            }
            Message::Response(_) => {}
        }
        // Keystrokes that have piled up are checked once.
        if server.is_stale && connection.receiver.is_empty() && !is_shut_down {
            server.is_stale = false;
            for uri in server.documents.uris() {
                _ = catch_unwind(AssertUnwindSafe(|| server.publish(&uri)));
            }
        }
        if !server.outbox.drain(..).all(|message| connection.sender.send(message).is_ok()) {
            break;
        }
    }
    drop(connection);
    threads.join().map_err(|error| Error::new(format!("cannot talk to the editor: {error}")))?;
    Ok(if is_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

impl Server {
    fn respond(&mut self, Request { id, method, params }: Request, is_shut_down: bool) -> Response {
        fn call<R: asked::Request>(
            server: &mut Server,
            params: Value,
            handler: fn(&mut Server, R::Params) -> R::Result,
        ) -> serde_json::Result<Value> {
            serde_json::to_value(handler(server, serde_json::from_value(params)?))
        }
        let answer = || {
            Some(match &*method {
                asked::Shutdown::METHOD => Ok(Value::Null),
                asked::HoverRequest::METHOD => call::<asked::HoverRequest>(self, params, Server::hover),
                asked::Completion::METHOD => call::<asked::Completion>(self, params, Server::completions),
                asked::GotoDefinition::METHOD => call::<asked::GotoDefinition>(self, params, Server::definition),
                asked::References::METHOD => call::<asked::References>(self, params, Server::references),
                asked::DocumentSymbolRequest::METHOD => {
                    call::<asked::DocumentSymbolRequest>(self, params, Server::symbols)
                }
                asked::WorkspaceSymbolRequest::METHOD => {
                    call::<asked::WorkspaceSymbolRequest>(self, params, Server::all_symbols)
                }
                asked::CodeActionRequest::METHOD => call::<asked::CodeActionRequest>(self, params, Server::fixes),
                _ => return None,
            })
        };
        let (code, message) = match (!is_shut_down).then(|| catch_unwind(AssertUnwindSafe(answer))) {
            Some(Ok(Some(Ok(result)))) => return Response::new_ok(id, result),
            Some(Ok(Some(Err(error)))) => (ErrorCode::InvalidParams, error.to_string()),
            Some(Ok(None)) => (ErrorCode::MethodNotFound, format!("`{method}` is not supported")),
            Some(Err(_)) => (ErrorCode::InternalError, "this is a bug in parlogc, not in your program".into()),
            None => (ErrorCode::InvalidRequest, "the server has been shut down".into()),
        };
        Response::new_err(id, code as i32, message)
    }

    /// One that cannot be understood is ignored, since it has no answer.
    fn notice(&mut self, Notification { method, params }: Notification) -> Option<()> {
        match &*method {
            told::DidOpenTextDocument::METHOD => self.documents.open(serde_json::from_value(params).ok()?),
            told::DidChangeTextDocument::METHOD => {
                self.documents.change(serde_json::from_value(params).ok()?, self.encoding)
            }
            told::DidCloseTextDocument::METHOD => {
                let closed: types::DidCloseTextDocumentParams = serde_json::from_value(params).ok()?;
                self.documents.close(&closed.text_document.uri);
                self.tell(types::PublishDiagnosticsParams::new(closed.text_document.uri, Vec::new(), None));
            }
            told::DidSaveTextDocument::METHOD | told::DidChangeWatchedFiles::METHOD => {}
            _ => return None,
        }
        self.projects.clear();
        self.is_stale = true;
        Some(())
    }

    fn tell(&mut self, diagnostics: types::PublishDiagnosticsParams) {
        self.outbox.push(Notification::new(told::PublishDiagnostics::METHOD.into(), diagnostics).into());
    }

    /// The program of an open document.
    fn project(&mut self, uri: &Uri) -> Option<Rc<Project>> {
        let document = self.documents.get(uri)?;
        let project = self.projects.entry(uri.to_string());
        Some(Rc::clone(project.or_insert_with(|| Rc::new(Project::of(document, &self.documents, self.encoding)))))
    }
}
