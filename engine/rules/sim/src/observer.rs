//! The hook through which traces, stories and influence follow a run.

use std::any::Any;

use bindery_base::run::Output;
use bindery_rules::{InfluenceMode, RuleId, Tracked};

use crate::state::{AgentId, Rewrite, State};

/// One application of a rule, of an `%init` line or of an effect. The rule's origin tells which.
#[derive(Clone, Copy, Debug)]
pub struct Application<'a> {
    /// The rule that was applied.
    pub rule: RuleId,
    /// The agents, in the rule's own numbering. Deleted agents are gone already. A later agent may
    /// get the same identifier as one of them, but an agent that this application creates never
    /// does.
    pub agents: &'a [AgentId],
    /// For a rule about whole complexes, while agents are numbered: what it did, followed by what
    /// restored the fixed species. These replace `agents`, which then mean nothing.
    pub rewrites: &'a [Rewrite],
}

/// An effect that only an observer can carry out.
#[derive(Clone, Debug)]
pub enum Request<'a> {
    /// `$DIN`: starts or stops measuring the influence between rules.
    Influence {
        /// The file for the result. It is empty if the model names none.
        file: String,
        /// How influence is measured.
        mode: InfluenceMode,
        /// Whether measuring starts or stops.
        on: bool,
    },
    /// `$TRACK`: starts or stops collecting the stories of a rule or pattern.
    Track {
        /// The rule or pattern.
        what: &'a Tracked,
        /// Whether tracking starts or stops.
        on: bool,
    },
}

/// Follows a run from event to event. It cannot change the trajectory.
pub trait Observer: Any {
    /// While this is false, [`Observer::applied`] is not called and the run pays nothing. It is
    /// asked at the start of each slice and after each request.
    fn is_listening(&self) -> bool;

    /// Whether the observer has an [`ActivityTracker`](crate::ActivityTracker), for which the state
    /// must note what changes. It is asked together with [`Observer::is_listening`].
    fn follows_activities(&self) -> bool {
        false
    }

    /// Called after each application, with the state that it left. Activities are 0 while the
    /// initial mixture is being built.
    fn applied(&mut self, application: Application, state: &State, output: &mut Output);

    /// Called when the initial state is complete, and when an effect has changed the model.
    fn values_set(&mut self, state: &State, output: &mut Output);

    /// Carries out an effect that is meant for the observer.
    fn request(&mut self, request: Request, state: &State, output: &mut Output);

    /// Called when the run will go no further.
    fn close(&mut self, state: &State, output: &mut Output);
}
