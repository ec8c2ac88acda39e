//! Watching a run: it leaves the trajectory alone, and its scenes are true to the run.

use std::collections::BTreeMap;

use bindery::protocol::{Answer, Batch, Call, Reply, Request};
use bindery::run::{Limit, Method, RunSettings, Sampling, Status};
use bindery::scene::{Body, Scene};
use bindery::session::Session;
use bindery::source::SourceFile;

const KAPPA: &str = "%agent: K(s) %agent: S(e, y{u p}) %init: 20 K(), S()
    'bind' K(s[./1]), S(e[./1], y{u}) @ 0.2   'mark' K(s[1/.]), S(e[1/.], y{u/p}) @ 2
    'clear' S(e[.], y{p/u}) @ 1 + [T] / 4     'make' . -> K() @ 2   'lose' K(s[1]), S(e[1]) -> ., S(e[.]) @ 0.1
    %obs: 'P' |S(y{p})|";

const BNGL: &str = "begin molecule types\nL(r,r)\nR(l,y~U~P)\nend molecule types
begin seed species\nL(r,r) 20\nR(l,y~U) 30\nend seed species
begin observables\nMolecules P R(y~P)\nend observables
begin reaction rules
bind: L(r) + R(l) <-> L(r!1).R(l!1) 0.05, 1
mark: R(l!+,y~U) -> R(l!+,y~P) 1
clear: R(y~P) -> R(y~U) 1
end reaction rules\n";

const LBS: &str = "spec G = new{}, M = new{}, P = new{}; init G 1 |
    G ~ ->{10} M | M ~ ->{4} P | M ->{1} | P ->{1} | P + P ->{0.01} P";

const SPIM: &str = "directive plot S(); P()
    new bind@0.05:chan(chan) new now:chan
    let P() = do delay@1.0; S() or delay@0.1; !now
    and S() = ?bind(done); ?done; P()
    let E() = (new done@2.0:chan !bind(done); !done; E())
    let Source() = ?now; (S() | Source())
    run (10 of E() | 40 of S() | Source())";

const ESTG: &str = "Stem -> 3 {Stem,Stem}_0.3 | {Stem,Cell}_0.4 | {Cell}_ow
    Cell -> 1 {0}\ninit Stem 20";

/// A file's name and text, and the settings of a run.
type Case = (&'static str, String, RunSettings);

fn case(name: &'static str, text: &str, method: Option<Method>) -> Case {
    let (limit, sampling) = (Some(Limit::Time(8.0)), Sampling::Time(0.125));
    let mut settings = RunSettings { seed: 5, limit, sampling, ..RunSettings::default() };
    method.inspect(|&method| settings.set_method(method));
    (name, text.to_owned(), settings)
}

fn actions(methods: &[&str]) -> Case {
    let run = |method| format!("simulate({{method=>\"{method}\", t_end=>8, n_steps=>20}})\n");
    let runs: String = methods.iter().map(run).collect();
    let mut case = case("m.bngl", &format!("{BNGL}generate_network({{}})\n{runs}"), None);
    case.2.set_follows_actions();
    case
}

/// One species that is made and lost, where `making` is the MathML of the first rate.
fn sbml(making: &str) -> String {
    let reaction = |id: &str, side: &str, law: &str| {
        format!(
            r#"<reaction id="{id}" reversible="false"><{side}><speciesReference species="X"/></{side}>
            <kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML">{law}</math></kineticLaw></reaction>"#
        )
    };
    format!(
        r#"<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>
        <listOfCompartments><compartment id="c" size="1"/></listOfCompartments>
        <listOfSpecies><species id="X" compartment="c" initialAmount="20" hasOnlySubstanceUnits="true"/></listOfSpecies>
        <listOfReactions>{}{}</listOfReactions></model></sbml>"#,
        reaction("make", "listOfProducts", making),
        reaction("lose", "listOfReactants", "<ci>X</ci>"),
    )
}

/// Small mixtures under every exact simulator, which only their events change.
fn small_cases() -> Vec<Case> {
    let time = r#"<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>"#;
    let wave = format!("<apply><plus/><cn>20</cn><apply><sin/>{time}</apply></apply>");
    let species: Vec<_> = (0..30).map(|it| format!("X{it} = new{{}}")).collect();
    let steps = (0..30).map(|it| format!("X{it} ->{{1}} X{0} | X{0} ->{{2}} X{it}", (it + 1) % 30));
    let ring =
        format!("spec {}; init X0 30 | {}", species.join(", "), Vec::from_iter(steps).join(" | "));
    let (stochastic, network) = (Some(Method::Stochastic), Some(Method::Network));
    vec![
        case("m.ka", KAPPA, None),
        case("m.ka", KAPPA, network),
        case("m.bngl", BNGL, stochastic),
        case("m.bngl", BNGL, network),
        actions(&["nf"]),
        actions(&["ssa"]),
        case("m.lbs", LBS, stochastic),
        case("m.lbs", LBS, Some(Method::Both)),
        case("m.lbs", &ring, stochastic),
        case("m.xml", &sbml("<cn>20</cn>"), stochastic),
        case("m.xml", &sbml(&wave), stochastic),
        case("m.spi", SPIM, None),
        case("m.estg", ESTG, None),
    ]
}

struct Watched(Session);

impl Watched {
    fn start((name, text, settings): &Case) -> Self {
        let mut session = Session::new(|| 0.0);
        session.handle(Request::Load(vec![SourceFile::new(*name, text)]));
        let started = session.handle(Request::Start(settings.clone()));
        assert!(matches!(started, Reply::Started(_)), "{started:?} in\n{text}");
        Self(session)
    }

    fn batch(&mut self, call: Call) -> Batch {
        match self.0.call(call) {
            Answer::Reply(Reply::Batch(batch)) => batch,
            other => panic!("expected a batch, got {other:?}"),
        }
    }

    fn scene(&mut self) -> Option<Scene> {
        match self.0.call(Call::Scene) {
            Answer::Scene(scene) => scene,
            other => panic!("expected a scene, got {other:?}"),
        }
    }

    fn scene_after(&mut self, events: u32) -> Scene {
        self.batch(Call::Watch(events));
        self.scene().unwrap()
    }

    /// All that the run gives, as text, if it is driven by these calls in turn.
    fn results(mut self, calls: &[Call]) -> String {
        let (mut rows, mut printed, mut files) = (Vec::new(), String::new(), BTreeMap::new());
        for call in calls.iter().cycle() {
            let batch = self.batch(call.clone());
            if matches!(call, Call::Watch(_)) {
                self.scene();
                self.0.call(Call::PresentRow);
            }
            rows.extend(batch.rows);
            printed += &batch.printed;
            for file in batch.files {
                files.entry(file.name).or_insert_with(Vec::new).extend(file.bytes);
            }
            if !matches!(batch.status, Status::Running | Status::Loading(_)) {
                assert!(matches!(batch.status, Status::Finished(_)), "{:?}", batch.status);
                assert!(batch.progress.events > 100, "{:?}", batch.progress);
                return format!("{:?} {rows:?} {printed} {files:?}", batch.progress);
            }
        }
        unreachable!()
    }
}

#[test]
fn watching_leaves_the_trajectory_alone() {
    let stimulus =
        "\n%mod: alarm 0.75 [T] > 0 do $DEL 2 K(); $ADD 3 S(); $PRINT |K()|; repeat [true]";
    let mut cases = small_cases();
    cases.extend([
        case("m.ka", &format!("{KAPPA}{stimulus} %init: 700 S()"), None),
        case("m.lbs", &LBS.replace("{10}", "{5000}"), Some(Method::Leap)),
        actions(&["ode", "ssa", "ode", "nf"]),
    ]);
    for case in cases {
        let unwatched = Watched::start(&case).results(&[Call::Request(Request::Advance)]);
        for events in [&[1][..], &[0, 2, 1, 37], &[u32::MAX]] {
            let calls: Vec<Call> = events.iter().copied().map(Call::Watch).collect();
            assert!(Watched::start(&case).results(&calls) == unwatched, "{events:?} of {case:?}");
        }
    }
}

#[test]
fn a_call_takes_exactly_its_events_and_names_the_last() {
    for case in small_cases() {
        let (mut run, mut total) = (Watched::start(&case), 0);
        for events in [0, 1, 1, 2, 0, 17, 70] {
            total += u64::from(events);
            assert_eq!(run.batch(Call::Watch(events)).progress.events, total, "{case:?}");
            assert_eq!(run.scene().unwrap().event.is_some(), events > 0, "{case:?}");
        }
    }
}

/// The bodies by their identifiers. The sites of a bond are left out, since nothing tells the two
/// sites of `L(r,r)` apart.
fn by_id(bodies: &[Body]) -> BTreeMap<u32, Body> {
    let entry = |mut body: Body| {
        body.bonds.iter_mut().for_each(|bond| *bond = [0, bond[1], 0]);
        body.bonds.sort_unstable();
        (body.id, body)
    };
    bodies.iter().cloned().map(entry).collect()
}

/// The scenes come from the state and the events from what fired, so a wrong rule would not fit.
#[test]
fn each_event_turns_one_scene_into_the_next() {
    for case in small_cases() {
        let mut run = Watched::start(&case);
        let mut bodies = by_id(&run.scene_after(0).bodies);
        for _ in 0..100 {
            let scene = run.scene_after(1);
            let event = scene.event.unwrap();
            for (id, body) in by_id(&event.before) {
                assert_eq!(bodies.remove(&id), Some(body), "{event:?} in {case:?}");
            }
            bodies.extend(by_id(&event.after));
            assert_eq!(bodies, by_id(&scene.bodies), "{event:?} in {case:?}");
            assert!(!event.actors.is_empty() && !event.spans.is_empty(), "{event:?}");
            for kind in &scene.kinds {
                let shown = bodies.values().filter(|body| body.kind == kind.id).count();
                assert_eq!(shown as f64, kind.count, "{kind:?} in {case:?}");
            }
        }
    }
}

#[test]
fn reactions_with_the_same_effect_are_told_apart() {
    let texts = [
        ("m.ka", "%agent: A()\n. -> A() @ 900\n. -> A() @ 100"),
        ("m.lbs", "spec A = new{};\n->{900} A |\n->{100} A"),
        (
            "m.spi",
            "let A() = delay@0.0 let G() = do\ndelay@900.0; (G() | A()) or\ndelay@100.0; (G() | A()) run G()",
        ),
    ];
    for (name, text) in texts {
        let mut run = Watched::start(&case(name, text, None));
        let line = |_| {
            let span = run.scene_after(1).event.unwrap().spans[0];
            SourceFile::new(name, text).line_and_column(span.start).0
        };
        // A binomial count with mean 50 and standard deviation 6.7.
        let rare = (0..500).map(line).filter(|&line| line == 3).count();
        assert!(rare.abs_diff(50) < 25, "{rare} in {name}");
    }
}

#[test]
fn a_sample_has_the_proportions_of_a_large_mixture_and_its_single_gene() {
    let text = "%agent: A(l, r) %agent: Gene() %init: 20000 A() %init: 1 Gene()
        %init: 10000 A(r[1]), A(l[1])  A(r[./1]), A(l[./1]) @ 0";
    let scene = Watched::start(&case("m.ka", text, None)).scene_after(0);
    assert_eq!((scene.scale, scene.kinds[0].count), (128.0, 40_000.0));
    assert!(scene.bodies.iter().any(|body| body.kind == 1));
    // Half of the agents are bound. Showing the partner of every chosen agent would give two thirds.
    let bound = scene.bodies.iter().filter(|body| !body.bonds.is_empty()).count();
    let share = bound as f64 / scene.bodies.len() as f64;
    assert!((share - 0.5).abs() < 0.08, "{bound} of {}", scene.bodies.len());
}

#[test]
fn large_mixtures_give_a_few_hundred_bodies() {
    let gel = "%agent: A(a, b, c) %init: 3000 A()
        A(a[./1]), A(b[./1]) @ 1  A(c[./1]), A(c[./1]) @ 1";
    let cases = [
        case("m.ka", gel, None),
        case(
            "m.bngl",
            &BNGL.replace(" 30\n", " 30000\n").replace(" 20\n", " 9000\n"),
            Some(Method::Network),
        ),
        case("m.lbs", &format!("{LBS} | init P 1000000"), Some(Method::Stochastic)),
        case("m.spi", &SPIM.replace("40 of", "40000 of"), None),
        case("m.estg", &ESTG.replace("20", "20000"), None),
    ];
    for case in cases {
        let mut run = Watched::start(&case);
        for events in [0, 100, 4000] {
            let scene = run.scene_after(events);
            assert!(scene.scale > 1.0 && (100..=450).contains(&scene.bodies.len()), "{case:?}");
        }
    }
}

#[test]
fn methods_without_single_events_have_no_scene() {
    let cases = [Method::Ode, Method::Leap].into_iter().flat_map(|method| {
        [("m.bngl", BNGL), ("m.lbs", LBS)].map(|(name, text)| case(name, text, Some(method)))
    });
    for case in cases.chain([actions(&["ode"])]) {
        let mut run = Watched::start(&case);
        run.batch(Call::Watch(1));
        assert_eq!(run.scene(), None, "{case:?}");
    }
}
