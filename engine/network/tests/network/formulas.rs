//! Writes formulas with Rust's operators, and builds networks from them.

use bindery_base::expr::{Binary, Expr, Unary};
use bindery_network::formula::{Formula, Term, amount};
use bindery_network::{Event, Law, Network, Reaction, SpeciesId};

#[derive(Clone)]
pub struct F(pub Formula);

impl From<f64> for F {
    fn from(value: f64) -> Self {
        Self(Expr::Constant(value))
    }
}

pub fn time() -> F {
    F(Expr::Leaf(Term::Time))
}

pub fn species(index: u32) -> F {
    F(amount(SpeciesId(index)))
}

impl F {
    pub fn with(self, operator: Binary, right: impl Into<F>) -> F {
        F(Expr::binary(operator, self.0, right.into().0))
    }

    pub fn apply(self, operator: Unary) -> F {
        F(Expr::unary(operator, self.0))
    }

    pub fn then(self, then: impl Into<F>, otherwise: impl Into<F>) -> F {
        F(Expr::conditional(self.0, then.into().0, otherwise.into().0))
    }

    /// A bell around `centre`, whose area over this variable is 1.
    pub fn bell(self, centre: f64, width: f64) -> F {
        let exponent = ((self - centre) / width).with(Binary::Power, 2.0).apply(Unary::Negate);
        exponent.apply(Unary::Exp) / (width * std::f64::consts::PI.sqrt())
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $operator:ident,)+) => {$(
        impl<T: Into<F>> std::ops::$name<T> for F {
            type Output = F;

            fn $method(self, right: T) -> F {
                self.with(Binary::$operator, right)
            }
        }
    )+};
}

operators! { Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide, Rem rem Modulo, }

/// Adds a reaction that makes a species at this rate.
pub fn add_inflow(network: &mut Network, target: u32, rate: impl Into<F>) {
    let (products, law) = (vec![(SpeciesId(target), 1.0)], Law::Algebraic(rate.into().0));
    network.reactions.push(Reaction::new(Vec::new(), products, law, None));
}

/// Adds an event that sets a species. It cannot fire at the start.
pub fn add_event(
    network: &mut Network,
    trigger: F,
    target: u32,
    value: impl Into<F>,
) -> &mut Event {
    network.events.push_mut(Event {
        name: format!("event {}", network.events.len()),
        trigger: trigger.0,
        held_before_start: true,
        is_persistent: true,
        uses_values_at_trigger: true,
        delay: None,
        priority: None,
        assignments: vec![(SpeciesId(target), value.into().0)],
        span: None,
    })
}
