//! Stories of our own runs, on models whose stories can be worked out on paper.

use bindery_base::view::{Action, View};
use bindery_trace::Reader;
use bindery_trace::story::{Analysis, Compression, Stories, Story, Subject};

use crate::recording::Finished;
use crate::{pictures, request, text_of};

pub const KINASE: &str = "
%agent: K(s)
%agent: S(k, y{u p})
'bind' K(s[.]), S(k[.]) <-> K(s[1]), S(k[1]) @ 0.1, 2
'mark' K(s[1]), S(k[1], y{u/p}) @ 0.2
'clear' S(y{p/u}) @ 0.1
%init: 5 K()
%init: 20 S()
%obs: 'marked' |S(y{p}, k[.])|
";

fn stories(model: &str, pattern: &str, compression: Compression) -> Stories {
    let trace = Finished::of(model, 1, 3000, &[("trace", "t.btrace")]).files()["t.btrace"].clone();
    let reader = Reader::open(&trace[..]).unwrap();
    let checked = bindery_kappa::trace_pattern(pattern, reader.header()).unwrap();
    let subject = Subject::Pattern(pattern.into(), checked);
    Analysis::new(reader, subject, compression, 60).run().unwrap()
}

/// The labels of the events before the last, in alphabetical order.
fn events(story: &Story) -> String {
    let mut labels =
        Vec::from_iter(story.events.iter().rev().skip(1).map(|event| &event.label[..]));
    labels.sort_unstable();
    labels.join(", ")
}

fn weak(model: &str, pattern: &str) -> Vec<String> {
    let found = stories(model, pattern, Compression::Weak);
    assert_eq!((found.too_large, found.unproven), (0, 0));
    assert_eq!(found.stories.iter().map(|story| story.count).sum::<usize>(), found.analysed);
    found.stories.iter().map(events).collect()
}

#[test]
fn futile_cycles_are_compressed_away() {
    assert_eq!(weak(KINASE, "S(y{p}, k[.])"), ["Intro K, Intro S, bind, bind_op, mark"]);
    let whole = stories(KINASE, "S(y{p}, k[.])", Compression::None);
    assert!(whole.stories.len() > 10 && whole.stories.iter().any(|story| story.events.len() > 50));
}

#[test]
fn a_side_effect_is_a_cause() {
    let model = KINASE.replace("0.1, 2", "0.1, 0") + "'lose' K(s[_])- @ 1\n'make' K()+ @ 2";
    let mut found = weak(&model, "S(y{p}, k[.])");
    found.sort();
    assert_eq!(found.last().unwrap(), "Intro S, bind, lose, make, mark");
    assert!(found.len() == 1 || found[0] == "Intro K, Intro S, bind, lose, mark", "{found:?}");
}

#[test]
fn a_counter_needs_each_of_its_increments_once() {
    let model = "%agent: A(n{=0 / +=3})\n'up' A(n{<=2 / +=1}) @ 1\n'down' A(n{>=1 / -=1}) @ 1\n%init: 3 A()";
    assert_eq!(weak(model, "A(n{=3})"), ["Intro A, up, up, up"]);
}

#[test]
fn a_unary_rate_needs_the_bond_that_joins_its_components() {
    let model = "%agent: A(x, y)\n%agent: B(x, y)\n%init: 3 A(), B()\n\
                 'join' A(x[.]), B(x[.]) <-> A(x[1]), B(x[1]) @ 1, 1\n\
                 'close' A(y[./1]), B(y[./1]) @ 0 {1}\n'open' A(y[1/.]), B(y[1/.]) @ 5";
    assert_eq!(weak(model, "A(y[_])"), ["Intro A, Intro B, close, join"]);
}

#[test]
fn a_pattern_of_two_components_occurs_once_for_each_pair_up_to_a_limit() {
    let found = |partners: u32| {
        let model = format!(
            "%agent: A(s{{u p}})\n%agent: B()\nA(s{{u/p}}) @ 1\n%init: 2 A()\n%init: {partners} B()"
        );
        stories(&model, "A(s{p}), B()", Compression::Weak)
    };
    assert_eq!((found(7).occurrences, found(7).caveats()), (14, Vec::new()));
    assert!(found(10_001).caveats()[1].contains("the limit of 10000"));
}

#[test]
fn track_writes_the_files_that_the_model_asks_for() {
    let tracked = format!("{KINASE}%mod: [true] do $TRACK 'marked' [true];\n");
    let finished = Finished::of(&tracked, 1, 300, &[]);
    assert_eq!(
        Vec::from_iter(finished.files().into_keys()),
        ["cflowWeaklySummary.dat", "cflowWeakly_0.dot"]
    );
    assert_eq!(finished.text("cflowWeakly_0.dot").matches(" -> ").count(), 6);

    let settings = "%def: \"displayCompression\" \"none\"\n%def: \"cflowFileName\" \"why.html\"\n%def: \"dotCflows\" \"html\"";
    let finished = Finished::of(&(tracked.replace("'mark'", "'<b>'") + settings), 1, 300, &[]);
    let page = finished.text("why_0.html");
    assert!(page.contains("<svg") && page.contains("&lt;b&gt;") && !page.contains("<b>"));
}

/// Asks again until the panel is complete.
pub fn settled(finished: &mut Finished, id: &str, controls: &[(&str, &str)]) -> View {
    let mut views = std::iter::repeat_with(|| finished.run.view(&request(id, controls)).unwrap());
    views.find(|view| view.progress.is_none()).unwrap()
}

#[test]
fn the_why_panel_draws_a_story_that_leads_to_the_rules() {
    let mut finished = Finished::of(KINASE, 1, 1000, &[("record", "true")]);
    let view = settled(&mut finished, "why", &[]);
    let picture = pictures(&view)[0];
    assert_eq!(picture.title, "Story of marked");
    let leads_to_mark = |action: &Action| matches!(action, Action::GoTo(span) if KINASE[span.range()].contains("y{u/p}"));
    assert!(picture.actions.iter().any(leads_to_mark));
    let of_rule = settled(&mut finished, "why", &[("subject", "clear fires")]);
    assert!(
        text_of(&of_rule)[1].starts_with("clear | ") && text_of(&of_rule)[1].contains("100% | 5 |")
    );
}

#[test]
fn a_curve_is_explained_by_the_pattern_that_it_counts() {
    let text = format!("{KINASE}\n%var: 'held' |S(k[_])| %obs: 'share' 'held' / 9 %obs: 'two' 2");
    let mut finished = Finished::of(&text, 1, 1000, &[("record", "true")]);
    let view = settled(&mut finished, "why", &[("subject", "share")]);
    assert_eq!(pictures(&view)[0].title, "Story of held");
    let view = settled(&mut finished, "why", &[("subject", "two")]);
    assert_eq!(text_of(&view), ["`two` counts no pattern; choose a rule instead."]);
}
