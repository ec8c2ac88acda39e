//! Very deep and very long texts are read, or refused by the name of a limit, on a small stack.

use crate::{block, checked, messages};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..count).map(|number| line(number) + "\n").collect()
}

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(1 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn a_limit_is_named() {
    on_a_small_stack(|| {
        let local = |body: fn(usize) -> String| {
            block("functions", &format!("f0(z) = z\n{}", lines(400, body)))
        };
        let molecule = |count| format!("A({})", vec!["x"; count].join(","));
        let self_binding = |n| format!("A{n}(x) + A{n}(x) -> A{n}(x!1).A{n}(x!1) 1");
        let many_sites = lines(5, |n| molecule(1000).replace('A', &format!("A{n}")));
        for (text, limit) in [
            (block("parameters", &format!("a {}1", "(".repeat(5000))), "200"),
            (block("parameters", &format!("a {}1", "-".repeat(5000))), "200"),
            (block("parameters", &format!("a {}1", "exp(".repeat(5000))), "200"),
            (block("actions", &format!("simulate({}", "{a=>[".repeat(5000))), "200"),
            (local(|n| format!("f{n}(z) = f{}(z)", n - 1)), "200"),
            (local(|n| format!("f{n}(z) = f{0}(z) + f{0}(z)", n - 1)), "1000000"),
            (local(|n| format!("f{n}(z) = f{}(z + z)", n - 1)), "1000000"),
            (
                block("parameters", &format!("a {}1{}", "mratio(1,1,".repeat(9), ")".repeat(9))),
                "1000000",
            ),
            (block("observables", &format!("Molecules N {}A", "A.".repeat(500))), "500"),
            (block("molecule types", &molecule(1001)), "1000"),
            (block("functions", &(molecule(101) + " = 1")), "100"),
            (block("species", &format!("A(x{}) 1", "!1".repeat(33))), "32"),
            (block("compartments", &lines(1002, |n| format!("V{n} 3 1"))), "1000"),
            (
                block("molecule types", &many_sites)
                    + &block("reaction rules", &lines(5, self_binding)),
                "2000000",
            ),
        ] {
            let found = messages(&checked(&text));
            assert!(
                found.iter().any(|it| it.contains(&format!("limit of {limit}"))),
                "{:.80}",
                text
            );
        }
    });
}

#[test]
fn long_texts_are_read() {
    on_a_small_stack(|| {
        let ring = lines(20_000, |n| format!("A(l!{n},r!{}).\\", n + 1)) + "A(l!20000,r!1) 1";
        for text in [
            block("parameters", &(lines(20_000, |n| format!("a{n} a{}", n + 1)) + "a20000 1")),
            block("parameters", &format!("a 1{}", " + 1".repeat(50_000))),
            block("parameters", &format!("a {}1{}", "abs(".repeat(190), ")".repeat(190))),
            block("species", &ring),
        ] {
            assert_eq!(messages(&checked(&text)), [""; 0]);
        }
    });
}
