//! A picture block. `app/glue/picture.ts` handles the gestures.

use bindery::view::{Picture, Zoom};
use leptos::html::Div;
use leptos::prelude::*;
use wasm_bindgen::prelude::*;

use super::Panel;
use crate::glue::ZoomablePicture;
use crate::ui::widgets::{FIT, MINUS, PLUS, icon_button, picture_downloads, when};

const ZOOM_STEP: f64 = 1.5;

pub fn picture(panel: Panel, picture: Memo<Picture>) -> AnyView {
    let node = NodeRef::<Div>::new();
    let shown = StoredValue::new_local(None::<ZoomablePicture>);
    let zoom = move || match picture.read().zoom {
        Zoom::None => "none",
        Zoom::Page => "page",
        Zoom::Redraw(_) => "redraw",
    };
    Effect::new(move || {
        let Some(element) = node.get() else { return };
        let create = || ZoomablePicture::new(&element, PictureListener { panel, picture }.into());
        shown.write_value().get_or_insert_with(create).show(&picture.read().svg, zoom());
    });
    let with_picture =
        move |action: fn(&ZoomablePicture)| shown.read_value().iter().for_each(action);
    let zoom_buttons = move || {
        let buttons = (
            icon_button("Zoom in", PLUS, move || with_picture(|it| it.zoom_by(ZOOM_STEP))),
            icon_button("Zoom out", MINUS, move || with_picture(|it| it.zoom_by(1.0 / ZOOM_STEP))),
            icon_button("Fit the picture", FIT, move || with_picture(ZoomablePicture::fit)),
        );
        buttons.into_any()
    };
    let export = move || {
        let is_of_run = panel.content.get()?.is_of_run;
        let seed =
            panel.app.runner.seed().filter(|_| is_of_run).map(|seed| format!("-seed-{seed}"));
        let picture = picture.read();
        Some((picture.title.clone() + &seed.unwrap_or_default(), picture.detailed_svg()))
    };
    view! {
        <div class="drawing" data-zoom=zoom>
            <div class="surface" role="region" tabindex="0" aria-label=move || picture.read().title.clone() node_ref=node />
            <div class="tools">{when(move || zoom() != "none", zoom_buttons)} {picture_downloads(panel.app, export)}</div>
        </div>
    }
    .into_any()
}

/// The callbacks of a [`ZoomablePicture`].
#[wasm_bindgen]
pub struct PictureListener {
    panel: Panel,
    picture: Memo<Picture>,
}

#[wasm_bindgen]
impl PictureListener {
    pub fn perform(&self, index: usize) {
        if let Some(action) =
            self.picture.try_with(|picture| picture.actions.get(index).cloned()).flatten()
        {
            self.panel.perform(&action);
        }
    }

    pub fn set(&self, key: &str, value: String) {
        self.panel.set(key, value);
    }

    pub fn drag(&self, key: &str, x: f64, y: f64) {
        self.panel.drag(key, [x, y]);
    }

    pub fn redraw(&self, window: String) {
        if let Some(Zoom::Redraw(key)) = self.picture.try_with(|picture| picture.zoom.clone()) {
            self.panel.set(&key, window);
        }
    }
}
