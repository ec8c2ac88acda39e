//! The conversation with the editor.

use std::fmt::Display;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bindery::diagnostic::Diagnostic;
use crossbeam_channel::{at, select};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::{LogMessageParams, MessageType, Uri};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::checker::{self, Checked, Results};
use crate::diagnostics::Shown;
use crate::document::Document;
use crate::lines::Encoding;
use crate::workspace::{Model, Workspace};
use crate::{fixes, help};

/// A check starts once typing has paused for this long.
const TYPING_PAUSE: Duration = Duration::from_millis(150);
/// How often the files that are not open are looked at for changes.
const DISK_PERIOD: Duration = Duration::from_secs(1);

/// Why a message was refused.
type Refusal = (ErrorCode, String);

/// Serves an editor on standard input and output. It is an error if the editor does not end with
/// `shutdown` and `exit`.
pub fn serve() -> Result<(), Diagnostic> {
    let (connection, threads) = Connection::stdio();
    let Ok((id, editor)) = connection.initialize_start() else {
        drop(connection);
        threads.join().map_err(broken)?;
        return Err(broken("the editor did not send `initialize`"));
    };
    let offered: Vec<String> =
        field(&editor, "/capabilities/general/positionEncodings").unwrap_or_default();
    let encoding = Encoding::choose(&offered);
    let mut server = Server {
        connection,
        workspace: Workspace::new(encoding),
        has_changed: false,
        results: Arc::default(),
        shown: Shown::default(),
        is_shut_down: false,
    };
    server.send(Response::new_ok(id, description(encoding)));
    server.run()?;
    let is_shut_down = server.is_shut_down;
    drop(server);
    threads.join().map_err(broken)?;
    if is_shut_down { Ok(()) } else { Err(broken("the editor left without `shutdown`")) }
}

fn broken(reason: impl Display) -> Diagnostic {
    Diagnostic::error(None, format!("the language server stopped: {reason}"))
}

/// The answer to `initialize`.
fn description(encoding: Encoding) -> Value {
    /// Each change comes as the file's whole text.
    const WHOLE_TEXT: u8 = 1;
    let legend = json!({ "tokenTypes": help::ROLES.map(|it| it.1), "tokenModifiers": [] });
    json!({
        "serverInfo": { "name": "bindery", "version": bindery::VERSION },
        "capabilities": {
            "positionEncoding": encoding.name(),
            "textDocumentSync": { "openClose": true, "change": WHOLE_TEXT },
            "completionProvider": { "triggerCharacters": help::TRIGGERS },
            "hoverProvider": true,
            "definitionProvider": true,
            "documentSymbolProvider": true,
            "codeActionProvider": { "codeActionKinds": fixes::KINDS },
            "semanticTokensProvider": { "legend": legend, "full": true },
        },
    })
}

/// One field of a message. The others are not read, because editors bend their forms.
fn field<T: DeserializeOwned>(params: &Value, pointer: &str) -> Result<T, Refusal> {
    T::deserialize(params.pointer(pointer).unwrap_or(&Value::Null))
        .map_err(|error| (ErrorCode::InvalidParams, format!("{pointer}: {error}")))
}

struct Server {
    connection: Connection,
    workspace: Workspace,
    /// A file or folder has changed since the models were last put together.
    has_changed: bool,
    /// The last results that were shown.
    results: Results,
    shown: Shown,
    is_shut_down: bool,
}

impl Server {
    /// Goes on until the editor says `exit` or closes the input.
    fn run(&mut self) -> Result<(), Diagnostic> {
        let (jobs, results) = checker::start().map_err(broken)?;
        let messages = self.connection.receiver.clone();
        let (mut next_look, mut last_job) = (Instant::now(), Vec::new());
        loop {
            select! {
                recv(messages) -> message => match message {
                    Ok(Message::Request(request)) => self.answer(request),
                    Ok(Message::Notification(note)) if note.method != "exit" => {
                        if self.take_change(&note) {
                            next_look = Instant::now() + TYPING_PAUSE;
                        }
                    }
                    Ok(Message::Response(_)) => {}
                    _ => return Ok(()),
                },
                recv(results) -> results => {
                    let results = results.map_err(|_| broken("a check failed"))?;
                    let is_current = |it: &Checked| self.workspace.is_current(&it.model.open);
                    if results.iter().all(is_current) && !self.is_shut_down {
                        self.show(results);
                    }
                },
                recv(at(next_look)) -> _ => {
                    // A run that writes into the folder must not restart a check for ever.
                    if let Some(job) = self.changed_models().filter(|job| *job != last_job) {
                        last_job = job;
                        jobs.send(last_job.clone()).ok();
                    }
                    next_look = Instant::now() + DISK_PERIOD;
                },
            }
        }
    }

    /// The models of the open files, unless nothing has changed since the last call.
    fn changed_models(&mut self) -> Option<Vec<Model>> {
        self.has_changed |= self.workspace.disk.forget_changed();
        std::mem::take(&mut self.has_changed).then(|| self.workspace.models())
    }

    /// A failure is ignored: the editor has gone, so the input ends too.
    fn send(&self, message: impl Into<Message>) {
        self.connection.sender.send(message.into()).ok();
    }

    fn notify(&self, method: &str, params: impl Serialize) {
        self.send(Notification::new(method.to_owned(), params));
    }

    fn log(&self, kind: MessageType, message: String) {
        self.notify("window/logMessage", LogMessageParams { kind, message });
    }

    /// Returns whether the notification has changed a file.
    fn take_change(&mut self, note: &Notification) -> bool {
        let has_changed = self.change(&note.method, &note.params).unwrap_or_else(|(_, reason)| {
            self.log(MessageType::Error, format!("{} is ignored: {reason}", note.method));
            false
        });
        self.has_changed |= has_changed;
        has_changed
    }

    fn change(&mut self, method: &str, params: &Value) -> Result<bool, Refusal> {
        let uri = || field::<Uri>(params, "/textDocument/uri");
        let version = || field(params, "/textDocument/version");
        match method {
            "textDocument/didOpen" => {
                let language: String =
                    field(params, "/textDocument/languageId").unwrap_or_default();
                let text: String = field(params, "/textDocument/text")?;
                self.workspace.open(uri()?, &language, version()?, &text);
            }
            "textDocument/didChange" => {
                let change = params["contentChanges"].as_array().and_then(|all| all.last());
                let Some(change) = change else { return Ok(false) };
                if !change["range"].is_null() {
                    return Err((ErrorCode::InvalidParams, "it must hold the whole text".into()));
                }
                self.workspace.change(uri()?, version()?, &field::<String>(change, "/text")?);
            }
            "textDocument/didClose" => self.workspace.close(&uri()?),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn answer(&mut self, Request { id, method, params }: Request) {
        let response = match self.result(&method, &params) {
            Ok(result) => Response::new_ok(id, result),
            Err((code, reason)) => Response::new_err(id, code as i32, reason),
        };
        self.send(response);
    }

    fn result(&mut self, method: &str, params: &Value) -> Result<Value, Refusal> {
        if self.is_shut_down {
            return Err((ErrorCode::InvalidRequest, "the server has been shut down".to_owned()));
        }
        let document = field(params, "/textDocument/uri").and_then(|uri: Uri| {
            let not_open = || (ErrorCode::InvalidParams, format!("{uri} is not open"));
            self.workspace.document(&uri).ok_or_else(not_open)
        });
        let position = || field(params, "/position");
        Ok(match method {
            "shutdown" => {
                self.is_shut_down = true;
                Value::Null
            }
            "textDocument/completion" => json!(help::complete(&self.model(document?), position()?)),
            "textDocument/hover" => json!(help::hover(&self.model(document?), position()?)),
            "textDocument/definition" => {
                json!(help::definition(&self.model(document?), position()?))
            }
            "textDocument/documentSymbol" => json!(help::outline(&*document?)),
            "textDocument/semanticTokens/full" => json!(help::colours(&*document?)),
            "textDocument/codeAction" => {
                let model = self.model(document?);
                let known = checker::known(&self.results, &model);
                let diagnostics = known.unwrap_or_else(|| checker::check(&model, false));
                let only: Vec<String> = field(params, "/context/only").unwrap_or_default();
                json!(fixes::actions(&model, &diagnostics, field(params, "/range")?, &only))
            }
            _ => return Err((ErrorCode::MethodNotFound, format!("there is no method {method}"))),
        })
    }

    /// The model of an open file, as it is on the disk now.
    fn model(&mut self, open: Arc<Document>) -> Model {
        self.has_changed |= self.workspace.disk.forget_changed();
        self.workspace.model_of(open)
    }

    /// Publishes the diagnostics, and logs the files of each model that has other files than before.
    fn show(&mut self, results: Results) {
        let line = |Checked { model, .. }: &Checked| {
            let names: Vec<&str> = model.documents.iter().map(|it| &*it.file().name).collect();
            format!("The model of {} is: {}", model.open.file().name, names.join(", "))
        };
        let old: Vec<String> = self.results.iter().map(line).collect();
        for new in results.iter().map(line).filter(|new| !old.contains(new)) {
            self.log(MessageType::Info, new);
        }
        for message in self.shown.update(&results) {
            self.notify("textDocument/publishDiagnostics", message);
        }
        self.results = results;
    }
}
