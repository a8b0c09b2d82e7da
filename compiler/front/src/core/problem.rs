//! A sequent with no term: what the prover is asked, and what a hole needs.

use lp_bytecode::types::{Type, TypeId, Types};

/// Any type that is no connective counts as an atom.
pub struct Problem {
    /// Each hypothesis may have a name.
    pub hypotheses: Vec<(Option<String>, TypeId)>,
    pub goal: TypeId,
}

impl Problem {
    /// The sequent as one formula: `A, B |- C` is `A -> B -> C`.
    pub fn implication(&self, types: &mut Types) -> TypeId {
        self.hypotheses
            .iter()
            .rfold(self.goal, |rest, &(_, premise)| types.intern(Type::Function(premise, rest)))
    }
}
