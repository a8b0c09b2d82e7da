//! `case`. A `case` with flat patterns is `δ∨` as it stands, and any other becomes a tree of flat `case`s.

use lp_base::diagnostic::{DiagnosticKind, Result};
use lp_bytecode::atom::Atom;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::types::{Sum, Type, TypeId};
use rustc_hash::FxHashMap;

use super::decision::{self, Decision, DecisionId, Decisions, Position};
use super::patterns::{PAIR, UNUSED, WEIGHT};
use super::{Lowering, Wrapper};
use crate::core::{Arm, Case, Operation, Term, TermId, VarId};
use crate::syntax::tree::{self, ExprId};

/// The name of the function for an arm that several tests lead to.
const ARM: &str = "arm";
/// Up to this many `Int`s or `Char`s are tried one by one. More are found by binary search.
const MAX_SEQUENTIAL_ARMS: usize = 16;

struct Matching<'a> {
    arms: &'a [tree::Arm],
    decisions: &'a Decisions,
    variables: FxHashMap<Position, VarId>,
    /// The function for each arm that has several leaves.
    functions: FxHashMap<usize, VarId>,
    definitions: Vec<Wrapper>,
}

impl Lowering<'_> {
    pub(super) fn case(
        &mut self,
        id: ExprId,
        scrutinee: ExprId,
        arms: &[tree::Arm],
    ) -> Result<TermId> {
        let ty = self.typing.converted(scrutinee);
        let is_flat = self.term.is_flat(arms);
        match self.program.types.sum(ty) {
            Some(_) if is_flat && self.program.types.is_proposition(ty) => {
                let message =
                    "nothing is known of this proposition, so a `case` cannot take it apart";
                Err(self.term.error(DiagnosticKind::Pattern, scrutinee, message.into()))
            }
            Some(sum) if is_flat && sum != Sum::Bool => self.flat_case(sum, scrutinee, arms),
            None if is_flat && matches!(self.program.types[ty], Type::Var(_)) => {
                let message = "nothing says which constructors the arm `_` stands for";
                let error = self.term.text.error(DiagnosticKind::Pattern, arms[0].span, message);
                Err(error.with_hint("name a constructor, or annotate the term after `case`"))
            }
            _ => self.nested_case(id, scrutinee, arms),
        }
    }

    fn flat_case(&mut self, sum: Sum, scrutinee: ExprId, written: &[tree::Arm]) -> Result<TermId> {
        let scrutinee = self.lower(scrutinee)?;
        let mut case = Case { sum, scrutinee, arms: Vec::new(), otherwise: None };
        for arm in written {
            let Some((_, side, payload)) = self.term.side(arm.pattern) else {
                case.otherwise = Some(self.lower(arm.body)?);
                continue;
            };
            let (payload, body) = match payload {
                Some(pattern) => self.under(pattern, arm.body)?,
                None => self.under_weight(arm.body)?,
            };
            case.arms.push(Arm { side, payload, body });
        }
        case.arms.sort_unstable_by_key(|arm| arm.side);
        Ok(self.add_current(Term::Case(Box::new(case))))
    }

    fn nested_case(&mut self, id: ExprId, scrutinee: ExprId, arms: &[tree::Arm]) -> Result<TermId> {
        let decisions = &decision::decide(self.term, id, arms, &self.program.types)?;
        let value = self.lower(scrutinee)?;
        let whole = self.variable(PAIR, self.type_of(value));
        let mut matching = Matching {
            arms,
            decisions,
            variables: FxHashMap::from_iter([(Position::WHOLE, whole)]),
            functions: FxHashMap::default(),
            definitions: vec![Wrapper::Let(whole, value)],
        };
        let body = self.decision(decisions.root, &mut matching)?;
        Ok(self.wrap_term(matching.definitions, body))
    }

    fn decision(&mut self, id: DecisionId, matching: &mut Matching) -> Result<TermId> {
        self.budget.deeper()?.run(|| match matching.decisions.nodes[id] {
            Decision::Arm(arm, ref bindings) => self.leaf_of_case(arm, bindings, matching),
            Decision::Split(position, parts, next) => {
                let pair = matching.variables[&position];
                let types = self.program.types[self.program.variables[pair].ty].parts();
                let mut wrappers = Vec::new();
                for ((part, ty), projection) in
                    parts.into_iter().zip(types).zip([Term::First, Term::Second])
                {
                    let variable = self.variable("x", ty);
                    let pair = self.mention(pair);
                    wrappers.push(Wrapper::Let(variable, self.add(projection(pair), ty)));
                    matching.variables.insert(part, variable);
                }
                self.decision(next, matching).map(|body| self.wrap_term(wrappers, body))
            }
            Decision::Sides(position, sum, ref sides, others) => {
                let tested = matching.variables[&position];
                let mut case = Case {
                    sum,
                    scrutinee: self.mention(tested),
                    arms: Vec::new(),
                    otherwise: None,
                };
                for &(side, position, next) in sides {
                    let is_bare = self.program.types.is_bare(sum, side);
                    let ty = self
                        .program
                        .types
                        .payload(self.program.variables[tested].ty, side)
                        .unwrap_or(TypeId::TOP);
                    let payload = self.variable(if is_bare { WEIGHT } else { PAIR }, ty);
                    matching.variables.insert(position, payload);
                    let weight = is_bare.then(|| Wrapper::Weigh(self.mention(payload)));
                    let body = self.decision(next, matching)?;
                    case.arms.push(Arm {
                        side,
                        payload,
                        body: self.wrap_term(Vec::from_iter(weight), body),
                    });
                }
                case.otherwise = others.map(|next| self.decision(next, matching)).transpose()?;
                Ok(self.add_current(Term::Case(Box::new(case))))
            }
            Decision::Atoms(position, ref atoms, others) => {
                let arms =
                    atoms.iter().map(|&(atom, next)| Ok((atom, self.decision(next, matching)?)));
                let arms = arms.collect::<Result<Vec<_>>>()?;
                let otherwise = self.decision(others, matching)?;
                Ok(self.switch(matching.variables[&position], &arms, otherwise))
            }
        })
    }

    /// Runs the arm whose atom equals `tested`, or else `otherwise`. The atoms are in ascending order.
    fn switch(&mut self, tested: VarId, arms: &[(Atom, TermId)], otherwise: TermId) -> TermId {
        if arms.len() <= MAX_SEQUENTIAL_ARMS {
            return arms.iter().rfold(otherwise, |later, &(atom, body)| {
                let is_equal = self.compare(tested, Primitive::Equal, atom);
                self.conditional([is_equal, body, later])
            });
        }
        // One search tells whether any arm matches, and a second finds it. A single search would reach `otherwise` from
        // every gap between the atoms, which takes a copy of it in each, or a call that counts as a step.
        let ranges: Vec<_> = arms
            .chunk_by(|left, right| are_consecutive(left.0, right.0))
            .map(|range| {
                (range[0].0, self.is_between(tested, range[0].0, range[range.len() - 1].0))
            })
            .collect();
        let has_arm = self.binary_search(tested, &ranges);
        let arm = self.binary_search(tested, arms);
        self.conditional([has_arm, arm, otherwise])
    }

    /// Runs the last branch whose atom is at most `tested`, or the first if there is no such branch.
    fn binary_search(&mut self, tested: VarId, branches: &[(Atom, TermId)]) -> TermId {
        if let [(_, only)] = *branches {
            return only;
        }
        let (lower, upper) = branches.split_at(branches.len() / 2);
        let is_lower = self.compare(tested, Primitive::Less, upper[0].0);
        let [lower, upper] = [lower, upper].map(|half| self.binary_search(tested, half));
        self.conditional([is_lower, lower, upper])
    }

    fn is_between(&mut self, tested: VarId, first: Atom, last: Atom) -> TermId {
        if first == last {
            return self.compare(tested, Primitive::Equal, first);
        }
        let from_first = self.compare(tested, Primitive::AtLeast, first);
        let up_to_last = self.compare(tested, Primitive::AtMost, last);
        let outside = self.atom(Atom::Bool(false));
        self.conditional([from_first, up_to_last, outside])
    }

    fn compare(&mut self, tested: VarId, comparison: Primitive, atom: Atom) -> TermId {
        let operands = [self.mention(tested), self.atom(atom)];
        self.add(Term::Operation(Operation::Primitive(comparison), operands.into()), TypeId::BOOL)
    }

    /// An arm that has several leaves is written once, as a function of what its patterns match.
    fn leaf_of_case(
        &mut self,
        arm: usize,
        bindings: &[(tree::PatternId, Position)],
        matching: &mut Matching,
    ) -> Result<TermId> {
        let body = matching.arms[arm].body;
        if matching.decisions.uses[arm] == 1 {
            let mut wrappers = Vec::new();
            for &(pattern, position) in bindings {
                let value = self.mention(matching.variables[&position]);
                self.bind(pattern, Some(value), &mut wrappers)?;
            }
            return self.wrap(wrappers, body);
        }
        let whole = matching.variables[&Position::WHOLE];
        if !matching.functions.contains_key(&arm) {
            let patterns: Vec<_> = bindings.iter().map(|&(pattern, _)| pattern).collect();
            let mut function = self.lambda(&patterns, body, 0)?;
            if patterns.is_empty() {
                let unused = self.variable(UNUSED, self.program.variables[whole].ty);
                function = self.abstraction(unused, function);
            }
            let variable = self.variable(ARM, self.type_of(function));
            matching.definitions.push(Wrapper::Let(variable, function));
            matching.functions.insert(arm, variable);
        }
        let arguments = bindings.iter().map(|(_, position)| matching.variables[position]);
        let function = self.mention(matching.functions[&arm]);
        Ok(arguments.chain(bindings.is_empty().then_some(whole)).fold(
            function,
            |function, argument| {
                let argument = self.mention(argument);
                self.apply(function, argument)
            },
        ))
    }
}

fn are_consecutive(lower: Atom, upper: Atom) -> bool {
    match (lower, upper) {
        (Atom::Int(lower), Atom::Int(upper)) => lower.checked_add(1) == Some(upper),
        (Atom::Char(lower), Atom::Char(upper)) => lower as u32 + 1 == upper as u32,
        _ => false,
    }
}
