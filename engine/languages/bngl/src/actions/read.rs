//! Checks the actions of a file. `read_run` has those that run the model.

use bindery_base::cursor::Name;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::diagnostic_list::DiagnosticList;
use bindery_base::source::{base_name, stem};
use bindery_rules::{CompartmentId, NetworkBounds, VariableId};

use super::Outcome;
use super::options::{Options, formula, text};
use super::script::{Format, Kind, Range, Script, Step, Stored};
use crate::check::{Action, Argument, Checked, Value};
use crate::syntax::vocabulary::ACTIONS;

/// The actions that write a file for another tool, which is not written here.
const OTHER_WRITERS: [&str; 18] = [
    "visualize",
    "writeBNGL",
    "writeCPPfile",
    "writeCPYfile",
    "writeLaTeXfile",
    "writeLatex",
    "writeMDL",
    "writeMEXfile",
    "writeMexfile",
    "writeMfile",
    "writeMfile_ParametersObservables",
    "writeMfile_QueryNames",
    "writeMfile_all",
    "writeModel",
    "writeSBMLMulti",
    "writeSSC",
    "writeSSCcfg",
    "writeXML",
];

/// The state of reading the actions in order.
pub struct Reader<'a> {
    pub checked: &'a Checked,
    /// What the names of files start with.
    pub model_name: String,
    pub is_in_protocol: bool,
    script: Script,
    diagnostics: DiagnosticList,
}

impl Script {
    /// Checks the actions of a model that has no errors. They must not be carried out if one of the
    /// diagnostics is an error.
    pub fn read(checked: &Checked) -> (Self, Vec<Diagnostic>) {
        let first = checked.model.files.first().map_or("model", |file| stem(base_name(&file.name)));
        let (observables, functions) = (checked.observables.clone(), checked.functions.clone());
        let mut reader = Reader {
            checked,
            model_name: first.to_owned(),
            is_in_protocol: false,
            script: Self { observables, functions, ..Self::default() },
            diagnostics: DiagnosticList::default(),
        };
        reader.script.steps = reader.steps(&checked.actions);
        reader.is_in_protocol = true;
        reader.script.protocol = reader.steps(&checked.protocol);
        reader.check_resets();
        (reader.script, reader.diagnostics.into_sorted())
    }
}

impl<'a> Reader<'a> {
    fn steps(&mut self, actions: &'a [Action]) -> Vec<Step> {
        let mut steps = Vec::new();
        for action in actions.iter().take_while(|action| action.name.text != "quit") {
            match self.step(action) {
                Ok(kind) => steps.extend(kind.map(|kind| Step { kind, span: action.span })),
                Err(error) => self.diagnostics.push(error),
            }
        }
        steps
    }

    /// What an action does, if anything.
    fn step(&mut self, action: &'a Action) -> Outcome<Option<Kind>> {
        let name = action.name.text.as_str();
        let kind = match name {
            "generate_network" => self.with_options(action, Self::generate)?,
            "simulate" | "simulate_ode" | "simulate_ssa" | "simulate_nf" | "simulate_pla"
            | "simulate_psa" => self.with_options(action, Self::simulate)?,
            "parameter_scan" | "bifurcate" => self.with_options(action, Self::scan)?,
            "simulate_protocol" => self.with_options(action, |reader, options| {
                reader.require_protocol(options.action).map(|()| Kind::Protocol)
            })?,
            "writeNetwork" | "writeNET" | "writeSBML" => self.with_options(action, Self::write)?,
            "writeFile" if writes_net(action) => self.with_options(action, Self::write)?,
            "setParameter" => {
                let [parameter, value] = arguments(action, "\"k\", 2")?;
                Kind::SetParameter(self.parameter(parameter)?, formula(self.checked, value)?)
            }
            "setVolume" => {
                let [compartment, size] = arguments(action, "\"cell\", 2")?;
                Kind::SetVolume(self.compartment(compartment)?, formula(self.checked, size)?)
            }
            "setConcentration" | "addConcentration" => {
                let [species, amount] = arguments(action, "\"A(x~u)\", 100")?;
                let species = self.checked.species(&text(species)?, species.span)?;
                let (amount, adds) = (formula(self.checked, amount)?, name.starts_with("add"));
                Kind::SetAmount { species, amount, adds }
            }
            "saveConcentrations" => Kind::Save(Stored::Amounts, label(action)?),
            "resetConcentrations" => Kind::Reset(Stored::Amounts, label(action)?),
            "saveParameters" => Kind::Save(Stored::Parameters, label(action)?),
            "resetParameters" => Kind::Reset(Stored::Parameters, label(action)?),
            _ => return self.without_step(action).map(|()| None),
        };
        Ok(Some(kind))
    }

    /// Deals with an action that leaves nothing to carry out.
    fn without_step(&mut self, action: &Action) -> Outcome {
        let (name, span) = (action.name.text.as_str(), action.name.span);
        let unsupported =
            || Diagnostic::error(span, format!("the action `{name}` is not supported"));
        match name {
            "setOption" | "substanceUnits" | "version" | "codename" => {}
            "setModelName" => self.model_name = text(&arguments::<1>(action, "\"name\"")?[0])?,
            "setOutputDir" => {
                let note = Diagnostic::note(span, "`setOutputDir` is passed over");
                self.diagnostics.push(note.hint("`-d` names the output folder of the command"));
            }
            "generate_hybrid_model" => {
                self.refuse(unsupported().hint("run the model itself, with `method=>\"nf\"`"));
            }
            "LinearParameterSensitivity" => {
                self.refuse(unsupported().hint("vary each parameter with `parameter_scan`"));
            }
            "readFile" | "readModel" | "readNetwork" | "readSBML" => {
                return Err(unsupported().hint("open the other file itself, or together with this"));
            }
            _ if OTHER_WRITERS.contains(&name) || name == "writeFile" => {
                self.script.writes_xml |= name == "writeXML";
                let message = format!("`{name}` is passed over, which changes no result");
                let hint = "the files of `writeSBML` and `writeNetwork` are written";
                self.diagnostics.push(Diagnostic::note(span, message).hint(hint));
            }
            _ => {
                let known = ACTIONS.iter().map(|action| action.0).chain(OTHER_WRITERS);
                return Err(Diagnostic::error(span, format!("there is no action `{name}`"))
                    .hint("the usual ones are `generate_network`, `simulate` and `parameter_scan`")
                    .suggest(name, span, known));
            }
        }
        Ok(())
    }

    /// Keeps the actions from being carried out. That is only a warning for the model.
    fn refuse(&mut self, error: Diagnostic) {
        let message = format!("{error}, so this model only runs with a time limit");
        let mut warning = Diagnostic::warning(error.span, message);
        warning.hint.clone_from(&error.hint);
        self.diagnostics.push(warning);
        self.script.refusal.get_or_insert(error);
    }

    fn with_options(
        &mut self,
        action: &'a Action,
        read: impl FnOnce(&Self, &mut Options<'a>) -> Outcome<Kind>,
    ) -> Outcome<Kind> {
        let mut options = Options::of(self.checked, action)?;
        let kind = read(self, &mut options)?;
        options.warn_of_unknown();
        self.diagnostics.extend(options.remarks);
        options.refusals.into_iter().for_each(|error| self.refuse(error));
        Ok(kind)
    }

    fn generate(&self, options: &mut Options<'a>) -> Outcome<Kind> {
        options.accept(&["overwrite", "verbose", "check_iso", "continue"]);
        options.accept(&["TextSpecies", "TextReaction"]);
        options.note(&["print_iter"], "is passed over: only the whole network is written");
        let mut bounds = NetworkBounds {
            rounds: options.constant("max_iter", Range::NotNegative)?.map(|it| it as usize),
            agents: options.constant("max_agg", Range::NotNegative)?.map(|it| it as usize),
            agents_of_kind: Vec::new(),
        };
        let signatures = &self.checked.model.signatures;
        for (name, value) in options.get("max_stoich").map(entries).transpose()?.unwrap_or_default()
        {
            if matches!(&value.value, Value::Text(text) if text == "unlimited") {
                continue;
            }
            let most = options.to_constant("max_stoich", value, Range::NotNegative)? as usize;
            match signatures.types().find(|(_, signature)| signature.name == name.text) {
                Some((kind, _)) => bounds.agents_of_kind.push((kind, most)),
                None => {
                    let message = format!("there is no molecule `{}` to limit", name.text);
                    let known = signatures.agents.iter().map(|it| it.name.as_str());
                    let warning = Diagnostic::warning(name.span, message).hint("remove it");
                    options.remarks.push(warning.suggest(&name.text, name.span, known));
                }
            }
        }
        let name = options.file_name(&self.model_name, None)?;
        Ok(Kind::Generate { bounds, name: options.flag("write", true)?.then_some(name) })
    }

    fn write(&self, options: &mut Options<'a>) -> Outcome<Kind> {
        options.accept(&["overwrite", "format", "pretty_formatting", "include_network"]);
        let layouts = ["evaluate_expressions", "include_model", "TextReaction"];
        options.note(&layouts, "is passed over: a network is written in one layout");
        options.accept(&["TextSpecies"]);
        let (format, suffix) = match options.action.name.text.as_str() {
            "writeSBML" => (Format::Sbml, Some("sbml")),
            _ => (Format::Net, None),
        };
        Ok(Kind::Write(format, options.file_name(&self.model_name, suffix)?))
    }

    /// Fails unless an action can carry out the protocol.
    pub fn require_protocol(&self, action: &Action) -> Outcome {
        let (message, hint) = match self.is_in_protocol {
            true => ("the protocol cannot carry out itself", "move this after `end protocol`"),
            false
                if !self.checked.protocol.iter().any(|it| it.name.text.starts_with("simulate")) =>
            {
                (
                    "there is no protocol that runs the model",
                    "put its actions between `begin protocol` and `end protocol`",
                )
            }
            false => return Ok(()),
        };
        Err(Diagnostic::error(action.name.span, message).hint(hint))
    }

    /// The parameter that an argument names.
    pub fn parameter(&self, argument: &Argument) -> Outcome<VariableId> {
        let (name, variables) = (text(argument)?, &self.checked.model.variables);
        let all = self.checked.parameters.iter().map(|&id| (id, variables[id.at()].name.as_str()));
        all.clone().find(|known| known.1 == name).map(|known| known.0).ok_or_else(|| {
            Diagnostic::error(argument.span, format!("there is no parameter `{name}`"))
                .hint("name one from the block `parameters`")
                .suggest(&name, argument.span, all.map(|known| known.1))
        })
    }

    fn compartment(&self, argument: &Argument) -> Outcome<CompartmentId> {
        let name = text(argument)?;
        let all = self.checked.model.compartments.iter().map(|it| it.name.as_str());
        all.clone().position(|known| known == name).map(CompartmentId::new).ok_or_else(|| {
            Diagnostic::error(argument.span, format!("there is no compartment `{name}`"))
                .hint("name one from the block `compartments`")
                .suggest(&name, argument.span, all)
        })
    }

    /// Reports each reset to a label under which nothing has been saved by then.
    fn check_resets(&mut self) {
        let mut saved: Vec<(Stored, &str)> = Vec::new();
        for step in self.script.reached() {
            match &step.kind {
                Kind::Save(stored, label) => saved.push((*stored, label)),
                Kind::Reset(stored, label)
                    if !label.is_empty() && !saved.contains(&(*stored, label)) =>
                {
                    let labels = saved.iter().filter(|it| it.0 == *stored).map(|it| it.1);
                    let message = format!("nothing has been saved as `{label}` by this point");
                    let error = Diagnostic::error(step.span, message)
                        .hint("save under that label first, or leave out the label")
                        .suggest_name(label, labels);
                    if !self.diagnostics.contains(&error) {
                        self.diagnostics.push(error);
                    }
                }
                _ => {}
            }
        }
    }
}

/// The arguments of an action that takes exactly so many.
fn arguments<'a, const N: usize>(action: &'a Action, example: &str) -> Outcome<&'a [Argument; N]> {
    action.arguments[..].try_into().map_err(|_| {
        let (name, noun) = (&action.name.text, if N == 1 { "argument" } else { "arguments" });
        Diagnostic::error(action.span, format!("`{name}` takes {N} {noun}"))
            .hint(format!("write it as in `{name}({example})`"))
    })
}

/// The label of a save or a reset, which may be left out.
fn label(action: &Action) -> Outcome<String> {
    match &action.arguments[..] {
        [] => Ok(String::new()),
        _ => text(&arguments::<1>(action, "\"label\"")?[0]),
    }
}

fn entries(argument: &Argument) -> Outcome<&[(Name, Argument)]> {
    match &argument.value {
        Value::Map(entries) => Ok(entries),
        _ => Err(Diagnostic::error(argument.span, "`max_stoich` needs a limit for each molecule")
            .hint("write it as in `max_stoich=>{A=>2, B=>4}`")),
    }
}

/// Whether a `writeFile` is for a `.net` file, as it is unless it names another format.
fn writes_net(action: &Action) -> bool {
    let given = action.arguments.first().and_then(|first| entries(first).ok()).unwrap_or_default();
    let format = given.iter().rfind(|(key, _)| key.text == "format");
    format.is_none_or(|(_, format)| text(format).is_ok_and(|format| format == "net"))
}
