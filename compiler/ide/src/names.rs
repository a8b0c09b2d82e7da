//! Finds what each name of a source stands for, from its lossless tree.
//!
//! The compiler's own resolver stops at a declaration's first error. An editor needs the rest, and
//! the declarations that do not parse, so this reads the same rules of scope off the tree.

use std::ops::Range;

use lp_base::source::Source;
use lp_base::syntax::normal_name;
use lp_scalar::{Domain, names_in};
use rustc_hash::FxHashMap;

use super::{Symbol, SymbolKind};
use lp_front::SyntaxKind::*;
use lp_front::core::ValueName;
use lp_front::{CheckedProgram, FUNCTIONS_ON_WEIGHTS, Global, Sense, SyntaxNode};

pub(super) struct Entry {
    pub(super) symbol: Symbol,
    /// The bytes of the source that see it, unless a later entry hides it.
    pub(super) scope: Range<usize>,
    /// The whole of its declaration, if that is in the source and is no pattern.
    pub(super) extent: Option<Range<usize>>,
    /// `None` for a variable, a type, or a declaration that has an error.
    pub(super) value: Option<ValueName>,
}

#[derive(Default)]
pub(super) struct Names {
    pub(super) entries: Vec<Entry>,
    /// Each name that is written, its declaration included, with its entry. They are in order.
    pub(super) mentions: Vec<(Range<usize>, usize)>,
    /// The entries of each name, as a value and as a type, whose scope has yet to end.
    open: [FxHashMap<std::string::String, Vec<usize>>; 2],
}

/// A node that is being walked, and what that tells about the names inside it.
#[derive(Clone)]
struct Level<'a> {
    node: SyntaxNode<'a>,
    is_type: bool,
    /// Inside a pattern, the scope of its variables.
    scope: Option<Range<usize>>,
    has_had_pattern: bool,
    /// Inside brackets that hold a scalar, such as `[sqrt(2)]`, whose names are those of arithmetic.
    is_scalar: bool,
}

impl Names {
    pub(super) fn of(root: SyntaxNode, checked: &CheckedProgram) -> Self {
        let mut names = Self::default();
        for Global { name, place, sense } in checked.imported_names() {
            let (kind, value) = match sense {
                Sense::Type => (SymbolKind::Type, None),
                Sense::Value(value @ (None | Some(ValueName::Definition(_)))) => {
                    (SymbolKind::Definition, value)
                }
                Sense::Value(value) => (SymbolKind::Constructor, value),
            };
            names.add(Entry {
                symbol: Symbol { name, kind, place },
                scope: 0..usize::MAX,
                extent: None,
                value,
            });
        }
        names.mention_std(root);
        let items =
            Vec::from_iter(root.parts().filter(|it| !matches!(it.kind(), ScalarsLine | Import)));
        let is_recursive = |item: &SyntaxNode| {
            item.parts().nth(1).is_some_and(|it| it.kind() == Keyword && it.text() == "rec")
        };
        for run in items.chunk_by(|a, b| checked.has_std() && is_recursive(a) && is_recursive(b)) {
            let seen_from = is_recursive(&run[0]).then(|| run[0].range().start);
            run.iter().for_each(|&item| names.declare(item, seen_from, checked));
            let end = run[run.len() - 1].range().end;
            run.iter().for_each(|&item| names.walk(item, end));
        }
        names.mentions.sort_by_key(|(range, _)| range.start);
        names
    }

    fn mention_std(&mut self, root: SyntaxNode) {
        let imported = root.parts().filter(|it| it.kind() == Import).flat_map(SyntaxNode::parts);
        let entry = self.entries.len();
        self.mentions
            .extend(imported.filter(|it| it.text() == "std").map(|it| (it.range(), entry)));
        let place = Source::new(lp_front::STD_NAME, lp_front::STD_SOURCE).place(0..0);
        let symbol = Symbol { name: "std".into(), kind: SymbolKind::Library, place };
        self.entries.push(Entry { symbol, scope: 0..0, extent: None, value: None });
    }

    /// Adds the names that an item declares, whether or not it parses.
    fn declare(&mut self, item: SyntaxNode, seen_from: Option<usize>, checked: &CheckedProgram) {
        let Some(name) = declared_name(item) else { return };
        let Range { start, end } = item.range();
        // A name that ends its item must not see the item's own.
        let later = end + 1..usize::MAX;
        let mut declare = |name: SyntaxNode, kind, scope, extent| {
            let value = checked.value_named(&normal_name(name.text())).filter(|_| !is_type(kind));
            self.bind(name, kind, scope, extent, value);
        };
        let keyword = item.parts().next().map_or("", SyntaxNode::text);
        if keyword == "def" {
            return declare(
                name,
                SymbolKind::Definition,
                seen_from.map_or(later, |it| it..usize::MAX),
                Some(start..end),
            );
        }
        let scope = if keyword == "data" { start..usize::MAX } else { later.clone() };
        declare(name, SymbolKind::Type, scope, Some(start..end));
        for parameter in item.parts().skip(2).take_while(|it| it.kind() == Name) {
            declare(parameter, SymbolKind::TypeVariable, start..end, None);
        }
        for constructor in item.parts().filter(|it| it.kind() == Constructor) {
            let name = constructor.parts().next().expect("it starts with its name");
            declare(name, SymbolKind::Constructor, later.clone(), Some(constructor.range()));
        }
    }

    /// Definitions that may call each other share their type variables, up to `run_end`.
    fn walk(&mut self, item: SyntaxNode, run_end: usize) {
        let (keyword, own_name) =
            (item.parts().next().map_or("", SyntaxNode::text), declared_name(item));
        let is_type = matches!(keyword, "data" | "type");
        let header_end = match is_type {
            true => item.parts().skip(1).take_while(|it| it.kind() == Name).last(),
            false => own_name,
        };
        let header_end = header_end.map_or(0, |it| it.range().end);
        let mut levels = vec![Level {
            node: item,
            is_type,
            scope: None,
            has_had_pattern: false,
            is_scalar: false,
        }];
        for node in
            item.descendants().filter(|it| it.range().start >= header_end && !it.is_trivia())
        {
            while levels.last().is_some_and(|it| it.node.range().end <= node.range().start) {
                levels.pop();
            }
            let [.., parent] = &levels[..] else { continue };
            match node.kind() {
                Name if parent.node.kind() == Constructor
                    && parent.node.range().start == node.range().start => {}
                Name if parent.is_scalar => {}
                Name if parent.is_type && !is_type && self.is_new_type_variable(node) => {
                    let scope = node.range().start..run_end;
                    self.bind(node, SymbolKind::TypeVariable, scope, None, None);
                }
                Name => self.mention(node, parent),
                _ if node.is_leaf() => {}
                kind => {
                    let (is_type, scope) =
                        (parent.is_type || kind == Annotation, parent.scope.clone());
                    let is_scalar = parent.is_scalar || kind == List && self.is_scalar(node);
                    let scope = scope
                        .or_else(|| (kind == Pattern).then(|| scope_of_pattern(node, &mut levels)));
                    levels.push(Level { node, is_type, scope, has_had_pattern: false, is_scalar });
                }
            }
        }
    }

    fn mention(&mut self, name: SyntaxNode, parent: &Level) {
        let found = self.look_up(name.text(), name.range().start, parent.is_type);
        let is_constructor =
            found.is_some_and(|it| self.entries[it].symbol.kind == SymbolKind::Constructor);
        let is_applied =
            parent.node.parts().nth(1).is_some() && parent.node.range().start == name.range().start;
        match &parent.scope {
            Some(scope) if !parent.is_type && !is_constructor && !is_applied => {
                self.bind(name, SymbolKind::Variable, scope.clone(), None, None);
            }
            _ => self.mentions.extend(found.map(|entry| (name.range(), entry))),
        }
    }

    fn is_new_type_variable(&mut self, name: SyntaxNode) -> bool {
        lp_front::is_type_variable(&normal_name(name.text()))
            && self.look_up(name.text(), name.range().start, true).is_none()
    }

    fn is_scalar(&mut self, brackets: SyntaxNode) -> bool {
        let Range { start, .. } = brackets.range();
        let is_arithmetic = |name: &std::string::String| {
            self.look_up(name, start, false).map(|it| &self.entries[it]).is_none_or(|entry| {
                let is_own = entry.extent.as_ref().is_some_and(|it| it.end > start);
                FUNCTIONS_ON_WEIGHTS.contains(&&**name)
                    && entry.symbol.kind == SymbolKind::Definition
                    && !is_own
            })
        };
        let is_number =
            || "complex".parse().is_ok_and(|it: Domain| it.literal(brackets.text()).is_ok());
        names_in(brackets.text())
            .is_some_and(|names| !names.is_empty() && names.iter().all(is_arithmetic))
            && is_number()
    }

    fn look_up(&mut self, name: &str, at: usize, is_type: bool) -> Option<usize> {
        let open = self.open[usize::from(is_type)].get_mut(&*normal_name(name))?;
        while open.pop_if(|&mut it| self.entries[it].scope.end <= at).is_some() {}
        open.iter().rev().copied().find(|&it| self.entries[it].scope.contains(&at))
    }

    fn bind(
        &mut self,
        name: SyntaxNode,
        kind: SymbolKind,
        scope: Range<usize>,
        extent: Option<Range<usize>>,
        value: Option<ValueName>,
    ) {
        self.mentions.push((name.range(), self.entries.len()));
        let symbol =
            Symbol { name: normal_name(name.text()).into_owned(), kind, place: name.place() };
        self.add(Entry { symbol, scope, extent, value });
    }

    fn add(&mut self, entry: Entry) {
        let open = &mut self.open[usize::from(is_type(entry.symbol.kind))];
        open.entry(entry.symbol.name.clone()).or_default().push(self.entries.len());
        self.entries.push(entry);
    }
}

pub(super) fn is_type(kind: SymbolKind) -> bool {
    matches!(kind, SymbolKind::Type | SymbolKind::TypeVariable)
}

/// The name after `def`, `def rec`, `data` or `type`.
fn declared_name(item: SyntaxNode) -> Option<SyntaxNode> {
    let mut parts = item.parts();
    parts
        .next()
        .filter(|it| it.kind() == Keyword && matches!(it.text(), "def" | "data" | "type"))?;
    parts.find(|it| it.kind() != Keyword).filter(|it| it.kind() == Name)
}

/// In `let f x = t in u`, `x` is seen by the rest of the binding, and `f` by what follows that.
fn scope_of_pattern(pattern: SyntaxNode, levels: &mut [Level]) -> Range<usize> {
    match levels {
        [.., outer, owner]
            if matches!(owner.node.kind(), Binding | Statement) && !owner.has_had_pattern =>
        {
            owner.has_had_pattern = true;
            owner.node.range().end..outer.node.range().end
        }
        _ => pattern.range().end..levels[levels.len() - 1].node.range().end,
    }
}
