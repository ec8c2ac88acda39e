//! A chart on the page: its legend, the values under the pointer, zooming and downloads.

use bindery_app_model::chart::{Chart, Drawing, Point, Purpose, Readout, Viewport, colour_code};
use leptos::html::Div;
use leptos::prelude::*;
use web_sys::PointerEvent;

use super::widgets::{button, each, picture_downloads, toggle, watch_size, when};
use crate::state::App;
use crate::tasks::{now, sleep, spawn_on_change};

const MAX_IN_READOUT: usize = 10;

type Build = dyn Fn(&Viewport) -> Option<Chart>;

/// Where a chart comes from.
pub struct ChartSource {
    /// Tracks the signals that the chart depends on.
    track: Box<dyn Fn()>,
    build: Box<Build>,
    read: Box<dyn Fn(Point) -> Option<Readout>>,
    file_stem: Box<dyn Fn() -> String>,
}

impl ChartSource {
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

#[derive(Clone, Copy)]
struct Canvas {
    source: StoredValue<ChartSource, LocalStorage>,
    viewport: RwSignal<Viewport>,
    drawing: RwSignal<Option<Drawing>>,
    /// In pixels: where the pointer is, and where it was pressed.
    pointer: RwSignal<Option<Point>>,
    pressed: RwSignal<Option<Point>>,
}

pub fn chart(
    app: &'static App,
    title: &'static str,
    viewport: RwSignal<Viewport>,
    source: ChartSource,
    tools: AnyView,
    beside_series: Option<Callback<String, AnyView>>,
) -> AnyView {
    let source = StoredValue::new_local(source);
    let (drawing, pointer, pressed) = Default::default();
    let canvas = Canvas { source, viewport, drawing, pointer, pressed };
    let legend = RwSignal::new(Vec::new());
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
                legend.set(
                    chart
                        .series
                        .iter()
                        .map(|series| (series.name.clone(), series.colour))
                        .collect(),
                );
                drawing.set(Some(chart.draw(&viewport, Purpose::Screen)));
            }
            // Drawing takes a small share of the time, however much there is to draw.
            sleep((6.0 * (now() - start)).clamp(30.0, 1000.0)).await;
        },
    );
    let export = move || {
        let viewport = Viewport { size: [800.0, 450.0], ..viewport.get() };
        let source = source.read_value();
        Some((
            (source.file_stem)(),
            (source.build)(&viewport)?.draw(&viewport, Purpose::Export).svg,
        ))
    };
    let fit = move || button("Show all", move || viewport.write().zoom = None);
    let entry = move |entry: (String, usize)| {
        let beside = beside_series.map(|beside| beside.run(entry.0.clone()));
        view! { <div>{legend_entry(viewport, entry)} {beside}</div> }.into_any()
    };
    view! {
        <div class="chart">
            <div class="toolbar">{tools} {picture_downloads(app, export)}</div>
            <div class="figure">
                {canvas.view(title)}
                <div class="legend" role="group" aria-label="Legend">
                    {each(move || legend.get(), entry)}
                    {when(move || viewport.read().zoom.is_some(), fit)}
                </div>
            </div>
        </div>
    }
    .into_any()
}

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

fn legend_entry(viewport: RwSignal<Viewport>, (name, colour): (String, usize)) -> AnyView {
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
            {swatch(colour)} <span>{label}</span>
        </button>
    }
    .into_any()
}

fn swatch(colour: usize) -> AnyView {
    view! { <i style:background=colour_code(colour) /> }.into_any()
}

impl Canvas {
    fn view(self, title: &'static str) -> AnyView {
        let Self { viewport, drawing, pointer, pressed, .. } = self;
        let node = NodeRef::<Div>::new();
        watch_size(node, move |size| viewport.update(|viewport| viewport.size = size));
        let place =
            |event: &PointerEvent| Some((f64::from(event.offset_x()), f64::from(event.offset_y())));
        let press = move |event: PointerEvent| {
            if let Some(element) = node.get().filter(|_| event.button() == 0) {
                // Without the capture, a drag that ends outside is merely lost.
                let _ = element.set_pointer_capture(event.pointer_id());
                pressed.set(place(&event));
                pointer.set(place(&event));
            }
        };
        let svg =
            move || drawing.read().as_ref().map(|drawing| drawing.svg.clone()).unwrap_or_default();
        view! {
            <div
                class="canvas"
                node_ref=node
                on:pointerdown=press
                on:pointermove=move |event| pointer.set(place(&event))
                on:pointerup=move |_| self.release()
                on:pointercancel=move |_| pressed.set(None)
                on:pointerleave=move |_| pointer.set(None)
                on:dblclick=move |_| viewport.write().zoom = None
            >
                <div role="img" aria-label=title inner_html=svg />
                {move || self.selection().map(selection_box).or_else(|| self.readout())}
            </div>
        }
        .into_any()
    }

    /// The corners of the box that is being dragged: top left, then bottom right.
    fn selection(self) -> Option<[Point; 2]> {
        let (from, to) = self.pressed.get().zip(self.pointer.get())?;
        let corners = [(from.0.min(to.0), from.1.min(to.1)), (from.0.max(to.0), from.1.max(to.1))];
        (corners[1].0 - corners[0].0 > 8.0).then_some(corners)
    }

    /// A flat box zooms along x only.
    fn release(self) {
        let frame = self.drawing.read().as_ref().map(|drawing| drawing.frame);
        if let Some(([from, to], frame)) = self.selection().zip(frame) {
            let ((left, top), (right, bottom)) = (frame.values_at(from), frame.values_at(to));
            let y = if to.1 - from.1 > 8.0 && top > bottom {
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
        let rows = values.into_iter().filter(|(name, ..)| !self.viewport.read().hides(name));
        let rows = rows.take(MAX_IN_READOUT).map(|(name, colour, value)| {
            view! { <div>{swatch(colour)} <span>{name}</span> " " <b>{value}</b></div> }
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

fn selection_box([(left, top), (right, bottom)]: [Point; 2]) -> AnyView {
    let (width, height) = (right - left, bottom - top);
    let style = format!("left: {left}px; top: {top}px; width: {width}px; height: {height}px");
    view! { <div class="selection" style=style /> }.into_any()
}
