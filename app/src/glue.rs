//! Declares what `app/glue/main.ts` exports, and converts values to and from JavaScript.

use bindery::diagnostic::Diagnostic;
use bindery_app_model::error;
use js_sys::{Array, Promise, Uint8Array};
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::Element;

#[wasm_bindgen(js_namespace = bindery)]
extern "C" {
    pub fn content() -> JsValue;
    pub fn download(name: &str, bytes: &[u8]);
    #[wasm_bindgen(js_name = downloadPng)]
    pub fn download_png(name: &str, svg: &str) -> Promise;
    #[wasm_bindgen(js_name = downloadZip)]
    pub fn download_zip(name: &str, entries: JsValue);
    #[wasm_bindgen(js_name = readFiles)]
    pub fn read_files(list_or_drop: &JsValue) -> Promise;
    #[wasm_bindgen(js_name = askForPersistence)]
    pub fn ask_for_persistence() -> Promise;
    #[wasm_bindgen(js_name = showPagePanic)]
    pub fn show_page_panic(message: &str);
    #[wasm_bindgen(js_name = toggleTheme)]
    pub fn toggle_theme();
    #[wasm_bindgen(js_name = watchPhone)]
    pub fn watch_phone(callback: JsValue);
    #[wasm_bindgen(js_name = revealSelected)]
    pub fn reveal_selected(table: &Element);
    #[wasm_bindgen(js_name = revealStacked)]
    pub fn reveal_stacked(element: &Element);
    #[wasm_bindgen(js_name = onUpdate)]
    pub fn on_update(callback: JsValue);
    #[wasm_bindgen(js_name = copyText)]
    pub fn copy_text(text: &str) -> Promise;
    pub fn handout() -> Promise;
    #[wasm_bindgen(js_name = linkTo)]
    pub fn link_to(json: &str, presents: bool) -> Promise;
    #[wasm_bindgen(js_name = takeLink)]
    pub fn take_link() -> Promise;
    #[wasm_bindgen(js_name = saveSingleFile)]
    pub fn save_single_file(
        name: &str,
        id: &str,
        json: Option<String>,
        title: &str,
        summary: &str,
    ) -> Promise;
    #[wasm_bindgen(js_name = handoutIn)]
    pub fn handout_in(file: &ChosenFile) -> Promise;
    #[wasm_bindgen(js_name = siteAddress)]
    pub fn site_address() -> String;
    #[wasm_bindgen(js_name = setSiteAddress)]
    pub fn set_site_address(address: &str);
    #[wasm_bindgen(js_name = takeLesson)]
    pub fn take_lesson() -> Option<u32>;
    #[wasm_bindgen(js_name = focusExercise)]
    pub fn focus_exercise();
    #[wasm_bindgen(js_name = swapFocus)]
    pub fn swap_focus();
    #[wasm_bindgen(js_name = revealFeedback)]
    pub fn reveal_feedback();
    #[wasm_bindgen(js_name = watchPinch)]
    pub fn watch_pinch(element: &Element, callback: JsValue);

    #[wasm_bindgen(js_name = addressPresents)]
    pub fn address_presents() -> bool;
    #[wasm_bindgen(js_name = isFramed)]
    pub fn is_framed() -> bool;
    #[wasm_bindgen(js_name = editingAddress)]
    pub fn editing_address() -> String;
    #[wasm_bindgen(js_name = leavePresent)]
    pub fn leave_present();
    #[wasm_bindgen(js_name = canFillScreen)]
    pub fn can_fill_screen() -> bool;
    #[wasm_bindgen(js_name = toggleFullScreen)]
    pub fn toggle_full_screen();
    #[wasm_bindgen(js_name = focusSoon)]
    pub fn focus_soon(selector: &str);

    pub type SizeObserver;
    #[wasm_bindgen(js_name = observeSize)]
    pub fn observe_size(element: &Element, callback: JsValue) -> SizeObserver;
    #[wasm_bindgen(method)]
    pub fn disconnect(this: &SizeObserver);

    pub type EngineWorker;
    #[wasm_bindgen(constructor)]
    pub fn new() -> EngineWorker;
    #[wasm_bindgen(method, getter, js_name = isLost)]
    pub fn is_lost(this: &EngineWorker) -> bool;
    #[wasm_bindgen(method)]
    pub fn ask(this: &EngineWorker, request: JsValue) -> Promise;
    #[wasm_bindgen(method, js_name = caughtUp)]
    pub fn caught_up(this: &EngineWorker) -> Promise;
    #[wasm_bindgen(method)]
    pub fn stop(this: &EngineWorker);

    #[derive(Clone)]
    pub type Editor;
    #[wasm_bindgen(constructor)]
    pub fn new(parent: &Element, host: JsValue) -> Editor;
    #[wasm_bindgen(method)]
    pub fn show(this: &Editor, generation: u32, name: &str, text: &str);
    #[wasm_bindgen(method)]
    pub fn flush(this: &Editor);
    #[wasm_bindgen(method, js_name = setMarks)]
    pub fn set_marks(this: &Editor, marks: JsValue);
    #[wasm_bindgen(method)]
    pub fn reveal(this: &Editor, offset: u32);
    #[wasm_bindgen(method)]
    pub fn light(this: &Editor, ends: &[u32], may_scroll: bool);

    #[derive(Clone)]
    pub type MoleculePicture;
    #[wasm_bindgen(constructor)]
    pub fn new(parent: &Element, host: JsValue) -> MoleculePicture;
    #[wasm_bindgen(method)]
    pub fn show(this: &MoleculePicture, scene: &JsValue, run: u32, interval: f64);
    #[wasm_bindgen(method, js_name = setRunning)]
    pub fn set_running(this: &MoleculePicture, is_running: bool);
    #[wasm_bindgen(method)]
    pub fn close(this: &MoleculePicture);

    pub type ZoomablePicture;
    #[wasm_bindgen(constructor)]
    pub fn new(element: &Element, listener: JsValue) -> ZoomablePicture;
    #[wasm_bindgen(method)]
    pub fn show(this: &ZoomablePicture, svg: &str, zoom: &str);
    #[wasm_bindgen(method)]
    pub fn fit(this: &ZoomablePicture);
    #[wasm_bindgen(method, js_name = zoomBy)]
    pub fn zoom_by(this: &ZoomablePicture, factor: f64);

    #[derive(Clone)]
    pub type ProjectStore;
    #[wasm_bindgen(constructor)]
    pub fn new() -> ProjectStore;
    #[wasm_bindgen(method)]
    pub fn watch(this: &ProjectStore, saved_elsewhere: JsValue, save_now: JsValue);
    #[wasm_bindgen(method)]
    pub fn recover(this: &ProjectStore) -> Promise;
    #[wasm_bindgen(method)]
    pub fn remember(this: &ProjectStore, id: &str);
    #[wasm_bindgen(method)]
    pub fn list(this: &ProjectStore) -> Promise;
    #[wasm_bindgen(method)]
    pub fn find(this: &ProjectStore, json: &str) -> Promise;
    #[wasm_bindgen(method)]
    pub fn read(this: &ProjectStore, id: &str) -> Promise;
    #[wasm_bindgen(method, js_name = setBaseStamp)]
    pub fn set_base_stamp(this: &ProjectStore, id: &str, stamp: &str);
    #[wasm_bindgen(method)]
    pub fn save(this: &ProjectStore, id: &str, name: &str, json: &str) -> Promise;
    #[wasm_bindgen(method)]
    pub fn refused(this: &ProjectStore) -> JsValue;
    #[wasm_bindgen(method, js_name = moveToBin)]
    pub fn move_to_bin(this: &ProjectStore, id: &str, name: &str, json: &str) -> Promise;
    #[wasm_bindgen(method, js_name = listBin)]
    pub fn list_bin(this: &ProjectStore) -> Promise;
    #[wasm_bindgen(method)]
    pub fn expired(this: &ProjectStore) -> Promise;
    #[wasm_bindgen(method)]
    pub fn restore(this: &ProjectStore, id: &str) -> Promise;
    #[wasm_bindgen(method)]
    pub fn erase(this: &ProjectStore, id: &str) -> Promise;
    #[wasm_bindgen(method, js_name = noteDownload)]
    pub fn note_download(this: &ProjectStore, id: &str) -> String;
    #[wasm_bindgen(method, js_name = lastDownload)]
    pub fn last_download(this: &ProjectStore, id: &str) -> Option<String>;

    #[derive(Clone)]
    pub type ChosenFile;
    #[wasm_bindgen(method, getter)]
    pub fn entries(this: &ChosenFile) -> Array;
    #[wasm_bindgen(method, getter, js_name = isZip)]
    pub fn is_zip(this: &ChosenFile) -> bool;
    #[wasm_bindgen(method, getter, js_name = isFlatZip)]
    pub fn is_flat_zip(this: &ChosenFile) -> bool;

    #[derive(Clone)]
    pub type Originals;
    #[wasm_bindgen(constructor)]
    pub fn new() -> Originals;
    #[wasm_bindgen(method)]
    pub fn add(this: &Originals, id: &str, name: &str, text: &str, file: &ChosenFile);
    #[wasm_bindgen(method)]
    pub fn names(this: &Originals, id: &str) -> Promise;
    #[wasm_bindgen(method)]
    pub fn write(
        this: &Originals,
        id: &str,
        name: &str,
        text: &str,
        may_overwrite: bool,
        entries: JsValue,
    ) -> Promise;
    #[wasm_bindgen(method)]
    pub fn forget(this: &Originals, id: &str);
}

/// Names and contents, in the form that makes a zip.
pub fn zip_entries(
    entries: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<[u8]>)>,
) -> JsValue {
    let entries = entries
        .into_iter()
        .map(|(name, bytes)| Array::of2(&name.as_ref().into(), &Uint8Array::from(bytes.as_ref())));
    entries.collect::<Array>().into()
}

pub fn to_js(value: &impl Serialize) -> JsValue {
    // A seed needs all 64 bits.
    let serializer =
        serde_wasm_bindgen::Serializer::new().serialize_large_number_types_as_bigints(true);
    value.serialize(&serializer).unwrap_or_default()
}

pub fn from_js<T: DeserializeOwned>(value: JsValue) -> Result<T, Diagnostic> {
    serde_wasm_bindgen::from_value(value).map_err(|cause| error(cause.to_string()))
}

/// Awaits a promise. If it is rejected, the error has its message.
pub async fn resolve(promise: Promise) -> Result<JsValue, Diagnostic> {
    JsFuture::from(promise).await.map_err(|cause| match cause.dyn_into::<js_sys::Error>() {
        Ok(cause) => error(cause.message()),
        Err(other) => error(format!("{other:?}")),
    })
}

/// Awaits a promise, and converts its value.
pub async fn value_of<T: DeserializeOwned>(promise: Promise) -> Result<T, Diagnostic> {
    from_js(resolve(promise).await?)
}

/// The two items of an array.
pub fn pair(value: JsValue) -> (JsValue, JsValue) {
    let array: Array = value.unchecked_into();
    (array.get(0), array.get(1))
}
