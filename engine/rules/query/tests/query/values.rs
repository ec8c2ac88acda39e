//! Expressions, measures and colours.

use bindery_base::editor::Role;
use bindery_query::highlight;

use crate::support::ask;

/// At the step in which the kinase 2 is deleted from the substrate 3.
fn value(expression: &str) -> String {
    ask(&format!("match e:{{ -k:K(s[1]), s:S(k[1]) }} return {expression}"))
}

#[test]
fn arithmetic_keeps_integers_where_it_can() {
    assert_eq!(value("1 + 2 * 3, 7 / 2, -2 - -1, 1 + 0.5, 1.3e-7"), "7, 3.5, -1, 1.5, 1.3e-7");
    assert_eq!(value("9223372036854775807 + 1"), "9.223372036854776e18");
    assert_eq!(value("1 < 2 && not 2 <= 1 || false, 1 = 1.0, (1, 'a') = (1, 'b')"), "1, 1, 0");
}

#[test]
fn null_spreads_except_through_equality() {
    let gone = "size{component[e.]{k}}";
    assert_eq!(
        value(&format!("{gone} + 1, {gone} > 0 || true, not ({gone} > 0)")),
        "null, null, null"
    );
    assert_eq!(value(&format!("{gone} = null, {gone} = 1, {gone} != 1")), "1, 0, 1");
    assert_eq!(ask(&format!("match e:{{ -k:K }} when {gone} < 5 return 1")), "");
}

#[test]
fn measures_read_either_side_of_the_event() {
    assert_eq!(value("time[e], event_id{e}, sim_event_id[e], agent_id{k}"), "6.0, 7, 6, 2");
    assert_eq!(value("int_state[.e]{s.y}, int_state[e.]{s.n} + 1"), r#""p", 2"#);
    assert_eq!(value("count{'K', 'S'}{component[e.]{s}}, size{component[.e]{s}}"), "0, 1, 2");
    assert_eq!(value("similarity{component[.e]{s}}{component[e.]{s}}"), "0.5");
    assert_eq!(value("print_cc[.e]{k}"), r#""x2:K(s[1]), x3:S(k[1] y{p}[.] n{=1})""#);
    assert_eq!(value("debug_event[e]"), r#""del(K.2)""#);
}

#[test]
fn states_of_different_events_can_be_compared() {
    let query = "match m:{ s:S(y{/p}) } and first e:{ s:S(k[/.]) } after m
                 return similarity{component[.m]{s}}{component[e.]{s}}";
    assert_eq!(ask(query), "0.5");
}

#[test]
fn a_snapshot_holds_the_agents_and_tokens_of_its_side() {
    let (before, after) = (value("snapshot[.e]"), value("snapshot[e.]"));
    assert!(before.contains("x2:K(s[1]), x3:S") && before.contains("%init: 5 ATP"), "{before}");
    assert!(!after.contains("x2:") && after.contains("%init: 4 ATP"), "{after}");
}

#[test]
fn a_first_cell_is_no_formula_to_a_spreadsheet() {
    assert_eq!(value("rule[e], rule[e]"), r#" "-lose", "-lose""#);
}

#[test]
fn text_from_a_word_processor_gives_the_same_rows() {
    assert_eq!(ask("match\u{a0}e:{ ‘mark’ } when rule[e] = “mark” return 5 − time[e]"), "1.0");
}

#[test]
fn words_are_coloured_by_their_place() {
    use Role::*;
    let text = "query 'q' match e:{ 'r' a:A(x{u}[1]) } return time[e] > 2 // end";
    let roles: Vec<Role> = highlight(text).iter().map(|highlight| highlight.role).collect();
    let pattern = [Label, Variable, Agent, Site, State, Bond];
    let result = [Keyword, Function, Variable, Operator, Number, Comment];
    assert_eq!(roles, [&[Keyword, Text, Keyword, Variable][..], &pattern, &result].concat());
}
