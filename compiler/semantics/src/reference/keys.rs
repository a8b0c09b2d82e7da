//! Numbers for the arguments of tabled calls: two arguments have the same number exactly when they are equal.

use lp_base::diagnostic::Result;
use lp_bytecode::atom::Atom;
use lp_bytecode::types::Side;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Interpretation;
use super::bimagma::BiMagma;
use super::element::{Element, Origin};
use lp_front::core::{DefinitionId, Program, Term, TermId, VarId};

/// An element's entries in both tables.
const BYTES_PER_KEY: usize = 160;

pub(super) type Key = usize;

pub(super) struct Keys<S: BiMagma> {
    by_shape: FxHashMap<(Root<S::Scalar>, Vec<Key>), Key>,
    /// Each entry keeps its element alive, so that the address is not reused.
    by_address: FxHashMap<usize, (Element<S>, Key)>,
}

/// All that an element is, besides its parts.
#[derive(PartialEq, Eq, Hash)]
enum Root<Scalar> {
    Scalar(Scalar),
    Atom(Atom),
    Sides(Vec<Side>),
    Lambda(TermId),
    Tabled(DefinitionId),
    /// A pair, a `Dist`, a map, or a function that is made of others.
    Parts,
}

impl<S: BiMagma> Default for Keys<S> {
    fn default() -> Self {
        Self { by_shape: FxHashMap::default(), by_address: FxHashMap::default() }
    }
}

impl<S: BiMagma> Interpretation<'_, S> {
    /// `None` if an element holds a call that is still being solved, or a function of unknown origin.
    pub(super) fn keys(&self, elements: &[Element<S>]) -> Result<Option<Vec<Key>>> {
        elements
            .iter()
            .map(|element| self.magmas.meter.deeper()?.run(|| self.key(element)))
            .collect()
    }

    fn key(&self, element: &Element<S>) -> Result<Option<Key>> {
        if let Some(key) = element
            .address()
            .and_then(|address| self.keys.borrow().by_address.get(&address).map(|known| known.1))
        {
            return Ok(Some(key));
        }
        self.magmas.meter.step()?;
        let parts = || element.parts().cloned().collect();
        let (root, parts): (_, Vec<_>) = match (element, element.origin()) {
            (Element::Scalar(scalar), _) => (Root::Scalar(scalar.clone()), parts()),
            (&Element::Atom(atom), _) => (Root::Atom(atom), parts()),
            (Element::Pair(_) | Element::Map(_), _) => (Root::Parts, parts()),
            (Element::Pokeball(_, sides), _) => {
                (Root::Sides(sides.iter().map(|side| side.0).collect()), parts())
            }
            (Element::Dist(dist), _) if !dist.is_open => (
                Root::Parts,
                dist.entries
                    .iter()
                    .flat_map(|(a, w)| [a.clone(), Element::Scalar(w.clone())])
                    .collect(),
            ),
            (_, Some(Origin::Lambda(lambda, env))) => {
                let captures = free_variables(self.program, *lambda).into_iter();
                (
                    Root::Lambda(*lambda),
                    captures.map(|variable| env.look_up(variable, &self.depths)).collect(),
                )
            }
            (_, Some(Origin::Tabled(definition, given))) => {
                (Root::Tabled(*definition), given.clone())
            }
            (_, Some(Origin::Pointwise(parts))) => (Root::Parts, parts.to_vec()),
            _ => return Ok(None),
        };
        let Some(parts) = self.keys(&parts)? else { return Ok(None) };
        let keys = &mut *self.keys.borrow_mut();
        let next = keys.by_shape.len();
        let key = *keys.by_shape.entry((root, parts)).or_insert(next);
        keys.by_address.extend(element.address().map(|address| (address, (element.clone(), key))));
        self.table_bytes.add(if key == next || element.address().is_some() {
            BYTES_PER_KEY
        } else {
            0
        });
        Ok(Some(key))
    }
}

fn free_variables(program: &Program, root: TermId) -> Vec<VarId> {
    let mut free = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = vec![root];
    while let Some(id) = pending.pop() {
        match program.terms[id].term {
            Term::Var(variable) => free.extend(seen.insert(variable).then_some(variable)),
            ref term => term.for_each_part(&mut |part, binder| {
                seen.extend(binder);
                pending.push(part);
            }),
        }
    }
    free
}
