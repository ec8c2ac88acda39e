//! Checks the actions that run the model: `simulate`, `parameter_scan` and `bifurcate`.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::run::Method;

use super::Outcome;
use super::options::{Options, text};
use super::read::Reader;
use super::script::{Kind, Range, Rows, Scan, ScanValues, Simulate};
use crate::check::{Argument, Value};

/// BioNetGen's names of the methods.
const METHODS: [(&str, Method); 5] = [
    ("ode", Method::Ode),
    ("ssa", Method::Network),
    ("nf", Method::Stochastic),
    ("pla", Method::Leap),
    ("cvode", Method::Ode),
];

/// The flags of NFsim that change no result, each with the number of values that it takes.
const HARMLESS_FLAGS: [(&str, usize); 8] = [
    ("-bscb", 0),
    ("-cb", 0),
    ("-connect", 0),
    ("-gml", 1),
    ("-notf", 0),
    ("-printrxncounts", 0),
    ("-utl", 1),
    ("-v", 0),
];

const EXACT_HINT: &str = "use `method=>\"ssa\"`, or `method=>\"pla\"` for leaps";

impl<'a> Reader<'a> {
    pub fn simulate(&self, options: &mut Options<'a>) -> Outcome<Kind> {
        let run = Arc::new(run(options)?);
        Ok(Kind::Simulate { run, name: options.file_name(&self.model_name, None)? })
    }

    pub fn scan(&self, options: &mut Options<'a>) -> Outcome<Kind> {
        let action = options.action;
        if self.is_in_protocol {
            return Err(Diagnostic::error(action.name.span, "a protocol cannot hold a scan")
                .hint("move this after `end protocol`, with `method=>\"protocol\"`"));
        }
        options.accept(&["parallel", "num_cores"]);
        let parameter = options.get("parameter");
        let parameter =
            self.parameter(parameter.ok_or_else(|| options.missing("parameter", "\"k\""))?)?;
        let values = scan_values(options)?;
        let is_bifurcation = action.name.text == "bifurcate";
        let resets = options.flag("reset_conc", true)? && !is_bifurcation;
        let run = match options.text("method")?.as_deref() {
            Some("protocol") => {
                options.note(&["t_start", "t_end", "n_steps"], "is taken from the protocol");
                self.require_protocol(action).map(|()| None)?
            }
            _ => Some(run(options)?),
        };
        let run = run.map(|run| Simulate { keeps_mixture: run.keeps_mixture && !resets, ..run });
        let suffix = (!is_bifurcation).then(|| &*self.checked.model.variables[parameter.at()].name);
        let (name, run) = (options.file_name(&self.model_name, suffix)?, run.map(Arc::new));
        Ok(Kind::Scan(Arc::new(Scan { parameter, values, run, resets, is_bifurcation, name })))
    }
}

/// As in BioNetGen, a whole range wins over a list.
fn scan_values(options: &mut Options<'_>) -> Outcome<ScanValues> {
    let is_logarithmic = options.flag("log_scale", false)?;
    let range = if is_logarithmic { Range::Positive } else { Range::Finite };
    let (from, to) = (options.number("par_min", range)?, options.number("par_max", range)?);
    match (from, to, options.number("n_scan_pts", Range::Count)?, options.numbers("par_scan_vals")?)
    {
        (Some(from), Some(to), Some(count), _) => {
            Ok(ScanValues::Range { ends: Box::new([from, to]), count, is_logarithmic })
        }
        (.., Some(values)) => Ok(ScanValues::Listed(values)),
        (None, ..) => Err(options.missing("par_min", "1")),
        (_, None, ..) => Err(options.missing("par_max", "10")),
        _ => Err(options.missing("n_scan_pts", "20")),
    }
}

fn method(options: &mut Options<'_>) -> Outcome<Method> {
    let (action, given) = (&options.action.name, options.get("method"));
    let (name, span) = match (action.text.strip_prefix("simulate_"), given) {
        (Some(name), _) => (name.to_owned(), action.span),
        (None, Some(given)) => (text(given)?, given.span),
        (None, None) => return Err(options.missing("method", "\"ode\"")),
    };
    if name == "psa" {
        let error = Diagnostic::error(span, "the method `psa` is not supported");
        options.refusals.push(error.hint(EXACT_HINT));
        return Ok(Method::Network);
    }
    METHODS.iter().find(|known| known.0 == name).map(|known| known.1).ok_or_else(|| {
        Diagnostic::error(span, format!("there is no method `{name}`"))
            .hint("choose `ode`, `ssa`, `nf` or `pla`")
            .suggest(&name, span, METHODS.map(|known| known.0))
    })
}

/// The options of one run, apart from the names of its files.
fn run(options: &mut Options<'_>) -> Outcome<Simulate> {
    let method = method(options)?;
    pass_over(options, method)?;
    let steps = options.number("n_steps", Range::Count)?;
    let steps = options.number("n_output_steps", Range::Count)?.or(steps);
    let rows = match options.numbers("sample_times")? {
        Some(times) if steps.is_none() => Rows::Times(times),
        _ => {
            options.note(&["sample_times"], "is ignored, because `n_steps` is given too");
            Rows::Steps(steps)
        }
    };
    let end = options.number("t_end", Range::Finite)?;
    if end.is_none() && matches!(rows, Rows::Steps(_)) {
        return Err(options.missing("t_end", "100"));
    }
    let tolerances = ["rtol", "atol"].map(|key| options.number(key, Range::NotNegative));
    let [relative, absolute] = tolerances;
    let mut run = Simulate {
        method,
        start: options.number("t_start", Range::Finite)?,
        end,
        rows,
        continues: options.flag("continue", false)?,
        until_steady: options.flag("steady_state", false)?,
        stop_if: options.formula("stop_if")?,
        tolerances: [relative?, absolute?],
        seed: options.constant("seed", Range::Finite)?.map(|seed| (seed as i64).cast_unsigned()),
        max_events: options.number("max_sim_steps", Range::Positive)?,
        events_per_row: options.number("output_step_interval", Range::Positive)?,
        lead_time: options.number("equil", Range::NotNegative)?,
        prints_functions: options.flag("print_functions", false)?,
        prints_species: options.flag("print_CDAT", true)?,
        prints_end: options.flag("print_end", false)?,
        keeps_mixture: options.flag("get_final_state", true)?,
    };
    if let Some(flags) = options.get("param").filter(|_| method == Method::Stochastic) {
        read_flags(flags, &mut run, &mut options.refusals)?;
    }
    Ok(run)
}

/// Deals with the options that are not followed, under this method or under any.
fn pass_over(options: &mut Options<'_>, method: Method) -> Outcome {
    options.accept(&["verbose", "sparse", "print_on_stop", "update_interval", "expand"]);
    options.accept(&["gml", "utl", "notf", "nocslf", "check_product_scale", "overwrite"]);
    let files =
        ["print_net", "save_progress", "print_n_species_active", "binary_output", "pla_output"];
    options.note(&files, "is passed over, which changes no result");
    options.note(&["pla_config"], "is passed over: leaps are sized in Bindery's own way");
    options.refuse("netfile", "put the model into this file, or open its BNGL file");
    options.refuse("argfile", "write the options into the action");
    options.refuse("poplevel", EXACT_HINT);
    let counts = ["max_sim_steps", "output_step_interval"];
    match method {
        Method::Ode => {
            let hint = "it would count the steps of BioNetGen's solver; use `t_end` and `n_steps`";
            counts.into_iter().for_each(|key| options.refuse(key, hint));
        }
        Method::Stochastic => options.note(&counts, "is ignored by a network-free run"),
        _ => {}
    }
    if method != Method::Ode {
        options.note(&["steady_state"], "is ignored by a stochastic run");
    }
    if method != Method::Stochastic {
        options.note(&["equil", "param"], "is ignored by a run on the network");
    }
    if let (false, Some((key, _))) = (options.flag("complex", true)?, options.entry("complex")) {
        let message = "`complex=>0` is ignored: `+` always stands between two complexes";
        let hint = "to let a ring close, add a rule with `.` in place of the `+`";
        options.remarks.push(Diagnostic::warning(key.span, message).hint(hint));
    }
    Ok(())
}

/// Follows the flags that the option `param` hands to NFsim.
fn read_flags(flags: &Argument, run: &mut Simulate, refusals: &mut Vec<Diagnostic>) -> Outcome {
    let Value::Text(flags_text) = &flags.value else { return text(flags).map(drop) };
    let mut words = flags_text.split_whitespace();
    while let Some(flag) = words.next() {
        match (flag, HARMLESS_FLAGS.iter().find(|known| known.0 == flag)) {
            (_, Some(&(_, values))) => words.by_ref().take(values).for_each(drop),
            ("-ogf", _) => run.prints_functions = true,
            ("-seed", _) => {
                let seed = words.next().and_then(|word| word.parse().ok());
                let wrong =
                    || Diagnostic::error(flags.span, "`-seed` needs a whole number after it");
                run.seed = Some(seed.ok_or_else(wrong)?);
            }
            _ => {
                let message = format!("NFsim's flag `{flag}` is not supported");
                let hint = "remove it, or use the option of `simulate` that does the same";
                refusals.push(Diagnostic::error(flags.span, message).hint(hint));
                break;
            }
        }
    }
    Ok(())
}
