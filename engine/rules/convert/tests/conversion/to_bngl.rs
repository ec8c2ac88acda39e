//! Kappa as BNGL.

use bindery_rules::Notation::Kappa;

use crate::{assert_has, converted, refusal};

#[test]
fn a_symmetric_rule_is_multiplied_by_its_symmetries() {
    let text = "%agent: A(x) %var: 'k on' 0.01 %init: 60 A() %init: 40 A() %obs: 'free' |A(x[.])|
        'pair up' A(x[.]), A(x[.]) <-> A(x[1]), A(x[1]) @ 'k on', 1";
    let text = converted(text, Kappa);
    assert_has(&text, "pair_up: A(x) + A(x) -> A(x!1).A(x!1)  k_on*2\n");
    assert_has(&text, "A(x) 60+40\n");
}

#[test]
fn a_rule_has_a_case_for_each_way_to_lie_in_complexes() {
    let text = "%agent: A(x y) %agent: B(x y) %init: 20 A(x[1]), B(x[1]) %obs: 'closed' |A(y[_])|
        A(y[./1]), B(y[./1]) @ 0 {3}
        A(y[1/.]), B(y[1/.]) @ 2";
    let text = converted(text, Kappa);
    assert_has(&text, "A(y).B(y) -> A(y!1).B(y!1)  3\n");
    assert_has(&text, "A(y!1).B(y!1) -> A(y).B(y)  2\n");
}

#[test]
fn side_effects_and_untested_states_are_spelled_out() {
    let text = "%agent: A(x s{u p q}) %agent: B(a) %agent: C(a)
        %init: 10 A(x[1]), B(a[1]) %init: 20 A(x[1] s{q}), C(a[1])
        %obs: 'withB' |A(x[a.B])| %obs: 'p' |A(s{p})| %obs: 'freeC' |C(a[.])|
        A(x[_/.]) @ 1  A(s{#/p}) @ 2  A(s{p})- @ 1";
    let text = converted(text, Kappa);
    assert_has(&text, "A(x!1).C(a!1) -> A(x) + C(a)  1\n");
    assert_has(&text, "A(s~q) -> A(s~p)  2\n");
    assert_has(&text, "A(s~p) -> 0  1 DeleteMolecules\n");
}

#[test]
fn molecules_are_tagged_where_their_order_would_pair_them_wrongly() {
    let text = "%agent: A(s{u p} t{a b}) %init: 10 A() %init: 5 A(t{b}) %obs: 'b' |A(t{b})|
        A(s{u} t{b})-, A(s{p} t{a})+ @ 1  A(s{u})-, A(s{u/p}) @ 0.1";
    assert_has(&converted(text, Kappa), "A%1(s~u) + A%2(s~u) -> A%2(s~p)");
}

#[test]
fn formulas_keep_their_values() {
    let rate =
        "([T] [mod] 7 + [int] -2.5 + 2 ^ 3 ^ 0.5) * ([not] |A(), B()| < 3 [?] [max] 1 2 [:] 0) / 9";
    let text = format!("%agent: A() %agent: B() %init: 9.5 A(), B() %obs: 'a' |A()| A()- @ {rate}");
    assert_has(&converted(&text, Kappa), "A() 10\n");
}

#[test]
fn what_bngl_cannot_say_is_refused_where_it_is_written() {
    let start =
        "%agent: A(x y) %agent: S(s{u p}) %token: t %init: 5 A(x[1]), A(x[1] y[2]), A(x[2]), S()\n";
    for (line, reason) in [
        (
            "'it' A(), S(s{u/p}) @ 1",
            "the rule `it` cannot be written in BNGL: `A()` does not change",
        ),
        ("'it' S(s{u/p}) | 1 t @ 1", "the rule `it` cannot be written in BNGL: it changes a token"),
        ("'it' A(y[./1]), A(y[./1]) @ 1 {1 : 2}", "has a radius"),
        ("%mod: [T] > 1 do $ADD 1 S();", "this intervention cannot be written in BNGL"),
    ] {
        let (message, place) = refusal(&format!("{start}{line}"), Kappa);
        assert_has(&message, reason);
        assert_has(line, &place);
    }
}
