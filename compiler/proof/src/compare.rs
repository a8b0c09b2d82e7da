//! Whether two terms are the same but for the names of their binders, or for η too.

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::types::Side;
use rustc_hash::FxHashMap;

use super::term::{Node, Position, Term, case_of, constructor_of};
use super::tree::Tree;
use lp_front::core;

/// What a comparison disregards. A `_` arm always equals the arms that it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UpTo {
    /// The names of bound variables.
    Alpha,
    /// The names of bound variables, and the difference between `t` and each of `λx.t x`, `⟨π₁ t, π₂ t⟩` and
    /// `δ∨(t, x.inl x, y.inr y)`. All three laws hold in the denotational model.
    Eta,
}

impl Term<'_> {
    /// Compares two terms of one type, whose programs have the same declarations.
    #[doc(hidden)]
    pub fn is_same(&self, other: &Term<'_>, up_to: UpTo) -> Result<bool> {
        let left = Contracted::new(self, up_to, &self.budget)?;
        let right = Contracted::new(other, up_to, &self.budget)?;
        Comparison::run((&left, 0), (&right, 0), &self.budget)
    }
}

/// A term in which an η-redex is read as what it contracts to. No node moves, so a variable is
/// known by the position of its binder.
struct Contracted<'t> {
    tree: Tree<'t>,
    binders: Vec<Position>,
    /// For each subterm, the position of what it contracts to: itself, or a subterm inside it.
    contracta: Vec<Position>,
}

impl<'t> Contracted<'t> {
    fn new(term: &'t Term<'t>, up_to: UpTo, budget: &Budget) -> Result<Self> {
        let tree = Tree::new(term, budget)?;
        let binders = tree.binders(budget)?;
        let mut contracted = Self { tree, binders, contracta: term.positions().collect() };
        if up_to == UpTo::Eta {
            contracted.contract(budget)?;
        }
        Ok(contracted)
    }

    /// Contracts from the inside out, counting the uses of each binder that remain.
    fn contract(&mut self, budget: &Budget) -> Result<()> {
        let mut uses = vec![0_u32; self.binders.len()];
        for at in self.tree.positions().rev() {
            budget.tick()?;
            let contractum = match self.tree.node(at) {
                Node::Var(_) => {
                    uses[self.binders[at as usize] as usize] += 1;
                    None
                }
                Node::Lambda(_) if uses[at as usize] == 1 => self.function_of_wrapper(at),
                Node::Pair => self.pair_of_projections(at, budget)?.map(|(kept, copy)| {
                    self.forget_uses(copy, &mut uses);
                    kept
                }),
                Node::Case(origin) => self
                    .rebuilds_scrutinee(at, case_of(self.tree.program, origin))
                    .then_some(at + 1),
                _ => None,
            };
            if let Some(contractum) = contractum {
                self.contracta[at as usize] = self.read(contractum).0;
            }
        }
        Ok(())
    }

    fn read(&self, at: Position) -> (Position, Node) {
        let at = self.contracta[at as usize];
        (at, self.tree.node(at))
    }

    fn is_variable_of(&self, at: Position, binder: Position) -> bool {
        self.binders[self.read(at).0 as usize] == binder
    }

    /// The `t` of `λx.t x`.
    fn function_of_wrapper(&self, lambda: Position) -> Option<Position> {
        let (body, Node::Apply) = self.read(lambda + 1) else { return None };
        let (function, argument) = self.tree.two_parts(body);
        self.is_variable_of(argument, lambda).then_some(function)
    }

    /// The two copies of `t` in `⟨π₁ t, π₂ t⟩`.
    fn pair_of_projections(
        &self,
        pair: Position,
        budget: &Budget,
    ) -> Result<Option<(Position, Position)>> {
        let (left, right) = self.tree.two_parts(pair);
        let ((left, Node::First), (right, Node::Second)) = (self.read(left), self.read(right))
        else {
            return Ok(None);
        };
        let is_one_term = Comparison::run((self, left + 1), (self, right + 1), budget)?;
        Ok(is_one_term.then_some((left + 1, right + 1)))
    }

    fn forget_uses(&self, root: Position, uses: &mut [u32]) {
        let mut pending = vec![root];
        while let Some(at) = pending.pop() {
            match self.read(at) {
                (at, Node::Var(_)) => uses[self.binders[at as usize] as usize] -= 1,
                (at, _) => pending.extend(self.tree.parts(at)),
            }
        }
    }

    fn rebuilds_scrutinee(&self, at: Position, case: &core::Case) -> bool {
        let rebuilds = |(bind, arm): (Position, &core::Arm)| match self.read(bind + 1) {
            (body, Node::Inject(origin)) => {
                constructor_of(self.tree.program, origin) == (case.sum, arm.side)
                    && self.is_variable_of(body + 1, bind)
            }
            _ => false,
        };
        case.otherwise.is_none() && self.tree.parts(at).skip(1).zip(&case.arms).all(rebuilds)
    }

    /// What is left of an arm when read as a `_` arm: `t`, from `C w -> w; t` if `C` is bare.
    fn as_otherwise(&self, bind: Position, case: &core::Case, side: Side) -> Option<Position> {
        if !self.tree.program.types.is_bare(case.sum, side) {
            return Some(bind + 1);
        }
        let (body, Node::TopElim) = self.read(bind + 1) else { return None };
        let (weight, rest) = self.tree.two_parts(body);
        self.is_variable_of(weight, bind).then_some(rest)
    }
}

struct Comparison<'c> {
    left: &'c Contracted<'c>,
    right: &'c Contracted<'c>,
    pending: Vec<(Position, Position)>,
    /// For a binder on the left, the binder on the right that it was last compared with.
    partners: FxHashMap<Position, Position>,
    /// Binders before this position are around both terms.
    outer_scope: Position,
}

impl<'c> Comparison<'c> {
    fn run(
        (left, left_root): (&'c Contracted<'c>, Position),
        (right, right_root): (&'c Contracted<'c>, Position),
        budget: &Budget,
    ) -> Result<bool> {
        let pending = vec![(left_root, right_root)];
        let partners = FxHashMap::default();
        let mut comparison = Self { left, right, pending, partners, outer_scope: left_root };
        while let Some((left, right)) = comparison.pending.pop() {
            budget.tick()?;
            if !comparison.compare_roots(left, right) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Compares two nodes, and leaves their parts pending.
    fn compare_roots(&mut self, left: Position, right: Position) -> bool {
        let (left, left_node) = self.left.read(left);
        let (right, right_node) = self.right.read(right);
        let (ours, theirs) = (&self.left.tree, &self.right.tree);
        let is_same = match (left_node, right_node) {
            (Node::Var(_), Node::Var(_)) => {
                let binder = self.left.binders[left as usize];
                let shared = Some(binder).filter(|&binder| binder < self.outer_scope);
                shared.or_else(|| self.partners.get(&binder).copied())
                    == Some(self.right.binders[right as usize])
            }
            (Node::Lambda(_), Node::Lambda(_)) | (Node::Bind(_), Node::Bind(_)) => {
                self.partners.insert(left, right);
                true
            }
            (Node::Star(a), Node::Star(b)) | (Node::Scale(a), Node::Scale(b)) => {
                ours.program.domain.are_alike(ours.scalar(a), theirs.scalar(b))
            }
            (Node::Iterate(a), Node::Iterate(b)) => ours.count(a) == theirs.count(b),
            (Node::Inject(a), Node::Inject(b)) => {
                constructor_of(ours.program, a) == constructor_of(theirs.program, b)
            }
            (Node::Case(a), Node::Case(b)) => {
                let (a, b) = (case_of(ours.program, a), case_of(theirs.program, b));
                return a.sum == b.sum && self.pair_arms((left, a), (right, b)).is_some();
            }
            _ => left_node == right_node,
        };
        self.pending.extend(ours.parts(left).zip(theirs.parts(right)));
        is_same
    }

    fn pair_arms(
        &mut self,
        (left, left_case): (Position, &core::Case),
        (right, right_case): (Position, &core::Case),
    ) -> Option<()> {
        let left_arms: Vec<_> = self.left.tree.parts(left).skip(1).collect();
        let right_arms: Vec<_> = self.right.tree.parts(right).skip(1).collect();
        let (left_last, right_last) = (*left_arms.last()?, *right_arms.last()?);
        let mut sides_left = self.left.tree.program.types.side_count(left_case.sum);
        for (arm, &bind) in left_case.arms.iter().zip(&left_arms) {
            sides_left -= 1;
            self.pending.push(match right_case.arm_index(arm.side) {
                Some(index) => (bind, right_arms[index]),
                None => {
                    self.partners.remove(&bind);
                    (self.left.as_otherwise(bind, left_case, arm.side)?, right_last)
                }
            });
        }
        for (arm, &bind) in right_case.arms.iter().zip(&right_arms) {
            if left_case.arm_index(arm.side).is_none() {
                sides_left -= 1;
                self.pending
                    .push((left_last, self.right.as_otherwise(bind, right_case, arm.side)?));
            }
        }
        if sides_left > 0 {
            self.pending.push((left_last, right_last));
        }
        self.pending.push((left + 1, right + 1));
        Some(())
    }
}
