//! Propositions, interned: equal types have one id, and a type that doubles stays small.

mod agreement;
mod display;
mod instance;
mod logic;
mod variables;

use std::ops::Index;
use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub use self::agreement::Agreement;
pub use self::display::{Notation, TypeNamer};
use self::instance::{AtArgumentsOf, Instance, Replacing};
pub use self::logic::Spelling;
pub use self::variables::VariableKind;
use crate::atom::Atom;
use lp_base::diagnostic::{Diagnostic, Limit, Result};
use lp_base::limits;

/// How much larger than the limit on types the cache `instances` may grow, since several keys can give one type.
const INSTANCES_PER_TYPE: usize = 4;

/// A type's parts always have smaller ids than it has.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(u32);
entity_impl!(TypeId, "type");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DataId(u32);
entity_impl!(DataId, "data");

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Top,
    Bot,
    Function(TypeId, TypeId),
    Pair(TypeId, TypeId),
    Either(TypeId, TypeId),
    Data(DataId, SmallVec<[TypeId; 2]>),
    /// A type variable. In a constructor's payload, `Var(n)` is the data type's nth parameter.
    Var(u32),
    Int,
    Char,
    Bool,
    Dist(TypeId),
    /// The keys, and the values.
    Map(TypeId, TypeId),
}

/// What a `case` can take apart: `A \/ B`, whose sides are 0 and 1, a data type, or `Bool`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sum {
    Either,
    Data(DataId),
    /// No pokeball: a value has one side and no weight. An arm is given the value itself.
    Bool,
}

/// The sides of `List`.
pub const NIL: Side = 0;
pub const CONS: Side = 1;

/// The position of a constructor in its declaration; `inl` is 0 and `inr` is 1.
pub type Side = u32;

#[derive(Clone, Debug)]
pub struct Data {
    pub name: String,
    pub parameters: u32,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: String,
    /// `None` for a bare constructor, which holds only its weight.
    pub payload: Option<TypeId>,
    /// In a record, the names of the payload's components. The last names all that is left of the tuple.
    pub fields: Vec<String>,
}

/// A clone shares each table until it adds to it.
#[derive(Clone, Debug)]
pub struct Types {
    pub data: Arc<PrimaryMap<DataId, Data>>,
    /// The `List` of `std`, if the program has it.
    pub list: Option<DataId>,
    /// Whether plain values are printed and read as they are written: `[Sun]`, not
    /// `Cons(Sun(1), Nil(1))`.
    pub has_plain_notation: bool,
    pub spelling: Spelling,
    propositions: Arc<FxHashSet<DataId>>,
    types: Arc<PrimaryMap<TypeId, Entry>>,
    ids: Arc<FxHashMap<Type, TypeId>>,
    data_names: Arc<FxHashSet<String>>,
    /// How many types there may be.
    limit: usize,
    /// A cache of the payloads of data types at their arguments, and of the parts of those payloads.
    instances: Arc<FxHashMap<(TypeId, [TypeId; 2]), TypeId>>,
}

#[derive(Clone, Debug)]
struct Entry {
    shape: Type,
    /// A bit for each variable that occurs in it. The last bit stands for all later variables too.
    variables: u64,
    /// Its size as a tree, saturating at `u32::MAX`.
    nodes: u32,
}

/// What type variables stand for, with the results of applying that so far.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    replaced: FxHashMap<TypeId, TypeId>,
}

impl Substitution {
    /// Each variable that the substitution replaces, with its replacement.
    pub fn variables(&self, types: &Types) -> impl Iterator<Item = (u32, TypeId)> {
        self.replaced.iter().filter_map(|(&general, &instance)| match types[general] {
            Type::Var(variable) => Some((variable, instance)),
            _ => None,
        })
    }
}

impl TypeId {
    pub const TOP: Self = Self(0);
    pub const BOT: Self = Self(1);
    pub const INT: Self = Self(2);
    pub const CHAR: Self = Self(3);
    pub const BOOL: Self = Self(4);

    pub fn of_atom(atom: Atom) -> Self {
        match atom {
            Atom::Int(_) => Self::INT,
            Atom::Char(_) => Self::CHAR,
            Atom::Bool(_) => Self::BOOL,
        }
    }

    pub fn is_atom(self) -> bool {
        matches!(self, Self::INT | Self::CHAR | Self::BOOL)
    }
}

impl Type {
    pub fn parts(&self) -> SmallVec<[TypeId; 2]> {
        match *self {
            Self::Top | Self::Bot | Self::Var(_) | Self::Int | Self::Char | Self::Bool => {
                SmallVec::new()
            }
            Self::Dist(outcome) => SmallVec::from_slice(&[outcome]),
            Self::Function(a, b) | Self::Pair(a, b) | Self::Either(a, b) | Self::Map(a, b) => {
                [a, b].into()
            }
            Self::Data(_, ref arguments) => arguments.clone(),
        }
    }

    pub fn map_parts(&self, mut map: impl FnMut(TypeId) -> TypeId) -> Self {
        match *self {
            Self::Top | Self::Bot | Self::Var(_) | Self::Int | Self::Char | Self::Bool => {
                self.clone()
            }
            Self::Dist(outcome) => Self::Dist(map(outcome)),
            Self::Function(a, b) => Self::Function(map(a), map(b)),
            Self::Pair(a, b) => Self::Pair(map(a), map(b)),
            Self::Either(a, b) => Self::Either(map(a), map(b)),
            Self::Map(a, b) => Self::Map(map(a), map(b)),
            Self::Data(data, ref arguments) => {
                Self::Data(data, arguments.iter().copied().map(map).collect())
            }
        }
    }
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Self {
            data: Arc::default(),
            list: None,
            has_plain_notation: false,
            spelling: Spelling::default(),
            propositions: Arc::default(),
            types: Arc::default(),
            ids: Arc::default(),
            data_names: Arc::default(),
            limit: limits::TYPES,
            instances: Arc::default(),
        };
        for shape in [Type::Top, Type::Bot, Type::Int, Type::Char, Type::Bool] {
            types.intern(shape);
        }
        types
    }
}

impl Types {
    pub fn intern(&mut self, shape: Type) -> TypeId {
        if let Some(&id) = self.ids.get(&shape) {
            return id;
        }
        let variables = match shape {
            Type::Var(variable) => 1 << variable.min(u64::BITS - 1),
            _ => shape.parts().iter().fold(0, |mask, &part| mask | self.types[part].variables),
        };
        let nodes = shape.parts().iter().map(|&p| self.types[p].nodes).fold(1, u32::saturating_add);
        let id =
            Arc::make_mut(&mut self.types).push(Entry { shape: shape.clone(), variables, nodes });
        Arc::make_mut(&mut self.ids).insert(shape, id);
        id
    }

    pub fn declare(&mut self, data: Data) -> DataId {
        Arc::make_mut(&mut self.data_names).insert(data.name.clone());
        Arc::make_mut(&mut self.data).push(data)
    }

    pub fn add_constructor(&mut self, data: DataId, constructor: Constructor) {
        Arc::make_mut(&mut self.data)[data].constructors.push(constructor);
    }

    /// Every type, parts first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (TypeId, &Type)> {
        self.types.iter().map(|(id, entry)| (id, &entry.shape))
    }

    /// Makes room for types in proportion to the input, so that only a blow-up meets the limit.
    pub fn allow(&mut self, more: usize) {
        self.limit += more;
    }

    /// Fails once there are more types than [`limits::TYPES`] and what [`Self::allow`] has added.
    pub fn check_limit(&self) -> Result<()> {
        if self.types.len() <= self.limit && self.instances.len() <= INSTANCES_PER_TYPE * self.limit
        {
            return Ok(());
        }
        Err(Diagnostic::limit(
            Limit::Fixed,
            format!("the program passes the limit of {} types", limits::TYPES),
        ))
    }

    /// Whether no type variable occurs in the type.
    pub fn is_closed(&self, id: TypeId) -> bool {
        self.types[id].variables == 0
    }

    /// About how much memory the types take.
    pub fn bytes(&self) -> usize {
        let instance = size_of::<(TypeId, [TypeId; 2], TypeId)>();
        self.types.len() * (size_of::<Entry>() + size_of::<(Type, TypeId)>())
            + self.instances.len() * instance
    }

    pub fn sum(&self, id: TypeId) -> Option<Sum> {
        match self[id] {
            Type::Either(..) => Some(Sum::Either),
            Type::Data(data, _) => Some(Sum::Data(data)),
            Type::Bool => Some(Sum::Bool),
            _ => None,
        }
    }

    /// Whether any file of the program imports `std`.
    pub fn is_std_loaded(&self) -> bool {
        self.list.is_some()
    }

    /// Only for a program that has loaded `std`.
    pub fn list_sum(&self) -> Sum {
        Sum::Data(self.list.expect("`std` has declared `List`"))
    }

    /// The `A` of `List A`.
    pub fn list_element(&self, id: TypeId) -> Option<TypeId> {
        match self[id] {
            Type::Data(data, ref arguments) if Some(data) == self.list => Some(arguments[0]),
            _ => None,
        }
    }

    pub fn list_of(&mut self, element: TypeId) -> Option<TypeId> {
        Some(self.intern(Type::Data(self.list?, SmallVec::from_slice(&[element]))))
    }

    /// The `A` of `Dist A`.
    pub fn outcome(&self, id: TypeId) -> Option<TypeId> {
        if let Type::Dist(outcome) = self[id] { Some(outcome) } else { None }
    }

    /// The type of each argument that a value of this type takes.
    pub fn parameters(&self, id: TypeId) -> impl Iterator<Item = TypeId> {
        let split = |id| if let Type::Function(a, b) = self[id] { Some((a, b)) } else { None };
        std::iter::successors(split(id), move |&(_, result)| split(result))
            .map(|(parameter, _)| parameter)
    }

    /// How many arguments a type takes, and what it gives after all of them.
    pub fn final_result(&self, mut id: TypeId) -> (usize, TypeId) {
        let mut arity = 0;
        while let Type::Function(_, result) = self[id] {
            (arity, id) = (arity + 1, result);
        }
        (arity, id)
    }

    /// The type itself and the type of every part of its values, each once. A function's parameter and result are left out.
    pub fn contents(&mut self, root: TypeId) -> Vec<TypeId> {
        self.reach(root, false)
    }

    /// As [`Self::contents`], with the parameters and results of functions too.
    pub fn all_parts(&mut self, root: TypeId) -> Vec<TypeId> {
        self.reach(root, true)
    }

    fn reach(&mut self, root: TypeId, enters_functions: bool) -> Vec<TypeId> {
        let mut found = vec![root];
        let mut seen = FxHashSet::from_iter([root]);
        let mut next = 0;
        while let Some(&id) = found.get(next).filter(|_| self.check_limit().is_ok()) {
            let parts: Vec<_> = match self[id] {
                Type::Function(..) if !enters_functions => Vec::new(),
                Type::Data(..) => (0..).map_while(|side| self.payload(id, side)).collect(),
                _ => self[id].parts().into_vec(),
            };
            found.extend(parts.into_iter().filter(|&part| seen.insert(part)));
            next += 1;
        }
        found
    }

    pub fn side_count(&self, sum: Sum) -> u32 {
        match sum {
            Sum::Either | Sum::Bool => 2,
            Sum::Data(data) => self.data[data].constructors.len() as u32,
        }
    }

    pub fn side_name(&self, sum: Sum, side: Side) -> &str {
        match sum {
            Sum::Either => ["inl", "inr"][side as usize],
            Sum::Bool => ["False", "True"][side as usize],
            Sum::Data(data) => &self.data[data].constructors[side as usize].name,
        }
    }

    pub fn is_bare(&self, sum: Sum, side: Side) -> bool {
        match sum {
            Sum::Either | Sum::Bool => false,
            Sum::Data(data) => self.data[data].constructors[side as usize].payload.is_none(),
        }
    }

    /// The names of a record's fields. Any other sum has none.
    pub fn fields(&self, sum: Sum) -> &[String] {
        let Sum::Data(data) = sum else { return &[] };
        self.data[data].constructors.first().map_or(&[], |constructor| &constructor.fields)
    }

    /// The type of each field of a record.
    pub fn field_types(&mut self, record: TypeId) -> Vec<TypeId> {
        let count = self.sum(record).map_or(0, |sum| self.fields(sum).len());
        self.payload(record, 0).map_or_else(Vec::new, |payload| self.components(payload, count))
    }

    /// A tuple as `count` components, of which the last is all that is left. There are fewer if it is too short.
    pub fn components(&self, mut tuple: TypeId, count: usize) -> Vec<TypeId> {
        let mut components = Vec::new();
        while let (&Type::Pair(first, rest), true) = (&self[tuple], components.len() + 1 < count) {
            components.push(first);
            tuple = rest;
        }
        components.extend((count > 0).then_some(tuple));
        components
    }

    /// The type that a side holds, or `None` if the type has no such side.
    pub fn payload(&mut self, id: TypeId, side: Side) -> Option<TypeId> {
        match self[id] {
            Type::Either(left, right) => [left, right].get(side as usize).copied(),
            Type::Bool => (side < 2).then_some(id),
            Type::Data(data, _) => {
                let declared = self.data[data].constructors.get(side as usize)?.payload;
                Some(self.rebuild(declared.unwrap_or(TypeId::TOP), &mut AtArgumentsOf(id)))
            }
            _ => None,
        }
    }

    /// What [`Self::payload`] gives for a data type, if that takes no new type.
    pub fn known_payload(&self, id: TypeId, side: Side) -> Option<TypeId> {
        let Type::Data(data, _) = self[id] else { return None };
        let declared = self.data[data].constructors.get(side as usize)?.payload;
        AtArgumentsOf(id).known(declared.unwrap_or(TypeId::TOP), self)
    }

    /// Applies a substitution. Variables that it does not mention stay.
    pub fn substitute(&mut self, id: TypeId, substitution: &mut Substitution) -> TypeId {
        self.replace(id, &|_| None, substitution)
    }

    /// Applies a substitution, and reads each variable that it does not mention as `open`.
    pub fn close(&mut self, id: TypeId, substitution: &mut Substitution, open: TypeId) -> TypeId {
        self.replace(id, &|_| Some(open), substitution)
    }

    /// Replaces each variable as a function says. `known` must hold only that function's earlier results.
    pub fn replace(
        &mut self,
        id: TypeId,
        variable: &dyn Fn(u32) -> Option<TypeId>,
        known: &mut Substitution,
    ) -> TypeId {
        self.rebuild(id, &mut Replacing { variable, known })
    }

    /// Puts other types for the variables, parts before wholes and with no recursion.
    fn rebuild(&mut self, root: TypeId, instance: &mut impl Instance) -> TypeId {
        let mut pending = SmallVec::<[TypeId; 8]>::new();
        loop {
            let id = pending.pop().unwrap_or(root);
            match instance.known(id, self) {
                Some(known) if id == root => return known,
                Some(_) => continue,
                None => pending.push(id),
            }
            let waiting = pending.len();
            let shape = self[id].map_parts(|part| {
                instance.known(part, self).unwrap_or_else(|| {
                    pending.push(part);
                    part
                })
            });
            pending[waiting..].reverse();
            if pending.len() == waiting {
                let result = self.intern(shape);
                instance.record(id, result, self);
            }
        }
    }

    /// Extends a substitution so that it takes `general` to `instance`, which must be an instance of `general`.
    pub fn match_instance(&self, general: TypeId, instance: TypeId, into: &mut Substitution) {
        let mut pending = vec![(general, instance)];
        while let Some((general, instance)) = pending.pop() {
            if !self.is_closed(general) && into.replaced.insert(general, instance).is_none() {
                pending.extend(self[general].parts().into_iter().zip(self[instance].parts()));
            }
        }
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types[id].shape
    }
}
