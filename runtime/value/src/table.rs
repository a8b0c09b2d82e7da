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
        let bars = Bars::new(
            Rows::new(self, self.value.root).map(|row| row.cells),
            self.value.weights(),
            self.domain,
        );
        Rows::new(self, self.value.root)
            .try_for_each(|Row { cells, weight }| bars.write_row(&cells, weight, out))
    }

    pub(crate) fn bars(&self, max_bars: usize) -> Vec<Bar> {
        let bars = Bars::<0>::new(std::iter::empty(), self.value.weights(), self.domain);
        let bar =
            |Row { cells: [label, text], weight }| bars.bar([String::new(), label, text], weight);
        Rows::new(self, self.value.root).take(max_bars).map(bar).collect()
    }

    /// Each weight in a part of the value, with the path to it from there.
    pub(crate) fn weights_by_path(&self, part: NodeId) -> impl Iterator<Item = (String, &Scalar)> {
        let rows = Rows { enters_every_list: true, ..Rows::new(self, part) };
        rows.filter_map(|Row { cells: [path, _], weight }| Some((path, weight?)))
    }
}

struct Row<'a> {
    /// The path and the weight.
    cells: [String; 2],
    weight: Option<&'a Scalar>,
}

/// A constructor, a field, a key, a position in a tuple, or a position in a constructor's tuple.
#[derive(Clone, Copy, PartialEq)]
struct Segment<'a> {
    name: &'a str,
    position: Option<usize>,
    key: Option<NodeId>,
}

impl<'a> Segment<'a> {
    fn new(name: &'a str, position: Option<usize>) -> Self {
        Self { name, position, key: None }
    }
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
    /// Otherwise a list whose weights lie deep is one row of text.
    enters_every_list: bool,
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
                        if self.enters_every_list
                            || elements.iter().any(|&element| self.has_weights(element)) =>
                    {
                        let enter = |(index, &element)| {
                            Task::Enter(Segment::new("", Some(index + 1)), element)
                        };
                        self.tasks.extend(elements.iter().enumerate().rev().map(enter));
                    }
                    Node::Map(entries) if !entries.is_empty() => {
                        let enter = |&[key, value]: &[NodeId; 2]| {
                            Task::Enter(Segment { key: Some(key), ..Segment::new("", None) }, value)
                        };
                        self.tasks.extend(entries.iter().rev().map(enter));
                    }
                    Node::Pokeball(sum, sides)
                        if let names @ [_, ..] = self.printer.types.fields(*sum) =>
                    {
                        let start = self.tasks.len();
                        let fields =
                            names.iter().zip(self.printer.value.fields(sides[0].1, names.len()));
                        self.tasks.extend(
                            fields
                                .map(|(name, field)| Task::Enter(Segment::new(name, None), field)),
                        );
                        self.tasks[start..].reverse();
                    }
                    Node::Pokeball(sum, sides) => {
                        for &(side, payload) in sides.iter().rev() {
                            self.schedule(self.printer.types.side_name(*sum, side), payload);
                        }
                    }
                    _ => {
                        let Row { cells: [path, _], weight } = self.row(None);
                        return Some(Row { cells: [path, self.printer.text_of(id)], weight });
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
    fn new(printer: &'a Printer, root: NodeId) -> Self {
        Self {
            printer,
            entries: &[],
            enters_every_list: false,
            path: Vec::new(),
            tasks: vec![Task::Visit(root)],
        }
    }

    /// Whether an element of a list is better as rows of its own than as text.
    fn has_weights(&self, element: NodeId) -> bool {
        let Printer { value, types, .. } = self.printer;
        let is_weighted = |id| matches!(value.nodes[id], Node::Scalar(_) | Node::Dist(_));
        match &value.nodes[element] {
            Node::Map(_) => true,
            Node::Pokeball(sum, _) if !types.fields(*sum).is_empty() => true,
            node => is_weighted(element) || node.parts().into_iter().any(is_weighted),
        }
    }

    /// Plans a step to the payload, or to each of its components if it is a tuple.
    fn schedule(&mut self, constructor: &'a str, mut payload: NodeId) {
        let start = self.tasks.len();
        let mut position = 1;
        while let Node::Pair(first, rest) = self.printer.value.nodes[payload] {
            self.tasks.push(Task::Enter(Segment::new(constructor, Some(position)), first));
            (payload, position) = (rest, position + 1);
        }
        let position = (position > 1).then_some(position);
        self.tasks.push(Task::Enter(Segment::new(constructor, position), payload));
        self.tasks[start..].reverse();
    }

    fn row(&self, weight: Option<&'a Scalar>) -> Row<'a> {
        let mut path = String::new();
        for &(Segment { name, position, key }, count) in &self.path {
            for _ in 0..if count < MIN_FOLDED_REPEATS { count } else { 1 } {
                path.extend([if path.is_empty() { "" } else { " " }, name]);
                path.extend(key.map(|key| self.printer.text_of(key)));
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
