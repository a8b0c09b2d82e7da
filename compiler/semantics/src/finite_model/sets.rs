//! What is known of the set that a closed type denotes, without listing it.

use std::cell::OnceCell;
use std::rc::Rc;

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;
use lp_bytecode::types::{Side, Sum, Type, TypeId, Types};
use lp_scalar::{Domain, Scalar};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Count;
use lp_front::core::check_proposition;

/// The sets that one type and all its parts denote.
pub struct Sets {
    pub(super) domain: Domain,
    pub(super) scalar_indices: OnceCell<FxHashMap<Scalar, u64>>,
    forms: Forms,
    /// The sets that are not empty; for a pokeball, with a side that leads to a finite value.
    inhabited: FxHashMap<TypeId, Option<Side>>,
    counts: FxHashMap<TypeId, Count>,
    holding_functions: FxHashSet<TypeId>,
    /// The types that stand for any set that is not empty. They have the form of scalars.
    unknowns: FxHashSet<TypeId>,
}

/// A type with its data unfolded one level.
pub enum Form {
    Scalars,
    Empty,
    Pairs(TypeId, TypeId),
    Functions(TypeId, TypeId),
    /// The payload of each side.
    Pokeball(Sum, Vec<TypeId>),
}

type Forms = FxHashMap<TypeId, Form>;

impl Sets {
    /// The sets of a type that has no variables.
    pub fn of(
        root: TypeId,
        types: &mut Types,
        domain: &Domain,
        budget: &Budget,
    ) -> Result<Rc<Self>> {
        Self::with_unknowns(root, &[], types, domain, budget)
    }

    /// The sets of a type whose variables are among `unknowns`. Each unknown comes with whether it is inhabited.
    pub fn with_unknowns(
        root: TypeId,
        unknowns: &[(TypeId, bool)],
        types: &mut Types,
        domain: &Domain,
        budget: &Budget,
    ) -> Result<Rc<Self>> {
        let known = unknowns.iter().map(|&(ty, is_inhabited)| {
            (ty, if is_inhabited { Form::Scalars } else { Form::Empty })
        });
        let forms = unfold(root, known.collect(), types, budget)?;
        let mut ids: Vec<TypeId> = forms.keys().copied().collect();
        ids.sort_unstable();
        let mut search = Inhabitation { budget: budget.clone(), ..Inhabitation::default() };
        for &id in &ids {
            search.is_inhabited(id, &forms)?;
        }
        let mut sets = Self {
            domain: domain.clone(),
            scalar_indices: OnceCell::new(),
            inhabited: search.inhabited,
            counts: FxHashMap::default(),
            holding_functions: holding_functions(&forms),
            unknowns: unknowns.iter().map(|&(ty, _)| ty).collect(),
            forms,
        };
        let mut counts = FxHashMap::default();
        for id in ids {
            sets.count_into(id, &mut counts, budget)?;
        }
        sets.counts = counts;
        Ok(Rc::new(sets))
    }

    pub fn form(&self, ty: TypeId) -> &Form {
        &self.forms[&ty]
    }

    pub fn count(&self, ty: TypeId) -> Count {
        self.counts[&ty]
    }

    pub fn is_inhabited(&self, ty: TypeId) -> bool {
        self.inhabited.contains_key(&ty)
    }

    pub fn is_unknown(&self, ty: TypeId) -> bool {
        self.unknowns.contains(&ty)
    }

    pub fn has_empty_part(&self) -> bool {
        self.inhabited.len() < self.forms.len()
    }

    /// Whether an element may be a function, or have one among its parts.
    pub fn holds_functions(&self, ty: TypeId) -> bool {
        self.holding_functions.contains(&ty)
    }

    /// The sides that can be present, with their payloads.
    pub fn inhabited_sides(&self, payloads: &[TypeId]) -> Vec<(Side, TypeId)> {
        let sides = (0..).zip(payloads.iter().copied());
        sides.filter(|&(_, payload)| self.is_inhabited(payload)).collect()
    }

    /// A side of an inhabited pokeball such that always taking it ends a recursion.
    pub fn grounded_side(&self, ty: TypeId) -> Side {
        self.inhabited[&ty].expect("the type is a pokeball")
    }

    fn count_into(
        &self,
        ty: TypeId,
        counts: &mut FxHashMap<TypeId, Count>,
        budget: &Budget,
    ) -> Result<Count> {
        if let Some(&count) = counts.get(&ty) {
            return Ok(count);
        }
        // Only inhabited types are entered, so a type that is reached from itself has values of every depth.
        counts.insert(ty, Count::Recursive);
        let mut part = |part| budget.deeper()?.run(|| self.count_into(part, counts, budget));
        let count = match *self.form(ty) {
            Form::Empty => Count::Exactly(0),
            _ if !self.is_inhabited(ty) => Count::Exactly(0),
            Form::Scalars if self.is_unknown(ty) => Count::Infinite,
            Form::Scalars => self.domain.element_count().map_or(Count::Infinite, Count::Exactly),
            Form::Pairs(a, b) => Count::pairs(part(a)?, part(b)?),
            Form::Functions(a, _) if !self.is_inhabited(a) => Count::ONE,
            Form::Functions(a, b) => Count::functions(part(a)?, part(b)?),
            Form::Pokeball(_, ref payloads) => {
                payloads.iter().try_fold(Count::Exactly(0), |sum, &payload| {
                    part(payload).map(|count| Count::pokeball(sum, count))
                })?
            }
        };
        counts.insert(ty, count);
        Ok(count)
    }
}

impl Form {
    fn parts(&self) -> Vec<TypeId> {
        match *self {
            Self::Scalars | Self::Empty => Vec::new(),
            Self::Pairs(a, b) | Self::Functions(a, b) => vec![a, b],
            Self::Pokeball(_, ref payloads) => payloads.clone(),
        }
    }
}

fn unfold(root: TypeId, mut forms: Forms, types: &mut Types, budget: &Budget) -> Result<Forms> {
    check_proposition(root, types)?;
    let mut pending = vec![root];
    while let Some(ty) = pending.pop() {
        if forms.contains_key(&ty) {
            continue;
        }
        budget.tick()?;
        types.check_limit()?;
        let form = match types[ty] {
            Type::Top => Form::Scalars,
            Type::Bot => Form::Empty,
            Type::Pair(a, b) => Form::Pairs(a, b),
            Type::Function(a, b) => Form::Functions(a, b),
            Type::Either(a, b) => Form::Pokeball(Sum::Either, vec![a, b]),
            Type::Data(data, _) => {
                let payloads = (0..).map_while(|side| types.payload(ty, side));
                Form::Pokeball(Sum::Data(data), payloads.collect())
            }
            _ => unreachable!("the type is a closed proposition"),
        };
        pending.extend(form.parts());
        forms.insert(ty, form);
    }
    Ok(forms)
}

fn holding_functions(forms: &Forms) -> FxHashSet<TypeId> {
    let mut wholes = FxHashMap::<TypeId, Vec<TypeId>>::default();
    let mut pending = Vec::new();
    for (&ty, form) in forms {
        match form {
            Form::Functions(..) => pending.push(ty),
            _ => form.parts().into_iter().for_each(|part| wholes.entry(part).or_default().push(ty)),
        }
    }
    let mut holding = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        holding.insert(ty);
        pending.extend(wholes.remove(&ty).into_iter().flatten());
    }
    holding
}

/// The least solution of "which sets have an element": `data S = C (Top /\ S)` has none.
#[derive(Default)]
struct Inhabitation {
    inhabited: FxHashMap<TypeId, Option<Side>>,
    /// The types being examined, and the types that were found empty on the assumption that those are empty.
    presumed_empty: FxHashSet<TypeId>,
    in_order_of_presumption: Vec<TypeId>,
    budget: Budget,
}

impl Inhabitation {
    fn is_inhabited(&mut self, ty: TypeId, forms: &Forms) -> Result<bool> {
        self.budget.tick()?;
        if self.inhabited.contains_key(&ty) {
            return Ok(true);
        }
        if !self.presumed_empty.insert(ty) {
            return Ok(false);
        }
        let earlier = self.in_order_of_presumption.len();
        self.in_order_of_presumption.push(ty);
        let mut has = |part| self.budget.deeper()?.run(|| self.is_inhabited(part, forms));
        let mut grounded_side = None;
        let is_inhabited = match forms[&ty] {
            Form::Scalars => true,
            Form::Empty => false,
            Form::Pairs(a, b) => has(a)? && has(b)?,
            // No recursion passes under an arrow, so the negation rests on no presumption.
            Form::Functions(a, b) => has(b)? || !has(a)?,
            Form::Pokeball(_, ref payloads) => {
                for (side, &payload) in (0..).zip(payloads) {
                    if has(payload)? {
                        grounded_side = Some(side);
                        break;
                    }
                }
                grounded_side.is_some()
            }
        };
        if is_inhabited {
            for refuted in self.in_order_of_presumption.drain(earlier..) {
                self.presumed_empty.remove(&refuted);
            }
            self.inhabited.insert(ty, grounded_side);
        }
        Ok(is_inhabited)
    }
}
