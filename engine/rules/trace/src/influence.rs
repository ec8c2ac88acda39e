//! The dynamic influence network of `$DIN`: how each rule's firings changed the activities of the
//! rules.

use std::fmt::Write;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::significant;
use bindery_base::source::extension;
use bindery_base::view::Action;
use bindery_picture::{Colour, Direction, Edge, Graph, Head, Node, NodeId};
pub use bindery_rules::ActivityChange;
use bindery_rules::{InfluenceMode, RuleId};
use serde_json::json;

use crate::html::web_page;
use crate::influence_sums::SumsByRule;

/// The largest number of rules for which JSON is written, since that holds a full matrix.
pub const MAX_MATRIX_RULES: usize = 5000;
/// The largest number of arrows that the HTML file draws. Its table lists them all.
const MAX_DRAWN_ARROWS: usize = 150;

/// The influence of one rule on another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arrow {
    /// The rule that fired.
    pub from: RuleId,
    /// The rule whose activity changed.
    pub to: RuleId,
    /// The influence. It is negative if the activity fell.
    pub value: f64,
}

/// The influences between rules over a stretch of time. It keeps sums for all three modes.
#[derive(Clone, Debug)]
pub struct Network {
    /// The time at which measuring began.
    pub start: f64,
    /// The time at which it ended.
    pub end: f64,
    rules: Vec<String>,
    firings: Vec<u64>,
    /// By the rule that fired.
    sums: Vec<SumsByRule>,
}

impl Network {
    /// A network of the rules with these names, with no firings yet.
    pub fn new(rules: Vec<String>, start: f64) -> Self {
        let sums = vec![SumsByRule::default(); rules.len()];
        Self { start, end: start, firings: vec![0; rules.len()], rules, sums }
    }

    /// Adds an event. `totals` are the sums of all finite activities before and after it.
    pub fn record(&mut self, fired: RuleId, changes: &[ActivityChange], totals: [f64; 2]) {
        // A share of no activity at all is 0.
        let totals = totals.map(|total| if total > 0.0 { total } else { f64::INFINITY });
        let row = &mut self.sums[fired.at()];
        self.firings[fired.at()] += 1;
        for &ActivityChange { rule, before, after } in changes {
            let difference = after - before;
            if difference.is_finite() {
                let sums = row.entry(rule);
                sums.absolute += difference;
                sums.relative += if before == 0.0 { difference } else { difference / before };
                sums.probability += after / totals[1] - before / totals[0];
            }
        }
    }

    /// The name of a rule.
    pub fn rule_name(&self, rule: RuleId) -> &str {
        &self.rules[rule.at()]
    }

    /// How often a rule has fired.
    pub fn firings(&self, rule: RuleId) -> u64 {
        self.firings[rule.at()]
    }

    /// The influences that are not zero, the strongest first. In absolute mode each is a sum over
    /// the firings. In the other modes it is a mean.
    pub fn arrows(&self, mode: InfluenceMode) -> Vec<Arrow> {
        let rows = self.sums.iter().zip((0..).map(RuleId));
        let entries = rows.flat_map(|(row, from)| row.iter().map(move |entry| (from, entry)));
        let arrows = entries.map(|(from, (to, sums))| {
            let value = match mode {
                InfluenceMode::Absolute => sums.absolute,
                InfluenceMode::Relative => sums.relative / self.firings(from) as f64,
                InfluenceMode::Probability => sums.probability / self.firings(from) as f64,
            };
            Arrow { from, to, value }
        });
        let mut arrows: Vec<Arrow> = arrows.filter(|arrow| arrow.value != 0.0).collect();
        arrows.sort_by_key(|arrow| {
            (std::cmp::Reverse(arrow.value.abs().to_bits()), arrow.from, arrow.to)
        });
        arrows
    }

    /// Draws these arrows and their rules. `action` says what a click on a rule does.
    pub fn graph(&self, arrows: &[Arrow], action: impl Fn(RuleId) -> Option<Action>) -> Graph {
        let mut graph = Graph::new("Dynamic influence network", Direction::Right);
        let mut rules: Vec<RuleId> = arrows.iter().flat_map(|it| [it.from, it.to]).collect();
        rules.sort_unstable();
        rules.dedup();
        for &rule in &rules {
            let tooltip = format!("{} fired {} times", self.rule_name(rule), self.firings(rule));
            graph.add_node(Node {
                tooltip,
                action: action(rule),
                ..Node::new(self.rule_name(rule))
            });
        }
        let node = |rule| NodeId::new(rules.partition_point(|&other| other < rule));
        let strongest = arrows.iter().map(|arrow| arrow.value.abs()).fold(0.0, f64::max);
        for &Arrow { from, to, value } in arrows {
            let (head, colour) = if value > 0.0 {
                (Head::Arrow, Colour::Positive)
            } else {
                (Head::Bar, Colour::Negative)
            };
            let amount = significant(value, 3);
            let tooltip = format!("{} on {}: {amount}", self.rule_name(from), self.rule_name(to));
            let width = 0.8 + 3.2 * (value.abs() / strongest).sqrt();
            graph.add_edge(Edge {
                head,
                colour,
                width,
                tooltip,
                ..Edge::new(node(from), node(to))
            });
        }
        graph
    }

    /// The text of a file: JSON if the name ends in `.json`, HTML if in `.html`, and otherwise DOT.
    pub fn file(&self, name: &str, mode: InfluenceMode) -> Result<String, Diagnostic> {
        match extension(name) {
            Some("json") => self.to_json(mode),
            Some("html") => Ok(self.to_html(mode)),
            _ => Ok(self.to_dot(mode)),
        }
    }

    /// As in KaSim, row and column 0 are kept for interventions and hold zeros.
    fn to_json(&self, mode: InfluenceMode) -> Result<String, Diagnostic> {
        if self.rules.len() > MAX_MATRIX_RULES {
            let message = format!("$DIN writes JSON up to the limit of {MAX_MATRIX_RULES} rules");
            return Err(
                Diagnostic::warning(None, message).hint("give the file a name that ends in .dot")
            );
        }
        let (kind, start, end) =
            (mode_name(mode).to_uppercase(), json!(self.start), json!(self.end));
        let (rules, hits) =
            (kasim_rule_names(&self.rules), json!([&[0], &self.firings[..]].concat()));
        let matrix = self.json_matrix(mode);
        Ok(format!(
            "{{\"din_kind\":\"{kind}\",\"din_start\":{start},\"din_end\":{end},\
             \"din_rules\":{rules},\"din_hits\":{hits},\"din_fluxs\":{matrix}}}\n"
        ))
    }

    /// Nearly all entries are 0, so those are copied in stretches and not formatted.
    fn json_matrix(&self, mode: InfluenceMode) -> String {
        const ZERO: &str = "0.0,";
        let size = self.rules.len() + 1;
        let zeros = ZERO.repeat(size);
        let mut arrows = self.arrows(mode);
        arrows.sort_by_key(|arrow| (arrow.from, arrow.to));
        let mut arrows = arrows.into_iter().peekable();
        let mut text = String::from("[");
        for row in 0..size {
            text.push('[');
            let mut written = 0;
            while let Some(arrow) = arrows.next_if(|arrow| arrow.from.at() + 1 == row) {
                let column = arrow.to.at() + 1;
                text += &zeros[..(column - written) * ZERO.len()];
                _ = write!(text, "{},", json!(arrow.value));
                written = column + 1;
            }
            text += &zeros[written * ZERO.len()..];
            text.pop();
            text += "],";
        }
        text.pop();
        text + "]"
    }

    /// Each node is identified by its rule's name, as programs that read KaSim's files expect.
    fn to_dot(&self, mode: InfluenceMode) -> String {
        let mut text = "digraph G{ label=\"Dynamic influence network\" ; labelloc=\"t\" ; \
                        node [shape=box,style=filled,fillcolor=lightskyblue]\n"
            .to_owned();
        let mut arrows = self.arrows(mode);
        arrows.sort_by_key(|arrow| (arrow.from, arrow.to));
        for Arrow { from, to, value } in arrows {
            let [from, to] = [from, to].map(|rule| {
                let name = self.rule_name(rule).replace(char::is_control, " ");
                name.replace('\\', "\\\\").replace('"', "\\\"")
            });
            let (colour, head) = if value > 0.0 { ("green3", "normal") } else { ("red3", "tee") };
            let weight = value.abs() as u32;
            _ = writeln!(
                text,
                "\"{from}\" -> \"{to}\" [weight={weight},label=\"{value:.3}\",color={colour},arrowhead={head}];"
            );
        }
        text + "}\n"
    }

    fn to_html(&self, mode: InfluenceMode) -> String {
        let arrows = self.arrows(mode);
        let drawn = &arrows[..arrows.len().min(MAX_DRAWN_ARROWS)];
        let [start, end] = [self.start, self.end].map(|time| significant(time, 6));
        let caption = format!(
            "The {} strongest of {} influences from time {start} to {end}, in {} mode.",
            drawn.len(),
            arrows.len(),
            mode_name(mode)
        );
        let mut table =
            vec![["Rule", "Firings", "Changes", "Influence"].map(String::from).to_vec()];
        table.extend(arrows.iter().map(|arrow| {
            let [from, to] = [arrow.from, arrow.to].map(|rule| self.rule_name(rule).to_owned());
            vec![from, self.firings(arrow.from).to_string(), to, significant(arrow.value, 6)]
        }));
        web_page(&self.graph(drawn, |_| None).picture(), &caption, &table)
    }
}

/// The word for a mode in `$DIN`.
pub fn mode_name(mode: InfluenceMode) -> &'static str {
    match mode {
        InfluenceMode::Relative => "relative",
        InfluenceMode::Absolute => "absolute",
        InfluenceMode::Probability => "probability",
    }
}

/// Writes how each event changed the activities, as the JSON of `deltaActivitiesFileName`.
pub struct ActivityLog {
    text: Vec<u8>,
    is_empty: bool,
}

impl ActivityLog {
    /// Rules are numbered as in the JSON of a [`Network`].
    pub fn new(rules: &[String]) -> Self {
        let text = format!("{{\"rules\":{},\n\"data\":[", kasim_rule_names(rules));
        Self { text: text.into_bytes(), is_empty: true }
    }

    /// Adds an event, and returns the number of bytes that [`ActivityLog::take`] would return.
    pub fn record(&mut self, fired: RuleId, changes: &[ActivityChange]) -> usize {
        self.text.extend_from_slice(if std::mem::take(&mut self.is_empty) {
            b"\n"
        } else {
            b",\n"
        });
        let changes = Vec::from_iter(changes.iter().map(|it| (it.rule.0 + 1, it.before, it.after)));
        // Neither these values nor writing to memory can fail.
        _ = serde_json::to_writer(&mut self.text, &(fired.0 + 1, changes));
        self.text.len()
    }

    /// What has been written since the last call.
    pub fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.text)
    }

    /// The rest of the file.
    pub fn finish(self) -> Vec<u8> {
        [&self.text[..], b"\n]}\n"].concat()
    }
}

/// KaSim numbers the rules from 1, and uses 0 for interventions.
fn kasim_rule_names(rules: &[String]) -> serde_json::Value {
    ["Interventions"].into_iter().chain(rules.iter().map(String::as_str)).collect()
}
