//! The grammar of interventions and their effects.

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Expr, Unary};
use bindery_rules::lexer::Kind;

use super::parser::Parser;
use super::tree::{Effect, EffectKind, Expression, Intervention, Name, TextPart};

const EFFECTS: [&str; 11] = [
    "$ADD",
    "$DEL",
    "$APPLY",
    "$UPDATE",
    "$STOP",
    "$SNAPSHOT",
    "$PLOTENTRY",
    "$PRINT",
    "$SPECIES_OF",
    "$DIN",
    "$TRACK",
];

impl Parser<'_> {
    /// What follows `%mod:`.
    pub fn intervention(&mut self) -> Parse<Intervention> {
        let repeats_until = self.is_kappa3() && self.eat("repeat");
        if repeats_until {
            self.record_upgrade(self.previous().span, "");
        }
        let alarm = self.optional("alarm", Self::alarm_period)?;
        let condition = if self.at("do") { None } else { Some(self.expression()?) };
        self.expect("do", "write `%mod: condition do effect;`")?;
        let effects = self.effects(self.is_kappa3())?;
        let mut repeat = self.optional("repeat", Self::expression)?;
        if repeat.is_none() && (repeats_until || (self.is_kappa3() && self.at("until"))) {
            repeat = Some(self.until()?);
        }
        Ok(Intervention { alarm, condition, effects, repeat, is_kappa3: self.is_kappa3() })
    }

    fn alarm_period(&mut self) -> Parse<f64> {
        match self.text_of(self.span()).parse::<f64>() {
            Ok(period) if self.kind() == Kind::Number && period > 0.0 => {
                self.bump();
                Ok(period)
            }
            _ => Err(self.expected("a number above 0").hint("an alarm's period is a plain number")),
        }
    }

    /// Kappa 3's `until`, as the opposite condition.
    fn until(&mut self) -> Parse<Expression> {
        if !self.eat("until") {
            return Err(self.expected("`until` and a condition"));
        }
        let keyword = self.previous().span;
        let Expression { value, span } = self.expression()?;
        self.record_upgrade(keyword, "repeat [not] (");
        self.record_upgrade(span.after(), " )");
        Ok(Expression { value: Expr::unary(Unary::Not, value), span })
    }

    /// Effects as they are entered at the prompt, where the last `;` is optional.
    pub fn typed_effects(&mut self) -> Parse<Vec<Effect>> {
        self.effects(true)
    }

    /// Effects with a `;` after each. In parentheses the last `;` is always optional.
    fn effects(&mut self, last_semicolon_is_optional: bool) -> Parse<Vec<Effect>> {
        let opening = self.span();
        let is_wrapped = self.eat("(");
        let mut effects = vec![self.effect()?];
        while self.eat(";") && (self.kind() == Kind::Effect || self.at_token_assignment()) {
            effects.push(self.effect()?);
        }
        let last = *self.previous();
        let lacks_semicolon = last.kind != Kind::Mark(';');
        if lacks_semicolon
            && (self.kind() == Kind::Effect || !(is_wrapped || last_semicolon_is_optional))
        {
            // After `$STOP`, the first word of the next line is taken for the name of a file.
            let before = *self.token_at(self.position().saturating_sub(2));
            let is_next_line = last.starts_line && last.kind != Kind::Text;
            let last = if is_next_line && before.kind == Kind::Effect { before } else { last };
            return Err(Diagnostic::syntax(self.span(), "missing `;` before this point")
                .hint("every effect ends with `;`")
                .related(last.span, "the effect ends here")
                .fix("Add ;", last.span.after(), ";"));
        }
        if is_wrapped {
            self.close(")", opening)?;
        } else if lacks_semicolon {
            self.record_upgrade(last.span.after(), ";");
        }
        Ok(effects)
    }

    /// Whether `token <-` comes next.
    pub fn at_token_assignment(&self) -> bool {
        [0, 1, 2].map(|distance| self.ahead(distance).kind)
            == [Kind::Name, Kind::Mark('<'), Kind::Mark('-')]
    }

    /// `token <- value`
    pub fn token_assignment(&mut self) -> Parse<(Name, Expression)> {
        let token = self.take_name();
        self.advance(2);
        Ok((token, self.expression()?))
    }

    fn effect(&mut self) -> Parse<Effect> {
        let start = self.span();
        let kind = if self.at_token_assignment() {
            let (token, value) = self.token_assignment()?;
            EffectKind::SetToken(token, value)
        } else if self.kind() == Kind::Effect {
            self.named_effect()?
        } else {
            return Err(self.expected("an effect such as `$ADD 10 A();`"));
        };
        Ok(Effect { kind, span: self.since(start) })
    }

    fn named_effect(&mut self) -> Parse<EffectKind> {
        let name = self.take_name();
        Ok(match &*name.text {
            "$ADD" | "$DEL" => {
                let (amount, pattern) =
                    self.with_amount(|parser| Ok((parser.expression()?, parser.pattern()?)))?;
                let effect = if name.text == "$ADD" { EffectKind::Add } else { EffectKind::Delete };
                effect(amount, pattern)
            }
            "$APPLY" => EffectKind::Apply(self.expression()?, self.rewrite()?),
            "$UPDATE" => EffectKind::Update(self.label_or_name("a variable")?, self.expression()?),
            "$STOP" => EffectKind::Stop(self.file_name()?),
            "$SNAPSHOT" => {
                let file = self.file_name()?;
                EffectKind::Snapshot {
                    file,
                    keeps_numbers: self.at_truth_value() && self.truth_value()?,
                }
            }
            "$PLOTENTRY" => EffectKind::PlotEntry,
            "$PRINT" | "$PRINTF" => self.print(&name)?,
            "$SPECIES_OF" | "$SPECIES_OFF" => {
                let before = if self.at_agent() { Vec::new() } else { self.text_parts()? };
                let (pattern, on) = (self.pattern()?, self.truth_value()?);
                let file = self.optional(">", Self::text_parts)?.unwrap_or(before);
                EffectKind::SpeciesOf { pattern, on, file }
            }
            "$DIN" | "$FLUX" => {
                self.record_upgrade(name.span, "$DIN");
                let file = self.file_name()?;
                let mode = (self.kind() == Kind::Text).then(|| self.take_name());
                EffectKind::Influence { file, mode, on: self.truth_value()? }
            }
            "$TRACK" if self.at_agent() => {
                EffectKind::TrackPattern { pattern: self.pattern()?, on: self.truth_value()? }
            }
            "$TRACK" => {
                let name = self.label_or_name("the name of a rule or an observable")?;
                EffectKind::TrackName { name, on: self.truth_value()? }
            }
            "$RUN" if self.at(";") || self.at_end() => EffectKind::Run(None),
            "$RUN" => EffectKind::Run(Some(self.expression()?)),
            other => {
                return Err(Diagnostic::syntax(name.span, format!("unknown effect `{other}`"))
                    .hint(format!("the effects are {}", EFFECTS.join(" ")))
                    .suggest(other, name.span, EFFECTS));
            }
        })
    }

    /// `text > file`, or Kappa 3's `file <text>`, where the file may be in angle brackets too.
    fn print(&mut self, name: &Name) -> Parse<EffectKind> {
        let (start, first_edit) = (self.span(), self.upgrade.len());
        let first = self.file_name()?;
        if self.is_kappa3() && self.at("<") {
            let file = self.take_upgraded_text(self.since(start), first_edit);
            let opening = self.bump();
            let text = self.text_parts()?;
            self.close(">", opening)?;
            let target = if first.is_empty() { String::new() } else { format!(" > {file}") };
            self.record_upgrade(name.span.to(opening), "$PRINT ");
            self.record_upgrade(self.previous().span, target);
            return Ok(EffectKind::Print { text, file: first });
        }
        let file = self.optional(">", Self::text_parts)?.unwrap_or_default();
        Ok(EffectKind::Print { text: first, file })
    }

    /// A text, which Kappa 3 may put in angle brackets.
    fn file_name(&mut self) -> Parse<Vec<TextPart>> {
        if !(self.is_kappa3() && self.at("<")) {
            return self.text_parts();
        }
        let opening = self.bump();
        let parts = self.text_parts()?;
        self.close(">", opening)?;
        let [before, after] = if parts.is_empty() { ["", ""] } else { ["(", ")"] };
        self.record_upgrade(opening, before);
        self.record_upgrade(self.previous().span, after);
        Ok(parts)
    }

    fn at_truth_value(&self) -> bool {
        self.bracketed().is_some_and(|inside| inside == "true" || inside == "false")
    }

    /// `[true]` or `[false]`.
    pub fn truth_value(&mut self) -> Parse<bool> {
        let on = self.eat_bracketed("true");
        if on || self.eat_bracketed("false") {
            Ok(on)
        } else {
            Err(self.expected("`[true]` or `[false]`"))
        }
    }

    /// Texts and values joined by dots, perhaps in parentheses. There may be none.
    fn text_parts(&mut self) -> Parse<Vec<TextPart>> {
        let is_absent = matches!(self.kind(), Kind::End | Kind::Directive | Kind::Effect)
            || self.at_any(&[";", ")", "<", ">"])
            || self.at_truth_value()
            || self.at("until")
            || (self.is_kappa3() && self.peek().starts_line);
        if is_absent {
            return Ok(Vec::new());
        }
        let (start, opening) = (self.position(), self.span());
        if self.eat("(") {
            let wrapped =
                self.joined_parts().and_then(|parts| self.close(")", opening).map(|()| parts));
            // The parenthesis may also open the first value, as in `(1 + 2) * 3 . " s"`.
            let continues = self.at_any(&[".", "+", "-", "*", "/", "^"]);
            if wrapped.is_err() || !continues {
                return wrapped;
            }
            self.seek(start);
        }
        self.joined_parts()
    }

    fn joined_parts(&mut self) -> Parse<Vec<TextPart>> {
        let mut parts = Vec::new();
        loop {
            parts.push(match self.kind() {
                Kind::Text => TextPart::Text(self.take_name().text),
                _ if self.previous().kind == Kind::Mark('(') => TextPart::Value(self.expression()?),
                _ => TextPart::Value(self.arithmetic()?),
            });
            // In `1."s"` the number has taken the dot.
            let took_dot = self.text_of(self.previous().span).ends_with('.');
            if !(self.eat(".") || took_dot && self.kind() == Kind::Text) {
                return Ok(parts);
            }
        }
    }
}
