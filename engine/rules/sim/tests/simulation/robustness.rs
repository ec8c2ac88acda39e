//! Whatever text passes the checks can be run without a panic.

use std::sync::Arc;

use bindery_base::language::CompileOptions;
use bindery_base::random::Random;
use bindery_base::run::{Output, Slice};
use bindery_base::source::SourceFile;
use bindery_kappa::check::check;
use bindery_sim::{Program, Simulation};

use crate::support::{until, with_option};

/// Each `?` stands for a number, and each `!` for a link.
const TEMPLATE: &str = "
%def: \"T0\" \"-1\" %agent: A(x{u p}, y, c{=-1 / +=2}) %agent: B(x) %agent: Bare() %token: t
%var: k ? * |A(y[!])| + ? * [T]
A(x[./1] c{=n}), B(x[./1]) | ? t @ ? * (n + 2) {? : ?}
A(x{u/p}[!] c{+=1}), A(y[!]), Bare()+ @ ?
A(x[!/.] y[!/1]), A(y[!/1] c{=5}) @ k
A(x[!])-, A(x[!]) @ ? {|t|}
Bare()- @ ?
%init: 6 A(), B() %init: ? t %plot: k %plot: |A(x[!]), B(x[!])|
%mod: alarm 0.25 k > ? do $APPLY ? A(c{=n / -=1}) | n t; $UPDATE k ?; $SNAPSHOT; repeat [true]
%mod: [E] > ? do $DEL ? A(x[!]), A(); $SPECIES_OF A(y[!]) [true]; t <- ?; repeat k < ?
";

#[test]
fn no_choice_of_odd_numbers_and_links_panics() {
    const NUMBERS: [&str; 12] =
        ["0", "1", "1", "2", "0.5", "3", "(-1)", "inf", "(0 / 0)", "1e308", "1e-320", "(-inf)"];
    const LINKS: [&str; 5] = ["#", ".", "_", "x.B", "y.A"];
    let mut random = Random::new(1, 0);
    let mut started = 0;
    for round in 0..1500 {
        let mut pick =
            |choices: &[&str]| choices[random.below(choices.len() as u32) as usize].to_owned();
        let fill = |character| match character {
            '?' => pick(&NUMBERS),
            '!' => pick(&LINKS),
            other => other.to_string(),
        };
        let text: String = TEMPLATE.chars().map(fill).collect();
        let checked = check(&[SourceFile::new("model.ka", &*text)], &CompileOptions::default());
        if checked.has_errors() {
            continue;
        }
        println!("{text}");
        let program = Arc::new(Program::new(&checked.model));
        let settings = with_option(until(1.0), "exact-time", ["true", "false"][round % 2]);
        let mut simulation = Simulation::new(Arc::new(checked.model), program, &settings).unwrap();
        simulation.advance(Slice::of(400), &mut Output::default());
        started += 1;
    }
    assert!(started > 300, "only {started} models passed the checks");
}
