//! What the resolver writes down for an editor: each binding of a name, and each mention.
//!
//! Nothing is looked up here by its scope. The resolver says which binding it has found for a name.

use std::ops::Range;

use lp_base::source::Source;
use lp_base::syntax::space_length;
use lp_bytecode::types::DataId;
use rustc_hash::FxHashMap;

use crate::core::ValueName;
use crate::names::{Entry, Names};
use crate::standard;
use crate::symbol::{Symbol, SymbolKind};
use crate::syntax::tree::{ConstructorDeclaration, Declaration, Tree, TypeHeader};
use crate::text::{Span, Text};

/// The names of one source.
#[derive(Clone, Debug, Default)]
pub struct NameRecord {
    /// Of two bindings whose scopes overlap, the later is the nearer.
    pub bindings: Vec<Binding>,
    /// Each name that is written, where it is bound too, with the index of its binding. They are in the order of the text.
    pub mentions: Vec<(Range<usize>, usize)>,
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub symbol: Symbol,
    /// The bytes of the source that see the name, unless a nearer binding hides it.
    pub scope: Range<usize>,
    /// The whole declaration, for a definition, type or constructor of this source.
    pub extent: Option<Range<usize>>,
    /// What a definition or a constructor is in the core program, unless its declaration has an error.
    pub value: Option<ValueName>,
}

/// A record in the making. It passes over names with empty spans, which the repair of a syntax error has put in.
#[derive(Default)]
pub(crate) struct Recorder {
    record: NameRecord,
    /// The bindings of the source's own definitions, types and constructors, by the byte at which the name starts.
    declared: FxHashMap<u32, usize>,
    /// The bindings of its variables, likewise.
    variables: FxHashMap<u32, usize>,
    /// The binding for each other [`Entry`], by the entry's `order`.
    by_order: FxHashMap<usize, usize>,
    batch: Batch,
    /// In the declarations being resolved, the record that each field is selected from, by the byte at which it starts.
    selections: FxHashMap<u32, DataId>,
    /// While a repaired declaration is resolved, the latest variable of each name.
    latest_variables: Option<FxHashMap<String, usize>>,
}

/// The declarations being resolved: one, or adjacent `def rec`s, which have their type variables in common.
#[derive(Default)]
struct Batch {
    /// For each declaration, the bindings of its definition or its constructors.
    values: Vec<Range<usize>>,
    type_variables: FxHashMap<String, usize>,
    end: usize,
}

const EVERYWHERE: Range<usize> = 0..usize::MAX;

impl Recorder {
    pub(crate) fn finish(mut self) -> NameRecord {
        self.record.mentions.sort_by_key(|(range, _)| range.start);
        self.record
    }

    /// Adds the names that have come into a source's scope from elsewhere.
    pub(crate) fn import(&mut self, text: &Text, names: &Names) {
        let values = names.values.iter().map(|(name, entry)| {
            let kind = match entry.meaning {
                None | Some(ValueName::Definition(_) | ValueName::Library(_)) => {
                    SymbolKind::Definition
                }
                Some(_) => SymbolKind::Constructor,
            };
            (entry.order, name, &entry.place, kind, entry.meaning)
        });
        let types = (names.types.iter())
            .map(|(name, entry)| (entry.order, name, &entry.place, SymbolKind::Type, None));
        let fields = names.fields.iter().flat_map(|(name, entries)| {
            entries
                .iter()
                .map(move |entry| (entry.order, name, &entry.place, SymbolKind::Field, None))
        });
        let mut imported =
            Vec::from_iter(values.chain(types).chain(fields).filter(|(order, _, place, ..)| {
                let is_written_here = place.source().is(text.source()) && !place.range().is_empty();
                !is_written_here && !self.by_order.contains_key(order)
            }));
        imported.sort_unstable_by_key(|&(order, ..)| order);
        for (order, name, place, kind, value) in imported {
            let symbol = Symbol { name: name.clone(), kind, place: place.clone() };
            self.by_order.insert(order, self.record.bindings.len());
            self.record.bindings.push(Binding { symbol, scope: EVERYWHERE, extent: None, value });
        }
    }

    /// The word in `import std`.
    pub(crate) fn mention_library(&mut self, word: Span) {
        let place = Source::new(standard::NAME, standard::SOURCE).place(0..0);
        let symbol = Symbol { name: "std".into(), kind: SymbolKind::Library, place };
        self.mention(word, Some(self.record.bindings.len()));
        self.record.bindings.push(Binding { symbol, scope: 0..0, extent: None, value: None });
    }

    /// Starts a batch of declarations, each given with its tree and its extent, and binds the names that they declare.
    pub(crate) fn start_batch<'a>(
        &mut self,
        text: &Text,
        declarations: impl Iterator<Item = (&'a Declaration, Option<&'a Tree>, Span)>,
    ) {
        self.batch = Batch::default();
        let mut batch_start = None;
        for (declaration, tree, extent) in declarations {
            let Range { start, end } = extent.range();
            let batch_start = *batch_start.get_or_insert(start);
            // A name that is being typed at the end of the declaration is still inside it.
            let after = end + 1;
            let mut first_value = self.record.bindings.len();
            match *declaration {
                Declaration::Definition { name, is_recursive, .. } => {
                    let seen_from = if is_recursive { batch_start } else { after };
                    self.declare(text, name, SymbolKind::Definition, seen_from, start..end);
                }
                Declaration::Alias { header: TypeHeader { name, .. }, .. }
                | Declaration::Proposition(name) => {
                    self.declare(text, name, SymbolKind::Type, after, start..end);
                    first_value = self.record.bindings.len();
                }
                Declaration::Data { ref header, ref constructors } => {
                    self.declare(text, header.name, SymbolKind::Type, start, start..end);
                    first_value = self.record.bindings.len();
                    for &ConstructorDeclaration { name, payload, .. } in constructors {
                        let last = tree.zip(payload).map_or(name, |(tree, ty)| tree.types[ty].span);
                        let extent = name.start as usize..end_with_parentheses(text, last).min(end);
                        self.declare(text, name, SymbolKind::Constructor, after, extent);
                    }
                }
                Declaration::Term(..) => {}
            }
            self.batch.values.push(first_value..self.record.bindings.len());
            self.batch.end = end;
            if let Declaration::Data { constructors, .. } = declaration {
                for &field in constructors.iter().flat_map(|constructor| &constructor.fields) {
                    let binding = self.bind(text, field, SymbolKind::Field, after..usize::MAX);
                    self.declared.extend(binding.map(|binding| (field.start, binding)));
                }
            }
        }
    }

    fn declare(
        &mut self,
        text: &Text,
        name: Span,
        kind: SymbolKind,
        seen_from: usize,
        extent: Range<usize>,
    ) {
        if let Some(binding) = self.bind(text, name, kind, seen_from..usize::MAX) {
            self.record.bindings[binding].extent = Some(extent);
            self.declared.insert(name.start, binding);
        }
    }

    /// Notes what some declarations of the batch, from the one at `first` on, have become in the core program.
    pub(crate) fn define(&mut self, first: usize, values: &[ValueName]) {
        let bindings = self.batch.values[first..].iter().cloned().flatten();
        for (binding, &value) in bindings.zip(values) {
            self.record.bindings[binding].value = Some(value);
        }
    }

    /// After a syntax error, the loader guesses at names that may have been declared. A guess with no binding hides nothing.
    pub(crate) fn see_through<T>(&mut self, text: &Text, guess: &Entry<T>, hidden: &Entry<T>) {
        self.by_order.extend(self.binding_of(text, hidden).map(|binding| (guess.order, binding)));
    }

    pub(crate) fn set_selections(&mut self, selections: &[(Span, DataId)]) {
        self.selections = selections.iter().map(|&(name, record)| (name.start, record)).collect();
    }

    pub(super) fn selected_at(&self, name: Span) -> Option<DataId> {
        self.selections.get(&name.start).copied()
    }

    pub(crate) fn start_declaration(&mut self, is_repaired: bool) {
        self.latest_variables = is_repaired.then(FxHashMap::default);
    }

    /// A stray bracket ends scopes too soon. So in a repaired declaration, an unknown name is taken for an earlier variable.
    pub(super) fn mention_unknown(&mut self, text: &Text, name: Span) {
        let latest =
            self.latest_variables.as_ref().and_then(|latest| latest.get(&*text.name(name)));
        self.mention(name, latest.copied());
    }

    pub(super) fn bind_variable(&mut self, text: &Text, name: Span, seen_from: usize) {
        let binding = self.bind(text, name, SymbolKind::Variable, seen_from..seen_from);
        self.variables.extend(binding.map(|binding| (name.start, binding)));
        if let Some(latest) = &mut self.latest_variables {
            latest.extend(binding.map(|binding| (text.name(name).into_owned(), binding)));
        }
    }

    pub(super) fn end_scope(&mut self, binder: Span, end: usize) {
        if let Some(&binding) = self.variables.get(&binder.start).filter(|_| !is_missing(binder)) {
            self.record.bindings[binding].scope.end = end;
        }
    }

    pub(super) fn mention_variable(&mut self, name: Span, binder: Span) {
        self.mention(name, self.variables.get(&binder.start).copied());
    }

    /// A mention of the `def rec` at this position in the batch.
    pub(super) fn mention_member(&mut self, name: Span, position: usize) {
        self.mention(name, self.batch.values[position].clone().next());
    }

    /// A mention of a data type within its own declaration.
    pub(super) fn mention_declared(&mut self, name: Span, declared: Span) {
        self.mention(name, self.declared.get(&declared.start).copied());
    }

    pub(super) fn mention_entry<T>(&mut self, text: &Text, name: Span, entry: &Entry<T>) {
        self.mention(name, self.binding_of(text, entry));
    }

    /// A type variable is bound where it is first written, which need not be where the resolver first meets it.
    pub(super) fn mention_type_variable(&mut self, text: &Text, name: Span) {
        let scope = name.start as usize..self.batch.end;
        let Some(&binding) = self.batch.type_variables.get(&*text.name(name)) else {
            let binding = self.bind(text, name, SymbolKind::TypeVariable, scope);
            let named = binding.map(|binding| (text.name(name).into_owned(), binding));
            return self.batch.type_variables.extend(named);
        };
        self.mention(name, Some(binding));
        let first = &mut self.record.bindings[binding];
        if scope.start < first.scope.start {
            (first.symbol.place, first.scope) = (text.place(name), scope);
        }
    }

    /// Unlike the entry itself, the record knows a constructor even of a data type that has an error.
    pub(super) fn is_constructor(&self, text: &Text, entry: &Entry<ValueName>) -> bool {
        let binding = self.binding_of(text, entry).map(|binding| &self.record.bindings[binding]);
        binding.is_some_and(|binding| binding.symbol.kind == SymbolKind::Constructor)
    }

    fn binding_of<T>(&self, text: &Text, entry: &Entry<T>) -> Option<usize> {
        let is_own = entry.place.source().is(text.source());
        let own = self.declared.get(&(entry.place.range().start as u32)).filter(|_| is_own);
        own.or_else(|| self.by_order.get(&entry.order)).copied()
    }

    fn bind(
        &mut self,
        text: &Text,
        name: Span,
        kind: SymbolKind,
        scope: Range<usize>,
    ) -> Option<usize> {
        if is_missing(name) {
            return None;
        }
        let binding = self.record.bindings.len();
        let symbol = Symbol { name: text.name(name).into_owned(), kind, place: text.place(name) };
        self.record.bindings.push(Binding { symbol, scope, extent: None, value: None });
        self.mention(name, Some(binding));
        Some(binding)
    }

    fn mention(&mut self, name: Span, binding: Option<usize>) {
        let binding = binding.filter(|_| !is_missing(name));
        self.record.mentions.extend(binding.map(|binding| (name.range(), binding)));
    }
}

fn is_missing(name: Span) -> bool {
    name.start == name.end
}

/// The span of a term or a type leaves out the parentheses around it. This is where the last of them ends.
pub(super) fn end_with_parentheses(text: &Text, span: Span) -> usize {
    let mut rest = text.after(span);
    while let Some(after) = rest[space_length(rest)..].strip_prefix(')') {
        rest = after;
    }
    text.as_str().len() - rest.len()
}
