//! Writes MathML.

use bindery_base::expr::{Binary, Expr, Unary};

use crate::export::xml::Xml;
use crate::formula::{Formula, Term};
use crate::mathml::{BINARY, TIME_SYMBOL, UNARY};

/// The SBML identifier of each species and constant.
pub(super) struct Identifiers {
    pub species: Vec<String>,
    pub constants: Vec<String>,
    /// For each species whose identifier stands for a concentration, that of its compartment.
    pub concentrations_in: Vec<Option<String>>,
}

impl Identifiers {
    /// Writes a formula as a `<math>` element.
    pub fn math(&self, xml: &mut Xml, formula: &Formula) {
        let namespace = [("xmlns", "http://www.w3.org/1998/Math/MathML")];
        xml.element("math", &namespace, |xml| self.expression(xml, formula));
    }

    fn expression(&self, xml: &mut Xml, formula: &Formula) {
        match formula {
            Expr::Constant(value) => number(xml, *value),
            Expr::Leaf(Term::Amount(species)) => {
                let id = &self.species[species.at()];
                match &self.concentrations_in[species.at()] {
                    None => xml.leaf("ci", &[], id),
                    Some(compartment) => xml.element("apply", &[], |xml| {
                        xml.empty("times", &[]);
                        xml.leaf("ci", &[], id);
                        xml.leaf("ci", &[], compartment);
                    }),
                }
            }
            Expr::Leaf(Term::Constant(id)) => xml.leaf("ci", &[], &self.constants[id.at()]),
            Expr::Leaf(Term::Time) => {
                xml.leaf(
                    "csymbol",
                    &[("encoding", "text"), ("definitionURL", TIME_SYMBOL)],
                    "time",
                );
            }
            Expr::Unary(operator, operand) => xml.element("apply", &[], |xml| {
                let word = UNARY.iter().find(|(_, known)| known == operator);
                xml.empty(word.map_or("quotient", |&(word, _)| word), &[]);
                self.expression(xml, operand);
                if *operator == Unary::Truncate {
                    number(xml, 1.0);
                }
            }),
            Expr::Chain(first, rest) => self.chain(xml, first, rest),
            Expr::If(parts) => xml.element("piecewise", &[], |xml| {
                xml.element("piece", &[], |xml| {
                    self.expression(xml, &parts[1]);
                    self.expression(xml, &as_truth(&parts[0]));
                });
                xml.element("otherwise", &[], |xml| self.expression(xml, &parts[2]));
            }),
        }
    }

    /// Writes operators that apply from left to right. Consecutive additions, or multiplications,
    /// share one `<apply>`.
    fn chain(&self, xml: &mut Xml, first: &Formula, rest: &[(Binary, Formula)]) {
        let runs = rest.chunk_by(|left, right| {
            left.0 == right.0 && matches!(left.0, Binary::Add | Binary::Multiply)
        });
        for run in runs.clone().rev() {
            xml.open("apply", &[]);
            let word = BINARY.iter().find(|(_, known)| *known == run[0].0);
            xml.empty(word.map_or("", |&(word, _)| word), &[]);
        }
        self.expression(xml, first);
        for run in runs {
            run.iter().for_each(|(_, operand)| self.expression(xml, operand));
            xml.close();
        }
    }
}

/// The formula if MathML takes it for a truth value, and otherwise its comparison with 0.
pub(super) fn as_truth(formula: &Formula) -> Formula {
    match formula {
        Expr::Unary(Unary::Not, _) => formula.clone(),
        Expr::Chain(_, rest) if rest.last().is_some_and(|(last, _)| last.is_logical()) => {
            formula.clone()
        }
        _ => Expr::binary(Binary::NotEqual, formula.clone(), Expr::Constant(0.0)),
    }
}

fn number(xml: &mut Xml, value: f64) {
    match value {
        f64::INFINITY => xml.empty("infinity", &[]),
        f64::NEG_INFINITY => xml.element("apply", &[], |xml| {
            xml.empty("minus", &[]);
            xml.empty("infinity", &[]);
        }),
        _ if value.is_nan() => xml.empty("notanumber", &[]),
        // A `<cn>` of the default type may not have an exponent, and `to_string` writes none.
        _ => xml.leaf("cn", &[], &value.to_string()),
    }
}
