//! A worker with the engine in it. It starts when first asked, and again after it was lost.

use bindery::protocol::{Batch, Outline, Reply, Request};
use bindery_app_model::describe;
use bindery_app_model::project::Sources;
use futures::FutureExt;
use futures::future::LocalBoxFuture;
use js_sys::{Float64Array, Promise};
use leptos::prelude::*;
use wasm_bindgen::JsCast;

use crate::glue::{self, EngineWorker};

/// A refusal, and the loss of the worker, are both errors in words.
pub type Answer = Result<Reply, String>;

#[derive(Clone, Copy)]
pub struct Engine(StoredValue<Option<Connection>, LocalStorage>);

struct Connection {
    worker: EngineWorker,
    loaded: Option<Sources>,
}

impl Engine {
    pub fn new() -> Self {
        Self(StoredValue::new_local(None))
    }

    /// Makes later requests be about these files.
    pub fn with(self, sources: &Sources) -> Self {
        self.connected(|connection| {
            if connection.loaded.as_ref() != Some(sources) {
                connection.loaded = Some(sources.clone());
                // If the worker is lost, the next request says so.
                let _ = connection.worker.ask(glue::to_js(&Request::Load(sources.for_engine())));
            }
        });
        self
    }

    /// The request is sent at once, whether or not the answer is awaited.
    pub fn ask(self, request: Request) -> LocalBoxFuture<'static, Answer> {
        let promise = self.connected(|connection| connection.worker.ask(glue::to_js(&request)));
        receive(promise).boxed_local()
    }

    /// Compiles the files, unless that is done already.
    pub async fn outline(self, sources: &Sources) -> Result<Outline, String> {
        let Reply::Checked(checked) = self.with(sources).ask(Request::Check).await? else {
            return Err(unexpected());
        };
        let errors = checked.diagnostics.iter().filter(|found| found.is_error()).count();
        checked.model.ok_or_else(|| match errors {
            1 => "the model has an error; see Problems".to_owned(),
            errors => format!("the model has {errors} errors; see Problems"),
        })
    }

    /// Ends the worker, even in the middle of a request, and frees its memory.
    pub fn stop(self) {
        if let Some(connection) = self.0.write_value().take() {
            connection.worker.end("it was stopped");
        }
    }

    fn connected<T>(self, action: impl FnOnce(&mut Connection) -> T) -> T {
        let mut connection = self.0.write_value();
        connection.take_if(|connection| connection.worker.is_lost());
        let connect = || Connection { worker: EngineWorker::new(), loaded: None };
        action(connection.get_or_insert_with(connect))
    }
}

async fn receive(promise: Promise) -> Answer {
    let lost =
        |why| format!("the engine stopped ({why}), perhaps for lack of memory; your text is safe");
    let (reply, numbers) = glue::pair(glue::settled(promise).await.map_err(lost)?);
    match glue::from_js(reply)? {
        Reply::Refused(error) => Err(describe(&error)),
        Reply::Batch(batch) => {
            let rows = numbers.unchecked_into::<Float64Array>().to_vec();
            Ok(Reply::Batch(Batch { rows, ..batch }))
        }
        reply => Ok(reply),
    }
}

pub fn batch(answer: Answer) -> Result<Batch, String> {
    match answer? {
        Reply::Batch(batch) => Ok(batch),
        _ => Err(unexpected()),
    }
}

pub fn text(answer: Answer) -> Result<String, String> {
    match answer? {
        Reply::Text(text) => Ok(text),
        _ => Err(unexpected()),
    }
}

pub fn unexpected() -> String {
    "the engine gave an answer to another question".to_owned()
}
