//! The list of rules, with their drawings, rates and symmetries, and what they do in a run.

use std::cell::RefCell;
use std::collections::BTreeMap;

use bindery_analysis::Analysis;
use bindery_base::form::{Form, table};
use bindery_base::number::significant;
use bindery_base::source::Span;
use bindery_base::view::{Block, Cell, Row, View, ViewRequest};
use bindery_rules::{Formula, Model, Rule, RuleId, Symmetry};

use super::rule_text::{
    Evaluate, describe_rate, formula_text, go_to_rule, law_text, rule_at, value_of,
};
use super::{MAX_ROWS, choose_page, drawing};
use crate::model::RuleModel;
use crate::run::RuleRun;

const DRAWINGS_PER_PAGE: usize = 20;

pub fn of_model(model: &RuleModel, request: &ViewRequest) -> View {
    let (analysis, model) = (model.analysis(), &*model.checked);
    let constants = model.constants(&[]);
    Rules {
        model,
        analysis,
        request,
        evaluate: &|formula| formula.constant(&constants),
        usage: None,
    }
    .view()
}

pub fn of_run(run: &mut RuleRun, request: &ViewRequest) -> View {
    let state = run.simulation.state_mut();
    let model = &*run.model.checked;
    let rules = (0..model.kinetic_rules().len()).map(RuleId::new);
    let usage: Vec<Usage> = rules
        .map(|rule| Usage { activity: state.activity(rule), firings: state.firings(rule) })
        .collect();
    let given = |(rule, id): (&Rule, u32)| Some((rule.rate.span, state.given_rate(RuleId(id))?));
    let given: BTreeMap<Span, f64> =
        model.kinetic_rules().iter().zip(0..).filter_map(given).collect();
    let state = RefCell::new(state);
    let evaluate = &|formula: &Formula| {
        given.get(&formula.span).copied().or_else(|| state.borrow_mut().evaluate(formula))
    };
    Rules { model, analysis: run.model.analysis(), request, evaluate, usage: Some(&usage) }.view()
}

/// What a rule does in a run.
#[derive(Clone, Copy, Debug)]
struct Usage {
    /// Events per unit of time, now.
    activity: f64,
    firings: u64,
}

struct Rules<'a> {
    model: &'a Model,
    analysis: &'a Analysis,
    request: &'a ViewRequest,
    evaluate: Evaluate<'a>,
    /// The usage of each rule, if there is a run.
    usage: Option<&'a [Usage]>,
}

impl Rules<'_> {
    fn view(&self) -> View {
        if self.model.kinetic_rules().is_empty() {
            return View::default();
        }
        let mut form = Form::new(self.request);
        let mut found = self.matching(form.search("search", "Find rules"));
        let layouts = [("list", "List"), ("drawings", "Drawings")];
        let layout = form.choose_value("layout", "Show", &layouts);
        if let Some(usage) = self.usage {
            let orders = [("text", "As written"), ("activity", "Activity"), ("firings", "Firings")];
            let order = form.choose_value("order", "Order", &orders);
            let weight = |rule: &RuleId| match order {
                "activity" => usage[rule.at()].activity,
                "firings" => usage[rule.at()].firings as f64,
                _ => 0.0,
            };
            found.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        }
        let blocks = match found.first() {
            None => vec![Block::Paragraph("No rule holds these words.".into())],
            Some(_) if layout == "drawings" => {
                let page = choose_page(&mut form, found.len(), DRAWINGS_PER_PAGE);
                found[page]
                    .iter()
                    .flat_map(|&rule| self.details(rule, self.request.size[0]))
                    .collect()
            }
            Some(&first) => {
                let selected = rule_at(self.model, self.request.cursor).unwrap_or(first);
                let details = self.details(selected, self.request.size[0] / 2.0);
                vec![Block::Columns(vec![self.list(&found, selected), details])]
            }
        };
        form.finish(blocks)
    }

    /// The rules whose label and text contain every word of the search.
    fn matching(&self, search: &str) -> Vec<RuleId> {
        let search = search.to_lowercase();
        let rules = self.model.kinetic_rules().iter().zip((0..).map(RuleId));
        let matching = rules.filter(|(rule, _)| {
            search.is_empty() || {
                let label = rule.label.as_deref().unwrap_or("");
                let text = format!("{label} {}", rule.span.text(&self.model.files)).to_lowercase();
                search.split_whitespace().all(|word| text.contains(word))
            }
        });
        matching.map(|(_, id)| id).collect()
    }

    fn list(&self, found: &[RuleId], selected: RuleId) -> Vec<Block> {
        let mut columns = vec!["Rule", "Rate", "Sym."];
        columns.extend(self.usage.iter().flat_map(|_| ["Activity", "Firings"]));
        let rows = found.iter().map(|&rule| self.row(rule, rule == selected));
        let mut blocks = vec![table("Rules", columns, rows, MAX_ROWS)];
        if found.len() > MAX_ROWS {
            let note = format!(
                "The first {MAX_ROWS} of {} rules are listed. Search for the others.",
                found.len()
            );
            blocks.insert(0, Block::Paragraph(note));
        }
        blocks
    }

    fn row(&self, id: RuleId, is_selected: bool) -> Row {
        let (model, rule) = (self.model, &self.model.rules[id.at()]);
        let text = |formula| formula_text(model, formula, self.evaluate);
        let law = law_text(model, rule, self.evaluate);
        let rate = match (&rule.unary, value_of(&rule.rate, self.evaluate)) {
            _ if let Some(law) = law => Cell::Code(law),
            (None, Some(rate)) if rate.is_finite() => Cell::Number(rate),
            (None, _) => Cell::Code(text(&rule.rate)),
            (Some(unary), _) => {
                Cell::Code(format!("{} {{{}}}", text(&rule.rate), text(&unary.rate)))
            }
        };
        let name = if rule.label.is_some() { Cell::Text } else { Cell::Code }(model.rule_name(id));
        let symmetries = match rule.complexes {
            Some(_) => rule.centre(&model.signatures).divisor,
            None => rule.symmetries(&model.signatures, Symmetry::Rule),
        };
        let mut cells = vec![name, rate, Cell::Number(symmetries)];
        if let Some(Usage { activity, firings }) = self.usage.map(|usage| usage[id.at()]) {
            cells.extend([activity, firings as f64].map(Cell::Number));
        }
        Row {
            cells,
            action: Some(go_to_rule(rule)),
            is_selected,
            is_dimmed: !self.analysis.can_fire(id),
        }
    }

    fn details(&self, id: RuleId, width: f64) -> Vec<Block> {
        let (model, rule) = (self.model, &self.model.rules[id.at()]);
        let mut blocks = vec![Block::Heading(model.rule_name(id))];
        blocks.extend(drawing::rule(
            model,
            rule,
            &format!("Rule {}", model.rule_name(id)),
            [width, f64::INFINITY],
        ));
        let mut sentences = vec![describe_rate(model, rule, self.evaluate)];
        sentences.extend(rule.tokens.iter().map(|(token, amount)| {
            let amount = formula_text(model, amount, self.evaluate);
            format!("Token {} changes by {amount}.", model.tokens[token.at()].name)
        }));
        if let Some(whole) = &rule.complexes {
            let deletes = whole.allows_fragments && !rule.deleted.is_empty();
            sentences.extend(deletes.then(|| "Only the molecules that are named go.".into()));
            let moves = "A molecule that moves takes along its partners in its compartment.";
            sentences.extend(whole.moves_connected.then(|| moves.into()));
        }
        sentences.push(self.describe_symmetry(id));
        if let Some(Usage { activity, firings }) = self.usage.map(|usage| usage[id.at()]) {
            sentences.push(format!("Activity {}, firings {firings}.", significant(activity, 5)));
        }
        if !self.analysis.can_fire(id) {
            sentences.push(format!(
                "It can never fire: {}.",
                self.analysis.why_not(model, &rule.left).replace('`', "")
            ));
        }
        blocks.push(Block::Paragraph(sentences.join(" ")));
        blocks
    }

    fn describe_symmetry(&self, id: RuleId) -> String {
        let (rule, signatures) = (&self.model.rules[id.at()], &self.model.signatures);
        if rule.complexes.is_some() {
            return match rule.centre(signatures).divisor {
                1.0 => "Symmetry factor 1.".into(),
                divisor => format!("Symmetry factor {divisor}, by which the rate is divided."),
            };
        }
        let count = |convention| rule.symmetries(signatures, convention);
        let (left, kept) = (count(Symmetry::Pattern), count(Symmetry::Rule));
        if left == 1.0 {
            return "Symmetry factor 1.".into();
        }
        let convention =
            self.request.options.get("symmetry").and_then(|name| Symmetry::named(name));
        let effect = match count(convention.unwrap_or_default()) {
            1.0 => "the rate applies to each embedding".to_owned(),
            divisor => format!("the rate is divided by {divisor}"),
        };
        format!("Symmetry factor {kept} ({left} for the left side alone); {effect}.")
    }
}
