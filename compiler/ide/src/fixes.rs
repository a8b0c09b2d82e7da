//! Edits that mend an error: a proof for a hole, and arms for a `case`.

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::Place;
use lp_base::syntax::{continues_name, is_line_end, quoted};

use super::document::nodes_around;
use super::format::usual_line_end;
use super::{Document, Edit, Fix};
use lp_front::SyntaxKind::{
    Arm, Binding, Case, Comment, Definition, File, Lambda, Let, Parenthesised, Tuple,
};

type Pattern = String;

/// The compiler reports missing nested patterns one at a time, so finding each takes another check of the source.
const MAX_CHECKS: usize = 16;

impl Document {
    /// What mends one of this document's diagnostics, if anything is known to.
    pub fn fix(&self, diagnostic: &Diagnostic, budget: &Budget) -> Result<Option<Fix>> {
        match (&diagnostic.kind, diagnostic.place()) {
            (DiagnosticKind::Hole { filling: Some(proof), .. }, Some(hole)) => {
                self.fill(hole, proof, budget).map(Some)
            }
            (DiagnosticKind::MissingArms { patterns }, Some(keyword)) => {
                self.add_arms(keyword, patterns, budget)
            }
            _ => Ok(None),
        }
    }

    fn fill(&self, hole: &Place, proof: &str, budget: &Budget) -> Result<Fix> {
        let around = nodes_around(self.tree(budget)?.root(), hole.range().end);
        let parent = around.iter().rev().nth(1).map(|node| node.kind());
        let stands_alone = matches!(
            parent,
            Some(File | Definition | Lambda | Arm | Binding | Let | Parenthesised | Tuple)
        );
        let is_bare = stands_alone || proof.chars().all(continues_name);
        let is_touching = self.source.text()[..hole.range().start].ends_with(continues_name);
        let space = if is_touching { " " } else { "" };
        let text = if is_bare { format!("{space}{proof}") } else { format!("{space}({proof})") };
        Ok(Fix {
            title: format!("Fill the hole with {}", quoted(proof)),
            edit: Edit { range: hole.range(), text },
        })
    }

    fn add_arms(
        &self,
        keyword: &Place,
        patterns: &[Pattern],
        budget: &Budget,
    ) -> Result<Option<Fix>> {
        let around = nodes_around(self.tree(budget)?.root(), keyword.range().end);
        let Some(case) = around.into_iter().rfind(|node| node.kind() == Case) else {
            return Ok(None);
        };
        let Some(arm) = case.parts().filter(|part| part.kind() == Arm).last() else {
            return Ok(None);
        };
        let text = self.source.text();
        let line_start =
            text[..arm.range().start].rfind(is_line_end).map(|at| text.ceil_char_boundary(at + 1));
        let line =
            line_start.filter(|&start| start > case.range().start).map(|start| &text[start..]);
        // A comment after the last arm stays with it.
        let comment = case
            .children()
            .filter(|child| child.kind() == Comment && child.range().start >= arm.range().end)
            .last();
        let separator = match line {
            None if comment.is_none() => " ".to_owned(),
            _ => {
                let indentation =
                    line.map_or("  ", |line| &line[..line.len() - line.trim_start().len()]);
                format!("{}{indentation}", usual_line_end(text))
            }
        };
        let end = comment.unwrap_or(arm).range().end;
        let edit = |patterns: &[Pattern]| Edit {
            range: end..end,
            text: patterns.iter().map(|pattern| format!("{separator}| {pattern} -> ?")).collect(),
        };
        let edit = edit(&self.missing_patterns(keyword, patterns, edit, budget)?);
        Ok(Some(Fix { title: "Add the missing arms".into(), edit }))
    }

    /// The patterns that complete a `case`. A last `_` stands for literals, for constructors that are out of scope, and for whatever is left after [`MAX_CHECKS`].
    fn missing_patterns(
        &self,
        keyword: &Place,
        first: &[Pattern],
        edit: impl Fn(&[Pattern]) -> Edit,
        budget: &Budget,
    ) -> Result<Vec<Pattern>> {
        let mut good = Vec::new();
        let mut next = first.to_vec();
        for _ in 0..MAX_CHECKS {
            if next.iter().any(|pattern| has_literal(pattern)) {
                break;
            }
            let tried = [good.clone(), next].concat();
            let edit = edit(&tried);
            let added = edit.range.start..edit.range.start + edit.text.len();
            let mended = Self::new(&self.edited(&[edit]), &self.options, budget)?;
            let errors = mended
                .diagnostics()
                .iter()
                .filter(|error| !matches!(error.kind, DiagnosticKind::Hole { .. }));
            let is_near = |place: &Place| {
                place.range() == keyword.range() || added.contains(&place.range().start)
            };
            match errors
                .into_iter()
                .find(|error| error.place().is_some_and(is_near))
                .map(|error| &error.kind)
            {
                None => return Ok(tried),
                Some(DiagnosticKind::MissingArms { patterns }) => {
                    (good, next) = (tried, patterns.clone())
                }
                Some(_) => break,
            }
        }
        good.push("_".into());
        Ok(good)
    }
}

fn has_literal(pattern: &str) -> bool {
    let mut words = pattern.split([' ', '(', '[']);
    words.any(|word| {
        word.starts_with(|first: char| first.is_ascii_digit() || "-'\"".contains(first))
    })
}
