//! The printer: one grammar for ASCII, Unicode and LaTeX, with the fewest parentheses that read
//! back.

mod latex;
mod names;
mod page;
pub(super) mod symbols;

use std::borrow::Cow;
use std::ops::Range;

use lp_base::diagnostic::Result;
use lp_bytecode::types::{Notation, Side, Sum};

pub(super) use self::latex::Font;
use self::names::Names;
pub(super) use self::page::{Page, Printed, Style};
use self::symbols::*;
use super::term::{Literal, Node, Position, Term, case_of, constructor_of};
use super::tree::Tree;
use lp_front::core::{self, TermId, ValueName};

impl Term<'_> {
    /// The term as text, which reads back as the same term.
    pub fn text(&self, notation: Notation) -> Result<String> {
        Ok(Printer::new(self)?.print(self.root, Style::Text(notation), usize::MAX)?.text)
    }
}

/// A name, for math mode.
pub(crate) fn latex_name(name: &str) -> String {
    latex::word(name, Font::Italic)
}

/// Prints a term or any of its subterms, with one choice of names for them all.
pub(super) struct Printer<'t> {
    pub(super) tree: Tree<'t>,
    names: Names<'t>,
}

impl<'t> Printer<'t> {
    pub(super) fn new(term: &'t Term<'t>) -> Result<Self> {
        term.check_printable()?;
        let tree = Tree::new(term, &term.budget)?;
        Ok(Self { names: Names::new(&tree, &term.budget)?, tree })
    }

    /// A subterm, cut after `width` columns. A [`Node::Bind`] prints as a λ.
    pub(super) fn print(&self, root: Position, style: Style, width: usize) -> Result<Printed> {
        Ok(self.write(root, None, style, 0..width)?.page.finish())
    }

    /// The whole term with a subterm highlighted, cut to `width` columns near the highlight.
    pub(super) fn print_highlighted(
        &self,
        highlight: Position,
        style: Style,
        width: usize,
    ) -> Result<Printed> {
        let from_start = self.write(self.tree.root, Some(highlight), style, 0..width)?;
        if !from_start.page.is_full()
            || from_start.highlight_column.is_some_and(|at| at <= width / 2)
        {
            return Ok(from_start.page.finish());
        }
        let unwritten =
            self.write(self.tree.root, Some(highlight), style, usize::MAX..usize::MAX)?;
        let start = unwritten.highlight_column.unwrap_or(0).saturating_sub(width / 4);
        Ok(self.write(self.tree.root, Some(highlight), style, start..start + width)?.page.finish())
    }

    /// The bytes of each subterm in the whole text. A subterm that is not written by itself has an empty range.
    pub(super) fn ranges(&self, notation: Notation) -> Result<Vec<Range<usize>>> {
        let mut writer = self.writer(self.tree.root, None, Style::Text(notation), 0..usize::MAX);
        writer.ranges = vec![0..0; self.tree.nodes.len()];
        Ok(writer.finish()?.ranges)
    }

    /// The name of a binder or a variable.
    pub(super) fn name(&self, at: Position) -> Cow<'t, str> {
        self.names.of(&self.tree, at)
    }

    pub(super) fn binder(&self, variable: Position) -> Position {
        self.names.binders[variable as usize]
    }

    pub(super) fn uses(&self, binder: Position) -> impl Iterator<Item = Position> {
        self.names.uses(binder)
    }

    fn write(
        &self,
        root: Position,
        highlight: Option<Position>,
        style: Style,
        window: Range<usize>,
    ) -> Result<Writer<'_, 't>> {
        self.writer(root, highlight, style, window).finish()
    }

    fn writer(
        &self,
        root: Position,
        highlight: Option<Position>,
        style: Style,
        window: Range<usize>,
    ) -> Writer<'_, 't> {
        let page = Page::new(style, window);
        let pending = vec![enclosed(root)];
        let is_ascii = style.notation() == Notation::Ascii;
        Writer {
            printer: self,
            page,
            pending,
            is_ascii,
            highlight,
            highlight_column: None,
            ranges: Vec::new(),
        }
    }
}

/// How tightly each form binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Sequence,
    Par,
    Scale,
    Apply,
    Atom,
}

#[derive(Clone, Copy)]
enum Item {
    /// A subterm where `level` is wanted. `is_last` says that a λ here would swallow nothing.
    Term {
        at: Position,
        level: Level,
        is_last: bool,
    },
    Symbol(&'static Symbol),
    Binder(Position),
    /// The arm at a position, up to its body.
    Arm(Position, Sum, Side),
    /// The rest of a tuple, which needs no brackets of its own.
    Components(Position),
    EndHighlight,
    EndRange(Position),
}

/// A subterm between brackets or keywords.
fn enclosed(at: Position) -> Item {
    Item::Term { at, level: Level::Sequence, is_last: true }
}

struct Writer<'p, 't> {
    printer: &'p Printer<'t>,
    page: Page,
    /// What is left to write, last first.
    pending: Vec<Item>,
    is_ascii: bool,
    highlight: Option<Position>,
    highlight_column: Option<usize>,
    /// The bytes of each node's text. Empty unless the caller wants ranges.
    ranges: Vec<Range<usize>>,
}

impl Writer<'_, '_> {
    fn finish(mut self) -> Result<Self> {
        let account = self.printer.tree.budget.account();
        while let Some(item) = self.pending.pop().filter(|_| !self.page.is_full()) {
            account.set(self.page.bytes() + size_of_val(&*self.pending));
            account.tick()?;
            self.write(item);
        }
        Ok(self)
    }
    fn write(&mut self, item: Item) {
        let tree = &self.printer.tree;
        match item {
            Item::Term { at, level, is_last } => self.term(at, level, is_last),
            Item::Symbol(symbol) => self.page.symbol(symbol),
            Item::Binder(at) => self.page.word(&self.printer.name(at), Font::Italic),
            Item::Arm(at, sum, side) => self.arm(at, sum, side),
            Item::Components(at) if tree.node(at) == Node::Pair => {
                let (first, rest) = tree.two_parts(at);
                self.then([enclosed(first), Item::Symbol(COMMA), Item::Components(rest)]);
            }
            Item::Components(at) => self.then([enclosed(at)]),
            Item::EndHighlight => self.page.set_highlighted(false),
            Item::EndRange(at) => self.ranges[at as usize].end = self.page.bytes(),
        }
    }

    fn then<const N: usize>(&mut self, items: [Item; N]) {
        self.pending.extend(items.into_iter().rev());
    }

    fn term(&mut self, at: Position, wanted: Level, is_last: bool) {
        let needs_parentheses = match self.printer.tree.node(at) {
            Node::Lambda(_) | Node::Bind(_) | Node::Let => !is_last,
            Node::TopElim => self.is_ascii && Level::Sequence < wanted,
            Node::Par => Level::Par < wanted,
            Node::Scale(_) => Level::Scale < wanted,
            Node::Apply | Node::Iterate(_) => Level::Apply < wanted,
            _ => false,
        };
        if needs_parentheses {
            self.bracket(OPEN, CLOSE);
        }
        if self.highlight == Some(at) {
            self.highlight_column = Some(self.page.column());
            self.page.set_highlighted(true);
            self.pending.push(Item::EndHighlight);
        }
        if let Some(range) = self.ranges.get_mut(at as usize) {
            range.start = self.page.bytes();
            self.pending.push(Item::EndRange(at));
        }
        self.form(at, is_last || needs_parentheses);
    }

    /// Opens a bracket around whatever is written or made pending next.
    fn bracket(&mut self, open: &Symbol, close: &'static Symbol) {
        self.page.symbol(open);
        self.pending.push(Item::Symbol(close));
    }

    fn form(&mut self, at: Position, is_last: bool) {
        use Item::Symbol;
        let tree = &self.printer.tree;
        let (first, second) = (at + 1, || tree.end(at + 1));
        let inner = |level| Item::Term { at: first, level, is_last: false };
        let last = |at, level| Item::Term { at, level, is_last };
        match tree.node(at) {
            Node::Var(_) => self.write(Item::Binder(at)),
            Node::Definition(definition) => {
                self.page.word(
                    &tree.program.distinct_name(ValueName::Definition(definition)),
                    Font::Italic,
                );
            }
            Node::Par => self.then([inner(Level::Par), Symbol(PAR), last(second(), Level::Scale)]),
            Node::Star(scalar) => self.star(scalar),
            Node::Scale(scalar) => {
                self.page.formula(&tree.program.domain.text(tree.scalar(scalar)));
                self.then([Symbol(SCALE), last(first, Level::Scale)]);
            }
            Node::TopElim if self.is_ascii => {
                self.then([inner(Level::Par), Symbol(SEMICOLON), last(second(), Level::Sequence)]);
            }
            Node::TopElim => {
                self.bracket(TOP_ELIM, CLOSE);
                self.then([enclosed(first), Symbol(COMMA), enclosed(second())]);
            }
            Node::BotElim => self.then([Symbol(BOT_ELIM), enclosed(first), Symbol(CLOSE)]),
            Node::Lambda(_) | Node::Bind(_) => self.lambda(at),
            Node::Apply => {
                self.then([inner(Level::Apply), Symbol(SPACE), last(second(), Level::Atom)]);
            }
            Node::Pair => self.then([Symbol(OPEN_PAIR), Item::Components(at), Symbol(CLOSE_PAIR)]),
            Node::First => self.then([Symbol(FIRST), enclosed(first), Symbol(CLOSE)]),
            Node::Second => self.then([Symbol(SECOND), enclosed(first), Symbol(CLOSE)]),
            Node::Inject(origin) => self.injection(origin, first),
            Node::Case(origin) => self.case(at, case_of(tree.program, origin)),
            Node::Let => {
                self.then([enclosed(first), Symbol(IN), enclosed(second() + 1)]);
                self.then([Symbol(LET), Item::Binder(second()), Symbol(EQUALS)]);
            }
            Node::Iterate(count) => {
                self.page.symbol(ITER);
                self.page.formula(&tree.count(count).to_string());
                let start = last(second(), Level::Atom);
                self.then([Symbol(SPACE), inner(Level::Atom), Symbol(SPACE), start]);
            }
        }
    }

    fn star(&mut self, scalar: Literal) {
        let tree = &self.printer.tree;
        if tree.program.domain.is_unit() {
            return self.page.symbol(STAR);
        }
        let text = tree.program.domain.text(tree.scalar(scalar));
        if self.is_ascii {
            return self.page.formula(&text);
        }
        self.page.symbol(STAR);
        self.page.subscript(&text);
    }

    fn lambda(&mut self, mut at: Position) {
        self.page.symbol(LAMBDA);
        self.write(Item::Binder(at));
        while matches!(self.printer.tree.node(at + 1), Node::Lambda(_)) && !self.page.is_full() {
            at += 1;
            self.page.symbol(NEXT_BINDER);
            self.write(Item::Binder(at));
        }
        self.then([Item::Symbol(DOT), enclosed(at + 1)]);
    }

    fn injection(&mut self, origin: TermId, payload: Position) {
        let tree = &self.printer.tree;
        let program = tree.program;
        let (sum, side) = constructor_of(tree.program, origin);
        self.page.word(&program.side_name(sum, side), Font::Sans);
        let is_unit = program.domain.is_unit() && matches!(tree.node(payload), Node::Star(_));
        if is_unit && program.types.is_bare(sum, side) {
            return;
        }
        self.bracket(OPEN, CLOSE);
        self.then([if sum == Sum::Either { enclosed(payload) } else { Item::Components(payload) }]);
    }

    fn case(&mut self, at: Position, case: &core::Case) {
        use Item::{Binder, Symbol};
        let arms: Vec<_> = self.printer.tree.parts(at).skip(1).collect();
        if !self.is_ascii && case.sum == Sum::Either && case.otherwise.is_none() {
            self.bracket(OR_ELIM, CLOSE);
            for &arm in arms.iter().rev() {
                self.then([Symbol(COMMA), Binder(arm), Symbol(DOT), enclosed(arm + 1)]);
            }
            return self.then([enclosed(at + 1)]);
        }
        self.bracket(CASE, END_CASE);
        for (index, &at) in arms.iter().enumerate().rev() {
            let before = Symbol(if index == 0 { OF } else { BAR });
            match case.arms.get(index) {
                Some(arm) => self.then([before, Item::Arm(at, case.sum, arm.side)]),
                None => self.then([before, Symbol(OTHERWISE), Symbol(ARROW), enclosed(at)]),
            }
        }
        self.then([enclosed(at + 1)]);
    }

    fn arm(&mut self, at: Position, sum: Sum, side: Side) {
        use Item::{Binder, Symbol};
        let Printer { tree, names, .. } = self.printer;
        self.page.word(&tree.program.side_name(sum, side), Font::Sans);
        // `C w -> w; t` is what `C -> t` means.
        let (body, weight) = (at + 1, at + 2);
        let only_weighs = tree.node(body) == Node::TopElim && names.is_only_use(at, weight);
        if only_weighs && tree.program.types.is_bare(sum, side) {
            self.then([Symbol(ARROW), enclosed(weight + 1)]);
        } else {
            self.then([Symbol(SPACE), Binder(at), Symbol(ARROW), enclosed(body)]);
        }
    }
}
