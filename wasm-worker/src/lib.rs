//! The engine in a Web Worker. `app/glue/worker-host.ts` passes each message to [`handle`].

#![cfg(target_arch = "wasm32")]

use std::cell::RefCell;

use bindery::protocol::{Answer, Reply};
use bindery::session::Session;
use js_sys::{Array, Float64Array};
use serde::Serialize;
use serde_wasm_bindgen::Serializer;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance, js_name = now)]
    fn milliseconds() -> f64;

    /// `app/glue/worker-host.ts` defines this.
    #[wasm_bindgen(js_name = notePanic)]
    fn note_panic(message: &str);
}

thread_local! {
    static SESSION: RefCell<Session> = RefCell::new(Session::new(|| milliseconds() / 1000.0));
}

#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| {
        console_error_panic_hook::hook(panic);
        note_panic(&panic.to_string().replace('\n', " "));
    }));
}

/// Answers one call. The answer comes paired with the numbers that go with it.
#[wasm_bindgen]
pub fn handle(call: JsValue) -> Result<Array, JsValue> {
    let call = serde_wasm_bindgen::from_value(call)?;
    let answer = SESSION.with_borrow_mut(|session| session.call(call));
    let numbers = match &answer {
        Answer::Reply(Reply::Batch(batch)) => &batch.rows[..],
        _ => &[],
    };
    let serializer = Serializer::new().serialize_large_number_types_as_bigints(true);
    Ok(Array::of2(&answer.serialize(&serializer)?, &Float64Array::from(numbers)))
}
