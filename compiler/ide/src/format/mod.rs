//! The formatter. It changes the space between tokens, and the `|` before a first arm, and nothing else.
//!
//! [`forms`] lays each form out as a document of Wadler's ("A prettier printer", 2003). A form that
//! its author broke over lines stays broken, and any other breaks if it does not fit.

mod forms;
mod gaps;
mod layout;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Diagnostics};
use lp_base::source::{LINE_BREAKS, Source};
use lp_base::syntax::is_space;

use self::layout::Layout;
use lp_front::{SyntaxKind, SyntaxNode, SyntaxTree};

const WIDTH: usize = 100;
const BOM: &str = "\u{feff}";

/// The source in the one style, with its own comments, notation and line ends.
///
/// It needs no imports and checks no types. A source with a syntax error is refused.
pub fn format(source: &Source, budget: &Budget) -> Result<String, Diagnostics> {
    let tree = SyntaxTree::parse(source, budget)?;
    if !tree.diagnostics().is_empty() {
        return Err(Diagnostics(tree.diagnostics().to_vec()));
    }
    let arena = pretty::Arena::new();
    let account = budget.account();
    let mut lines = String::new();
    let document = Layout::new(&arena, tree.root(), &account)?.file(tree.root())?;
    document.render_fmt(WIDTH, &mut lines).expect("a string takes any text");

    let text = source.text();
    let line_end = usual_line_end(source.text());
    let mut formatted = String::from(if text.starts_with(BOM) { BOM } else { "" });
    for line in lines.replace("\r\n", "\n").split_terminator(LINE_BREAKS) {
        formatted.extend([line.trim_end_matches(is_space), line_end]);
    }
    check_meaning(&tree, &SyntaxTree::parse(&Source::new(source.path(), &formatted), budget)?)?;
    Ok(formatted)
}

/// The commonest line end in a text.
pub(super) fn usual_line_end(text: &str) -> &'static str {
    let pairs = text.matches("\r\n").count();
    let alone = |end: &'static str| (text.matches(end).count() - pairs, end);
    let counts = [alone("\r"), (pairs, "\r\n"), alone("\n")];
    counts.into_iter().max_by_key(|&(count, _)| count).map_or("\n", |(_, end)| end)
}

/// Space can decide what a token is, as in `f -1` and `f - 1`, so the result is read back.
fn check_meaning(before: &SyntaxTree, after: &SyntaxTree) -> Result<(), Diagnostic> {
    let is_comment = |node: &SyntaxNode| node.kind() == SyntaxKind::Comment;
    let is_syntax = |node: &SyntaxNode| !node.is_trivia() && node.text() != "|";
    for is_compared in [is_comment, is_syntax] {
        let mut others = after.root().descendants().filter(is_compared);
        let mut nodes = before.root().descendants().filter(is_compared);
        if let Some(changed) =
            nodes.find(|&node| !others.next().is_some_and(|other| are_alike(node, other)))
        {
            let message = "this cannot be formatted, since other spacing would change its meaning";
            return Err(Diagnostic::error(DiagnosticKind::Unsupported, message)
                .at(changed.place())
                .with_hint("put parentheses around it"));
        }
    }
    Ok(())
}

fn are_alike(a: SyntaxNode, b: SyntaxNode) -> bool {
    let is_visible = |character: &char| !is_space(*character);
    let [first, second] = [a, b].map(|node| node.parts().filter(|part| part.text() != "|").count());
    a.kind() == b.kind()
        && first == second
        && (first > 0
            || a.text().chars().filter(is_visible).eq(b.text().chars().filter(is_visible)))
}
