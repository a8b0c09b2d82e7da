//! Weights divided by their total.
//!
//! A *distribution* is a part of a value with only constructors and weights in it. Its outcomes
//! exclude one another, so its weights have a total. The components of a tuple, like
//! the values of a map, are separate values, each with its own total, also under a constructor that stands alone. Under one of
//! several constructors a tuple has no reading: nothing says which weight is that of its outcome.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::{Node, NodeId, Nodes, ValueGraph};
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result, Severity};
use lp_base::syntax::quoted;
use lp_scalar::{Calculation, Domain, Quantity, QuotientKind, Scalar, underflow};

/// A total, a node and its entry in the table of copies.
const BYTES_PER_NODE: usize = 160;

pub struct Probabilities {
    /// The value with each weight divided by its total.
    pub value: ValueGraph,
    /// The domain that the quotients are in.
    pub domain: Domain,
    /// Says that a total was near to underflow, if one was.
    pub warning: Option<Diagnostic>,
}

/// What a weight adds to a total.
#[derive(Clone)]
enum Mass {
    Number(Quantity),
    /// An element of the program's own domain.
    Scalar(Scalar),
}

impl Mass {
    fn add(&self, other: &Self, domain: &Domain) -> Self {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => Self::Number(a.add(b)),
            (Self::Scalar(a), Self::Scalar(b)) => Self::Scalar(domain.add(a, b)),
            // The other operand is the zero that a total starts from.
            (Self::Scalar(only), _) | (_, Self::Scalar(only)) => Self::Scalar(only.clone()),
        }
    }

    fn is_zero(&self, domain: &Domain) -> bool {
        match self {
            Self::Number(number) => number.is_zero(),
            Self::Scalar(scalar) => domain.is_zero(scalar),
        }
    }

    fn over(&self, total: &Self, proportion: QuotientKind, domain: &Domain) -> Scalar {
        match (self, total) {
            (Self::Number(a), Self::Number(b)) => proportion.scalar(a.divide(b)),
            (Self::Scalar(a), Self::Scalar(b)) => {
                domain.calculate(Calculation::Divide, a, b).expect("the total is not zero")
            }
            _ => unreachable!("a domain has one kind of mass"),
        }
    }
}

pub fn probabilities(
    value: &ValueGraph,
    domain: &Domain,
    budget: &Budget,
) -> Result<Probabilities> {
    let proportion = domain.proportion()?;
    let account = budget.holding(value.bytes() + value.nodes.len() * size_of::<Option<Mass>>())?;
    let totals = totals(value, domain, &account)?;
    let mut warning = None;

    // A shared node is copied once for each distribution that it is in.
    let with_owner = |id, owner: Option<NodeId>| (id, owner.or(totals[id].is_some().then_some(id)));

    let mut copies = FxHashMap::default();
    // Outcomes and keys stay as they are, so the new nodes follow the old.
    let has_outcomes =
        value.nodes.values().any(|node| matches!(node, Node::Dist(_) | Node::Map(_)));
    let mut nodes = if has_outcomes { Nodes::clone(&value.nodes) } else { Nodes::new() };
    let root = with_owner(value.root, None);
    let mut pending = vec![(root, false)];
    while let Some((key @ (id, owner), has_parts_copied)) = pending.pop() {
        let node = &value.nodes[id];
        if copies.contains_key(&key) {
            continue;
        } else if !has_parts_copied {
            pending.push((key, true));
            pending.extend(
                node.weighted_parts().into_iter().map(|part| (with_owner(part, owner), false)),
            );
            continue;
        }
        account.keep(BYTES_PER_NODE)?;
        if let Some(Mass::Number(total)) = totals[id].as_ref().filter(|_| owner == Some(id)) {
            warning = warning.or(check_total(total, domain, id == value.root)?);
        }
        let copy = match (node, &totals[id], owner.and_then(|owner| totals[owner].as_ref())) {
            (.., Some(total)) if total.is_zero(domain) => {
                return Err(zero_total(domain, owner == Some(value.root)));
            }
            (Node::Scalar(_), Some(mass), Some(total)) => {
                Node::Scalar(mass.over(total, proportion, domain))
            }
            _ => node.clone().map_weighted_parts(|part| copies[&with_owner(part, owner)]),
        };
        copies.insert(key, nodes.push(copy));
    }
    let value = ValueGraph::new(nodes, copies[&root]);
    Ok(Probabilities { value, domain: proportion.domain(), warning })
}

/// Fails for a total that has lost too many digits to underflow, and warns of one that has lost any.
fn check_total(
    total: &Quantity,
    domain: &Domain,
    is_whole_value: bool,
) -> Result<Option<Diagnostic>> {
    let Some(digits) = domain.digits_left(total) else { return Ok(None) };
    let total = format!("{}the total weight", within(is_whole_value));
    let hint = underflow::USE_PROB;
    if digits < underflow::MIN_DIGITS {
        let error = no_reading(&format!("{total} has lost its digits to underflow"));
        return Err(error.with_kind(DiagnosticKind::Underflow).with_hint(hint));
    }
    let message =
        format!("{total} is near to underflow, so only about {} digits hold", digits.floor());
    let warning = Diagnostic::error(DiagnosticKind::Underflow, message).with_hint(hint);
    Ok(Some(warning.with_severity(Severity::Warning)))
}

/// The total of each node that is a distribution.
fn totals(
    value: &ValueGraph,
    domain: &Domain,
    budget: &Budget,
) -> Result<SecondaryMap<NodeId, Option<Mass>>> {
    let mut totals = SecondaryMap::<_, Option<Mass>>::with_capacity(value.nodes.len());
    let inner = |totals: &SecondaryMap<_, Option<Mass>>, part| {
        totals[part].clone().filter(|_| !matches!(value.nodes[part], Node::Dist(_)))
    };
    for (id, node) in value.reached_by(Node::weighted_parts) {
        budget.tick()?;
        totals[id] = match node {
            Node::Scalar(weight) => Some(mass(weight, domain)?),
            Node::Pokeball(_, sides) if sides.len() == 1 => inner(&totals, sides[0].1),
            Node::Pokeball(..) | Node::Dist(_) => {
                let add = |sum: Mass, part| Some(sum.add(&inner(&totals, part)?, domain));
                let total =
                    node.weighted_parts().into_iter().try_fold(Mass::Number(Quantity::ZERO), add);
                Some(total.ok_or_else(tuple_among_outcomes)?)
            }
            Node::Function => {
                return Err(no_reading("it holds a function")
                    .with_hint("if `main` takes arguments, give them"));
            }
            _ => None,
        };
    }
    Ok(totals)
}

fn mass(weight: &Scalar, domain: &Domain) -> Result<Mass> {
    domain.check_printable(weight)?;
    if let (QuotientKind::Surd, Ok(chance)) = (domain.proportion()?, domain.chance(weight)) {
        return Ok(Mass::Scalar(chance));
    }
    let fault = match domain.mass(weight) {
        Some(mass) if mass.is_negative() => "negative",
        Some(mass) if mass.is_finite() => return Ok(Mass::Number(mass)),
        _ => "not finite",
    };
    Err(no_reading(&format!("the weight {} is {fault}", quoted(&domain.text(weight)))))
}

fn no_reading(reason: &str) -> Diagnostic {
    Diagnostic::error(
        DiagnosticKind::Probabilities,
        format!("the value cannot be read as probabilities: {reason}"),
    )
}

fn tuple_among_outcomes() -> Diagnostic {
    no_reading("one of its outcomes holds a tuple")
        .with_note("a tuple holds separate values, so the outcome has no one weight")
        .with_hint("a joint distribution nests its constructors, as in `Sun(Wet(0.1))`")
}

fn zero_total(domain: &Domain, is_whole_value: bool) -> Diagnostic {
    let error = no_reading(&format!("{}every outcome has weight zero", within(is_whole_value)));
    if !domain.can_underflow() {
        return error.with_note("a total of zero usually means that the evidence is impossible");
    }
    error
        .with_note("either the evidence is impossible, or the weights were lost to underflow")
        .with_hint(underflow::ZERO_OR_NOT)
}

fn within(is_whole_value: bool) -> &'static str {
    if is_whole_value { "" } else { "in one component of a tuple, " }
}
