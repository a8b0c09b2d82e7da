//! The lines at the left of a tree that is drawn with one node on each row.

use lp_bytecode::types::Notation;

/// Deeper nodes are indented no further, and say their depth.
const INDENTED_LEVELS: usize = 40;

pub(crate) struct Branches {
    /// What goes before a node, and before its descendants; then the same for a last child.
    strokes: [[&'static str; 2]; 2],
    /// What each ancestor of the next node draws at the start of that node's row.
    guides: Vec<&'static str>,
}

impl Branches {
    pub(crate) fn new(notation: Notation) -> Self {
        let strokes = match notation {
            Notation::Ascii => [["+- ", "|  "], ["`- ", "   "]],
            Notation::Unicode => [["├─ ", "│  "], ["└─ ", "   "]],
        };
        Self { strokes, guides: Vec::new() }
    }

    /// The start of a node's row. Each node comes before its children.
    pub(crate) fn before(&mut self, depth: usize, is_last: bool) -> String {
        let [branch, guide] = if depth == 0 { [""; 2] } else { self.strokes[usize::from(is_last)] };
        self.guides.truncate(depth);
        let start = self.guides[..depth.min(INDENTED_LEVELS)].concat() + branch;
        self.guides.push(guide);
        if depth > INDENTED_LEVELS { format!("{start}[{depth}] ") } else { start }
    }
}
