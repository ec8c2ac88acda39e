//! Queries that are refused, with the place and the reason.

use bindery_base::random::Random;
use bindery_query::{Question, check, highlight, templates};

use crate::support::{header, model, try_ask};

/// A query, the text that its error points at, and words of the message or the hint.
const INVALID: &[(&str, &str, &str)] = &[
    ("match e:{ S(y{u}) } return 1", "S", "not rooted"),
    ("match e:{ S(y{/p}), K(s[.]) } return 1", "K", "not rooted"),
    ("match e and f return 1", "f", "not connected"),
    (
        "match first e after f and first f after e return 1",
        "first e after f",
        "no event to start from",
    ),
    ("match r and first e after f and first f after e return 1", "first e after f", "circle"),
    ("match e and first f after f return 1", "f", "itself"),
    ("match e and first f after e and last f before e return 1", "last f before e", "only one"),
    ("match e and first f after g return 1", "g", "no event of this query"),
    ("match e and first f after e every 1 seconds return 1", "1", "one event"),
    ("match e every -1 seconds return 1", "-1", "more than 0"),
    ("match e:{ +k } return 1", "k", "did you mean `K`"),
    ("match e:{ S(z{/p}) } return 1", "z", "choose from `k`, `y`, `n`"),
    ("match e:{ S(y{/q}) } return 1", "q", "`S.y` has no state `q`"),
    ("match e:{ S(y[/p]) } return 1", "]", "a state `{p}`"),
    ("match e:{ +S(y{u/p}) } return 1", "y", "nothing to change from"),
    ("match e:{ +a:S, +a:K } return 1", "a", "both"),
    ("match e:{ -K(s[1]), S(k[1]), S(k[1]) } return 1", "1", "more than two ends"),
    ("match e return rule[e] + 1", "rule[e]", "expected a number, but this is a text"),
    ("match e return rule[e] = 1", "1", "expected a text"),
    ("match e when time[e] return 1", "time[e]", "expected a truth value"),
    ("match e return (1, 2) + 1", "(1, 2)", "2 values"),
    ("match e:{ +s:S } return component[e.]{s}", "component[e.]{s}", "cannot be a result"),
    ("match e:{ +s:S } return int_state[e]{s.y}", "int_state[e]{s.y}", "`.e` is the state before"),
    ("match e:{ +s:S } return int_state[e.]{s.k}", "k", "no states"),
    ("match e:{ +s:S } return s", "s", "agent_id{s}"),
    ("match e:{ +s:S } return count{'Q'}{component[e.]{s}}", "'Q'", "no agent `Q`"),
    ("match e return tiem[e]", "tiem", "did you mean `time`"),
    ("query '../x' match e return 1", "'../x'", "cannot be the name"),
    ("query 'x' match e return 1 query \"x\" match e return 2", "\"x\"", "also called"),
    ("match e:{ +S", "S", "the file ends"),
];

#[test]
fn invalid_queries_are_refused_at_their_fault() {
    for &(text, place, words) in INVALID {
        let refused = check([(0, text)], &header()).refused;
        let [(_, error)] = &refused[..] else { panic!("{text}: {refused:?}") };
        let said = format!("{error} {}", error.hint.as_deref().unwrap_or(""));
        assert!(said.contains(words), "{text}: {said}");
        assert_eq!(&text[error.span.unwrap().range()], place, "{text}");
    }
}

#[test]
fn a_syntax_error_spoils_only_its_own_query() {
    let text =
        "query 'a' match e:{ S(y{ return\nquery 'b' match e return 1\nmatch ) \nmatch e return 2";
    let checked = check([(0, text)], &header());
    assert_eq!(Vec::from_iter(checked.queries.iter().map(|it| &it.name)), ["b", "query-4.csv"]);
    assert_eq!(Vec::from_iter(checked.refused.iter().map(|it| &it.0)), ["a", "query-3.csv"]);
}

#[test]
fn doubtful_queries_run_with_a_warning() {
    for (text, words) in [
        ("match e:{ 'bnd' } return 1", "no rule `bnd`"),
        ("match e:{ -K(s[1]) } return 1", "only one end"),
        ("query 'q' {'a'} match e return 1, 2", "names 1 columns but returns 2"),
    ] {
        let checked = check([(0, text)], &header());
        assert!(
            checked.queries.len() == 1 && checked.warnings[0].message.contains(words),
            "{text}"
        );
    }
}

#[test]
fn huge_queries_end_in_a_message_that_names_the_limit() {
    for text in [
        format!("match e return {}1", "(".repeat(100_000)),
        format!("match e return 1{}", " + 1".repeat(100_000)),
        format!("match e return {}", "size{".repeat(100_000)),
        format!("match e{} return 1", " and first { } after e".repeat(1000)),
        format!("match e:{{ +S{} }} return 1", ", +S".repeat(1000)),
    ] {
        assert!(check([(0, &text[..])], &header()).refused[0].1.message.contains("limit of 200"));
    }
}

#[test]
fn no_mutation_of_a_query_panics() {
    let signatures = model().signatures;
    let samples = Question::ALL.into_iter().flat_map(|question| templates(question, &signatures));
    let samples =
        samples.map(|template| template.text).chain(INVALID.iter().map(|it| it.0.to_owned()));
    let samples: Vec<Vec<char>> = samples.map(|text| text.chars().collect()).collect();
    let mut random = Random::new(1, 0);
    let mut below = |bound: usize| random.below(bound as u32) as usize;
    let mut answered = 0;
    for _ in 0..4000 {
        let (mut text, other) =
            (samples[below(samples.len())].clone(), &samples[below(samples.len())]);
        let (at, from) = (below(text.len()), below(other.len()));
        let inserted =
            other[from..].iter().copied().take(below(6)).chain((below(9) == 0).then_some('’'));
        text.splice(at..text.len().min(at + below(4)), inserted);
        let text = String::from_iter(text);
        assert!(highlight(&text).windows(2).all(|pair| pair[0].end <= pair[1].start));
        answered += usize::from(try_ask(&text, 1000).is_ok_and(|rows| !rows.is_empty()));
    }
    assert!(answered > 50, "only {answered} mutations were valid");
}
