//! Which events and agents a pattern picks.

use bindery_query::{Question, templates};

use crate::support::{ask, model, try_ask};

fn steps(pattern: &str) -> String {
    ask(&format!("match e:{{ {pattern} }} return event_id{{e}}"))
}

#[test]
fn edits_match_actions_and_tests_match_the_state_before() {
    assert_eq!(steps("S(k[./s.K])"), "2 | 3 | 6");
    assert_eq!(steps("S(y{/u})"), "0 | 1");
    assert_eq!(steps("S(y{u/p} k[1]), K(s[1])"), "5");
    assert_eq!(steps("S(y{p/p})"), "");
    assert_eq!(steps("+S(y{u}, k[.])"), "0 | 1");
    assert_eq!(steps("K(s[1])-, S(k[1], y{p})"), "7");
}

#[test]
fn a_side_effect_frees_a_site() {
    assert_eq!(steps("S(k[_/.])"), "4 | 7 | 8");
    assert_eq!(steps("K(s[_/.])"), "4 | 7 | 8");
}

#[test]
fn rule_constraints_select_steps() {
    assert_eq!(steps("'free' | '_init_'"), "0 | 1 | 4 | 8");
    assert_eq!(steps("'free' S(k[/.])"), "4 | 8");
}

#[test]
fn first_and_last_follow_the_shared_agent() {
    let forward = "match b:{ s:S(k[./_]) } and first u:{ s:S(k[/.]) } after b";
    let backward = "match last b:{ s:S(k[./_]) } before u and u:{ s:S(k[_/.]) }";
    for pattern in [forward, backward] {
        let rows = ask(&format!("{pattern} return event_id{{b}}, time[u] - time[b]"));
        assert_eq!(rows, "2, 2.0 | 3, 4.0 | 6, 2.0");
    }
}

#[test]
fn an_auxiliary_clause_rejects_the_first_event_and_does_not_pick_a_later_one() {
    let start = "match b:{ 'bind' } and first u:";
    assert_eq!(
        ask(&format!("{start}{{ S(k[/.], y{{p}}) }} after b return event_id{{b}}")),
        "2 | 3 | 6"
    );
    let auxiliary =
        format!("{start}{{ s:S(k[/.]) }} after b and u:{{ s:S(y{{p}}) }} return event_id{{b}}");
    assert_eq!(ask(&auxiliary), "6");
}

#[test]
fn an_agent_of_an_auxiliary_clause_must_be_the_one_of_that_name() {
    let query = "match b:{ k:K(s[./_]) } and first u:{ s:S(k[/.]) } after b
                 and u:{ s:S(k[1]), k:K(s[1]) } return event_id{b}, event_id{u}";
    assert_eq!(ask(query), "2, 4");
}

#[test]
fn every_counts_from_the_last_match_whatever_when_says() {
    assert_eq!(ask("match e every 2.5 seconds return time[e]"), "0.0 | 3.0 | 6.0");
    assert_eq!(ask("match e every 2.5 seconds when time[e] > 0 return time[e]"), "3.0 | 6.0");
}

#[test]
fn too_many_matches_end_in_a_message_that_names_the_limit() {
    let error = try_ask("match e and first f after e return 1", 5).unwrap_err();
    assert_eq!(error.message, "the query passes the limit of 5 matches");
    assert!(error.span.is_some());
}

#[test]
fn templates_answer_their_questions() {
    let first = |question| ask(&templates(question, &model().signatures)[0].text);
    assert_eq!(
        first(Question::BondLifetime),
        r#"2.0, 1.0, "free" | 4.0, 2.0, "-lose" | 2.0, 5.0, "free""#
    );
    assert_eq!(first(Question::Modifier), r#""mark", 4.0, 3, 1"#);
    assert_eq!(first(Question::ComplexSize), r#"2, 1.0, "bind" | 2, 2.0, "bind" | 2, 5.0, "bind""#);
    assert_eq!(first(Question::AgentLifetime), r#"6.0, 0.0, "-lose""#);
}
