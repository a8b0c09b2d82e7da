//! A Kripke model as a Hasse diagram: where each world stands, and the picture in LaTeX.

use std::fmt::Write;

use super::decision::World;
use crate::latex_name;

/// In points: the distance between levels, and the room for a letter and for what is around the atoms.
const LEVEL_POINTS: usize = 40;
const LETTER_POINTS: usize = 7;
const MARGIN_POINTS: usize = 44;

/// The worlds of a Kripke model, laid out with the first at the bottom.
#[derive(Clone, Debug)]
pub struct Diagram<'a> {
    worlds: &'a [World],
    /// The worlds of each level, from the left.
    levels: Vec<Vec<usize>>,
}

impl<'a> Diagram<'a> {
    /// Lays out the worlds of a [`Decision::NonTheorem`](crate::Decision::NonTheorem).
    pub fn new(worlds: &'a [World]) -> Self {
        let mut heights = vec![0; worlds.len()];
        let mut levels = Vec::<Vec<usize>>::new();
        for (position, world) in worlds.iter().enumerate() {
            let height = heights[position];
            levels.resize(levels.len().max(height + 1), Vec::new());
            levels[height].push(position);
            world.above.iter().for_each(|&upper| heights[upper] = heights[upper].max(height + 1));
        }
        // Each level is sorted by the places of its parents, so that no lines cross if the Kripke model is a tree.
        let mut ranks = vec![usize::MAX; worlds.len()];
        for level in &mut levels {
            level.sort_by_key(|&world| ranks[world]);
            for (rank, &position) in level.iter().enumerate() {
                worlds[position].above.iter().for_each(|&upper| ranks[upper] = rank);
            }
        }
        Self { worlds, levels }
    }

    /// The positions of the worlds on each level, from the bottom and from the left.
    pub fn levels(&self) -> &[Vec<usize>] {
        &self.levels
    }

    /// A `picture` to paste, which needs no package.
    pub fn latex(&self) -> String {
        let letters =
            |world: &World| world.atoms.iter().map(|atom| atom.chars().count() + 1).sum::<usize>();
        let cell =
            MARGIN_POINTS + LETTER_POINTS * self.worlds.iter().map(letters).max().unwrap_or(0);
        let width = cell * self.levels.iter().map(Vec::len).max().unwrap_or(0);
        let mut points = vec![(0, 0); self.worlds.len()];
        for (height, level) in self.levels.iter().enumerate() {
            for (place, &position) in level.iter().enumerate() {
                points[position] =
                    (width * (2 * place + 1) / (2 * level.len()), 10 + height * LEVEL_POINTS);
            }
        }
        let height = 20 + self.levels.len().saturating_sub(1) * LEVEL_POINTS;
        let mut text =
            format!("{{\\setlength{{\\unitlength}}{{1pt}}\\begin{{picture}}({width},{height})\n");
        for (position, (world, &(x, y))) in self.worlds.iter().zip(&points).enumerate() {
            let atoms: Vec<_> = world.atoms.iter().map(|atom| latex_name(atom)).collect();
            let forced = if atoms.is_empty() {
                String::new()
            } else {
                format!(r" \colon {}", atoms.join(", "))
            };
            _ = writeln!(text, r"\put({x},{y}){{\makebox(0,0){{$w_{{{position}}}{forced}$}}}}");
            for (to_x, to_y) in world.above.iter().map(|&upper| points[upper]) {
                let (middle_x, middle_y) = ((x + to_x) as f64 / 2.0, (y + to_y) / 2);
                _ = writeln!(
                    text,
                    r"\qbezier({x},{})({middle_x},{middle_y})({to_x},{})",
                    y + 8,
                    to_y - 8
                );
            }
        }
        text + "\\end{picture}}\n"
    }
}
