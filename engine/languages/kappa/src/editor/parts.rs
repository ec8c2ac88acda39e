//! Finds which Kappa files of a folder form one model.
//!
//! Kappa has no statement that includes a file, and a folder may hold many models. So files are
//! matched by the names that they declare and use. Those come from the tokens, so that a model
//! keeps its files while it has errors.

use std::cmp::Reverse;

use bindery_base::source::SourceFile;
use bindery_rules::lexer::Kind;
use rustc_hash::FxHashSet;

use super::names::lex;
use super::walk::{ScopedName, Walk};
use crate::replay;

/// How the files that runs write begin: Bindery's and KaSim's `inputs.ka`, and snapshots.
const RUN_OUTPUTS: [&str; 3] = [replay::HEADING, "// \"uuid\"", "// Snapshot [Event"];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Name {
    Agent(String),
    /// A variable, rule or token.
    Global(String),
}

impl Name {
    fn is_agent(&self) -> bool {
        matches!(self, Self::Agent(_))
    }
}

/// The names that one Kappa file declares and uses.
#[derive(Clone, Debug, Default)]
pub struct Part {
    file_name: String,
    declared: FxHashSet<Name>,
    /// What it uses and does not declare.
    needed: FxHashSet<Name>,
    /// What its variables read. Only those must be declared earlier in the model.
    read_by_variables: FxHashSet<Name>,
    /// Each site that it mentions, after its agent.
    sites: FxHashSet<(String, String)>,
    has_signatures: bool,
    has_rules: bool,
    has_init: bool,
    is_run_output: bool,
}

impl Part {
    /// Reads the names of a file, which may have errors.
    pub fn of(file: &SourceFile) -> Self {
        let is_run_output = RUN_OUTPUTS.iter().any(|start| file.text.starts_with(start));
        let mut part = Self { file_name: file.name.clone(), is_run_output, ..Self::default() };
        let tokens = lex(std::slice::from_ref(file)).swap_remove(0).tokens;
        let mut walk = Walk::new(&file.text, &tokens);
        for _ in &tokens {
            // Such as the `T` of `[T]`.
            let is_built_in = walk.kind(-1) == Kind::Mark('[') && walk.kind(1) == Kind::Mark(']');
            let mention = walk.step().filter(|_| !is_built_in);
            part.has_rules |= walk.is_in_rate;
            part.has_init |= walk.directive == "%init:";
            let Some(mention) = mention else { continue };
            let name = match mention.name {
                ScopedName::Agent(name) => Name::Agent(name.to_owned()),
                ScopedName::Global(name) => Name::Global(name.to_owned()),
                ScopedName::Site(agent, site) => {
                    part.sites.insert((agent.to_owned(), site.to_owned()));
                    continue;
                }
                ScopedName::State(..) => continue,
            };
            if mention.declaration.is_some() {
                part.declared.insert(name);
                continue;
            }
            if !name.is_agent() && matches!(walk.directive, "%var:" | "%obs:") {
                part.read_by_variables.insert(name.clone());
            }
            part.needed.insert(name);
        }
        part.needed.retain(|name| !part.declared.contains(name));
        part.has_signatures = part.declared.iter().any(Name::is_agent);
        part
    }

    /// Whether the file could run by itself. A model has at most one such file.
    fn is_whole(&self) -> bool {
        self.has_rules && self.has_init
    }

    fn has_agents(&self) -> bool {
        self.has_signatures || self.needed.iter().any(Name::is_agent)
    }

    /// Whether the file's signatures lack over a third of the sites that another gives to those
    /// agents. One more is allowed, since it may be half typed. A snapshot must fit exactly.
    fn has_other_sites_than(&self, user: &Self) -> bool {
        let is_declared = |agent: &String| self.declared.contains(&Name::Agent(agent.clone()));
        let sites = user.sites.iter().filter(|(agent, _)| is_declared(agent));
        let (known, unknown): (Vec<_>, Vec<_>) = sites.partition(|site| self.sites.contains(site));
        unknown.len() > if user.is_run_output { 0 } else { known.len() / 2 + 1 }
    }

    /// Whether the file has rules about this agent, and leaves its signature to be inferred.
    fn infers(&self, name: &Name) -> bool {
        self.has_rules && !self.has_signatures && name.is_agent() && self.needed.contains(name)
    }
}

/// The files that form a model with the one at `index`, as indices in the order for reading them.
///
/// These are the files that declare what it uses, and those that use what these declare. Of files
/// that declare the same names, or that each have both rules and `%init`, only one is taken.
/// What a run has written is read alone, but a snapshot serves a model that has no `%init`.
pub fn model_of(parts: &[&Part], index: usize) -> Vec<usize> {
    if parts[index].is_run_output {
        return vec![index];
    }
    let folder = Folder(parts);
    let (mut model, mut count) = (folder.with_declarations(index, &[]), 0);
    while count < model.len() {
        count = model.len();
        folder.candidates(&model).into_iter().for_each(|user| folder.add_user(&mut model, user));
    }
    for snapshot in (0..parts.len()).filter(|&it| parts[it].is_run_output && !parts[it].has_rules) {
        if !folder.members(&model).any(|part| part.has_init) {
            folder.add_user(&mut model, snapshot);
        }
    }
    folder.in_reading_order(model)
}

/// The files to choose from. A set of them is a list of indices.
struct Folder<'a>(&'a [&'a Part]);

impl<'a> Folder<'a> {
    fn members(&self, set: &[usize]) -> impl Iterator<Item = &'a Part> {
        set.iter().map(|&index| self.0[index])
    }

    fn declared(&self, set: &[usize]) -> FxHashSet<&'a Name> {
        self.members(set).flat_map(|part| &part.declared).collect()
    }

    /// The files outside the set that the set could take.
    fn candidates(&self, set: &[usize]) -> Vec<usize> {
        let has_whole = self.members(set).any(Part::is_whole);
        let is_barred = |part: &Part| part.is_run_output || (has_whole && part.is_whole());
        (0..self.0.len()).filter(|it| !is_barred(self.0[*it]) && !set.contains(it)).collect()
    }

    /// A file with those that declare what it needs. `preferred` decides between equal choices.
    fn with_declarations(&self, root: usize, preferred: &[usize]) -> Vec<usize> {
        let needed = &self.0[root].needed;
        let agents = needed.iter().filter(|name| name.is_agent()).count();
        let rank = |set: &Vec<usize>| {
            let is_found = |name: &&Name| {
                self.members(&set[1..]).any(|it| it.declared.contains(*name) || it.infers(name))
            };
            let found: Vec<&Name> = needed.iter().filter(is_found).collect();
            let found_agents = found.iter().filter(|name| name.is_agent()).count();
            // Files that know only a few of the agents belong to another model.
            (found_agents > 0 && 2 * found_agents < agents, Reverse(found.len()))
        };
        // Whole models and other files with agents are used only if they declare more.
        let kinds: [fn(&Part) -> bool; 3] = [|it| !it.has_agents(), |it| !it.is_whole(), |_| true];
        let sets = kinds.map(|is_allowed| {
            let mut set = vec![root];
            while let Some(next) = self.best_declarer(&set, preferred, is_allowed) {
                set.push(next);
            }
            set
        });
        sets.into_iter().min_by_key(rank).unwrap_or_default()
    }

    /// The file that declares most of what the set lacks, if that is more than it declares again.
    fn best_declarer(
        &self,
        set: &[usize],
        preferred: &[usize],
        is_allowed: fn(&Part) -> bool,
    ) -> Option<usize> {
        let (root, declared) = (self.0[set[0]], self.declared(set));
        let needed = self.members(set).flat_map(|part| &part.needed);
        let lacking: FxHashSet<&Name> = needed.filter(|name| !declared.contains(name)).collect();
        let has_rules = self.members(set).any(|part| part.has_rules);
        let rank = |&index: &usize| {
            let part = self.0[index];
            let gives =
                |name: &Name| part.declared.contains(name) || !has_rules && part.infers(name);
            let given: Vec<&Name> = lacking.iter().copied().filter(|name| gives(name)).collect();
            if given.is_empty() || part.has_other_sites_than(root) {
                return None;
            }
            let repeated: Vec<&Name> =
                part.declared.iter().filter(|name| declared.contains(name)).collect();
            let agents = |names: &[&Name]| names.iter().filter(|name| name.is_agent()).count();
            // Unrelated models often share the name of a constant, so other rules need more reason.
            let shares_agents = !root.is_whole() && agents(&given) > agents(&repeated);
            let is_related = !part.has_rules || shares_agents || !root.has_agents();
            let gain =
                given.len().checked_sub(repeated.len()).filter(|&it| it > 0 && is_related)?;
            let shared_sites = root.sites.intersection(&part.sites).count();
            let likeness = common_start(&root.file_name, &part.file_name);
            let is_preferred = preferred.contains(&index);
            Some((gain, part.has_signatures, shared_sites, likeness, is_preferred, Reverse(index)))
        };
        let candidates = self.candidates(set).into_iter().filter(|&it| is_allowed(self.0[it]));
        candidates.filter_map(|index| Some((rank(&index)?, index))).max().map(|(_, index)| index)
    }

    /// Adds a file if it takes its declarations from the model, with any others that it needs.
    fn add_user(&self, model: &mut Vec<usize>, user: usize) {
        let gives = |other: &Part| {
            self.0[user].needed.iter().any(|it| other.declared.contains(it) || other.infers(it))
        };
        if model.contains(&user) || !self.members(model).any(gives) {
            return;
        }
        // A file that fits several whole models equally goes with only one of them.
        let preferred = if self.members(model).any(Part::is_whole) { &[] } else { &model[..] };
        let (shared, new): (Vec<usize>, Vec<usize>) =
            self.with_declarations(user, preferred).into_iter().partition(|it| model.contains(it));
        let has_agents = |set: &[usize]| self.members(set).any(Part::has_agents);
        // Two models stay apart if all that they share is a file of constants.
        let is_joined = has_agents(&shared) || !has_agents(&new) || !has_agents(model);
        let wholes = self.members(model).chain(self.members(&new)).filter(|it| it.is_whole());
        if !shared.is_empty()
            && is_joined
            && wholes.count() <= 1
            && self.declared(model).is_disjoint(&self.declared(&new))
        {
            model.extend(new);
        }
    }

    /// Keeps the order of the folder, but puts a file after those whose variables its own read.
    fn in_reading_order(&self, mut waiting: Vec<usize>) -> Vec<usize> {
        waiting.sort_unstable();
        let mut ordered = Vec::new();
        while !waiting.is_empty() {
            let is_ready = |&index: &usize| {
                let read = &self.0[index].read_by_variables;
                let mut others = waiting.iter().filter(|&&other| other != index);
                others.all(|&other| self.0[other].declared.is_disjoint(read))
            };
            let next = waiting.iter().position(is_ready).unwrap_or(0);
            ordered.push(waiting.remove(next));
        }
        ordered
    }
}

/// The number of letters with which two names start alike.
fn common_start(first: &str, second: &str) -> usize {
    first.chars().zip(second.chars()).take_while(|(a, b)| a == b).count()
}
