//! Types under inference: a union-find graph, which is never expanded to a tree.
//!
//! Unification is Huet's. It has no occurs check and may tie cycles, which [`Graph::has_cycle`]
//! finds afterwards in one pass. Generalisation is Rémy's, by levels.

mod exchange;

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use lp_bytecode::types::{DataId, Type, TypeId, Types};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

pub(super) use self::exchange::{Export, Instance};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Ty(u32);
entity_impl!(Ty, "ty");

pub(super) type Parts = SmallVec<[Ty; 2]>;

pub(super) struct Graph<'a> {
    pub types: &'a mut Types,
    /// How many polymorphic `let`s are being defined.
    pub level: Level,
    /// Whether `Int` and `Top` count as equal.
    pub mixes_numbers: bool,
    nodes: PrimaryMap<Ty, Entry>,
    /// The user's letter for a rigid variable, or for the variable that an unknown is an instance of.
    letters: FxHashMap<Ty, Arc<str>>,
    rigid_letters: FxHashSet<Arc<str>>,
}

type Level = u32;
/// The level of what each use of a polymorphic `let` copies.
const GENERIC: Level = Level::MAX;

struct Entry {
    node: Node,
    /// No unknown in this type has a higher level.
    level: Level,
    role: Role,
}

/// What is done to the values of an undecided type. A later role overrules an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    None,
    /// They stand to the right of a weight's `*`.
    Scaled,
    /// They are operands of `||`, so an `Int` must not become a weight for their sake.
    Combined,
}

#[derive(Clone)]
enum Node {
    Link(Ty),
    Unknown,
    /// An unknown that is `Int` or `Top`. No `let` generalises it.
    Number,
    /// A `number` of an annotation.
    RigidNumber,
    /// A variable of an annotation, equal to nothing but itself.
    Rigid,
    /// A type with no variables, opened only as far as unification looks into it.
    Closed(TypeId),
    Compound(Connective, Parts),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Connective {
    Function,
    Pair,
    Either,
    Data(DataId),
    Dist,
    Map,
}

/// What is known of a type, for a choice between `Int` and a weight.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outline {
    Unknown,
    Number,
    RigidNumber,
    Int,
    Top,
    Other,
}

/// Where a number stands in the type of a definition.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Position {
    /// The caller supplies it.
    Input,
    Output,
    /// An output, inside a `Dist`.
    Outcome,
}

impl Node {
    fn is_number(&self) -> bool {
        matches!(self, Self::Number | Self::RigidNumber | Self::Closed(TypeId::INT | TypeId::TOP))
    }
}

/// How far a walk has come with a node.
#[derive(Clone, Copy, Default, PartialEq)]
enum Visit {
    #[default]
    Never,
    Entered,
    Left,
}

impl<'a> Graph<'a> {
    pub(super) fn new(types: &'a mut Types) -> Self {
        Self {
            types,
            level: 0,
            mixes_numbers: false,
            nodes: PrimaryMap::new(),
            letters: FxHashMap::default(),
            rigid_letters: FxHashSet::default(),
        }
    }

    /// Makes two types equal, if no two connectives clash.
    pub(super) fn unify(&mut self, a: Ty, b: Ty) -> bool {
        let mut pending: SmallVec<[(Ty, Ty); 8]> = SmallVec::from_slice(&[(a, b)]);
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.find(a), self.find(b));
            match (&self.nodes[a].node, &self.nodes[b].node) {
                _ if a == b => {}
                (_, Node::Unknown) => self.solve(b, a),
                (Node::Unknown, _) => self.solve(a, b),
                (number, Node::Number) if number.is_number() => self.solve(b, a),
                (Node::Number, number) if number.is_number() => self.solve(a, b),
                (a, b) if self.mixes_numbers && a.is_number() && b.is_number() => {}
                (&Node::Closed(a), &Node::Closed(b)) => {
                    if a != b && !(self.mixes_numbers && self.differ_only_in_numbers(a, b)) {
                        return false;
                    }
                }
                (_, other) => {
                    // A closed type stays the root, so that it is still compared by its id.
                    let (root, merged) = if let Node::Closed(_) = other { (b, a) } else { (a, b) };
                    match (self.open(root), self.open(merged)) {
                        (Some((f, xs)), Some((g, ys))) if f == g => {
                            pending.extend(xs.into_iter().zip(ys));
                        }
                        _ => return false,
                    }
                    self.nodes[root].level = self.nodes[root].level.min(self.nodes[merged].level);
                    self.nodes[merged].node = Node::Link(root);
                }
            }
        }
        true
    }

    /// Whether two function types would be equal, were their parameters and results of one kind of number.
    fn differ_only_in_numbers(&self, mut a: TypeId, mut b: TypeId) -> bool {
        let types = &*self.types;
        let are_alike = |a, b| a == b || types.is_number(a) && types.is_number(b);
        while let (&Type::Function(p, r), &Type::Function(q, s)) = (&types[a], &types[b])
            && are_alike(p, q)
        {
            (a, b) = (r, s);
        }
        are_alike(a, b)
    }

    fn solve(&mut self, unknown: Ty, solution: Ty) {
        self.give_role(solution, self.nodes[unknown].role);
        let level = self.nodes[unknown].level;
        self.nodes[unknown].node = Node::Link(solution);
        self.lower_to(level, solution);
        if let (Node::Unknown, Some(letter)) =
            (&self.nodes[solution].node, self.letters.remove(&unknown))
        {
            self.letters.entry(solution).or_insert(letter);
        }
    }

    /// Caps the levels in a type, so that a deeper `let` does not generalise it. Tells whether any changed.
    pub(super) fn lower_to(&mut self, level: Level, ty: Ty) -> bool {
        let root = self.find(ty);
        let is_above = self.nodes[root].level > level;
        let mut pending = Parts::from_slice(&[ty]);
        while let Some(ty) = pending.pop() {
            let ty = self.find(ty);
            if self.nodes[ty].level > level {
                self.nodes[ty].level = level;
                pending.extend_from_slice(self.parts(ty));
            }
        }
        is_above
    }

    /// The two sides of a function or pair type. An unknown becomes such a type.
    pub(super) fn split(&mut self, ty: Ty, connective: Connective) -> Option<(Ty, Ty)> {
        let ty = self.find(ty);
        if let Node::Unknown = self.nodes[ty].node {
            let level = self.nodes[ty].level;
            let parts = [(); 2].map(|()| self.add(Node::Unknown, level));
            self.nodes[ty].node = Node::Compound(connective, parts.into());
        }
        let (found, parts) = self.open(ty)?;
        (found == connective).then(|| (parts[0], parts[1]))
    }

    fn open(&mut self, root: Ty) -> Option<(Connective, Parts)> {
        match self.nodes[root].node {
            Node::Compound(connective, ref parts) => Some((connective, parts.clone())),
            Node::Closed(id) => {
                let connective = connective(&self.types[id])?;
                let parts = self.types[id].parts();
                Some((connective, parts.into_iter().map(|part| self.closed(part)).collect()))
            }
            _ => None,
        }
    }

    /// Makes a type polymorphic in the unknowns that arose above the current level.
    pub(super) fn generalise(&mut self, ty: Ty) {
        let mut pending: SmallVec<[_; 8]> = smallvec![(ty, Visit::Never)];
        while let Some((ty, visit)) = pending.pop() {
            let ty = self.find(ty);
            if visit == Visit::Entered {
                let parts = Parts::from_slice(self.parts(ty));
                self.nodes[ty].level = self.highest_level(&parts);
            } else if (self.level + 1..GENERIC).contains(&self.nodes[ty].level) {
                self.nodes[ty].level = GENERIC;
                if let Node::Compound(_, parts) = &self.nodes[ty].node {
                    pending.push((ty, Visit::Entered));
                    pending.extend(parts.iter().map(|&part| (part, Visit::Never)));
                }
            }
        }
    }

    /// A copy with new unknowns for the generalised ones.
    pub(super) fn instantiate(&mut self, ty: Ty) -> Ty {
        let mut copies = FxHashMap::default();
        let mut unfilled = Vec::new();
        let mut copy_of = |graph: &mut Self, ty, unfilled: &mut Vec<_>| {
            let ty = graph.find(ty);
            if graph.nodes[ty].level != GENERIC {
                return ty;
            }
            *copies.entry(ty).or_insert_with(|| {
                let copy = graph.unknown();
                graph.nodes[copy].role = graph.nodes[ty].role;
                unfilled.push((ty, copy));
                copy
            })
        };
        let root = copy_of(self, ty, &mut unfilled);
        while let Some((ty, copy)) = unfilled.pop() {
            if let Node::Compound(connective, parts) = self.nodes[ty].node.clone() {
                let parts = parts.iter().map(|&part| copy_of(self, part, &mut unfilled)).collect();
                self.nodes[copy].node = Node::Compound(connective, parts);
            }
        }
        root
    }

    /// Whether some type holds itself.
    pub(super) fn has_cycle(&mut self) -> bool {
        let mut visits = SecondaryMap::<Ty, Visit>::with_capacity(self.nodes.len());
        let mut path = Vec::new();
        for start in self.nodes.keys() {
            if visits[start] == Visit::Never && !self.parts(start).is_empty() {
                path.push((start, 0));
            }
            while let Some((ty, next_part)) = path.pop() {
                let Some(&part) = self.parts(ty).get(next_part) else {
                    visits[ty] = Visit::Left;
                    continue;
                };
                visits[ty] = Visit::Entered;
                path.push((ty, next_part + 1));
                let part = self.find(part);
                match visits[part] {
                    Visit::Never => path.push((part, 0)),
                    Visit::Entered => return true,
                    Visit::Left => {}
                }
            }
        }
        false
    }

    pub(super) fn size(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn is_unknown(&mut self, ty: Ty) -> bool {
        let ty = self.find(ty);
        matches!(self.nodes[ty].node, Node::Unknown)
    }

    pub(super) fn outline(&mut self, ty: Ty) -> Outline {
        let ty = self.find(ty);
        match self.nodes[ty].node {
            Node::Unknown => Outline::Unknown,
            Node::Number => Outline::Number,
            Node::RigidNumber => Outline::RigidNumber,
            Node::Closed(TypeId::INT) => Outline::Int,
            Node::Closed(TypeId::TOP) => Outline::Top,
            _ => Outline::Other,
        }
    }

    /// Whether the type is undecided, and belongs to a scope around the `let` that is being generalised.
    pub(super) fn is_outer(&mut self, ty: Ty) -> bool {
        let ty = self.find(ty);
        matches!(self.nodes[ty].node, Node::Unknown | Node::Number)
            && self.nodes[ty].level < self.level
    }

    pub(super) fn is_function(&mut self, ty: Ty) -> bool {
        let ty = self.find(ty);
        matches!(self.open(ty), Some((Connective::Function, _)))
    }

    /// The data type that a type is known to be.
    pub(super) fn data(&mut self, ty: Ty) -> Option<DataId> {
        let ty = self.find(ty);
        if let Some((Connective::Data(data), _)) = self.open(ty) { Some(data) } else { None }
    }

    pub(super) fn note_scaled(&mut self, ty: Ty) {
        self.give_role(ty, Role::Scaled);
    }

    pub(super) fn note_combined(&mut self, ty: Ty) {
        self.give_role(ty, Role::Combined);
    }

    fn give_role(&mut self, ty: Ty, role: Role) {
        let ty = self.find(ty);
        self.nodes[ty].role = self.nodes[ty].role.max(role);
    }

    pub(super) fn scaled_numbers(&self) -> Vec<Ty> {
        let is_wanted =
            |entry: &Entry| matches!(entry, Entry { node: Node::Number, role: Role::Scaled, .. });
        self.nodes.iter().filter(|(_, entry)| is_wanted(entry)).map(|(ty, _)| ty).collect()
    }

    /// The numbers in a type that are still of both kinds, each with where it stands.
    pub(super) fn numbers_in(&mut self, root: Ty) -> Vec<(Ty, Position)> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(root, Position::Output)];
        while let Some((ty, position)) = pending.pop() {
            let ty = self.find(ty);
            match self.nodes[ty].node {
                _ if !seen.insert((ty, position)) => {}
                Node::Number | Node::RigidNumber => found.push((ty, position)),
                Node::Compound(connective, ref parts) => {
                    pending.extend(parts.iter().enumerate().map(|(index, &part)| {
                        (
                            part,
                            match (connective, index, position) {
                                (Connective::Function, 0, Position::Input) => Position::Output,
                                (Connective::Function, 0, _) => Position::Input,
                                (Connective::Dist, _, Position::Output) => Position::Outcome,
                                _ => position,
                            },
                        )
                    }))
                }
                _ => {}
            }
        }
        found
    }

    pub(super) fn number(&mut self) -> Ty {
        self.add(Node::Number, 0)
    }

    pub(super) fn unknown(&mut self) -> Ty {
        self.add(Node::Unknown, self.level)
    }

    pub(super) fn rigid(&mut self, letter: Option<&str>, is_number: bool) -> Ty {
        let rigid = self.add(if is_number { Node::RigidNumber } else { Node::Rigid }, 0);
        self.letters.extend(letter.map(|letter| (rigid, letter.into())));
        self.rigid_letters.extend(letter.map(Arc::from));
        rigid
    }

    pub(super) fn closed(&mut self, id: TypeId) -> Ty {
        self.add(Node::Closed(id), 0)
    }

    pub(super) fn binary(&mut self, connective: Connective, left: Ty, right: Ty) -> Ty {
        self.compound(connective, [left, right].into())
    }

    pub(super) fn compound(&mut self, connective: Connective, parts: Parts) -> Ty {
        let level = self.highest_level(&parts);
        self.add(Node::Compound(connective, parts), level)
    }

    fn highest_level(&mut self, parts: &[Ty]) -> Level {
        let level = |&part| {
            let part = self.find(part);
            self.nodes[part].level
        };
        parts.iter().map(level).max().unwrap_or(0)
    }

    fn add(&mut self, node: Node, level: Level) -> Ty {
        self.nodes.push(Entry { node, level, role: Role::None })
    }

    fn parts(&self, ty: Ty) -> &[Ty] {
        match &self.nodes[ty].node {
            Node::Compound(_, parts) => parts,
            _ => &[],
        }
    }

    /// The root of a node's class. Halves the path on the way.
    pub(super) fn find(&mut self, mut ty: Ty) -> Ty {
        while let Node::Link(parent) = self.nodes[ty].node {
            let Node::Link(grandparent) = self.nodes[parent].node else { return parent };
            self.nodes[ty].node = Node::Link(grandparent);
            ty = grandparent;
        }
        ty
    }
}

fn connective(shape: &Type) -> Option<Connective> {
    match *shape {
        Type::Function(..) => Some(Connective::Function),
        Type::Pair(..) => Some(Connective::Pair),
        Type::Either(..) => Some(Connective::Either),
        Type::Data(data, _) => Some(Connective::Data(data)),
        Type::Dist(_) => Some(Connective::Dist),
        Type::Map(..) => Some(Connective::Map),
        Type::Top | Type::Bot | Type::Var(_) | Type::Int | Type::Char | Type::Bool => None,
    }
}
