//! Queries that are refused, with the place and the reason.

use bindery_query::check;

use crate::invalid::INVALID;
use crate::support::header;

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
