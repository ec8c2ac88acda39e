//! Small parts that many panels use.

use std::hash::Hash;
use std::sync::Arc;

use bindery_app_model::project::plain_name;
use leptos::html::{Dialog, Div};
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::prelude::Closure;
use web_sys::{FileList, HtmlInputElement};

use crate::glue;
use crate::state::App;

// Icons are paths in a square of side 16.
pub const CROSS: &str = "M4 4l8 8M12 4l-8 8";
pub const PLUS: &str = "M8 3v10M3 8h10";
pub const MINUS: &str = "M3 8h10";
pub const FIT: &str = "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10";
pub const EXPAND: &str = "M9.5 2.5h4v4M13.5 2.5L9 7M6.5 13.5h-4v-4M2.5 13.5L7 9";
pub const CHEVRON: &str = "M4.5 6.5L8 10l3.5-3.5";
pub const DOTS: &str = "M3 8h.5M7.75 8h.5M12.5 8h.5";
pub const PLAY: &str = "M5 3.5v9l7.5-4.5z";
pub const QUESTION: &str = "M5.5 5.5a2.5 2.5 0 114 2C8.6 8.2 8 8.5 8 10M8 12.5v.5";
pub const LIST: &str = "M2.5 4h11M2.5 8h11M2.5 12h7";
pub const BACK: &str = "M6 3.5L3 6.5l3 3M3 6.5h6.5a3.25 3.25 0 010 6.5H7";

/// A function that reads signals, so that whatever uses it is updated when they change.
pub trait Reader<T>: Fn() -> T + Send + Sync + 'static {}
impl<T, F: Fn() -> T + Send + Sync + 'static> Reader<T> for F {}

/// Renders each key of a list. A key is rendered once, and stays for as long as it is in the list.
pub fn each<Key: Clone + Eq + Hash + Send + Sync + 'static>(
    keys: impl Reader<Vec<Key>>,
    render: impl Fn(Key) -> AnyView + Send + Sync + 'static,
) -> AnyView {
    // This function is generic only in the key, so far fewer copies of it are compiled.
    fn erased<Key: Clone + Eq + Hash + Send + Sync + 'static>(
        keys: Arc<dyn Reader<Vec<Key>>>,
        render: Arc<dyn Fn(Key) -> AnyView + Send + Sync>,
    ) -> AnyView {
        let keys = Memo::new(move |_| keys());
        let children = move |key| untrack(|| render(key));
        view! { <For each=move || keys.get() key=Key::clone children=children /> }.into_any()
    }
    erased(Arc::new(keys), Arc::new(render))
}

/// Renders something only while the condition holds.
pub fn when(condition: impl Reader<bool>, render: impl Reader<AnyView>) -> AnyView {
    each(move || Vec::from_iter(condition().then_some(0u32)), move |_| render())
}

/// Text that is updated when its signals change.
pub fn text(text: impl Reader<String>) -> AnyView {
    let text = Signal::derive(text);
    text.into_any()
}

pub fn icon(path: &'static str) -> AnyView {
    view! { <svg class="icon" viewBox="0 0 16 16" aria-hidden="true"><path d=path /></svg> }
        .into_any()
}

pub fn button(label: &str, action: impl Fn() + 'static) -> AnyView {
    button_if(label, || true, action)
}

/// A button that is disabled unless `is_enabled` holds.
pub fn button_if(
    label: &str,
    is_enabled: impl Reader<bool>,
    action: impl Fn() + 'static,
) -> AnyView {
    fn erased(label: String, is_disabled: Signal<bool>, action: Box<dyn Fn()>) -> AnyView {
        view! { <button type="button" disabled=is_disabled on:click=move |_| action()>{label}</button> }
            .into_any()
    }
    erased(label.to_owned(), Signal::derive(move || !is_enabled()), Box::new(action))
}

/// A button that stands out while it is the next thing to press.
pub fn primary(
    label: impl Reader<String>,
    is_next: impl Reader<bool>,
    action: impl Fn() + 'static,
) -> AnyView {
    fn erased(label: AnyView, is_next: Signal<bool>, action: Box<dyn Fn()>) -> AnyView {
        view! { <button type="button" class:primary=is_next on:click=move |_| action()>{label}</button> }
            .into_any()
    }
    erased(text(label), Signal::derive(is_next), Box::new(action))
}

pub fn icon_button(label: &str, path: &'static str, action: impl Fn() + 'static) -> AnyView {
    let action: Box<dyn Fn()> = Box::new(action);
    let (label, title) = (label.to_owned(), label.to_owned());
    view! {
        <button type="button" class="plain" aria-label=label title=title on:click=move |_| action()>
            {icon(path)}
        </button>
    }
    .into_any()
}

/// A large button with a title, which is its name, and a sentence on what it is for.
pub fn choice(title: &str, purpose: &'static str, action: impl Fn() + 'static) -> AnyView {
    let action: Box<dyn Fn()> = Box::new(action);
    view! {
        <button type="button" class="choice" aria-label=title.to_owned() aria-description=purpose on:click=move |_| action()>
            <b>{title.to_owned()}</b> <span>{purpose}</span>
        </button>
    }
    .into_any()
}

/// A button that shows whether it is on or off.
pub fn toggle(label: &'static str, is_on: impl Reader<bool>, flip: impl Fn() + 'static) -> AnyView {
    let flip: Box<dyn Fn()> = Box::new(flip);
    let pressed = Signal::derive(move || is_on().to_string());
    view! { <button type="button" aria-pressed=pressed on:click=move |_| flip()>{label}</button> }
        .into_any()
}

/// A text field that calls `set` at every keystroke.
pub fn field(
    label: &str,
    value: impl Reader<String>,
    placeholder: impl Reader<String>,
    set: impl Fn(String) + 'static,
) -> AnyView {
    fn erased(label: String, texts: [Signal<String>; 2], set: Box<dyn Fn(String)>) -> AnyView {
        let [value, placeholder] = texts;
        view! {
            <label class="field">
                {label}
                <input
                    type="text"
                    autocomplete="off"
                    spellcheck="false"
                    placeholder=placeholder
                    prop:value=value
                    on:input=move |event| set(event_target_value(&event))
                />
            </label>
        }
        .into_any()
    }
    erased(label.to_owned(), [Signal::derive(value), Signal::derive(placeholder)], Box::new(set))
}

/// A text field that calls `set` when editing ends, with the text trimmed.
pub fn name_field(
    label: &'static str,
    value: impl Reader<String>,
    set: impl Fn(String) + 'static,
) -> AnyView {
    let value = Signal::derive(value);
    let change = move |event| set(event_target_value(&event).trim().to_owned());
    view! {
        <label class="field">
            {label} <input type="text" spellcheck="false" prop:value=value on:change=change />
        </label>
    }
    .into_any()
}

pub fn checkbox(label: &str, is_on: impl Reader<bool>, set: impl Fn(bool) + 'static) -> AnyView {
    let (is_on, set): (_, Box<dyn Fn(bool)>) = (Signal::derive(is_on), Box::new(set));
    view! {
        <label class="field">
            <input type="checkbox" prop:checked=is_on on:change=move |event| set(event_target_checked(&event)) />
            {label.to_owned()}
        </label>
    }
    .into_any()
}

/// Values with their labels.
pub type Choices = Vec<(String, String)>;

pub fn select(
    label: &str,
    choices: impl Reader<Choices>,
    value: impl Reader<String>,
    set: impl Fn(String) + 'static,
) -> AnyView {
    fn erased(
        label: String,
        choices: Signal<Choices>,
        value: Signal<String>,
        set: Box<dyn Fn(String)>,
    ) -> AnyView {
        let option = move |(own, label): (String, String)| {
            let shown = own.clone();
            view! { <option value=shown prop:selected=move || value.get() == own>{label}</option> }
                .into_any()
        };
        let name = label.clone();
        view! {
            <label class="field">
                {label}
                <select aria-label=name on:change=move |event| set(event_target_value(&event))>
                    {each(move || choices.get(), option)}
                </select>
            </label>
        }
        .into_any()
    }
    erased(label.to_owned(), Signal::derive(choices), Signal::derive(value), Box::new(set))
}

/// A slider over the whole numbers from 0 to `steps`. `reading` says what the position means.
pub fn slider(
    label: &str,
    steps: impl Reader<f64>,
    position: impl Reader<f64>,
    reading: impl Reader<String>,
    set: impl Fn(f64) + 'static,
) -> AnyView {
    let (steps, reading) = (Signal::derive(steps), Signal::derive(reading));
    let position = Signal::derive(move || {
        // The browser clamps the position to the old range, so set it again when the range changes.
        steps.track();
        position().to_string()
    });
    let set: Box<dyn Fn(f64)> = Box::new(set);
    view! {
        <input
            type="range"
            min="0"
            max=steps
            aria-label=label.to_owned()
            aria-valuetext=reading
            prop:value=position
            on:input=move |event| set(event_target_value(&event).parse().unwrap_or_default())
        />
    }
    .into_any()
}

/// A file input that looks like a button.
pub fn file_input(
    text: &'static str,
    label: &'static str,
    open: impl Fn(&FileList) + 'static,
) -> AnyView {
    let change = move |event| {
        let input: HtmlInputElement = event_target(&event);
        if let Some(files) = input.files().filter(|files| files.length() > 0) {
            open(&files);
        }
        // Clear the input, so that choosing the same file again fires another change event.
        input.set_value("");
    };
    view! {
        <label class="button">{text} <input type="file" multiple aria-label=label on:change=change /></label>
    }
    .into_any()
}

/// A button with a menu under it.
pub fn menu(
    id: &'static str,
    label: &'static str,
    button_content: AnyView,
    items: AnyView,
) -> AnyView {
    view! {
        <button type="button" class="plain" popovertarget=id aria-label=label title=label>{button_content}</button>
        <div id=id class="menu" popover="auto">{items}</div>
    }
    .into_any()
}

pub fn dialog(title: &'static str, is_open: RwSignal<bool>, body: impl Reader<AnyView>) -> AnyView {
    let node = NodeRef::<Dialog>::new();
    Effect::new(move || match node.get() {
        Some(dialog) if is_open.get() => drop(dialog.show_modal()),
        Some(dialog) => dialog.close(),
        None => {}
    });
    view! {
        <dialog node_ref=node aria-label=title closedby="any" on:close=move |_: web_sys::Event| is_open.set(false)>
            <div class="heading">
                <h2>{title}</h2>
                {icon_button("Close", CROSS, move || is_open.set(false))}
            </div>
            {when(move || is_open.get(), body)}
        </dialog>
    }
    .into_any()
}

/// The bar between two panes. `app/glue/layout.ts` handles dragging it.
pub fn splitter(label: &'static str, orientation: &'static str, share: u8) -> AnyView {
    view! {
        <div class="splitter" role="separator" tabindex="0" aria-label=label aria-orientation=orientation aria-valuenow=share />
    }
    .into_any()
}

/// What an empty panel shows: a sentence, and perhaps the action that fills it.
pub fn empty(sentence: &str, action: Option<AnyView>) -> AnyView {
    view! { <div class="empty"><p>{sentence.to_owned()}</p> {action}</div> }.into_any()
}

/// A label for results that were computed from an older text.
pub fn older_text_mark(is_stale: impl Reader<bool>) -> AnyView {
    when(is_stale, || view! { <span class="flag">"From an older text"</span> }.into_any())
}

/// The buttons that save a picture. `picture` gives a name without extension, and the SVG.
pub fn picture_downloads(
    app: &'static App,
    picture: impl Fn() -> Option<(String, String)> + Copy + 'static,
) -> AnyView {
    let save_svg =
        move || picture().into_iter().for_each(|(name, svg)| save(&format!("{name}.svg"), &svg));
    let save_png = move || {
        let Some((name, svg)) = picture() else { return };
        let saving = glue::download_png(&plain_name(&format!("{name}.png")), &svg);
        spawn_local(async move { drop(app.notices.report(glue::resolve(saving).await)) });
    };
    (button("SVG", save_svg), button("PNG", save_png)).into_any()
}

/// Offers a text as a download.
pub fn save(name: &str, text: &str) {
    glue::download(&plain_name(name), text.as_bytes());
}

/// Copies a text to the clipboard, and says whether that worked.
pub fn copy(app: &'static App, text: &str) {
    let copying = glue::copy_text(text);
    spawn_local(async move {
        app.notices.inform(match glue::resolve(copying).await {
            Ok(_) => "Copied.",
            Err(_) => "This browser does not let the page copy. Select the text and copy it.",
        });
    });
}

/// A text that cannot be edited, with a button that copies it.
pub fn copyable(
    app: &'static App,
    label: &'static str,
    action: &str,
    text: impl Reader<String>,
) -> AnyView {
    let text = Signal::derive(text);
    view! {
        <div class="row copyable">
            <input type="text" readonly aria-label=label prop:value=text />
            {button(action, move || copy(app, &text.get()))}
        </div>
    }
    .into_any()
}

/// Reports the size of an element in pixels, whenever it changes.
pub fn watch_size(node: NodeRef<Div>, report: impl Fn([f64; 2]) + Copy + 'static) {
    Effect::new(move || {
        let Some(element) = node.get() else { return };
        let callback =
            Closure::<dyn Fn(f64, f64)>::new(move |width, height| report([width, height]));
        let observer = glue::observe_size(&element, callback.into_js_value());
        let observer = StoredValue::new_local(observer);
        on_cleanup(move || {
            observer.try_with_value(glue::SizeObserver::disconnect).unwrap_or_default()
        });
    });
}

/// For the results of a form. Where a narrow pane has them under it, they are scrolled into view
/// whenever `is_ready` turns true.
pub fn revealed(is_ready: impl Reader<bool>) -> NodeRef<Div> {
    let (node, is_ready) = (NodeRef::<Div>::new(), Memo::new(move |_| is_ready()));
    let reveal = move |&is_ready: &bool, _: Option<&bool>, _| {
        node.get_untracked().filter(|_| is_ready).inspect(|it| glue::reveal_stacked(it));
    };
    Effect::watch(move || is_ready.get(), reveal, false);
    node
}
