//! The values of formulas.

use bindery_base::expr::Unary;
use bindery_base::language::CompileOptions;
use bindery_base::source::{SourceFile, Span};
use bindery_bngl::check::{Checked, check};
use bindery_rules::{Leaf, LocalScope};

use crate::{block, messages, valid, with_block};

fn value_of(checked: &Checked, name: &str, parameters: &[(String, f64)]) -> f64 {
    checked.model.constants(parameters)[checked.model.variable_named(name).unwrap().at()].unwrap()
}

fn value(formula: &str) -> f64 {
    value_of(&valid(&block("parameters", &format!("a {formula}\nk 5"))), "a", &[])
}

/// The values are those that BioNetGen 2.9.3 gives.
#[test]
fn operators_group_as_in_bionetgen() {
    for (formula, expected) in [
        ("2^3^2", 64.0),
        ("-2^2", -4.0),
        ("-2^k", -32.0),
        ("-2^2^2", 16.0),
        ("3*-2^2", -12.0),
        ("-k^2", 25.0),
        ("-(k+1)^2", 36.0),
        ("1-k^2", -24.0),
        ("2^-k^2", 1.0 / 1024.0),
        ("1||0&&0", 0.0),
        ("1<2==1", 1.0),
        ("(1<2)+1", 2.0),
        ("rint(2.5)", 3.0),
        ("rint(-2.5)", -2.0),
        ("min(3,2,1)+max(1,k)+sum(1,2)+avg(1,2)", 10.5),
        ("if(k>0&&0||1,1,2)", 1.0),
        ("log2(8)+ln(_e())+log10(100)", 6.0),
    ] {
        assert_eq!(value(formula), expected, "{formula}");
    }
}

#[test]
fn only_a_minus_before_a_name_is_warned_of() {
    let warnings = |formula| valid(&block("parameters", &format!("k 1\na {formula}"))).diagnostics;
    assert_eq!(warnings("exp(-k^2)")[0].fix.as_ref().unwrap().edits[0].text, "-(k^2)");
    for plain in ["-2^2", "1-k^2", "(-k)^2", "-(k^2)", "2^-k"] {
        assert_eq!(warnings(plain), [], "{plain}");
    }
}

/// M(1, 2, z) is (e^z - 1) / z, and M(0, 1, z) is 1.
#[test]
fn mratio_follows_its_parameters() {
    let checked = valid(&block("parameters", "z 2\na mratio(0,1,z)"));
    for z in [2.0, -3.0, 10.0, -40.0] {
        let exact = (Unary::Exp.apply(z) - 1.0) / z;
        let found = value_of(&checked, "a", &[("z".into(), z)]);
        assert!((found / exact - 1.0).abs() < 1e-10, "{z}: {found} is not {exact}");
    }
    assert!(value_of(&checked, "a", &[("z".into(), -1e9)]).is_nan());
}

#[test]
fn a_table_is_a_step_function() {
    let model = block("parameters", "x 0") + &block("functions", "f() = TFUN(x,'data/light.dat')");
    let table = "# time light\n1 10\n2 20\n\n4 5\n";
    let files = [SourceFile::new("model.bngl", model), SourceFile::new("light.dat", table)];
    let checked = check(&files, &CompileOptions::default());
    assert_eq!(checked.diagnostics, []);
    let values =
        [0.0, 1.0, 1.5, 2.0, 3.9, 9.0].map(|x| value_of(&checked, "f", &[("x".into(), x)]));
    assert_eq!(values, [0.0, 10.0, 10.0, 20.0, 20.0, 5.0]);
    let alone = messages(&check(&files[..1], &CompileOptions::default()));
    assert!(
        alone[0].starts_with("[data/light.dat] the table `light.dat` is not among"),
        "{alone:?}"
    );
}

#[test]
fn free_names_take_the_values_that_are_given() {
    let files = [SourceFile::new("model.bngl", block("parameters", "k 2*k__FREE\nj 1"))];
    let with = |variables: &[(&str, f64)]| {
        let variables = variables.iter().map(|&(name, value)| (name.into(), value)).collect();
        check(&files, &CompileOptions { variables, ..CompileOptions::default() })
    };
    assert!(messages(&with(&[]))[0].starts_with("[k__FREE] `k__FREE` has no value"));
    let checked = with(&[("k__FREE", 4.0), ("j", 3.0)]);
    assert_eq!([value_of(&checked, "k", &[]), value_of(&checked, "j", &[])], [8.0, 3.0]);
    assert!(messages(&with(&[("k__FREE", 4.0), ("J", 3.0)]))[0].ends_with("did you mean `j`?"));
}

#[test]
fn the_last_value_of_a_parameter_holds_everywhere() {
    let checked = valid(&block("parameters", "k 3\nj 2*k\nk 5"));
    assert_eq!((value_of(&checked, "j", &[]), checked.diagnostics.len()), (10.0, 1));
}

#[test]
fn local_functions_are_written_out_with_their_tags() {
    let functions = block("functions", "g(a,b) = f(b) - Ap(a) + Ap\nf(z) = 10*Ap(z)");
    let rule = "C() + %c:B().A%m(s~u) -> C() + %c:B().A%m(s~p) g(m,c)";
    let checked = valid(&(with_block("reaction rules", rule) + &functions));
    let rule = &checked.model.rules[0];
    let counts = &rule.complexes.as_ref().unwrap().local_counts;
    let rate = rule.rate.value.evaluate(&|leaf| match *leaf {
        Leaf::Local(index) if counts[index as usize].scope == LocalScope::Reactant(1) => 7.0,
        Leaf::Local(index) if counts[index as usize].scope == LocalScope::Agent(2) => 3.0,
        _ => 1000.0,
    });
    assert_eq!((rate, checked.functions.len()), (1067.0, 0));
}

#[test]
fn quoted_formulas_and_species_are_read_later() {
    let checked = valid(&with_block("seed species", "C() 1"));
    let span = Span::new(0, 100..110);
    let formula = checked.formula("3*k", span).unwrap();
    assert_eq!(formula.constant(&checked.model.constants(&[])), Some(6.0));
    assert_eq!(checked.formula("3*j", span).unwrap_err().span, Some(Span::new(0, 102..103)));
    let species = checked.species("A(s~p,x!b).B(y!b,s~u)", span).unwrap();
    assert_eq!(species.to_kappa(&checked.model.signatures), "A(x[1] s{p}[.]), B(y[1] s{u}[.])");
    assert!(checked.species("A(x)", span).unwrap_err().message.contains("lacks its site `s`"));
}
