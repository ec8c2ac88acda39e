//! The changes that an activity tracker reports, against reading every activity again.

use bindery_base::run::{Output, RunSettings};
use bindery_rules::{ActivityChange, Origin, RuleId};
use bindery_sim::{ActivityTracker, Application, Observer, Request, State};

use crate::random_model::Generator;
use crate::support::{compile, for_events, with_option};

#[derive(Default)]
struct Comparison {
    tracker: Option<ActivityTracker>,
    activities: Vec<f64>,
    changes: usize,
}

impl Comparison {
    fn compare(&mut self, state: &State) {
        let rules = || (0..state.model().kinetic_rules().len()).map(RuleId::new);
        let activities = rules().map(|rule| state.activity(rule)).collect();
        let earlier = std::mem::replace(&mut self.activities, activities);
        let Some(tracker) = &mut self.tracker else {
            self.tracker = Some(ActivityTracker::new(state));
            return;
        };
        tracker.update(state);
        let pairs = rules().map(|rule| ActivityChange {
            rule,
            before: earlier[rule.at()],
            after: self.activities[rule.at()],
        });
        let expected: Vec<_> = pairs.filter(|it| it.before != it.after).collect();
        let mut found = tracker.changes().to_vec();
        found.sort_by_key(|change| change.rule);
        assert_eq!(found, expected, "at event {}", state.events());
        for (total, activities) in tracker.totals().into_iter().zip([&earlier, &self.activities]) {
            let sum: f64 = activities.iter().filter(|it| it.is_finite()).sum();
            assert!((total - sum).abs() <= 2e-12 * sum, "{total}, not {sum}");
        }
        self.changes += found.len();
    }
}

impl Observer for Comparison {
    fn is_listening(&self) -> bool {
        true
    }

    fn follows_activities(&self) -> bool {
        true
    }

    fn applied(&mut self, application: Application, state: &State, _: &mut Output) {
        if state.model().rules[application.rule.at()].origin != Origin::Init {
            self.compare(state);
        }
    }

    fn values_set(&mut self, state: &State, _: &mut Output) {
        self.compare(state);
    }

    fn request(&mut self, _: Request, _: &State, _: &mut Output) {}

    fn close(&mut self, _: &State, _: &mut Output) {}
}

/// Also compares the run with one that is not observed. Returns the number of changes.
fn follow(text: &str, settings: &RunSettings) -> usize {
    let compiled = compile(text);
    let (mut ran, plain) = (compiled.start(settings), compiled.run(settings));
    ran.simulation.set_observer(Box::new(Comparison::default()));
    ran.finish(100);
    assert_eq!((&ran.status, &ran.output), (&plain.status, &plain.output));
    assert_eq!(ran.simulation.progress().time, plain.simulation.progress().time);
    ran.simulation.observer::<Comparison>().unwrap().0.changes
}

#[test]
fn changes_are_complete_in_random_models() {
    let changes = (0..90).map(|seed| follow(&Generator::model(seed), &for_events(200)));
    assert!(changes.sum::<usize>() > 10_000);
}

#[test]
fn changes_are_complete_with_every_kind_of_rate_and_effect() {
    let text = "%agent: A(x s{u p} c{=0/+=3})\n%agent: B(y)\n%agent: C()\n%token: t
        %var: 'k' 1\n%init: 400 A()\n%init: 5 B()
        'flip' A(s{u/p}) @ 'k'
        A(s{p/u} c{=n}) @ 1 + n
        A(c{=0/+=1}) | 1 t @ 0.1 + |t| / 100
        A(x[./1]), A(x[./1] s{p}) @ 0.001 {2}
        A(x[_/.]) @ 1 + [sin] [T]
        B(y[./1]), B(y[./1]) @ 30
        B(y[_/.]) @ |A(s{p})|
        A(), B(y[.]), B(y[_]), C()+ @ 0.01
        C()-, B(y[.]) @ 1e25
        C()-, C()- @ inf
        %mod: [E] [mod] 70 = 0 do $UPDATE 'k' 1 + [E] [mod] 3; $ADD 2 A(); t <- 3; repeat [true]
        %mod: [E] = 2000 do $UPDATE 'flip' 0;";
    for settings in [for_events(3000), with_option(for_events(3000), "exact-time", "true")] {
        assert!(follow(text, &settings) > 6000);
    }
}
