//! Which methods are offered as faster.

use bindery::protocol::{Answer, Call, Request};
use bindery::run::Method::{self, Leap, Network, Ode, Stochastic};
use bindery::session::Session;
use bindery::source::SourceFile;

use crate::until;

fn offered(name: &str, text: &str, method: Method) -> Vec<Method> {
    let mut session = Session::new(|| 0.0);
    session.handle(Request::Load(vec![SourceFile::new(name, text)]));
    match session.call(Call::FasterMethods(until(method, 1e6))) {
        Answer::FasterMethods(methods) => methods,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_method_is_offered_where_it_gains_and_loses_nothing() {
    let flips =
        |agents: &str| format!("'r' A(s{{u}}) <-> A(s{{p}}) @ 1, 1 %init: {agents} A(s{{u}})\n");
    for (text, method, expected) in [
        (flips("100"), Stochastic, &[Network][..]),
        (flips("1e6"), Stochastic, &[Network, Leap]),
        (flips("1e6"), Network, &[Leap]),
        (flips("1e6"), Ode, &[]),
        (flips("1e9"), Stochastic, &[Leap]),
        (flips("1e6") + "%mod: do $TRACK 'r' [true];", Stochastic, &[]),
        ("%init: 1e6 A(l[.], r[.]) A(r[./1]), A(l[./1]) @ 1".into(), Stochastic, &[]),
    ] {
        assert_eq!(offered("model.ka", &text, method), expected, "{text}");
    }
}

#[test]
fn other_languages_are_offered_leaps_for_large_amounts() {
    let pair = |count: u32| {
        format!("spec A = new{{}}, B = new{{}}; init A {count} | A ->{{1}} B | B ->{{1}} A")
    };
    assert_eq!(offered("model.lbs", &pair(1_000_000), Stochastic), [Leap]);
    assert_eq!(offered("model.lbs", &pair(50), Stochastic), []);
    assert_eq!(
        offered("model.estg", "A -> 1 {A, A}\ninit A 1000\nstop when |A| > 1e9", Stochastic),
        [Leap]
    );
}
