//! Interventions and their effects.

use bindery_base::source::Span;

use crate::{Formula, PatternId, RuleId, TokenId, VariableId};

/// A `%mod:`, whose effects happen when its condition holds.
#[derive(Clone, Debug)]
pub struct Intervention {
    /// With an alarm, it is tried at whole multiples of a period, and not after events.
    pub alarm: Option<Alarm>,
    pub condition: Formula,
    pub effects: Vec<Effect>,
    /// Evaluated after each firing. If it is false, the intervention is over.
    pub repeat: Formula,
    pub span: Span,
}

/// The times at which an intervention is tried.
#[derive(Clone, Debug)]
pub struct Alarm {
    /// It reads only constants.
    pub period: Formula,
    /// The intervention is not tried at the start, as all others are.
    pub waits: bool,
    /// For Kappa 3's `[T] = c`, the text that Kappa 4 replaces by the alarm. It is empty if the
    /// condition has further parts, and so stays.
    pub replaces: Option<Span>,
}

impl Alarm {
    /// The period, and whether the intervention waits for it, given [`crate::Model::constants`].
    /// Kappa 3's `[T] = 0` acts at the start, so any period will do for it.
    pub fn timing(&self, constants: &[Option<f64>]) -> (f64, bool) {
        match self.period.constant(constants) {
            Some(period) if period > 0.0 => (period, self.waits),
            _ => (1.0, false),
        }
    }
}

/// One effect of an intervention.
#[derive(Clone, Debug)]
pub struct Effect {
    pub kind: EffectKind,
    pub span: Span,
}

/// What an effect does.
#[derive(Clone, Debug)]
pub enum EffectKind {
    /// `$ADD`, `$DEL` and `$APPLY`. The number of times is rounded up.
    Apply {
        times: Formula,
        rule: RuleId,
    },
    Update(VariableId, Formula),
    /// `$UPDATE` of a rule's name.
    SetRate(RuleId, Formula),
    SetToken(TokenId, Formula),
    /// With the name of a snapshot, if there is to be one.
    Stop(Vec<TextPart>),
    Snapshot {
        file: Vec<TextPart>,
        keeps_numbers: bool,
    },
    PlotEntry,
    /// Without a file it prints to the terminal.
    Print {
        text: Vec<TextPart>,
        file: Vec<TextPart>,
    },
    /// The pattern is connected.
    SpeciesOf {
        pattern: PatternId,
        on: bool,
        file: Vec<TextPart>,
    },
    /// `$DIN`
    Influence {
        file: Vec<TextPart>,
        mode: InfluenceMode,
        on: bool,
    },
    Track {
        what: Tracked,
        on: bool,
    },
    /// `$RUN`, which is only ever typed: it sets the condition on which to pause.
    Run(Option<Formula>),
}

/// A part of a printed text or of a file's name.
#[derive(Clone, Debug)]
pub enum TextPart {
    Text(String),
    Value(Formula),
}

/// How `$DIN` measures the influence of one rule on another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InfluenceMode {
    Relative,
    Absolute,
    Probability,
}

/// What `$TRACK` marks in the trace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tracked {
    Rule(RuleId),
    /// With the name of its variable, or its own text.
    Pattern(PatternId, String),
}

impl Intervention {
    /// Whether any of its effects changes the mixture, a token, a variable or a rate.
    pub fn changes_model(&self) -> bool {
        self.effects.iter().any(|effect| effect.kind.changes_model())
    }

    /// Whether one of its effects is `$STOP`.
    pub fn stops(&self) -> bool {
        self.effects.iter().any(|effect| matches!(effect.kind, EffectKind::Stop(_)))
    }

    /// Whether it is certain to act at most once.
    pub fn is_one_shot(&self) -> bool {
        self.repeat.value.as_constant() == Some(0.0)
    }
}

impl EffectKind {
    /// Whether it changes the mixture, a token, a variable or a rate.
    pub fn changes_model(&self) -> bool {
        matches!(
            self,
            Self::Apply { .. } | Self::Update(..) | Self::SetRate(..) | Self::SetToken(..)
        )
    }
}
