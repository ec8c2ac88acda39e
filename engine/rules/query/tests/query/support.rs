//! A model, a trace of it, and a way to ask.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::CompileOptions;
use bindery_base::source::SourceFile;
use bindery_query::{Evaluation, Sink, Value, check, snapshot_kappa, write_row};
use bindery_rules::{RuleId, TokenId};
use bindery_trace::{AgentId, Cause, CompactWriter, Header, Reader, Shape, ShapeId, State, Step};

pub const MODEL: &str = "
%agent: K(s)
%agent: S(k, y{u p}, n{=0 / +=3})
%token: ATP
'bind' K(s[./1]), S(k[./1]) @ 1
'mark' K(s[1]), S(k[1], y{u/p}, n{+=1}) @ 1
'free' K(s[1/.]), S(k[1/.]) @ 1
'-lose' K()- @ 1
%init: 2 K(), S()
";

/// After the kinases 0 and 2 and the substrates 1 and 3 are made, these are the steps 2 to 8.
/// Step N happens at time N - 1.
const EVENTS: [(&str, &[u32]); 7] = [
    ("bind", &[0, 1]),
    ("bind", &[2, 3]),
    ("free", &[0, 1]),
    ("mark", &[2, 3]),
    ("bind", &[0, 1]),
    ("-lose", &[2]),
    ("free", &[0, 1]),
];

pub fn model() -> bindery_rules::Model {
    let files = [SourceFile::new("model.ka", MODEL)];
    let checked = bindery_kappa::check::check(&files, &CompileOptions::default());
    assert!(!checked.has_errors(), "{:?}", checked.diagnostics);
    checked.model
}

pub fn header() -> Header {
    Header::of_model(&model())
}

fn trace() -> Vec<u8> {
    let (model, header) = (model(), header());
    let mut writer = CompactWriter::new(&header);
    let inits: [(&str, &[u32]); 2] = [("", &[0, 1]), ("", &[2, 3])];
    for ((name, agents), index) in inits.into_iter().chain(EVENTS).zip(0_u64..) {
        let rule = header.rules.iter().position(|known| known == name);
        let cause = rule.map_or(Cause::Initial, |rule| Cause::Rule(RuleId::new(rule)));
        let (rule, event) = (rule.unwrap_or(header.rules.len()), index.saturating_sub(1));
        writer.write(&Step {
            shape_id: ShapeId::new(rule),
            shape: &Shape::of_rule(cause, &model.rules[rule], &model.signatures),
            agents: &agents.iter().copied().map(AgentId).collect::<Vec<_>>(),
            time: event as f64,
            event,
            tokens: &[(TokenId(0), 10.0 - event as f64)],
        });
    }
    [writer.bytes(), CompactWriter::ENDING].concat()
}

struct Rows(String);

impl Sink for Rows {
    fn row(&mut self, _query: usize, row: &[Value]) -> Result<(), Diagnostic> {
        write_row(&mut self.0, row);
        Ok(())
    }

    fn snapshot(&mut self, state: State) -> Result<String, Diagnostic> {
        Ok(snapshot_kappa(state))
    }
}

/// The rows of the valid queries of a text, with ` | ` between them. The work is finely sliced.
pub fn try_ask(text: &str, most_matches: usize) -> Result<String, Diagnostic> {
    let (trace, mut rows) = (trace(), Rows(String::new()));
    let open = || Reader::open(&trace[..]);
    let mut evaluation =
        Evaluation::new(check([(0, text)], &header()).queries, open()?, open, most_matches);
    while !evaluation.advance(3, &mut rows)? {}
    Ok(rows.0.lines().collect::<Vec<_>>().join(" | "))
}

#[track_caller]
pub fn ask(text: &str) -> String {
    let refused = check([(0, text)], &header()).refused;
    assert!(refused.is_empty(), "{refused:?}");
    try_ask(text, 1000).unwrap()
}
