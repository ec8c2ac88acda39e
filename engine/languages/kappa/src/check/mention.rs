//! Finds the agents and tokens that statements mention, for models without signatures.

use crate::syntax::tree::{
    Agent, Atom, EffectKind, Expression, Initial, Name, Rate, Rewrite, Statement, StatementKind,
    TextPart,
};

/// The agents and tokens that a model mentions, in the order that decides default states: initial
/// amounts, rules, interventions, the rest.
#[derive(Default)]
pub(super) struct Mentions<'a> {
    pub agents: Vec<&'a Agent>,
    pub tokens: Vec<&'a Name>,
    expressions: Vec<&'a Expression>,
}

impl<'a> Mentions<'a> {
    /// All that these statements mention.
    pub fn of(statements: &[&'a Statement]) -> Self {
        let mut ordered = statements.to_vec();
        ordered.sort_by_key(|statement| match statement.kind {
            StatementKind::Init { .. } => 0,
            StatementKind::Rule(_) => 1,
            _ => 2,
        });
        let mut mentions = Self::default();
        ordered.into_iter().for_each(|statement| mentions.statement(statement));
        for expression in &mentions.expressions {
            expression.value.for_each_leaf(&mut |atom| {
                if let Atom::Count(pattern) = atom {
                    mentions.agents.extend(&pattern.agents);
                }
            });
        }
        mentions
    }

    fn statement(&mut self, statement: &'a Statement) {
        match &statement.kind {
            StatementKind::Variable { value, .. } | StatementKind::Plot(value) => {
                self.expressions.push(value)
            }
            StatementKind::Init { what: Initial::Agents(pattern), .. } => {
                self.agents.extend(&pattern.agents)
            }
            StatementKind::Init { what: Initial::Tokens(tokens), .. } => self.tokens.extend(tokens),
            StatementKind::Rule(rule) => {
                self.rewrite(&rule.rewrite);
                for Rate { binary, unary, radius } in
                    [&rule.rate].into_iter().chain(&rule.reverse_rate)
                {
                    self.expressions.extend([binary].into_iter().chain(unary).chain(radius));
                }
            }
            StatementKind::Intervention(intervention) => {
                self.expressions.extend(intervention.condition.iter().chain(&intervention.repeat));
                intervention.effects.iter().for_each(|effect| self.effect(&effect.kind));
            }
            _ => {}
        }
    }

    fn rewrite(&mut self, rewrite: &'a Rewrite) {
        for side in [&rewrite.left].into_iter().chain(&rewrite.right) {
            self.agents.extend(side.slots.iter().flatten());
            for (amount, token) in &side.tokens {
                self.expressions.push(amount);
                self.tokens.push(token);
            }
        }
    }

    fn effect(&mut self, effect: &'a EffectKind) {
        match effect {
            EffectKind::Add(amount, pattern) | EffectKind::Delete(amount, pattern) => {
                self.expressions.push(amount);
                self.agents.extend(&pattern.agents);
            }
            EffectKind::Apply(amount, rewrite) => {
                self.expressions.push(amount);
                self.rewrite(rewrite);
            }
            EffectKind::Update(_, value) | EffectKind::SetToken(_, value) => {
                self.expressions.push(value)
            }
            EffectKind::SpeciesOf { pattern, .. } | EffectKind::TrackPattern { pattern, .. } => {
                self.agents.extend(&pattern.agents);
            }
            EffectKind::Print { text, file } => self.text(text.iter().chain(file)),
            EffectKind::Stop(file)
            | EffectKind::Snapshot { file, .. }
            | EffectKind::Influence { file, .. } => {
                self.text(file.iter());
            }
            EffectKind::PlotEntry | EffectKind::TrackName { .. } | EffectKind::Run(_) => {}
        }
    }

    fn text(&mut self, parts: impl Iterator<Item = &'a TextPart>) {
        self.expressions.extend(parts.filter_map(|part| match part {
            TextPart::Value(value) => Some(value),
            TextPart::Text(_) => None,
        }));
    }
}
