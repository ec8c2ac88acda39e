//! A rate that only rounding puts below 0 is 0.

use crate::support::{compile, run, until, with_option};

#[test]
fn such_a_rate_does_not_end_a_run() {
    for (model, expected) in [
        ("A()+ @ 0.7 - 0.1 * |A()|", 7.0),
        ("%var: room 0.7 - 0.1 * |A()| A()+ @ 2 * room * (1 + [T])", 7.0),
        ("A()+ @ 0.3 - 0.1 * 3", 0.0),
        ("%var: k 0.3 - 0.1 * 3 %init: 2 A() A()- @ k * |A()|", 2.0),
        (
            "%agent: A() %agent: B(n{=0 / +=9}) %init: 1 B() B(n{=x / +=1}), A()+ @ 0.7 - 0.1 * x",
            7.0,
        ),
        ("%init: 0.3 t A()+ | -0.1 t @ |t|", 3.0),
        ("%var: k 0.3 A()+ @ k %mod: |A()| > 0 do $UPDATE k k - 0.1; repeat [true]", 3.0),
    ] {
        let compiled = compile(&format!("{model} %plot: |A()|"));
        for exact in ["false", "true"] {
            let ran = compiled.run(&with_option(until(500.0), "exact-time", exact));
            assert_eq!(ran.last_row(), [expected], "{model}");
        }
    }
}

#[test]
fn a_rate_that_is_really_negative_does() {
    for model in
        ["A()+ @ 0.7 - 0.100001 * |A()|", "%var: k -1e-30 A()+ @ k", "%init: 0.25 t | -0.1 t @ |t|"]
    {
        assert!(run(model, 500.0).error().contains("negative rate"), "{model}");
    }
}
