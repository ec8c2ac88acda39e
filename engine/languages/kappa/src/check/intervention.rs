//! Checks interventions and their effects.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::source::Span;

use super::expression::Counters;
use super::{Check, Checker, NameTarget, stopping_time};
use crate::syntax::tree::{self, Atom, Expression, Fate, Name, Rewrite};
use bindery_rules::{
    Alarm, Effect, EffectKind, Formula, InfluenceMode, Intervention, Leaf, Origin, PatternId,
    RuleId, TextPart, Tracked,
};

impl Checker<'_> {
    /// Checks an intervention and adds it to the model.
    pub fn intervention(&mut self, tree: &tree::Intervention, span: Span) -> Check<()> {
        let mut condition_or = |condition: &Option<Expression>, default| match condition {
            Some(condition) => self.condition(condition),
            None => Ok(Formula::number(default, span)),
        };
        let condition = condition_or(&tree.condition, 1.0)?;
        let repeat = condition_or(&tree.repeat, 0.0)?;
        let effects =
            tree.effects.iter().map(|effect| self.effect(effect)).collect::<Check<Vec<_>>>()?;
        let waits = tree.condition.is_none() && tree.repeat.is_none();
        let alarm = tree.alarm.map(|period| Alarm {
            period: Formula::number(period, span),
            waits,
            replaces: None,
        });
        let mut intervention = Intervention { alarm, condition, effects, repeat, span };
        if tree.is_kappa3 && tree.alarm.is_none() {
            stopping_time::set_alarm(&mut intervention, tree.repeat.is_none());
        }
        self.model.settings.run.can_stop |= intervention.stops();
        self.model.interventions.push(intervention);
        Ok(())
    }

    /// Checks an effect. The model gains the rules and patterns that it needs.
    pub fn effect(&mut self, effect: &tree::Effect) -> Check<Effect> {
        use tree::EffectKind as Written;
        let span = effect.span;
        let kind = match &effect.kind {
            Written::Add(times, pattern) | Written::Delete(times, pattern) => {
                let fate = if matches!(effect.kind, Written::Add(..)) {
                    Fate::Created
                } else {
                    Fate::Deleted
                };
                let times = self.formula(times)?;
                EffectKind::Apply {
                    times,
                    rule: self.whole_pattern_rule(pattern, fate, Origin::Effect, span)?,
                }
            }
            Written::Apply(times, rewrite) => {
                EffectKind::Apply { times: self.formula(times)?, rule: self.applied_rule(rewrite)? }
            }
            Written::Update(name, value) => self.update(name, value)?,
            Written::SetToken(name, value) => {
                EffectKind::SetToken(self.token(name)?, self.formula(value)?)
            }
            Written::Stop(file) => EffectKind::Stop(self.file_name(file)?),
            Written::Snapshot { file, keeps_numbers } => {
                EffectKind::Snapshot { file: self.file_name(file)?, keeps_numbers: *keeps_numbers }
            }
            Written::PlotEntry => EffectKind::PlotEntry,
            Written::Print { text, file } => {
                EffectKind::Print { text: self.text(text)?, file: self.file_name(file)? }
            }
            Written::SpeciesOf { pattern, on, file } => EffectKind::SpeciesOf {
                pattern: self.connected_pattern(pattern)?,
                on: *on,
                file: self.file_name(file)?,
            },
            Written::Influence { file, mode, on } => EffectKind::Influence {
                file: self.file_name(file)?,
                mode: influence_mode(mode.as_ref())?,
                on: *on,
            },
            Written::TrackName { name, on } => {
                EffectKind::Track { what: self.tracked(name)?, on: *on }
            }
            Written::TrackPattern { pattern, on } => {
                let id = self.counted_pattern(pattern)?;
                let name = self.model.patterns[id.at()].to_kappa(&self.model.signatures);
                EffectKind::Track { what: Tracked::Pattern(id, name), on: *on }
            }
            Written::Run(condition) if self.is_running => EffectKind::Run(
                condition.as_ref().map(|condition| self.condition(condition)).transpose()?,
            ),
            Written::Run(_) => {
                return Err(Diagnostic::error(
                    span,
                    "`$RUN` can only be typed at the prompt of a paused run",
                ));
            }
        };
        Ok(Effect { kind, span })
    }

    fn applied_rule(&mut self, rewrite: &Rewrite) -> Check<RuleId> {
        if rewrite.is_reversible {
            return Err(
                Diagnostic::error(rewrite.span, "`$APPLY` takes a one-way rule").hint("write `->`")
            );
        }
        let mut counters = Counters::default();
        let mut rule = self.rewrite(rewrite, false, Origin::Effect, &mut counters)?;
        self.read_counters(&mut rule, counters)?;
        self.model.rules.push(rule);
        Ok(RuleId::new(self.model.rules.len() - 1))
    }

    fn update(&mut self, name: &Name, value: &Expression) -> Check<EffectKind> {
        let value = self.formula(value)?;
        match self.names.get(&name.text) {
            Some(&NameTarget::Variable(variable)) => {
                self.model.variables[variable.at()].is_updated = true;
                Ok(EffectKind::Update(variable, value))
            }
            Some(&NameTarget::Rule(rule)) => Ok(EffectKind::SetRate(rule, value)),
            None => Err(self.unknown_variable(name)),
        }
    }

    fn connected_pattern(&mut self, pattern: &tree::Pattern) -> Check<PatternId> {
        let id = self.counted_pattern(pattern)?;
        if self.model.patterns[id.at()].components().len() > 1 {
            return Err(Diagnostic::error(pattern.span, "`$SPECIES_OF` needs a connected pattern")
                .hint("bind its agents to each other, or write one effect for each part"));
        }
        Ok(id)
    }

    fn tracked(&self, name: &Name) -> Check<Tracked> {
        match self.names.get(&name.text) {
            Some(&NameTarget::Rule(rule)) => Ok(Tracked::Rule(rule)),
            Some(NameTarget::Variable(variable)) => {
                match self.model.variables[variable.at()].formula.value {
                    Expr::Leaf(Leaf::Count(pattern)) => {
                        Ok(Tracked::Pattern(pattern, name.text.clone()))
                    }
                    _ => Err(Diagnostic::error(
                        name.span,
                        format!("`{}` is not the count of one pattern", name.text),
                    )
                    .hint("track a rule, a pattern, or a variable such as `|A(x{p})|`")),
                }
            }
            None => Err(self.unknown_variable(name)),
        }
    }

    /// A lone label that is no variable is taken as the file's name.
    fn file_name(&mut self, parts: &[tree::TextPart]) -> Check<Vec<TextPart>> {
        match parts {
            [
                tree::TextPart::Value(Expression {
                    value: Expr::Leaf(Atom::Variable(name)), ..
                }),
            ] if !self.names.contains_key(&name.text) => {
                Ok(vec![TextPart::Text(name.text.clone())])
            }
            _ => self.text(parts),
        }
    }

    fn text(&mut self, parts: &[tree::TextPart]) -> Check<Vec<TextPart>> {
        let part = |part: &tree::TextPart| match part {
            tree::TextPart::Text(text) => Ok(TextPart::Text(text.clone())),
            tree::TextPart::Value(value) => self.formula(value).map(TextPart::Value),
        };
        parts.iter().map(part).collect()
    }
}

fn influence_mode(mode: Option<&Name>) -> Check<InfluenceMode> {
    let Some(mode) = mode else { return Ok(InfluenceMode::Relative) };
    match &*mode.text {
        "relative" => Ok(InfluenceMode::Relative),
        "absolute" => Ok(InfluenceMode::Absolute),
        "probability" => Ok(InfluenceMode::Probability),
        other => Err(Diagnostic::error(mode.span, format!("`$DIN` has no mode \"{other}\""))
            .hint("the modes are \"relative\", \"absolute\" and \"probability\"")),
    }
}
