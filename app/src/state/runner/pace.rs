//! Holds a watched run to its speed, and passes on its scenes.

use bindery::protocol::{Call, Request};
use bindery::run::Status;
use bindery_app_model::speed::Speed;
use leptos::prelude::*;
use wasm_bindgen::JsValue;

use super::{Goal, Runner};
use crate::tasks::now;

/// The fewest milliseconds between two batches of a run that is held back. The picture takes
/// its scenes no more often.
const MIN_INTERVAL: f64 = 60.0;

/// A run that has fallen behind makes up for no more than this many milliseconds.
const MAX_ARREARS: f64 = 150.0;

/// What the picture of the molecules is to show.
#[derive(Clone, Default)]
pub struct Frame {
    /// A scene as JavaScript has it. It is undefined if there is none.
    pub scene: JsValue,
    /// Differs from one run to the next.
    pub run: u32,
    /// The milliseconds from one event to the next.
    pub interval: f64,
}

/// The speed and the latest scene.
#[derive(Clone, Copy, Default)]
pub struct Pace {
    pub speed: RwSignal<Speed>,
    /// The number of pictures of the molecules that are on screen.
    pub viewers: RwSignal<u32>,
    pub frame: RwSignal<Frame, LocalStorage>,
    /// The last answer said that the method has no single events.
    pub has_no_events: RwSignal<bool>,
    /// When events were last asked for, and the moment up to which they have been.
    times: StoredValue<[f64; 2]>,
    /// The number of events that there had been at that request.
    asked_at: StoredValue<Option<u64>>,
}

impl Pace {
    pub fn is_watched(self) -> bool {
        self.viewers.get() > 0
    }

    /// Shows a worker's answer to [`Call::Scene`].
    pub fn show(self, scene: JsValue, interval: f64) {
        if self.has_no_events.get_untracked() != scene.is_undefined() {
            self.has_no_events.set(scene.is_undefined());
        }
        self.frame.update(|frame| *frame = Frame { scene, interval, run: frame.run });
    }

    /// Makes the next scene the first of a run.
    pub fn begin(self) {
        self.frame.update_untracked(|frame| frame.run += 1);
        self.has_no_events.set(false);
        self.times.set_value([now(); 2]);
        self.asked_at.set_value(None);
    }

    /// Empties the picture.
    pub fn clear(self) {
        self.has_no_events.set(false);
        self.frame.write().scene = JsValue::UNDEFINED;
    }
}

impl Runner {
    /// What to ask for next while there are `pending` requests, or nothing if it is time to wait.
    pub(super) fn next_call(&self, goal: Goal, status: &Status, pending: usize) -> Option<Call> {
        let is_watched = untrack(|| self.pace.is_watched());
        let has_no_events = self.pace.has_no_events.get_untracked();
        // Among a model's actions, a run with events may follow one without.
        let may_have_events = !has_no_events || untrack(|| self.follows_actions());
        match goal {
            Goal::Pause => None,
            _ if pending > usize::from(goal == Goal::End) => None,
            Goal::NextEvent if is_watched => Some(Call::Watch(1)),
            Goal::NextEvent => Some(Call::Request(Request::Step)),
            Goal::End if !is_watched || !may_have_events => Some(Call::Request(Request::Advance)),
            Goal::End => match self.pace.speed.get_untracked().rate() {
                None => Some(Call::Watch(u32::MAX)),
                Some(_) if pending > 0 => None,
                Some(_) if matches!(status, Status::Loading(_)) => Some(Call::Watch(0)),
                Some(_) if has_no_events => Some(Call::Watch(1)),
                Some(rate) => Some(Call::Watch(self.events_due(1000.0 / f64::from(rate))?)),
            },
        }
    }

    /// The first request of a run. One that is watched starts with its initial state.
    pub(super) fn first_call(&self) -> Call {
        match (self.goal.get_value() == Goal::End, untrack(|| self.pace.is_watched())) {
            (is_running, true) => Call::Watch(u32::from(!is_running)),
            (true, false) => Call::Request(Request::Advance),
            (false, false) => Call::Request(Request::Step),
        }
    }

    /// The milliseconds from one event to the next. A step can be looked at for as long as one likes.
    pub(super) fn event_interval(&self) -> f64 {
        let rate = self.pace.speed.read_untracked().rate();
        match self.goal.get_value() {
            Goal::NextEvent => f64::INFINITY,
            _ => rate.map_or(0.0, |rate| 1000.0 / f64::from(rate)),
        }
    }

    /// The number of events whose time has come, if they are this many milliseconds apart.
    fn events_due(&self, interval: f64) -> Option<u32> {
        let Pace { speed, times, asked_at, .. } = self.pace;
        let (now, [asked, paid], reached) =
            (now(), times.get_value(), self.progress.get_untracked().0);
        // The worker has not found the event that it was last asked for.
        if asked_at.get_value() == Some(reached.events) {
            return Some(1);
        }
        let paid = paid.max(now - interval.max(MAX_ARREARS));
        let events = ((now - paid) / interval).floor();
        if events < 1.0 || now - asked < MIN_INTERVAL {
            return None;
        }
        times.set_value([now, paid + events * interval]);
        asked_at.set_value(Some(reached.events));
        let limit = self.table.read_untracked().as_ref().and_then(|table| table.settings.limit);
        // The time of a pause does not count.
        let seconds = (now - asked).min(interval + MAX_ARREARS) / 1000.0;
        speed.write().pass(seconds, reached, limit);
        Some(events as u32)
    }
}
