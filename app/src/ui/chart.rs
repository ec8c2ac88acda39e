//! A chart on the page: its legend, the values under the pointer, zooming and downloads.

use bindery::chart::{Chart, Drawing, Frame, LegendEntry, Point, Purpose, Viewport};
use bindery_app_model::pinch;
use bindery_app_model::readout::Readout;
use leptos::html::Div;
use leptos::prelude::*;
use wasm_bindgen::prelude::Closure;
use web_sys::PointerEvent;

use super::widgets::{button, each, picture_downloads, toggle, watch_size, when};
use crate::glue;
use crate::state::App;
use crate::tasks::{now, sleep, spawn_on_change};

/// The readout lists no more series than this.
const MAX_IN_READOUT: usize = 10;

/// A drag shorter than this, in pixels, does not zoom.
const MIN_DRAG: f64 = 8.0;

type Build = dyn Fn(&Viewport) -> Option<Chart>;

/// Where a chart comes from.
pub struct ChartSource {
    track: Box<dyn Fn()>,
    build: Box<Build>,
    read: Box<dyn Fn(Point) -> Option<Readout>>,
    file_stem: Box<dyn Fn() -> String>,
}

impl ChartSource {
    /// `track` tracks the signals that the chart depends on, and `build` makes the chart. `read`
    /// gives the readout at an x and a y. `file_stem` names a download, without its extension.
    pub fn new(
        track: impl Fn() + 'static,
        build: impl Fn(&Viewport) -> Option<Chart> + 'static,
        read: impl Fn(Point) -> Option<Readout> + 'static,
        file_stem: impl Fn() -> String + 'static,
    ) -> Self {
        let (track, build) = (Box::new(track), Box::new(build));
        Self { track, build, read: Box::new(read), file_stem: Box::new(file_stem) }
    }
}

/// The area that shows the drawing and follows the pointer.
#[derive(Clone, Copy)]
struct Canvas {
    source: StoredValue<ChartSource, LocalStorage>,
    viewport: RwSignal<Viewport>,
    drawing: RwSignal<Option<Drawing>>,
    /// Where the pointer is, in pixels.
    pointer: RwSignal<Option<Point>>,
    /// Where the drag in progress began.
    pressed: RwSignal<Option<Point>>,
    /// What the fingers on the chart are doing.
    touch: StoredValue<Option<Touch>>,
}

/// A gesture of one or two fingers.
#[derive(Clone, Copy)]
struct Touch {
    /// The frame that shows all the data, beyond which fingers cannot move.
    whole: Frame,
    /// Where the first finger is, until a second one joins it.
    finger: Option<Point>,
    /// Whether that finger has moved too far for a tap.
    is_drag: bool,
}

/// What only some charts have.
#[derive(Clone, Copy, Default)]
pub struct Extras {
    /// Takes the name of a series, and gives the controls next to it in the legend.
    pub beside_series: Option<Callback<String, AnyView>>,
    /// Gives the sentences under the chart. It is told whether the chart has a band.
    pub remarks: Option<Callback<bool, String>>,
}

/// A chart with `tools` above it, which is redrawn when its source changes.
pub fn chart(
    app: &'static App,
    title: &'static str,
    viewport: RwSignal<Viewport>,
    source: ChartSource,
    tools: AnyView,
    extras: Extras,
) -> AnyView {
    let source = StoredValue::new_local(source);
    let (drawing, pointer, pressed, touch) = Default::default();
    let canvas = Canvas { source, viewport, drawing, pointer, pressed, touch };
    let (legend, has_bands) = (RwSignal::new(Vec::new()), RwSignal::new(false));
    spawn_on_change(
        move || {
            (source.read_value().track)();
            viewport.get()
        },
        async move |viewport| {
            let start = now();
            if let Some(chart) =
                (source.read_value().build)(&viewport).filter(|_| viewport.size[0] > 0.0)
            {
                drawing.set(Some(chart.draw(&viewport, Purpose::Screen)));
                has_bands.set(chart.has_bands());
                legend.set(chart.series.iter().map(|series| series.entry.clone()).collect());
                app.exercises.charts.note(title, chart, viewport);
            }
            // A slow drawing is followed by a longer pause, so that the page stays responsive.
            sleep((6.0 * (now() - start)).clamp(30.0, 1000.0)).await;
        },
    );
    let export = move || {
        let (source, mut viewport) = (source.read_value(), viewport.get());
        viewport.size = Viewport::FILE_SIZE;
        let svg = (source.build)(&viewport)?.draw(&viewport, Purpose::File).svg;
        Some(((source.file_stem)(), svg))
    };
    let remarks =
        Memo::new(move |_| extras.remarks.map(|it| it.run(has_bands.get())).unwrap_or_default());
    let show_all = move || button("Show all", move || viewport.write().zoom = None);
    let entry = move |entry: LegendEntry| {
        let beside = extras.beside_series.map(|beside| beside.run(entry.name.clone()));
        view! { <div>{legend_entry(viewport, entry)} {beside}</div> }.into_any()
    };
    view! {
        <div class="chart">
            <div class="toolbar">{tools} {picture_downloads(app, export)}</div>
            <div class="figure">
                {canvas.view(title)}
                <div class="legend" role="group" aria-label="Legend">
                    {each(move || legend.get(), entry)}
                    {when(move || viewport.read().zoom.is_some(), show_all)}
                </div>
            </div>
            <p class="remarks" hidden=move || remarks.read().is_empty()>{move || remarks.get()}</p>
        </div>
    }
    .into_any()
}

/// The buttons that make each axis logarithmic.
pub fn log_toggles(viewport: RwSignal<Viewport>) -> AnyView {
    let axis = move |label, axis: usize| {
        let flip = move || {
            let mut viewport = viewport.write();
            viewport.logarithmic[axis] ^= true;
            viewport.zoom = None;
        };
        toggle(label, move || viewport.read().logarithmic[axis], flip)
    };
    (axis("Log x", 0), axis("Log y", 1)).into_any()
}

/// A button that hides and shows a series.
fn legend_entry(viewport: RwSignal<Viewport>, entry: LegendEntry) -> AnyView {
    let (swatch, name) = (swatch(&entry), entry.name);
    let (title, label, name) = (name.clone(), name.clone(), StoredValue::new(name));
    let flip = move |_| {
        let hidden = &mut viewport.write().hidden;
        if !hidden.remove(&name.get_value()) {
            hidden.insert(name.get_value());
        }
    };
    let is_shown = move || (!viewport.read().hides(&name.get_value())).to_string();
    view! {
        <button type="button" class="entry" title=title aria-pressed=is_shown on:click=flip>
            {swatch} <span>{label}</span>
        </button>
    }
    .into_any()
}

/// A short line that looks like the curve of a series.
fn swatch(entry: &LegendEntry) -> AnyView {
    let style = format!("color: {}", entry.colour_code());
    view! { <i style=style /> }.into_any()
}

impl Canvas {
    fn view(self, title: &'static str) -> AnyView {
        let Self { viewport, drawing, pointer, pressed, .. } = self;
        let node = NodeRef::<Div>::new();
        watch_size(node, move |size| viewport.update(|viewport| viewport.size = size));
        Effect::new(move || {
            let Some(element) = node.get() else { return };
            let pinch = move |factor, x, y, to_x, to_y| self.shift(factor, (x, y), (to_x, to_y));
            let pinch = Closure::<dyn Fn(f64, f64, f64, f64, f64)>::new(pinch);
            glue::watch_pinch(&element, pinch.into_js_value());
        });
        let is_finger = |event: &PointerEvent| event.pointer_type() == "touch";
        let follow = move |event: PointerEvent| match is_finger(&event) {
            true => self.move_finger(place(&event)),
            false => pointer.set(Some(place(&event))),
        };
        // The values that a finger has tapped stay when it is lifted.
        let leave = move |event: PointerEvent| {
            if !is_finger(&event) {
                pointer.set(None);
            }
        };
        let press = move |event: PointerEvent| {
            if is_finger(&event) {
                self.put_finger(event.is_primary().then(|| place(&event)));
            } else if let Some(element) = node.get().filter(|_| event.button() == 0) {
                // If the capture fails, the only loss is a drag that ends outside the chart.
                let _ = element.set_pointer_capture(event.pointer_id());
                pressed.set(Some(place(&event)));
                pointer.set(Some(place(&event)));
            }
        };
        let svg =
            move || drawing.read().as_ref().map(|drawing| drawing.svg.clone()).unwrap_or_default();
        view! {
            <div
                class="canvas"
                class:zoomed=move || viewport.read().zoom.is_some()
                node_ref=node
                on:pointerdown=press
                on:pointermove=follow
                on:pointerup=move |_| self.release()
                on:pointercancel=move |_| [pressed, pointer].iter().for_each(|it| it.set(None))
                on:pointerleave=leave
                on:dblclick=move |_| viewport.write().zoom = None
            >
                <div role="img" aria-label=title inner_html=svg />
                {move || self.selection().map(selection_box).or_else(|| self.readout())}
            </div>
        }
        .into_any()
    }

    /// A first finger shows the values where it lands. A second, which has no place, hides them.
    fn put_finger(self, finger: Option<Point>) {
        let mut viewport = self.viewport.get();
        let whole = match viewport.zoom.take() {
            None => self.drawing.read().as_ref().map(|drawing| drawing.frame),
            Some(_) => (self.source.read_value().build)(&viewport)
                .map(|chart| chart.draw(&viewport, Purpose::Screen).frame),
        };
        self.touch.set_value(whole.map(|whole| Touch { whole, finger, is_drag: false }));
        self.pointer.set(finger);
    }

    /// One finger pans a chart that is zoomed in, and otherwise reads the values along it.
    fn move_finger(self, to: Point) {
        let Some(touch @ Touch { finger: Some(from), .. }) = self.touch.get_value() else { return };
        if self.viewport.read().zoom.is_none() {
            self.pointer.set(Some(to));
        } else if touch.is_drag || (to.0 - from.0).abs().max((to.1 - from.1).abs()) > MIN_DRAG {
            self.touch.set_value(Some(Touch { finger: Some(to), is_drag: true, ..touch }));
            self.pointer.set(None);
            self.shift(1.0, from, to);
        }
    }

    /// Enlarges the chart by a factor, and moves what is at one pixel to another.
    fn shift(self, factor: f64, from: Point, to: Point) {
        let Some(Touch { whole, .. }) = self.touch.try_get_value().flatten() else { return };
        let all = [whole.x, whole.y].map(|scale| (scale.low, scale.high));
        let [x, y] = self.viewport.read_untracked().zoom.unwrap_or(all);
        let across = [from.0, to.0].map(|x| (x - whole.left) / whole.width);
        let up = [from.1, to.1].map(|y| 1.0 - (y - whole.top) / whole.height);
        let x = pinch::moved(whole.x, x, factor, across);
        let y = pinch::moved(whole.y, y, factor, up);
        self.viewport.write().zoom = x.or(y).map(|_| [x.unwrap_or(all[0]), y.unwrap_or(all[1])]);
    }

    /// The corners of the box that is being dragged: top left, then bottom right.
    fn selection(self) -> Option<[Point; 2]> {
        let (from, to) = self.pressed.get().zip(self.pointer.get())?;
        let corners = [(from.0.min(to.0), from.1.min(to.1)), (from.0.max(to.0), from.1.max(to.1))];
        (corners[1].0 - corners[0].0 > MIN_DRAG).then_some(corners)
    }

    /// Zooms to the box that was dragged. A box with almost no height zooms along x only.
    fn release(self) {
        let frame = self.drawing.read().as_ref().map(|drawing| drawing.frame);
        if let Some(([from, to], frame)) = self.selection().zip(frame) {
            let ((left, top), (right, bottom)) = (frame.values_at(from), frame.values_at(to));
            let y = if to.1 - from.1 > MIN_DRAG && top > bottom {
                (bottom, top)
            } else {
                (frame.y.low, frame.y.high)
            };
            self.viewport.write().zoom = (right > left).then_some([(left, right), y]);
        }
        self.pressed.set(None);
    }

    fn readout(self) -> Option<AnyView> {
        let (pointer, frame) = (self.pointer.get()?, self.drawing.read().as_ref()?.frame);
        let Readout { x, heading, values } =
            untrack(|| (self.source.read_value().read)(frame.values_at(pointer)))?;
        let fraction = frame.x.fraction(x).clamp(0.0, 1.0);
        let rows = values.into_iter().filter(|(entry, _)| !self.viewport.read().hides(&entry.name));
        let rows = rows.take(MAX_IN_READOUT).map(|(entry, value)| {
            view! { <div>{swatch(&entry)} <span>{entry.name}</span> " " <b>{value}</b></div> }
        });
        let left = frame.left + fraction * frame.width;
        let style = format!("left: {left}px; top: {}px; height: {}px", frame.top, frame.height);
        let view = view! {
            <div class="cursor" class:flipped={fraction > 0.55} style=style>
                <div role="tooltip"><b>{heading}</b> {rows.collect_view()}</div>
            </div>
        };
        Some(view.into_any())
    }
}

fn place(event: &PointerEvent) -> Point {
    (f64::from(event.offset_x()), f64::from(event.offset_y()))
}

fn selection_box([(left, top), (right, bottom)]: [Point; 2]) -> AnyView {
    let (width, height) = (right - left, bottom - top);
    let style = format!("left: {left}px; top: {top}px; width: {width}px; height: {height}px");
    view! { <div class="selection" style=style /> }.into_any()
}
