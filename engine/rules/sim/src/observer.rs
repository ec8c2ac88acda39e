//! The hook through which traces, stories and influence follow a run.

use std::any::Any;

use bindery_base::run::Output;
use bindery_rules::{InfluenceMode, RuleId, Tracked};

use crate::state::{AgentId, State};

/// One application of a rule, of an `%init` line or of an effect. The rule's origin tells which.
#[derive(Clone, Copy, Debug)]
pub struct Application<'a> {
    pub rule: RuleId,
    /// In the rule's own numbering. Deleted agents are gone already, and a later agent may get the
    /// same identifier, but never one that this application creates.
    pub agents: &'a [AgentId],
}

/// An effect that only an observer can carry out.
#[derive(Clone, Debug)]
pub enum Request<'a> {
    /// The name is empty if the model gives none.
    Influence {
        file: String,
        mode: InfluenceMode,
        on: bool,
    },
    Track {
        what: &'a Tracked,
        on: bool,
    },
}

/// An observer cannot change the trajectory.
pub trait Observer: Any {
    /// While this is false, [`Observer::applied`] is not called and the run pays nothing. It is
    /// asked at the start of each slice and after each request.
    fn is_listening(&self) -> bool;

    /// `state` is the one just after. Activities are 0 while the initial mixture is being built.
    fn applied(&mut self, application: Application, state: &State, output: &mut Output);

    /// The initial state is complete, or an effect has set a token, a variable or a rate.
    fn values_set(&mut self, state: &State, output: &mut Output);

    fn request(&mut self, request: Request, state: &State, output: &mut Output);

    /// The run will go no further.
    fn close(&mut self, state: &State, output: &mut Output);
}
