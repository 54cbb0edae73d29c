//! The life cycle of the server, what it offers, and which function answers which method.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};

use lsp_server::{Message, Notification, Request, Response};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{self as lsp, OneOf};
use serde_json::{Value, from_value, json};

use super::workspace::Workspace;
use super::{Error, Incoming, assist, convert, edit, navigate};
use crate::protocol;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

pub struct Server {
    phase: Phase,
    workspace: Workspace,
    outbox: Vec<Value>,
}

impl Server {
    pub fn new(workspace: Workspace) -> Server {
        Server { phase: Phase::Starting, workspace, outbox: Vec::new() }
    }

    pub fn is_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    /// Sends the messages that are due.
    pub fn flush(&mut self, output: &mut impl Write) -> io::Result<()> {
        self.outbox.drain(..).try_for_each(|mut message| {
            message["jsonrpc"] = "2.0".into();
            protocol::write_message(output, &message)
        })
    }

    /// Handles a message, and breaks if the client wants the process to end.
    pub fn receive(&mut self, incoming: Incoming) -> ControlFlow<()> {
        let id = incoming.as_ref().ok().and_then(|message| message.get("id"));
        let id = id.filter(|id| id.is_number() || id.is_string()).cloned();
        match incoming.map_err(Error::from).and_then(classify) {
            Ok(Message::Request(Request { id, method, params })) => {
                let response = match self.guarded(|server| server.answer(&method, params)) {
                    Ok(result) => Response::new_ok(id, result),
                    Err(error) => Response::new_err(id, error.code() as i32, error.to_string()),
                };
                self.outbox.push(json!(response));
            }
            Ok(Message::Notification(Notification { method, .. })) if method == notice::Exit::METHOD => {
                return ControlFlow::Break(());
            }
            Ok(Message::Notification(Notification { method, params })) if self.phase == Phase::Serving => {
                if let Err(error) = self.guarded(|server| server.take_notice(&method, params)) {
                    self.log(format!("{method}: {error}"));
                }
            }
            // The server makes no requests, and the protocol has it drop notifications out of turn.
            Ok(Message::Notification(_) | Message::Response(_)) => {}
            // A `Response` cannot have the null id that an unreadable message calls for.
            Err(error) => self.outbox.push(json!({
                "id": id,
                "error": { "code": error.code() as i32, "message": error.to_string() },
            })),
        }
        ControlFlow::Continue(())
    }

    /// Publishes the diagnostics of one document that needs it, and says whether there was one.
    pub fn check_next(&mut self) -> bool {
        if self.phase != Phase::Serving {
            return false;
        }
        let Some(document) = self.workspace.take_unchecked() else { return false };
        match self.guarded(|server| Ok(server.workspace.check(&document))) {
            Ok(faults) => {
                let diagnostics = faults.iter().map(|fault| convert::diagnostic(&document.source, fault));
                self.publish(document.uri, diagnostics.collect(), Some(document.version));
            }
            Err(error) => self.log(error.to_string()),
        }
        true
    }

    /// A bug costs one message, and not the user's session.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Server) -> Result<T, Error>) -> Result<T, Error> {
        panic::catch_unwind(AssertUnwindSafe(|| work(self))).unwrap_or(Err(Error::Panicked))
    }

    fn answer(&mut self, method: &str, params: Value) -> Result<Value, Error> {
        match (self.phase, method) {
            (Phase::Starting, request::Initialize::METHOD) => {
                self.workspace.initialize(from_value(params)?);
                self.phase = Phase::Serving;
                let server_info =
                    lsp::ServerInfo { name: "stepl".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
                Ok(json!(lsp::InitializeResult {
                    capabilities: capabilities(),
                    server_info: Some(server_info)
                }))
            }
            (Phase::Starting, _) => Err(Error::NotInitialized),
            (Phase::ShutDown, _) => Err(Error::InvalidRequest("the server has been shut down")),
            (_, request::Initialize::METHOD) => {
                Err(Error::InvalidRequest("the server is initialized already"))
            }
            (_, request::Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            _ => query(&self.workspace, method, params),
        }
    }

    fn take_notice(&mut self, method: &str, params: Value) -> Result<(), Error> {
        match method {
            notice::DidOpenTextDocument::METHOD => self.workspace.open(from_value(params)?),
            notice::DidChangeTextDocument::METHOD => self.workspace.change(from_value(params)?)?,
            notice::DidCloseTextDocument::METHOD => {
                let uri = from_value::<lsp::DidCloseTextDocumentParams>(params)?.text_document.uri;
                self.workspace.close(&uri);
                self.publish(uri, Vec::new(), None);
            }
            notice::DidSaveTextDocument::METHOD | notice::DidChangeWatchedFiles::METHOD => {
                self.workspace.check_all_again()
            }
            // No reply is allowed. Nor is there anything to cancel, since requests are answered in order.
            _ => {}
        }
        Ok(())
    }

    fn publish(&mut self, uri: lsp::Uri, diagnostics: Vec<lsp::Diagnostic>, version: Option<i32>) {
        self.notify::<notice::PublishDiagnostics>(lsp::PublishDiagnosticsParams {
            uri,
            diagnostics,
            version,
        });
    }

    fn log(&mut self, message: String) {
        self.notify::<notice::LogMessage>(lsp::LogMessageParams { typ: lsp::MessageType::ERROR, message });
    }

    fn notify<N: notice::Notification>(&mut self, params: N::Params) {
        self.outbox.push(json!(Notification::new(N::METHOD.into(), params)));
    }
}

fn classify(message: Value) -> Result<Message, Error> {
    let parsed = match (message.get("method"), message.get("id")) {
        (Some(_), Some(_)) => from_value(message).map(Message::Request).ok(),
        (Some(_), None) => from_value(message).map(Message::Notification).ok(),
        (None, Some(_)) => from_value(message).map(Message::Response).ok(),
        (None, None) => None,
    };
    parsed.ok_or(Error::InvalidRequest("the message is no request, notification or response"))
}

/// Answers a request that changes nothing in the server.
fn query(workspace: &Workspace, method: &str, params: Value) -> Result<Value, Error> {
    Ok(match method {
        request::Completion::METHOD => json!(assist::completion(workspace, from_value(params)?)?),
        request::HoverRequest::METHOD => json!(assist::hover(workspace, from_value(params)?)?),
        request::SignatureHelpRequest::METHOD => json!(assist::signature(workspace, from_value(params)?)?),
        request::GotoDefinition::METHOD => json!(navigate::definition(workspace, from_value(params)?)?),
        request::References::METHOD => json!(navigate::references(workspace, from_value(params)?)?),
        request::DocumentHighlightRequest::METHOD => {
            json!(navigate::highlights(workspace, from_value(params)?)?)
        }
        request::DocumentSymbolRequest::METHOD => json!(navigate::symbols(workspace, from_value(params)?)?),
        request::WorkspaceSymbolRequest::METHOD => json!(navigate::search(workspace, from_value(params)?)),
        request::PrepareRenameRequest::METHOD => json!(edit::prepare_rename(workspace, from_value(params)?)?),
        request::Rename::METHOD => json!(edit::rename(workspace, from_value(params)?)?),
        request::Formatting::METHOD => json!(edit::format(workspace, from_value(params)?)?),
        request::RangeFormatting::METHOD => json!(edit::format_range(workspace, from_value(params)?)?),
        _ => return Err(Error::UnknownMethod(method.into())),
    })
}

fn capabilities() -> lsp::ServerCapabilities {
    let sync = lsp::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(lsp::TextDocumentSyncKind::INCREMENTAL),
        save: Some(lsp::TextDocumentSyncSaveOptions::Supported(true)),
        ..Default::default()
    };
    let signatures = lsp::SignatureHelpOptions {
        trigger_characters: Some(vec![" ".into(), "(".into()]),
        ..Default::default()
    };
    let rename =
        lsp::RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
    lsp::ServerCapabilities {
        position_encoding: Some(lsp::PositionEncodingKind::UTF16),
        text_document_sync: Some(sync.into()),
        completion_provider: Some(Default::default()),
        hover_provider: Some(true.into()),
        signature_help_provider: Some(signatures),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(rename)),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_range_formatting_provider: Some(OneOf::Left(true)),
        ..Default::default()
    }
}
