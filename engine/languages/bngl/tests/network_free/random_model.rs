//! Writes random BNGL models. Their patterns are made by forgetting parts of their seeds, so most
//! rules have matches. A text may have an error, and is then of no use.

use std::fmt::Write;

use bindery_base::random::Random;

use crate::text_of;

const KINDS: &str = "A(x,x,s~u~p);B(r~u~p,r~u~p,r~u~p);C(m,s~p~u)";
const NAMES: [&str; 3] = ["A", "B", "C"];
const SITES: [&[&str]; 3] = [&["x", "x", "s"], &["r", "r", "r"], &["m", "s"]];
const COMPARTMENTS: &str = "EC 3 10;PM 2 2 EC;CP 3 5 PM;EM 2 0.5 CP;EN 3 0.25 EM";
/// Each touches those next to it, and every second one is a membrane.
const PLACES: [&str; 5] = ["EC", "PM", "CP", "EM", "EN"];

#[derive(Clone)]
struct Site {
    name: &'static str,
    state: Option<&'static str>,
    bonds: Vec<usize>,
    wildcard: &'static str,
}

#[derive(Clone)]
struct Molecule {
    kind: usize,
    sites: Vec<Site>,
    place: Option<usize>,
    /// The index of its pattern on its side of a rule.
    group: usize,
    tag: &'static str,
}

impl Molecule {
    fn labels(&self) -> impl Iterator<Item = usize> {
        self.sites.iter().flat_map(|site| site.bonds.iter().copied())
    }

    fn text(&self) -> String {
        let site = |site: &Site| {
            let state = site.state.map(|state| format!("~{state}")).unwrap_or_default();
            let bonds = site.bonds.iter().fold(String::new(), |all, bond| format!("{all}!{bond}"));
            format!("{}{state}{bonds}{}", site.name, site.wildcard)
        };
        let sites: Vec<String> = self.sites.iter().map(site).collect();
        let place = self.place.map(|place| format!("@{}", PLACES[place])).unwrap_or_default();
        format!("{}{}({}){place}", NAMES[self.kind], self.tag, sites.join(","))
    }
}

fn pattern_text<'a>(molecules: impl IntoIterator<Item = &'a Molecule>) -> String {
    molecules.into_iter().map(Molecule::text).collect::<Vec<_>>().join(".")
}

/// One side of a rule. Each group's text follows its prefix, if it has one.
fn side_text(side: &[Molecule], prefixes: &[String]) -> String {
    let mut groups: Vec<usize> = side.iter().map(|molecule| molecule.group).collect();
    groups.sort_unstable();
    groups.dedup();
    let pattern = |group: usize| {
        let prefix = prefixes.get(group).cloned().unwrap_or_default();
        prefix + &pattern_text(side.iter().filter(|molecule| molecule.group == group))
    };
    let patterns: Vec<String> = groups.into_iter().map(pattern).collect();
    if patterns.is_empty() { "0".to_owned() } else { patterns.join(" + ") }
}

/// Takes the bonds with these labels away, and gives their sites a wildcard.
fn remove_bonds(molecules: &mut [Molecule], labels: &[usize], wildcard: &'static str) {
    for site in molecules.iter_mut().flat_map(|molecule| &mut molecule.sites) {
        if site.bonds.iter().any(|label| labels.contains(label)) {
            site.bonds.retain(|label| !labels.contains(label));
            site.wildcard = if site.wildcard.is_empty() { wildcard } else { site.wildcard };
        }
    }
}

struct Writer {
    random: Random,
    has_places: bool,
    labels: usize,
    seeds: Vec<Vec<Molecule>>,
}

/// The text of a random model.
pub fn random_model(seed: u64) -> String {
    let random = Random::new(seed, 0);
    let mut writer = Writer { random, has_places: seed % 3 == 2, labels: 0, seeds: Vec::new() };
    let (mut seeds, mut observables, mut rules) = (String::new(), String::new(), String::new());
    for size in 1..=4 {
        let species = writer.species(size);
        let fixed = if writer.one_in(10) { "$" } else { "" };
        _ = write!(seeds, "{fixed}{} {};", pattern_text(&species), 1 + writer.below(3));
        writer.seeds.push(species);
    }
    for number in 0..4 {
        let (pattern, place) = (writer.pattern(0), writer.place_prefix(4));
        let kind = writer.pick(&["Molecules", "Species"]);
        let test =
            if kind == "Species" { writer.pick(&["", "", "", ">=2", "<2", "==1"]) } else { "" };
        _ = write!(observables, "{kind} O{number} {place}{}{test};", pattern_text(&pattern));
    }
    for _ in 0..=writer.below(3) {
        rules += &writer.rule();
    }
    text_of(&[
        ("compartments", if writer.has_places { COMPARTMENTS } else { "" }),
        ("molecule types", KINDS),
        ("seed species", &seeds),
        ("observables", &observables),
        ("functions", "f(z) = 1 + 2*O0(z) + O1(z)^2;g(z) = (1 + O2)*O1(z)"),
        ("reaction rules", &rules),
    ])
}

impl Writer {
    fn below(&mut self, bound: usize) -> usize {
        self.random.below(bound as u32) as usize
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    fn place_prefix(&mut self, odds: usize) -> String {
        let is_placed = self.has_places && self.one_in(odds);
        if is_placed { format!("@{}:", self.pick(&PLACES[..3])) } else { String::new() }
    }

    /// A molecule with all its sites, which are free.
    fn molecule(&mut self, group: usize, place: Option<usize>) -> Molecule {
        let kind = self.pick(&[0, 0, 1, 1, 2]);
        let site = |&name: &&'static str| {
            let state = matches!(name, "s" | "r").then(|| self.pick(&["u", "u", "p"]));
            Site { name, state, bonds: Vec::new(), wildcard: "" }
        };
        Molecule { kind, sites: SITES[kind].iter().map(site).collect(), place, group, tag: "" }
    }

    /// Binds two molecules, if each has a site that can take a bond. An `m` takes two.
    fn bind(&mut self, molecules: &mut [Molecule], ends: [usize; 2]) -> bool {
        let sites = ends.map(|end| {
            let sites = &molecules[end].sites;
            let has_room = |site: &Site| site.bonds.len() <= usize::from(site.name == "m");
            let is_open = |&it: &usize| {
                sites[it].name != "s" && sites[it].wildcard.is_empty() && has_room(&sites[it])
            };
            let open: Vec<usize> = (0..sites.len()).filter(is_open).collect();
            (!open.is_empty()).then(|| self.pick(&open))
        });
        let [Some(first), Some(second)] = sites else { return false };
        if (ends[0], first) == (ends[1], second) {
            return false;
        }
        self.labels += 1;
        molecules[ends[0]].sites[first].bonds.push(self.labels);
        molecules[ends[1]].sites[second].bonds.push(self.labels);
        true
    }

    /// A complete species of up to so many molecules, perhaps with a ring.
    fn species(&mut self, size: usize) -> Vec<Molecule> {
        let home = self.has_places.then(|| self.pick(&[0, 1, 1, 2, 2]));
        let mut species = vec![self.molecule(0, home)];
        for _ in 1..size {
            let parent = self.below(species.len());
            let place = species[parent].place.map(|it| if it == 1 { self.below(3) } else { it });
            species.push(self.molecule(0, place));
            let last = species.len() - 1;
            if !self.bind(&mut species, [parent, last]) {
                species.pop();
            }
        }
        if self.one_in(4) {
            let ends = [0, self.below(species.len())];
            self.bind(&mut species, ends);
        }
        species
    }

    /// A pattern that matches some seed.
    fn pattern(&mut self, group: usize) -> Vec<Molecule> {
        let seed = self.below(self.seeds.len());
        let (mut pattern, size) = (self.seeds[seed].clone(), self.pick(&[1, 1, 1, 2, 2, 3]));
        let (first, detail) = (self.below(pattern.len()), self.pick(&[2, 3, 20]));
        pattern.swap(0, first);
        while pattern.len() > size {
            let gone = self.below(pattern.len());
            let (labels, wildcard): (Vec<_>, _) =
                (pattern.remove(gone).labels().collect(), self.pick(&["!+", "!?"]));
            remove_bonds(&mut pattern, &labels, wildcard);
        }
        if self.one_in(5) {
            let labels: Vec<usize> = pattern[0].labels().collect();
            remove_bonds(&mut pattern, &labels, "!?");
        }
        for molecule in &mut pattern {
            molecule.sites.retain(|site| !site.bonds.is_empty() || !self.one_in(detail));
            for site in &mut molecule.sites {
                site.state = site.state.filter(|_| !self.one_in(detail));
                site.bonds.iter_mut().for_each(|label| *label += 100 * (group + 1));
            }
            (molecule.group, molecule.place) = (group, molecule.place.filter(|_| self.one_in(4)));
        }
        pattern
    }

    /// Makes one random change to a right side.
    fn change(&mut self, right: &mut Vec<Molecule>, modifiers: &mut String) {
        let [one, other] = [(); 2].map(|()| self.below(right.len().max(1)));
        match if right.is_empty() { 0 } else { self.below(10) } {
            0 => {
                let is_placed = self.has_places && (right.is_empty() || self.one_in(4));
                let place = is_placed.then(|| self.below(3));
                let last = right.len();
                right.push(self.molecule(10 + last, place));
                if last > 0 && self.one_in(2) {
                    self.bind(right, [one, last]);
                }
            }
            1..=3 => _ = self.bind(right, [one, other]),
            4 | 5 => {
                let label: Vec<usize> = right[one].labels().take(1).collect();
                remove_bonds(right, &label, "");
            }
            6 => {
                let labels: Vec<usize> = right.remove(one).labels().collect();
                remove_bonds(right, &labels, "");
                if self.one_in(2) && modifiers.is_empty() {
                    *modifiers += " DeleteMolecules";
                }
            }
            7 if right[one].place.is_some() => {
                right[one].place = right[one].place.map(|place| (place + 2) % 4);
                if self.one_in(2) && modifiers.is_empty() {
                    *modifiers += " MoveConnected";
                }
            }
            _ => {
                let site = self.below(right[one].sites.len().max(1));
                if let Some(state) = right[one].sites.get_mut(site).and_then(|it| it.state.as_mut())
                {
                    *state = if *state == "u" { "p" } else { "u" };
                }
            }
        }
    }

    /// Divides a right side into patterns. Molecules that no bond joins mostly stay as they were.
    fn regroup(&mut self, right: &mut [Molecule], may_part: bool) {
        if may_part && !self.one_in(4) {
            right.iter_mut().zip(20..).for_each(|(molecule, group)| molecule.group = group);
            if right.len() > 2 && self.one_in(3) {
                right[2].group = right[self.below(2)].group;
            }
        }
        for one in 0..right.len() {
            for other in 0..one {
                if right[one].labels().any(|label| right[other].labels().any(|it| it == label)) {
                    let (from, to) = (right[one].group, right[other].group);
                    right.iter_mut().filter(|it| it.group == from).for_each(|it| it.group = to);
                }
            }
        }
    }

    fn rule(&mut self) -> String {
        let reactants = self.pick(&[0, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 3]);
        let mut left: Vec<Molecule> = (0..reactants).flat_map(|it| self.pattern(it)).collect();
        let mut prefixes = [(); 2].map(|()| vec![String::new(); reactants]);
        let (mut right, mut modifiers) = (left.clone(), String::new());
        if self.has_places && reactants == 1 && self.one_in(5) {
            let route = self.pick(&[["EC", "CP"], ["CP", "EN"], ["PM", "EM"]]);
            prefixes = route.map(|place| vec![format!("@{place}:")]);
            left.iter_mut().chain(&mut right).for_each(|molecule| molecule.place = None);
        } else {
            (0..=self.below(3)).for_each(|_| self.change(&mut right, &mut modifiers));
            let labels =
                |side: &[Molecule]| side.iter().flat_map(Molecule::labels).collect::<Vec<_>>();
            let may_part = labels(&left).iter().any(|label| !labels(&right).contains(label));
            self.regroup(&mut right, may_part);
            prefixes[0].iter_mut().for_each(|prefix| *prefix = self.place_prefix(5));
        }
        // A tag on a molecule is only well defined if the rule changes that molecule.
        let states = |it: &Molecule| it.sites.iter().map(|site| site.state).collect::<Vec<_>>();
        let is_changed = |&it: &usize| {
            right.len() >= left.len()
                && right[it].kind == left[it].kind
                && states(&left[it]) != states(&right[it])
        };
        let (changed, function) = ((0..left.len()).find(is_changed), self.pick(&["f", "g"]));
        let rate = match (self.below(9), changed) {
            (0..=2, Some(molecule)) => {
                (left[molecule].tag, right[molecule].tag) = ("%m", "%m");
                format!("{function}(m)")
            }
            (3, _) if reactants > 0 => {
                prefixes[0][0] += "%c:";
                format!("{function}(c)")
            }
            (4, _) if reactants > 1 => {
                prefixes[0][0] += "%c:";
                prefixes[0][1] += "%d:";
                "f(c)/f(d)".to_owned()
            }
            (5, _) => "1+O3".to_owned(),
            (6, _) => "7 TotalRate".to_owned(),
            _ => (1 + self.below(4)).to_string(),
        };
        if self.one_in(5) {
            let (verb, side) =
                (self.pick(&["include", "exclude"]), self.pick(&["reactants", "products"]));
            _ = write!(modifiers, " {verb}_{side}(1,{})", pattern_text(&self.pattern(0)));
        }
        format!(
            "{} -> {} {rate}{modifiers};",
            side_text(&left, &prefixes[0]),
            side_text(&right, &prefixes[1])
        )
    }
}
