//! Matches and canonical forms of random site graphs, against trying every map.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use bindery_base::random::Random;
use bindery_base::source::Span;
use bindery_rules::{
    AgentSignature, AgentType, Centre, Link, Match, Matcher, Pattern, PatternAgent, Port,
    Signatures, SiteId, SiteRole, SiteSignature, StateId,
};

/// `A(x,x,x,y)`, and `B(m,m,n)` whose sites hold two bonds each. Written sites have two states.
fn signatures() -> Signatures {
    let equal = SiteRole::Equal { first: SiteId(0) };
    let slots = [0, 0, 1, 1, 2, 2].map(|it| SiteRole::BondSlot { owner: SiteId(it) });
    let agent = |roles: Vec<SiteRole>| {
        let site = |role| {
            let states = if let SiteRole::BondSlot { .. } = role { 0 } else { 2 };
            let (name, span, states) =
                (String::new(), Span::default(), vec![String::new(); states]);
            SiteSignature { name, span, states, counter: None, partners: Vec::new(), role }
        };
        let sites = roles.into_iter().map(site).collect();
        AgentSignature { name: String::new(), span: Span::default(), sites }
    };
    let first = agent(vec![equal, equal, equal, SiteRole::Distinct]);
    let second = agent([&[equal, equal, SiteRole::Distinct][..], &slots].concat());
    Signatures { agents: vec![first, second], restricts_bonds: false }
}

fn below(random: &mut Random, bound: usize) -> usize {
    random.below(bound as u32) as usize
}

fn bind(graph: &mut Pattern, first: Port, second: Port) {
    graph.site_mut(first).link = Link::Bond(second);
    graph.site_mut(second).link = Link::Bond(first);
}

fn agents(signatures: &Signatures, kinds: impl Iterator<Item = u32>) -> Pattern {
    let created = |kind| PatternAgent::created(signatures, AgentType(kind), Span::default());
    Pattern { agents: kinds.map(created).collect() }
}

fn written_ports(signatures: &Signatures, graph: &Pattern) -> Vec<Port> {
    let of_agent = |(agent, it): (usize, &PatternAgent)| {
        it.written_sites(signatures).into_iter().map(move |site| Port { agent, site })
    };
    graph.agents.iter().enumerate().flat_map(of_agent).collect()
}

fn holders(signatures: &Signatures, graph: &Pattern, port: Port) -> Vec<Port> {
    let sites = signatures[graph.agents[port.agent].kind].bond_holders(port.site);
    sites.map(|site| Port { site, ..port }).collect()
}

fn random_graph(signatures: &Signatures, random: &mut Random, size: usize) -> Pattern {
    let mut graph = agents(signatures, (0..size).map(|_| random.below(3) / 2));
    let mut free = Vec::new();
    for port in written_ports(signatures, &graph) {
        graph.site_mut(port).state = Some(StateId(random.below(8) / 7));
        free.extend(holders(signatures, &graph, port));
    }
    for _ in 0..below(random, free.len() / 2 + 1) {
        let [first, second] = [(); 2].map(|()| free.swap_remove(below(random, free.len())));
        bind(&mut graph, first, second);
    }
    graph
}

/// Some agents and sites of a graph, with some of their tests.
fn random_pattern(signatures: &Signatures, random: &mut Random, graph: &Pattern) -> Pattern {
    let size = 1 + below(random, graph.agents.len().min(3));
    let mut pattern = Pattern { agents: graph.agents[..size].to_vec() };
    for port in written_ports(signatures, &pattern) {
        if random.below(2) == 0 {
            let gone = [holders(signatures, &pattern, port), vec![port]].concat();
            pattern.agents[port.agent]
                .sites
                .retain(|it| gone.iter().all(|gone| gone.site != it.site));
        } else if random.below(2) == 0 {
            pattern.site_mut(port).state = None;
        }
    }
    let kept = pattern.clone();
    for (agent, tested) in pattern.agents.iter_mut().enumerate() {
        for mention in &mut tested.sites {
            let is_owner = signatures[tested.kind].bond_holders(mention.site).count() > 1;
            let here = Link::Bond(Port { agent, site: mention.site });
            mention.link = match mention.link {
                Link::Bond(it) if it.agent < size && kept.site(it).link == here => mention.link,
                _ if is_owner || random.below(3) == 0 => Link::Any,
                Link::Bond(_) => Link::Bound,
                link => link,
            };
        }
    }
    pattern
}

/// The images of the agents, and those of the written sites.
type Map = (Vec<usize>, BTreeMap<Port, Port>);

/// Every list of different items, with one from each list of options.
fn injections<T: Copy + PartialEq>(options: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    options.fold(vec![Vec::new()], |lists, options| {
        let longer = |list: &Vec<T>| {
            let unused = options.iter().filter(|it| !list.contains(it));
            unused.map(|&it| [&list[..], &[it]].concat()).collect::<Vec<_>>()
        };
        lists.iter().flat_map(longer).collect()
    })
}

fn all_matches(signatures: &Signatures, pattern: &Pattern, graph: &Pattern) -> Vec<Map> {
    let owner = |within: &Pattern, port: Port| Port {
        site: signatures[within.agents[port.agent].kind].owner(port.site),
        ..port
    };
    let links = |within: &Pattern, port| -> Vec<Link> {
        holders(signatures, within, port).iter().map(|&it| within.site(it).link).collect()
    };
    let fits = |map: &BTreeMap<Port, Port>, port: Port| {
        let wanted = links(pattern, port);
        let orders = injections(wanted.iter().map(|_| (0..wanted.len()).collect()));
        let found = links(graph, map[&port]);
        let passes = |(wanted, &place): (&Link, &usize)| match (*wanted, found[place]) {
            (Link::Bond(far), Link::Bond(it)) => map[&owner(pattern, far)] == owner(graph, it),
            (Link::Any, _) | (Link::Free, Link::Free) | (Link::Bound, Link::Bond(_)) => true,
            _ => false,
        };
        pattern.site(port).state.is_none_or(|it| graph.site(map[&port]).state == Some(it))
            && orders.iter().any(|order| wanted.iter().zip(order).all(passes))
    };
    let of_kind = |kind| (0..graph.agents.len()).filter(move |&it| graph.agents[it].kind == kind);
    let (ports, mut matches) = (written_ports(signatures, pattern), Vec::new());
    for images in injections(pattern.agents.iter().map(|it| of_kind(it.kind).collect())) {
        let options = ports.iter().map(|port| {
            let signature = &signatures[pattern.agents[port.agent].kind];
            let sites = signature.written_sites().map(|it| it.0);
            let sites = sites
                .filter(|&it| signature.first_of_name(it) == signature.first_of_name(port.site));
            sites.map(|site| Port { agent: images[port.agent], site }).collect()
        });
        for sites in injections(options) {
            let map = ports.iter().copied().zip(sites).collect();
            if ports.iter().all(|&port| fits(&map, port)) {
                matches.push((images.clone(), map));
            }
        }
    }
    matches
}

/// The same graph with its agents, equal sites and slots in another order.
fn shuffled(random: &mut Random, graph: &Pattern) -> Pattern {
    let mut order: Vec<usize> = (0..graph.agents.len()).collect();
    (1..order.len()).for_each(|last| order.swap(last, below(random, last + 1)));
    let mut graph = graph.part(&order);
    for agent in (0..3).flat_map(|_| 0..order.len()) {
        let options: &[&[[u32; 2]]] = match graph.agents[agent].kind {
            AgentType(0) => &[&[[0, 1]], &[[1, 2]], &[]],
            _ => &[&[[0, 1], [3, 5], [4, 6]], &[[3, 4]], &[[7, 8]]],
        };
        for pair in options[below(random, 3)] {
            let [first, second] = pair.map(|site| Port { agent, site: SiteId(site) });
            let other = |it| {
                if it == first {
                    second
                } else if it == second {
                    first
                } else {
                    it
                }
            };
            for (agent, tested) in graph.agents.iter_mut().enumerate() {
                for mention in &mut tested.sites {
                    mention.site = other(Port { agent, site: mention.site }).site;
                    if let Link::Bond(partner) = &mut mention.link {
                        *partner = other(*partner);
                    }
                }
                tested.sites.sort_by_key(|mention| mention.site);
            }
        }
    }
    graph
}

#[test]
fn the_matcher_finds_what_trying_every_map_finds() {
    let (signatures, mut random, mut found) = (signatures(), Random::new(1, 0), Match::default());
    for case in 0..400 {
        let graph = random_graph(&signatures, &mut random, 1 + case % 4);
        let pattern = random_pattern(&signatures, &mut random, &graph);
        let graph = shuffled(&mut random, &graph);
        let (expected, scope) = (all_matches(&signatures, &pattern, &graph), 0..graph.agents.len());
        assert!(!expected.is_empty());
        let matcher = Matcher::of_pattern(&signatures, &pattern);
        let count = matcher.count(&graph, None, scope.clone(), &mut found);
        assert_eq!(count, expected.len() as f64, "case {case}");

        let mut sites = written_ports(&signatures, &pattern);
        sites.retain(|_| random.below(3) == 0);
        let centre = Centre { sites, ..Centre::default() };
        let matcher = Matcher::by_centre(&signatures, &pattern, matcher.agents(), &centre);
        let mut places = BTreeSet::<Vec<Port>>::new();
        _ = matcher.search(&graph, None, scope, &mut found, |found| {
            places.insert(matcher.centre(found).collect());
            ControlFlow::Continue(())
        });
        let place = |map: &Map| centre.sites.iter().map(|port| map.1[port]).collect();
        assert_eq!(places, expected.iter().map(place).collect(), "case {case}");
    }
}

#[test]
fn a_canonical_form_is_the_graph_itself_and_ignores_its_order() {
    let (signatures, mut random, mut found) = (signatures(), Random::new(2, 0), Match::default());
    for case in 0..600 {
        let graph = random_graph(&signatures, &mut random, 1 + case % 6);
        let form = graph.canonical(&signatures);
        let other = shuffled(&mut random, &graph).canonical(&signatures);
        assert_eq!((&form.code, &form.pattern), (&other.code, &other.pattern), "case {case}");
        let matcher = Matcher::of_pattern(&signatures, &graph);
        let count = matcher.count(&form.pattern, None, 0..graph.agents.len(), &mut found);
        assert_eq!(form.automorphisms, count, "case {case}");
    }
}

/// Agents `A` with a bond between free sites `x` for each pair.
fn joined(signatures: &Signatures, size: usize, pairs: &[[usize; 2]]) -> Pattern {
    let (mut graph, mut used) = (agents(signatures, (0..size).map(|_| 0)), vec![0; size]);
    for pair in pairs {
        let [first, second] = pair.map(|agent| {
            used[agent] += 1;
            Port { agent, site: SiteId(used[agent] - 1) }
        });
        bind(&mut graph, first, second);
    }
    graph
}

#[test]
fn graphs_whose_agents_all_look_alike_are_told_apart() {
    let signatures = signatures();
    let ring = |size: usize| (0..size).map(move |it| [it, (it + 1) % size]);
    let spokes = |size: usize| (0..size).map(move |it| [it, it + size]);
    let form = |step: usize| {
        let inner = (0..5).map(|it| [5 + it, 5 + (it + step) % 5]);
        let pairs: Vec<_> = ring(5).chain(spokes(5)).chain(inner).collect();
        joined(&signatures, 10, &pairs).canonical(&signatures)
    };
    let (prism, petersen) = (form(1), form(2));
    assert_ne!(prism.code, petersen.code);
    assert_eq!((prism.automorphisms, petersen.automorphisms), (20.0, 120.0));
    assert_eq!(form(3).code, petersen.code);
}

#[test]
fn many_symmetries_cost_little_work() {
    let signatures = signatures();
    let tree: Vec<_> = (1..1023).map(|agent| [agent, (agent - 1) / 2]).collect();
    assert!(joined(&signatures, 1023, &tree).canonical(&signatures).work < 5000);
    // A ring of 20 diamonds, each of which can be flipped.
    let diamond = |it: usize| {
        let pairs = [[0, 1], [0, 2], [1, 2], [1, 3], [2, 3], [3, 4]];
        pairs.map(|pair| pair.map(|agent| (4 * it + agent) % 80))
    };
    let pairs: Vec<_> = (0..20).flat_map(diamond).collect();
    let form = joined(&signatures, 80, &pairs).canonical(&signatures);
    assert_eq!(form.automorphisms, 40.0 * f64::from(1 << 20));
    assert!(form.work < 5_000_000, "{}", form.work);
}
