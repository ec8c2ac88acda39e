//! `bindery kasa`, which is what the program does under the name KaSa.

use std::path::{Path, PathBuf};

use bindery::language::Report;

use crate::failure::{Failure, Outcome};
use crate::folder::{self, Folder, Target};
use crate::load::ModelArguments;
use crate::{normalise, report};

/// KaSa's flags that cannot change the maps, in groups with the reason to ignore them. The name of
/// a flag that takes a value ends in `=`. The others may also start with `no-`.
const IGNORED: [(&str, &str); 3] = [
    (
        "views-domain double-bonds-domain sites-across-bonds-domain sites-accross-bonds-domain \
         counters-domain= counters-accuracy= contact-map-domain= enable-every-domain \
         disable-every-domain compute-potential-cycles polymer-detection-accuracy-level=",
        "the analysis has no settings",
    ),
    (
        "verbosity-level-for-reachability-analysis= verbosity-level-for-view-analysis= \
         output-mode-for-reachability-analysis= hide-one-d-relations-from-cartesian-decomposition \
         smash-relations output-log-directory= print-efficiency",
        "the report has one form, and goes to standard output",
    ),
    ("debug debug-mode debugging-mode unsafe-mode backtrace expert", "there is no such mode"),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// Writes the contact map. Like the next two, it is the default, and has a `--no-` form
    #[arg(long, overrides_with = "no_compute_contact_map")]
    compute_contact_map: bool,
    /// Writes the influence map
    #[arg(long, overrides_with = "no_compute_influence_map")]
    compute_influence_map: bool,
    /// Prints the report of `bindery analyze`
    #[arg(long, overrides_with = "no_compute_reachability_analysis")]
    compute_reachability_analysis: bool,
    #[arg(long, hide = true)]
    no_compute_contact_map: bool,
    #[arg(long, hide = true)]
    no_compute_influence_map: bool,
    #[arg(long, hide = true)]
    no_compute_reachability_analysis: bool,
    /// Does only those of the three that are asked for
    #[arg(long)]
    reset_all: bool,
    /// The folder for both maps
    #[arg(long, value_name = "DIR", default_value = "output")]
    output_directory: PathBuf,
    /// The contact map's file; `.dot` is added if it has no extension
    #[arg(long, value_name = "FILE", default_value = "contact")]
    output_contact_map: PathBuf,
    /// Another folder for the contact map
    #[arg(long, value_name = "DIR")]
    output_contact_map_directory: Option<PathBuf>,
    /// The influence map's file
    #[arg(long, value_name = "FILE", default_value = "influence")]
    output_influence_map: PathBuf,
    /// Another folder for the influence map
    #[arg(long, value_name = "DIR")]
    output_influence_map_directory: Option<PathBuf>,
    /// `High` leaves out the bonds that can never form
    #[arg(long, value_name = "LEVEL", default_value = "Low")]
    #[arg(ignore_case = true, value_parser = ["Low", "High"])]
    contact_map_accuracy_level: String,
    #[arg(long, hide = true, value_name = "LEVEL", ignore_case = true, value_parser = ["Direct"])]
    influence_map_accuracy_level: Option<String>,
    #[arg(long, hide = true, value_name = "FORMAT", ignore_case = true, value_parser = ["DOT"])]
    contact_map_format: Option<String>,
    #[arg(long, hide = true, value_name = "FORMAT", ignore_case = true, value_parser = ["DOT"])]
    influence_map_format: Option<String>,
    /// Any other flag, as `NAME=VALUE`.
    #[arg(long = normalise::MODEL_OPTION, hide = true)]
    other_flags: Vec<String>,
    #[command(flatten)]
    model: ModelArguments,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        self.other_flags.iter().try_for_each(|flag| ignore_or_refuse(flag))?;
        let mut source = self.model.read(None)?;
        let language = source.find_language()?.info();
        if language.id != "kappa" {
            return Err(Failure::new(format!("KaSa reads Kappa, and this is {}", language.name))
                .hint("`bindery export --to dot` draws a model of any language"));
        }
        let aligned = bindery::kasa::align_rules(&source.files, &source.options);
        if !aligned.errors.is_empty() {
            report::warning(format!(
                "rules whose sides list different agents are read as `bindery check --fix` writes \
                 them ({} in all)",
                aligned.errors.len()
            ));
        }
        source.files = aligned.files;
        let loaded = source.compile()?;
        let maps = bindery::kasa::maps(&loaded.source.files, &loaded.source.options)?;
        let is_wanted = |yes: bool, no: bool| yes || !(no || self.reset_all);
        let mut folder = Folder::current(self.model.paths());
        let mut files = Vec::new();
        if is_wanted(self.compute_contact_map, self.no_compute_contact_map) {
            let target =
                self.target(&folder, &self.output_contact_map_directory, &self.output_contact_map)?;
            folder.claim(&target, "the contact map")?;
            let is_high = self.contact_map_accuracy_level.eq_ignore_ascii_case("High");
            let map = if is_high { maps.reachable_contact_map() } else { maps.contact_map() };
            files.push((target, map));
        }
        if is_wanted(self.compute_influence_map, self.no_compute_influence_map) {
            let directory = &self.output_influence_map_directory;
            let target = self.target(&folder, directory, &self.output_influence_map)?;
            folder.claim(&target, "the influence map")?;
            files.push((target, maps.influence_map()?));
        }
        files.iter().try_for_each(|(target, map)| target.write(map))?;
        if is_wanted(self.compute_reachability_analysis, self.no_compute_reachability_analysis) {
            folder::print(&loaded.report("kasa", Report::Analysis)?)?;
        }
        Ok(())
    }

    fn target(&self, folder: &Folder, directory: &Option<PathBuf>, name: &Path) -> Outcome<Target> {
        let mut path = directory.as_ref().unwrap_or(&self.output_directory).join(name);
        if path.extension().is_none() {
            path.add_extension("dot");
        }
        folder.target(&std::path::absolute(&path).map_err(|it| Failure::writing(&path, &it))?)
    }
}

/// Takes a flag as `NAME=VALUE`. The value is the word after it if that is no file, or else `true`.
fn ignore_or_refuse(flag: &str) -> Outcome {
    let (name, value) = flag.split_once('=').unwrap_or((flag, "true"));
    let reason_for = |wanted: &str| {
        let has_it = |names: &str| names.split(' ').any(|known| known == wanted);
        IGNORED.into_iter().find(|(names, _)| has_it(names)).map(|(_, reason)| reason)
    };
    let with_value = reason_for(&format!("{name}="));
    let reason = with_value
        .or_else(|| reason_for(name.strip_prefix("no-").unwrap_or(name)))
        .or_else(|| name.starts_with("no-compute-").then_some("that is never computed"))
        .ok_or_else(|| {
            Failure::new(format!("Bindery's KaSa has no `--{name}`")).hint(
                "it writes the contact map, the influence map and a report; `--help` lists its flags",
            )
        })?;
    if with_value.is_none() && value != "true" {
        let message = format!("`--{name}` takes no value, and there is no file `{value}`");
        return Err(Failure::new(message));
    }
    report::note(format!("`--{name}` is ignored: {reason}"));
    Ok(())
}
