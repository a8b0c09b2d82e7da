//! Values as tables: a row for each weight, with the path to it and a bar.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::{Bar, Bars, Node, NodeId, Printer};
use lp_bytecode::types::Notation;
use lp_scalar::Scalar;

/// A segment of a path that repeats this often is written once, with its count.
const MIN_FOLDED_REPEATS: usize = 8;

impl Printer<'_> {
    /// Each row ends in a newline.
    pub fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        let bars =
            Bars::new(Rows::new(self).map(|row| row.cells), self.value.weights(), self.domain);
        Rows::new(self).try_for_each(|Row { cells, weight }| bars.write_row(&cells, weight, out))
    }

    pub(crate) fn bars(&self, max_bars: usize) -> Vec<Bar> {
        let bars = Bars::<0>::new(std::iter::empty(), self.value.weights(), self.domain);
        let bar =
            |Row { cells: [label, text], weight }| bars.bar([String::new(), label, text], weight);
        Rows::new(self).take(max_bars).map(bar).collect()
    }
}

struct Row<'a> {
    /// The path and the weight.
    cells: [String; 2],
    weight: Option<&'a Scalar>,
}

/// A constructor, a position in a tuple, or a position in a constructor's tuple.
#[derive(Clone, Copy, PartialEq)]
struct Segment<'a> {
    constructor: &'a str,
    position: Option<usize>,
}

enum Task<'a> {
    Visit(NodeId),
    Enter(Segment<'a>, NodeId),
    Leave,
}

struct Rows<'a> {
    /// The entries that are left of the `Dist` at the end of the path.
    entries: &'a [[NodeId; 2]],
    printer: &'a Printer<'a>,
    /// Each segment with the number of times it repeats.
    path: Vec<(Segment<'a>, usize)>,
    tasks: Vec<Task<'a>>,
}

impl<'a> Iterator for Rows<'a> {
    type Item = Row<'a>;

    fn next(&mut self) -> Option<Row<'a>> {
        loop {
            if let Some(&[outcome, weight]) = self.entries.split_off_first()
                && let Node::Scalar(weight) = &self.printer.value.nodes[weight]
            {
                let mut row = self.row(Some(weight));
                let gap = if row.cells[0].is_empty() { "" } else { " " };
                row.cells[0].extend([gap, &self.printer.text_of(outcome)]);
                return Some(row);
            }
            match self.tasks.pop()? {
                Task::Visit(id) => match &self.printer.value.nodes[id] {
                    Node::Scalar(weight) => return Some(self.row(Some(weight))),
                    Node::Function => return Some(self.row(None)),
                    Node::Pair(..) => self.schedule("", id),
                    Node::Dist(entries) if !entries.is_empty() => self.entries = entries,
                    Node::List(elements)
                        if elements.iter().any(|&element| self.has_weights(element)) =>
                    {
                        let enter = |(index, &element)| {
                            Task::Enter(
                                Segment { constructor: "", position: Some(index + 1) },
                                element,
                            )
                        };
                        self.tasks.extend(elements.iter().enumerate().rev().map(enter));
                    }
                    Node::Atom(_)
                    | Node::Dist(_)
                    | Node::List(_)
                    | Node::Map(_)
                    | Node::Text(_)
                    | Node::Bare(..)
                    | Node::Unit => {
                        let Row { cells: [path, _], weight } = self.row(None);
                        return Some(Row { cells: [path, self.printer.text_of(id)], weight });
                    }
                    Node::Pokeball(sum, sides) => {
                        for &(side, payload) in sides.iter().rev() {
                            self.schedule(self.printer.types.side_name(*sum, side), payload);
                        }
                    }
                },
                Task::Enter(segment, id) => {
                    match self.path.last_mut() {
                        Some((last, count)) if *last == segment => *count += 1,
                        _ => self.path.push((segment, 1)),
                    }
                    self.tasks.extend([Task::Leave, Task::Visit(id)]);
                }
                Task::Leave => {
                    self.path.last_mut()?.1 -= 1;
                    self.path.pop_if(|(_, count)| *count == 0);
                }
            }
        }
    }
}

impl<'a> Rows<'a> {
    fn new(printer: &'a Printer) -> Self {
        Self {
            printer,
            entries: &[],
            path: Vec::new(),
            tasks: vec![Task::Visit(printer.value.root)],
        }
    }

    /// Whether an element of a list is better as rows of its own than as text.
    fn has_weights(&self, element: NodeId) -> bool {
        let nodes = &self.printer.value.nodes;
        let is_weighted = |id| matches!(nodes[id], Node::Scalar(_) | Node::Dist(_));
        is_weighted(element) || nodes[element].parts().into_iter().any(is_weighted)
    }

    /// Plans a step to the payload, or to each of its components if it is a tuple.
    fn schedule(&mut self, constructor: &'a str, mut payload: NodeId) {
        let start = self.tasks.len();
        let mut position = 1;
        while let Node::Pair(first, rest) = self.printer.value.nodes[payload] {
            self.tasks.push(Task::Enter(Segment { constructor, position: Some(position) }, first));
            (payload, position) = (rest, position + 1);
        }
        let position = (position > 1).then_some(position);
        self.tasks.push(Task::Enter(Segment { constructor, position }, payload));
        self.tasks[start..].reverse();
    }

    fn row(&self, weight: Option<&'a Scalar>) -> Row<'a> {
        let mut path = String::new();
        for &(Segment { constructor, position }, count) in &self.path {
            for _ in 0..if count < MIN_FOLDED_REPEATS { count } else { 1 } {
                path.extend([if path.is_empty() { "" } else { " " }, constructor]);
                if let Some(position) = position {
                    _ = write!(path, "#{position}");
                }
            }
            if count >= MIN_FOLDED_REPEATS {
                _ = write!(path, "^{count}");
            }
        }
        let Printer { domain, notation, .. } = self.printer;
        let text = match weight {
            Some(_) if domain.is_unit() && *notation == Notation::Unicode => "⋆".to_owned(),
            Some(weight) => domain.text(weight),
            None => "<fun>".to_owned(),
        };
        Row { cells: [path, text], weight }
    }
}
