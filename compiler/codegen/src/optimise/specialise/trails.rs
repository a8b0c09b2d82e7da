//! For a question about trails, what follows each draw is scaled by a *trail entry*: a weight of one that records the
//! drawn name and value.

use lp_base::diagnostic::{Diagnostic, Result};
use lp_bytecode::question::Drawn;
use lp_bytecode::types::{Notation, TypeId, TypeNamer};
use lp_value::answer::failure;

use super::Specialiser;
use crate::optimise::code::{Expr, ExprId};
use lp_front::core::{TermId, TrailName, TrailNames, VarId};

pub(super) struct Trails {
    names: TrailNames,
    /// The type of each name, once a draw of it has been met.
    types: Vec<Option<TypeId>>,
}

impl Trails {
    pub(super) fn new(names: TrailNames) -> Self {
        Self { types: vec![None; names.names.len()], names }
    }

    pub(super) fn drawn(&self) -> Vec<Drawn> {
        let drawn = |(name, ty): (&TrailName, &Option<_>)| Drawn {
            name: name.shown(),
            ty: ty.unwrap_or(TypeId::TOP),
        };
        self.names.names.iter().zip(&self.types).map(drawn).collect()
    }
}

impl Specialiser<'_> {
    /// Specialises the term that a variable is bound in, and scales it by a trail entry if the variable is drawn.
    pub(super) fn scope_of(&mut self, variable: VarId, scope: TermId) -> Result<ExprId> {
        let body = self.term(scope)?;
        let Some(&position) = self.trails.names.positions.get(&variable) else { return Ok(body) };
        let ty = self.close(self.program.variables[variable].ty);
        let earlier = *self.trails.types[position as usize].get_or_insert(ty);
        if earlier != ty {
            let TrailName { definition, variable, .. } =
                &self.trails.names.names[position as usize];
            let mut namer = TypeNamer::new(&self.code.types, Notation::Ascii);
            let error =
                failure::two_types(variable, definition, [ty, earlier].map(|ty| namer.brief(ty)));
            return Err(self.program.place(scope).into_iter().fold(error, Diagnostic::at));
        }
        let copy = self.copy_of(variable, ty);
        let value = self.code.mention(copy);
        let entry = self.code.add(Expr::TrailEntry(position, value), TypeId::TOP);
        Ok(self.code.add(Expr::Scale(entry, body), self.code.type_of(body)))
    }
}
