//! A web worker that runs the engine. It starts at the first request, and starts again if it has
//! died.

use bindery::diagnostic::Diagnostic;
use bindery::duration::Choice;
use bindery::fit::{Job, Update};
use bindery::protocol::{Answer, Batch, Call, Overview, Reply, Request, Started};
use bindery::run::{ActionTable, Curve, RunSettings};
use bindery_app_model::error;
use bindery_app_model::project::Sources;
use futures::FutureExt;
use futures::future::LocalBoxFuture;
use js_sys::{Float64Array, Promise, Reflect};
use leptos::prelude::*;
use serde::Deserialize;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;

use crate::failure::{Failure, Outcome};
use crate::glue::{self, EngineWorker};
use crate::tasks::within;

/// A handle to one worker. Its copies share that worker.
#[derive(Clone, Copy)]
pub struct Engine(StoredValue<Option<Connection>, LocalStorage>);

struct Connection {
    worker: EngineWorker,
    /// The files that the worker was last sent.
    loaded: Option<Sources>,
}

impl Engine {
    pub fn new() -> Self {
        Self(StoredValue::new_local(None))
    }

    /// Sends these files to the worker, unless it has them already. Later requests refer to them.
    pub fn with(self, sources: &Sources) -> Self {
        self.with_connection(|connection| {
            if connection.loaded.as_ref() != Some(sources) {
                connection.loaded = Some(sources.clone());
                // If the worker has died, the next request reports that.
                let load = Call::Request(Request::Load(sources.for_engine()));
                let _ = connection.worker.ask(glue::to_js(&load));
            }
        });
        self
    }

    /// Sends a call at once, whether or not its answer is awaited. It fails if the engine refuses
    /// it or the worker dies, and is cancelled if the worker is stopped.
    pub fn call(self, call: Call) -> LocalBoxFuture<'static, Outcome<Answer>> {
        let promise = self.with_connection(|connection| connection.worker.ask(glue::to_js(&call)));
        receive(promise).boxed_local()
    }

    /// Like [`Engine::call`], for a request.
    pub fn ask(self, request: Request) -> LocalBoxFuture<'static, Outcome<Reply>> {
        self.reply_to(Call::Request(request))
    }

    /// Like [`Engine::call`], for any call that is answered with a reply.
    pub fn reply_to(self, call: Call) -> LocalBoxFuture<'static, Outcome<Reply>> {
        let reply = |answer| match answer? {
            Answer::Reply(reply) => Ok(reply),
            _ => Err(unexpected()),
        };
        self.call(call).map(reply).boxed_local()
    }

    /// Asks at once for the run's scene, which is undefined if it has none. It stays as JavaScript
    /// has it, since that is where it is drawn.
    pub fn scene(self) -> LocalBoxFuture<'static, Outcome<JsValue>> {
        let promise = self.with_connection(|it| it.worker.ask(glue::to_js(&Call::Scene)));
        async move {
            let (answer, _) = glue::pair(JsFuture::from(promise).await.map_err(lost)?);
            let key = JsValue::from("Scene");
            let is_scene = key.js_in(&answer);
            Reflect::get(&answer, &key).ok().filter(|_| is_scene).ok_or_else(unexpected)
        }
        .boxed_local()
    }

    /// Asks at once for the row of the run's present moment.
    pub fn present_row(self) -> LocalBoxFuture<'static, Outcome<Option<Vec<f64>>>> {
        let row = |answer| match answer? {
            Answer::PresentRow(row) => Ok(row),
            _ => Err(unexpected()),
        };
        self.call(Call::PresentRow).map(row).boxed_local()
    }

    /// Starts a run in place of any other, and returns its columns and how to draw each.
    pub async fn start(self, settings: RunSettings) -> Outcome<(Started, Vec<Curve>)> {
        let (started, curves) = (self.ask(Request::Start(settings)), self.call(Call::Curves));
        match (started.await?, curves.await?) {
            (Reply::Started(started), Answer::Curves(curves)) => Ok((started, curves)),
            _ => Err(unexpected()),
        }
    }

    /// Asks at once for what the model's actions have computed since the last time.
    pub fn take_tables(self) -> LocalBoxFuture<'static, Outcome<Vec<ActionTable>>> {
        let tables = |answer| match answer? {
            Answer::Tables(tables) => Ok(tables),
            _ => Err(unexpected()),
        };
        self.call(Call::TakeTables).map(tables).boxed_local()
    }

    /// Compiles the files, unless that is done already, and returns the overview of the model.
    pub async fn outline(self, sources: &Sources) -> Outcome<Overview> {
        let Reply::Checked(checked) = self.with(sources).ask(Request::Check).await? else {
            return Err(unexpected());
        };
        let errors = checked.diagnostics.iter().filter(|found| found.is_error()).count();
        checked.model.ok_or(Failure::ModelErrors(errors))?;
        match self.with(sources).call(Call::Overview).await? {
            Answer::Overview(overview) => Ok(overview),
            _ => Err(unexpected()),
        }
    }

    /// Chooses a duration by a trial run. `goes_on` is told the time that the trial has reached, and
    /// says whether to wait for more. If not, the best choice so far is taken.
    pub async fn choose_duration(
        self,
        settings: &RunSettings,
        goes_on: impl Fn(f64) -> Outcome<bool>,
    ) -> Outcome<Choice> {
        let mut call = Call::ChooseDuration(settings.clone());
        loop {
            match self.call(call.clone()).await? {
                Answer::Duration(Some(choice), _) => return Ok(choice),
                Answer::Duration(None, time) if goes_on(time)? => {}
                Answer::Duration(None, _) => call = Call::SettleDuration,
                _ => return Err(unexpected()),
            }
        }
    }

    /// Works for a moment on a job of the fit that the worker has been prepared for.
    pub async fn work_on_fit(self, job: Job, draws_below: Option<f64>) -> Outcome<Update> {
        match self.call(Call::WorkOnFit(job, draws_below)).await? {
            Answer::FitUpdate(update) => Ok(update),
            _ => Err(unexpected()),
        }
    }

    /// Ends the worker, even in the middle of a request, and frees its memory.
    pub fn stop(self) {
        if let Some(connection) = self.0.write_value().take() {
            connection.worker.stop();
        }
    }

    /// Whether the worker answers all the requests that it has now within this time.
    pub async fn catches_up_within(self, milliseconds: f64) -> bool {
        let caught_up = self.0.read_value().as_ref().map(|known| known.worker.caught_up());
        let Some(caught_up) = caught_up else { return true };
        within(milliseconds, JsFuture::from(caught_up)).await.is_some()
    }

    /// Stops the worker, and goes on with that of `other`.
    pub fn take_over(self, other: Self) {
        self.stop();
        self.0.set_value(other.0.write_value().take());
    }

    fn with_connection<T>(self, action: impl FnOnce(&mut Connection) -> T) -> T {
        let mut connection = self.0.write_value();
        connection.take_if(|connection| connection.worker.is_lost());
        let connect = || Connection { worker: EngineWorker::new(), loaded: None };
        action(connection.get_or_insert_with(connect))
    }
}

/// Why a worker ended, as `app/glue/faults.ts` has it.
#[derive(Deserialize)]
struct Loss {
    kind: LossKind,
    message: String,
}

#[derive(Deserialize)]
enum LossKind {
    OutOfMemory,
    Fault,
    NotStarted,
    Stopped,
}

fn lost(cause: JsValue) -> Failure {
    let unknown = |why: Diagnostic| Loss { kind: LossKind::Fault, message: why.with_hint() };
    let Loss { kind, message } = glue::from_js(cause).unwrap_or_else(unknown);
    Failure::Error(match kind {
        LossKind::Stopped => return Failure::Cancelled,
        LossKind::OutOfMemory => error("the engine stopped for lack of memory")
            .hint("your text is safe; make the model smaller, or run it on the command line"),
        LossKind::Fault => error(format!("the engine stopped on a fault of Bindery ({message})"))
            .hint("your text is safe; please report this, with the model"),
        LossKind::NotStarted => error(format!("the engine could not start ({message})"))
            .hint("your text is safe; reload the page"),
    })
}

async fn receive(promise: Promise) -> Outcome<Answer> {
    let (answer, numbers) = glue::pair(JsFuture::from(promise).await.map_err(lost)?);
    match glue::from_js(answer)? {
        Answer::Reply(Reply::Refused(error)) => Err(error.into()),
        Answer::Reply(Reply::Batch(batch)) => {
            let rows = numbers.unchecked_into::<Float64Array>().to_vec();
            Ok(Answer::Reply(Reply::Batch(Batch { rows, ..batch })))
        }
        answer => Ok(answer),
    }
}

/// Takes the batch out of a reply that should hold one.
pub fn batch(reply: Outcome<Reply>) -> Outcome<Batch> {
    match reply? {
        Reply::Batch(batch) => Ok(batch),
        _ => Err(unexpected()),
    }
}

/// Takes the text out of a reply that should hold one.
pub fn text(reply: Outcome<Reply>) -> Outcome<String> {
    match reply? {
        Reply::Text(text) => Ok(text),
        _ => Err(unexpected()),
    }
}

/// The failure for a reply of the wrong kind.
pub fn unexpected() -> Failure {
    Failure::new("the engine gave an answer to another question")
}
