//! What rules mean, in either notation.

use bindery_rules::Symmetry;

use crate::{model, rewrites};

#[test]
fn both_notations_give_the_same_rule() {
    let arrow = "A(y{#}[1]), ., B(x[1], y[_]), C() -> A(y{p}[7]), D(q[0]), B(x[0], y[7]), . @ 1";
    let edit = "A(y{#/p}[1/7]), D(q[0])+, B(x[1/0], y[_/7]), C()- @ 1";
    let expected = ["A(y[1]), B(x[1] y[_]), C(), . -> A(y{p}[2]), B(x[3] y[2]), ., D(q[3])"];
    assert_eq!(rewrites(arrow), expected);
    assert_eq!(rewrites(edit), expected);
}

#[test]
fn the_reverse_rule_undoes_tokens_and_counter_steps() {
    let text = "%agent: A(s{u p}, c{=0 / +=3}) %token: a %token: b
        'r' A(s{u}) | 2 a <-> A(s{p}, c{+=1}) | 1 b @ 1, 2";
    assert_eq!(rewrites(text)[1], "A(s{p} c{>=1}) -> A(s{u} c{-=1})");
    let model = model(text);
    let amounts = |rule: usize| {
        model.rules[rule]
            .tokens
            .iter()
            .map(|(_, amount)| amount.constant(&[]).unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!((amounts(0), amounts(1)), (vec![-2.0, 1.0], vec![2.0, -1.0]));
    assert_eq!(model.rules[1].label.as_deref(), Some("r_op"));
}

#[test]
fn forms_that_only_the_manual_shows_are_accepted() {
    let text = "%token: ATP %token: ADP %agent: A(x{u p}) %agent: B()
        'r' A(x{u}) B() -> A(x{p}) B() | -1E-6 ATP +1E-6 ADP @ 1
        %init: 5 A() B()
        %mod: alarm 1 do $STOP 'dump.ka'; $SPECIES_OFF \"f\" A() [true]; $UPDATE 'r' inf;";
    assert_eq!(model(text).rules[0].tokens.len(), 2);
    assert_eq!(rewrites(text)[1], "., . -> A(x{u}[.]), B()");
}

#[test]
fn statements_need_no_line_break_between_them() {
    assert_eq!(
        rewrites("%init: 5 A() A(s{u}) -> A(s{p}) @ 1 /* a /* nested */ \" comment */ B()+ @ 2")
            .len(),
        3
    );
}

#[test]
fn guards_choose_the_statements() {
    let text = "%guard_param: g [true] %guard_param: h [false]
        %working_set: [ #[g && [not] h] A()+ @ 1  'off' #[h] B()+ @ 1 ]
        %init: #[h] 5 B()";
    assert_eq!(rewrites(text), [". -> A()"]);
}

#[test]
fn symmetries_are_those_of_the_manuals_examples() {
    for (rule, pattern, whole) in [
        ("A(x[1]{u}), A(x[1]{u}) -> A(x[1]{p}), A(x[1]{u})", 2.0, 1.0),
        ("A(x[1]{u}), A(x[1]{u}) -> A(x[1]{p}), A(x[1]{p})", 2.0, 2.0),
        ("A(), A(), ., . -> ., ., B(), B()", 2.0, 2.0),
        ("A(x[1]), A(x[1]), ., . -> A(x[2]), A(x[3]), B(x[2]), B(x[3])", 2.0, 2.0),
        ("A(x[.]), A(x[.]), . -> A(x[1]), A(x[.]), B(x[1])", 2.0, 1.0),
        ("A(x[.] y[.]), A(x[.] y[.]) -> A(x[1] y[.]), A(x[.] y[1])", 2.0, 1.0),
        ("A(x[1] y[2]), A(x[2] y[3]), A(x[3] y[1])", 3.0, 3.0),
        ("A(), A(), A(), B(x[1]), B(x[1]), B(x[2]), B(x[2]), C()-", 48.0, 48.0),
    ] {
        let model = model(&format!("{rule} @ 1"));
        let factors = [Symmetry::None, Symmetry::Pattern, Symmetry::Rule]
            .map(|convention| model.rules[0].symmetries(&model.signatures, convention));
        assert_eq!(factors, [1.0, pattern, whole], "{rule}");
    }
}

#[test]
fn the_signs_of_counters_may_hold_a_space() {
    let text = "%agent: A(n{=0 / +=5}) A(n{>=1 / -=1}) @ 1 A(n{<=3 / +=2}) @ 1";
    assert_eq!(rewrites(&text.replace('=', " = ")), rewrites(text));
}
