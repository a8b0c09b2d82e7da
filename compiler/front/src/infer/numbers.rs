//! Which numbers are `Int`s and which weights, and where an `Int` is converted.
//!
//! A first pass over a definition takes the two kinds for one type, and so finds the terms that are numbers. In the
//! second, each such term has a type of its own, and a [`Flow`] leads from that to the type that its place expects.
//! Along a flow an `Int` may become a weight, but no weight an `Int`. The flows are solved together at the end of the
//! definition, so the order of writing does not matter.

use lp_bytecode::types::{Type, TypeId, Types};
use lp_scalar::Numbers;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Connective, Outline, Ty};
use super::rules::{Attempt, Expected, Inferred, Reason, Subject};
use super::undecided::{Flow, FlowKind};
use crate::resolve::Meaning;
use crate::syntax::tree::{Binary, Expr, ExprId, Operator};

/// A function with more parameters than this is never converted.
const MAX_CONVERTED_PARAMETERS: usize = 16;

#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Backward,
}

/// The flows between types that are still undecided, in each [`Direction`].
struct Network([FxHashMap<Ty, Vec<(Ty, FlowKind)>>; 2]);

impl Attempt<'_> {
    /// Whether the first pass found a number here.
    pub(super) fn is_number(&self, id: ExprId) -> bool {
        self.first_pass
            .is_some_and(|typings| self.graph.types.is_number(typings[self.member].exprs[id]))
    }

    /// A type of its own for a term that may be converted, with the flows to what is expected. A term such as an `if`
    /// has none, since its parts are converted one by one.
    pub(super) fn own_type(&mut self, id: ExprId, expected: Expected) -> Inferred<Option<Ty>> {
        let Some(typings) = self.first_pass else { return Ok(None) };
        let can_convert = match *self.term.tree.expr(id) {
            Expr::Chain(operator, _) => operator == Operator::Times,
            Expr::Name
            | Expr::Primitive(_)
            | Expr::Apply { .. }
            | Expr::Field(..)
            | Expr::Annotated(..) => true,
            Expr::Binary(..) | Expr::Negation(_) | Expr::Iterate { .. } | Expr::Repeat(_) => true,
            _ => false,
        };
        let is_argument = matches!(expected.reason, Reason::Argument { .. } | Reason::Iterated);
        let numbers = numbers_in_signature(typings[self.member].exprs[id], self.graph.types);
        if !can_convert || !numbers.contains(&true) || numbers.len() > 1 && !is_argument {
            return Ok(None);
        }
        // The result flows out of a function, and each parameter into it.
        let mut whole: Option<(Ty, Ty)> = None;
        for &is_number in numbers.iter().rev() {
            let (own, outer) = match is_number {
                true => (self.graph.number(), self.graph.number()),
                false => [self.graph.unknown(); 2].into(),
            };
            let (from, to) = if whole.is_none() { (own, outer) } else { (outer, own) };
            let (member, reason) = (self.member, expected.reason);
            self.flows.extend(is_number.then_some(Flow {
                member,
                id,
                from,
                to,
                reason,
                kind: FlowKind::Value,
            }));
            let mut function =
                |parameter, result| self.graph.binary(Connective::Function, parameter, result);
            whole = Some(
                whole.map_or((own, outer), |rest| (function(own, rest.0), function(outer, rest.1))),
            );
        }
        let (own, outer) = whole.expect("a signature has a result");
        self.equate(Subject::Expr(id), outer, expected).map(|()| Some(own))
    }

    /// `base ^ exponent`. An exponent that is a weight makes the power one, and an `Int` stays as it is.
    pub(super) fn power(&mut self, id: ExprId, [base, exponent]: [ExprId; 2]) -> Inferred<Ty> {
        let (to, from) = (self.numbers(&[base])?, self.numbers(&[exponent])?);
        self.flows.push(Flow {
            member: self.member,
            id,
            from,
            to,
            reason: Reason::Uses,
            kind: FlowKind::Exponent,
        });
        Ok(to)
    }

    /// An operand of `/`. In `1 / 2 ^ n` nothing needs an `Int`, which would overflow.
    pub(super) fn fraction_part(&mut self, id: ExprId) -> Inferred {
        let ty = self.numbers(&[id])?;
        if let Expr::Binary(Binary::Power, base, _) = *self.term.tree.expr(id)
            && matches!(self.term.meanings[base], Meaning::Numeral)
        {
            let base = self.expected_of(base).unwrap_or(ty);
            self.graph.note_scaled(base);
        }
        Ok(())
    }

    /// Decides each number that need not stay of both kinds. `inputs` are those that the caller of the definition chooses.
    pub(super) fn solve_flows(&mut self, inputs: &[Ty]) -> Inferred {
        use Direction::{Backward, Forward};
        let flows = std::mem::take(&mut self.flows);
        let network = self.network(&flows);
        let is_floating = self.domain.numbers() == Numbers::Floating;

        // What a weight flows to is a weight, and what flows to an `Int` is an `Int`.
        let weights = self.neighbours(&flows, Outline::Top, Forward, true);
        self.decide_all(network.reach(weights, Forward, true), TypeId::TOP);
        let ints = self.neighbours(&flows, Outline::Int, Backward, true);
        self.decide_all(network.reach(ints, Backward, true), TypeId::INT);

        // What is scaled is a weight, if it may be.
        let rigid = self.neighbours(&flows, Outline::RigidNumber, Backward, true);
        let excluded = network.reach(rigid, Backward, true);
        let mut scaled = self.graph.scaled_numbers();
        scaled.retain(|ty| !excluded.contains(ty));
        self.decide_all(network.reach(scaled, Forward, true), TypeId::TOP);

        // Arithmetic on `Int`s is done in `Int`, and converted as late as possible, unless an input takes part.
        let mut sources = self.neighbours(&flows, Outline::RigidNumber, Forward, is_floating);
        sources.extend(inputs.iter().map(|&input| self.graph.find(input)));
        sources.retain(|&ty| self.graph.outline(ty) == Outline::Number);
        let open = network.reach(sources, Forward, is_floating);
        let ints = self.neighbours(&flows, Outline::Int, Forward, false);
        let mut late = Vec::from_iter(network.reach(ints, Forward, false));
        late.retain(|&ty| !open.contains(&ty) && self.graph.outline(ty) == Outline::Number);
        self.decide_all(network.reach(late, Backward, true), TypeId::INT);

        // Nothing else is converted.
        let is_generic =
            flows.iter().map(|flow| is_floating && open.contains(&self.graph.find(flow.from)));
        let is_generic = Vec::from_iter(is_generic);
        for joins_rigid in [false, true] {
            for flow in flows.iter().filter(|flow| flow.kind == FlowKind::Value) {
                let ends = [flow.from, flow.to].map(|end| self.graph.outline(end));
                if ends[0] != Outline::Int
                    && ends.contains(&Outline::Number)
                    && (joins_rigid || !ends.contains(&Outline::RigidNumber))
                {
                    self.graph.unify(flow.from, flow.to);
                }
            }
        }
        for (flow, is_generic) in
            flows.iter().zip(is_generic).filter(|(flow, _)| flow.kind == FlowKind::Exponent)
        {
            match (self.graph.outline(flow.from), self.graph.outline(flow.to)) {
                (Outline::Number, _) if !is_generic => self.decide_all([flow.from], TypeId::INT),
                (Outline::Int, _) | (_, Outline::Top) => {}
                _ => _ = self.graph.unify(flow.from, flow.to),
            }
        }
        // Where `*` adds weights, a product for both kinds of number would mean two things.
        if self.domain.has_costs() {
            let products = std::mem::take(&mut self.products);
            self.decide_all(products, TypeId::INT);
        }
        flows.into_iter().try_for_each(|flow| self.check_flow(flow))
    }

    fn check_flow(&mut self, Flow { member, id, from, to, reason, .. }: Flow) -> Inferred {
        self.turn_to(member);
        match (self.graph.outline(from), self.graph.outline(to)) {
            (Outline::Int, _) | (_, Outline::Top) => Ok(()),
            _ => self.equate(Subject::Expr(id), from, Expected { ty: to, reason }),
        }
    }

    fn network(&mut self, flows: &[Flow]) -> Network {
        let mut network = Network(Default::default());
        for flow in flows {
            let ends @ [from, to] = [flow.from, flow.to].map(|end| self.graph.find(end));
            if ends.iter().all(|&end| self.graph.outline(end) == Outline::Number) {
                network.0[Direction::Forward as usize]
                    .entry(from)
                    .or_default()
                    .push((to, flow.kind));
                network.0[Direction::Backward as usize]
                    .entry(to)
                    .or_default()
                    .push((from, flow.kind));
            }
        }
        network
    }

    /// The undecided types that are one flow away from a type with this outline.
    fn neighbours(
        &mut self,
        flows: &[Flow],
        outline: Outline,
        direction: Direction,
        by_exponents: bool,
    ) -> Vec<Ty> {
        let neighbour = |flow: &Flow| {
            let (known, other) = match direction {
                Direction::Forward => (flow.from, flow.to),
                Direction::Backward => (flow.to, flow.from),
            };
            let is_wanted = self.graph.outline(known) == outline
                && self.graph.outline(other) == Outline::Number;
            is_wanted.then(|| self.graph.find(other))
        };
        flows
            .iter()
            .filter(|flow| by_exponents || flow.kind == FlowKind::Value)
            .filter_map(neighbour)
            .collect()
    }

    /// A type that is decided already stays as it is. If that is wrong, the check of some flow says so.
    fn decide_all(&mut self, types: impl IntoIterator<Item = Ty>, choice: TypeId) {
        let choice = self.graph.closed(choice);
        types.into_iter().for_each(|ty| _ = self.graph.unify(ty, choice));
    }
}

impl Network {
    /// The starts, and all that flows lead to from there.
    fn reach(
        &self,
        mut pending: Vec<Ty>,
        direction: Direction,
        by_exponents: bool,
    ) -> FxHashSet<Ty> {
        let mut reached = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            let edges = self.0[direction as usize].get(&ty).filter(|_| !reached.contains(&ty));
            let followed = edges
                .into_iter()
                .flatten()
                .filter(|&&(_, kind)| by_exponents || kind == FlowKind::Value);
            pending.extend(followed.map(|&(next, _)| next));
            reached.insert(ty);
        }
        reached
    }
}

/// For each parameter of a type, and then for its result, whether it is a number.
fn numbers_in_signature(mut ty: TypeId, types: &Types) -> smallvec::SmallVec<[bool; 8]> {
    let mut numbers = smallvec::SmallVec::new();
    while let (&Type::Function(parameter, result), true) =
        (&types[ty], numbers.len() < MAX_CONVERTED_PARAMETERS)
    {
        numbers.push(types.is_number(parameter));
        ty = result;
    }
    numbers.push(types.is_number(ty));
    numbers
}
