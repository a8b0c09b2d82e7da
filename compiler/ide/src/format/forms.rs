//! The layout of each form.

use lp_base::diagnostic::Result;
use lp_base::syntax::{MINUS, is_space};
use lp_scalar::names_in;
use pretty::DocAllocator;
use unicode_width::UnicodeWidthStr;

use super::layout::{Before, Doc, INDENT, Layout};
use lp_front::SyntaxKind::{self, *};
use lp_front::SyntaxNode;

/// The most spaces that go after a pattern, to bring the arrows of a `case` in line.
const MAX_PADDING: usize = 8;

type Parts<'a, 'b> = &'b [SyntaxNode<'a>];

impl<'a> Layout<'a> {
    pub(super) fn file(&self, root: SyntaxNode<'a>) -> Result<Doc<'a>> {
        let mut lines = Vec::new();
        for item in root.parts().map(Some).chain([None]) {
            let gap = self.gaps.ending_at(item.map_or(root.range().end, |item| item.range().start));
            let (mut comments, line_ends) =
                gap.map_or((&[][..], 1), |gap| (&gap.comments, gap.line_ends));
            if let Some((&(_, first), others)) = comments.split_first().filter(|_| lines.is_empty())
            {
                lines.push(self.unmeasured(first));
                comments = others;
            }
            if !lines.is_empty() {
                let line_ends = self.line_ends(if item.is_some() { line_ends } else { 1 });
                lines.push(self.comments(comments).append(line_ends));
            }
            lines.extend(item.map(|item| self.node(item)).transpose()?);
        }
        Ok(self.arena.concat(lines))
    }

    fn node(&self, node: SyntaxNode<'a>) -> Result<Doc<'a>> {
        let parts = &Vec::from_iter(node.parts())[..];
        self.deeper(|| match (node.kind(), parts) {
            (_, []) => Ok(self.arena.text(node.text())),
            (_, &[only]) => self.node(only),
            (ScalarsLine | Import, _) => self.header(node, parts),
            (Alias, [_, _]) => self.spaced(parts),
            (Record | Constructor, &[name, open, ref fields @ .., close]) if open.text() == "{" => {
                self.record([name, open, close], fields)
            }
            (Field, &[sign, copied]) => self.prefixed(sign, copied),
            (Field, [_, colon, _]) if colon.text() == ":" => self.spaced(parts),
            (Selection, &[record, dot, name]) => {
                Ok(self.node(record)?.append(self.node(dot)?).append(self.node(name)?))
            }
            (Definition | Alias | Statement | Field, _) => self.equation(parts),
            (Binding, &[ref equation @ .., word]) => {
                Ok(self.equation(equation)?.append(self.arena.space()).append(self.node(word)?))
            }
            (Data, _) => self.data(parts),
            (Lambda, &[sign, ref rest @ ..]) => self.lambda(sign, rest),
            (Arm, _) => self.abstraction(parts, true),
            (Let, _) => self.let_in(parts),
            (Conditional, _) => self.conditional(node),
            (Case, _) => self.case(parts),
            (Do, _) => self.statements(parts),
            (Sequence, _) => Ok(self.separated(parts)?.group()),
            (Negation | Operation, &[sign, operand]) => self.prefixed(sign, operand),
            (Parallel | Product | Operation | BinaryType, _) => self.operators(node),
            (Elimination, &[word, ref brackets @ ..]) => Ok(self
                .node(word)?
                .append(self.gap(Before::Nothing, brackets[0]))
                .append(self.brackets(brackets)?)),
            (List, [_, _, _]) if is_arithmetic(node.text()) => Ok(self.arena.text(node.text())),
            (Parenthesised | Tuple | List | Dist, _) => self.brackets(parts),
            (Pattern, [open, ..]) if open.text() == "[" => self.brackets(parts),
            (Annotation, _) => self.spaced(parts),
            _ => self.juxtaposed(parts, self.hangs(node), INDENT),
        })
    }

    fn after(&self, before: Before, node: SyntaxNode<'a>) -> Result<Doc<'a>> {
        Ok(self.gap(before, node).append(self.node(node)?))
    }

    fn spaced(&self, parts: Parts<'a, '_>) -> Result<Doc<'a>> {
        let join = |doc: Doc<'a>, &part| Ok(doc.append(self.after(Before::Space, part)?));
        parts[1..].iter().try_fold(self.node(parts[0])?, join)
    }

    /// A table of scalars keeps the layout that its author gave it.
    fn header(&self, line: SyntaxNode<'a>, parts: Parts<'a, '_>) -> Result<Doc<'a>> {
        let Some(open) = parts.iter().position(|part| part.text() == "{") else {
            return self.spaced(parts);
        };
        let table = &line.text()[parts[open].range().start - line.range().start..];
        Ok(self
            .spaced(&parts[..open])?
            .append(self.gap(Before::Space, parts[open]))
            .append(self.unmeasured(table)))
    }

    /// Parts side by side. Parentheses that touch a name stay so, since `f C(x)` is not `f C (x)`.
    fn juxtaposed(&self, parts: Parts<'a, '_>, hangs: bool, indent: isize) -> Result<Doc<'a>> {
        let mut doc = self.node(parts[0])?;
        let mut words = Vec::new();
        for pair in parts.windows(2) {
            let part = self.node(pair[1])?;
            let text = pair[1].text();
            let is_call =
                are_touching(pair[0], pair[1]) && text.starts_with('(') && is_word(pair[0]);
            match words.last_mut() {
                Some((_, word)) if is_call => *word += part,
                None if is_call => doc += part,
                _ => words.push((pair[1], part)),
            }
        }
        Ok(doc.append(self.arena.concat(words.into_iter().map(|(node, word)| match hangs {
            true => self.arena.space().append(word),
            false => self.indented(indent, self.filled(node, word)),
        }))))
    }

    /// `def f x : A = t`, `p = t` or `p <- t`.
    fn equation(&self, parts: Parts<'a, '_>) -> Result<Doc<'a>> {
        let &[ref head @ .., sign, body] = parts else { unreachable!("it has a sign and a body") };
        let name = head.iter().take_while(|part| part.kind() == Keyword).count();
        let mut doc = self.juxtaposed(&head[name..], false, 2 * INDENT)?;
        if name > 0 {
            doc =
                self.spaced(&head[..name])?.append(self.gap(Before::Space, head[name])).append(doc);
        }
        let is_moved = self.gaps.is_broken_before(sign) || self.gaps.is_broken_before(body);
        let body = match is_moved {
            true => self.indented(INDENT, self.gap_around(sign, body).append(self.node(body)?)),
            false => self.body(body, self.node(body)?),
        };
        Ok(doc.append(self.arena.space()).append(self.node(sign)?).append(body))
    }

    fn lambda(&self, sign: SyntaxNode<'a>, rest: Parts<'a, '_>) -> Result<Doc<'a>> {
        let abstraction = self.abstraction(rest, sign.text() == "λ")?;
        Ok(self.node(sign)?.append(self.gap(Before::Nothing, rest[0])).append(abstraction))
    }

    /// `x y. t`. In the paper's notation the body may touch the dot.
    fn abstraction(&self, parts: Parts<'a, '_>, may_touch: bool) -> Result<Doc<'a>> {
        let &[ref head @ .., dot, body] = parts else { unreachable!("it has a dot and a body") };
        let head =
            self.juxtaposed(head, false, 2 * INDENT)?.append(self.after(Before::Nothing, dot)?);
        let doc = self.node(body)?;
        Ok(head.append(if may_touch && are_touching(dot, body) {
            doc
        } else {
            self.body(body, doc)
        }))
    }

    fn data(&self, parts: Parts<'a, '_>) -> Result<Doc<'a>> {
        let equals = parts.iter().position(|part| part.text() == "=").expect("it has constructors");
        let (head, choices) = parts.split_at(equals + 1);
        if let &[record] = choices
            && record.text().ends_with('}')
            && !self.gaps.is_broken_before(record)
        {
            return Ok(self.spaced(head)?.append(self.after(Before::Space, record)?));
        }
        let is_enumeration = choices.iter().all(|part| part.parts().count() <= 1);
        let choices =
            self.choices(choices, is_enumeration, |constructor| self.node(constructor))?;
        Ok(self.spaced(head)?.append(self.indented(INDENT, choices).group()))
    }

    fn case(&self, parts: Parts<'a, '_>) -> Result<Doc<'a>> {
        let &[word, scrutinee, of, open, ref arms @ .., close] = parts else {
            unreachable!("it parsed")
        };
        let head = self.spaced(&[word, scrutinee, of, open])?;
        let widths =
            || arms.iter().filter(|part| part.kind() == Arm).map(|&arm| constant_width(arm));
        let column = widths().collect::<Option<Vec<_>>>().and_then(|widths| {
            let narrowest = *widths.iter().min()?;
            let widest = *widths.iter().max()?;
            (widest - narrowest <= MAX_PADDING).then_some(widest)
        });
        let arms = self.choices(arms, false, |arm| {
            let padding =
                column.zip(constant_width(arm)).map_or(0, |(column, width)| column - width);
            self.deeper(|| self.arm(arm, padding))
        })?;
        Ok(head.append(self.block(arms, close)?))
    }

    fn arm(&self, arm: SyntaxNode<'a>, padding: usize) -> Result<Doc<'a>> {
        let &[pattern, arrow, body] = &Vec::from_iter(arm.parts())[..] else {
            unreachable!("it parsed")
        };
        let padding = self.arena.text(" ".repeat(padding)).flat_alt(self.arena.nil());
        let head = self.node(pattern)?.append(padding).append(self.after(Before::Space, arrow)?);
        Ok(head.append(self.body(body, self.node(body)?)))
    }

    /// Arms or constructors. Broken over lines, each starts with a `|`, unless `;` separates them.
    fn choices(
        &self,
        parts: Parts<'a, '_>,
        fills_lines: bool,
        choice: impl Fn(SyntaxNode<'a>) -> Result<Doc<'a>>,
    ) -> Result<Doc<'a>> {
        let has_bars = !parts.iter().any(|part| part.text() == ";");
        let mut docs = Vec::new();
        let mut separator = None;
        for &part in parts {
            if matches!(part.text(), "|" | ";") {
                separator = Some(part);
                continue;
            }
            let text = |text| self.arena.text(text);
            let is_first = docs.is_empty();
            let gap = separator.map_or_else(
                || self.gap(Before::BreakOrSpace, part),
                |separator| self.gap_around(separator, part),
            );
            let start = match separator.map(SyntaxNode::text) {
                _ if is_first && has_bars => gap.append(text("| ").flat_alt(self.arena.nil())),
                _ if is_first => gap,
                Some(";") => text(";").append(gap),
                _ => gap.append(text("| ")),
            };
            let doc = start.append(self.indented(INDENT, choice(part)?));
            docs.push(if fills_lines && !is_first { doc.group() } else { doc });
        }
        Ok(self.arena.concat(docs))
    }

    fn statements(&self, parts: Parts<'a, '_>) -> Result<Doc<'a>> {
        let &[word, open, ref statements @ .., close] = parts else { unreachable!("it parsed") };
        let inside =
            self.gap(Before::BreakOrSpace, statements[0]).append(self.separated(statements)?);
        Ok(self.spaced(&[word, open])?.append(self.block(inside, close)?))
    }

    fn record(
        &self,
        [name, open, close]: [SyntaxNode<'a>; 3],
        fields: Parts<'a, '_>,
    ) -> Result<Doc<'a>> {
        let inside = match fields.first() {
            Some(&first) => self.gap(Before::BreakOrSpace, first).append(self.items(fields)?),
            None => self.arena.nil(),
        };
        Ok(self.spaced(&[name, open])?.append(self.block(inside, close)?))
    }

    /// What braces hold, and the closing brace, which ends the last line.
    fn block(&self, inside: Doc<'a>, close: SyntaxNode<'a>) -> Result<Doc<'a>> {
        let end = self.gap_to_close(close, self.arena.space());
        Ok(self.indented(INDENT, inside).append(end).append(self.node(close)?).group())
    }

    /// `a; b; c`, on one line or on a line each.
    fn separated(&self, parts: Parts<'a, '_>) -> Result<Doc<'a>> {
        parts[1..].chunks(2).try_fold(self.node(parts[0])?, |doc, pair| {
            Ok(doc.append(match *pair {
                [sign, next] => {
                    self.node(sign)?.append(self.gap_around(sign, next)).append(self.node(next)?)
                }
                _ => self.after(Before::Nothing, pair[0])?,
            }))
        })
    }

    fn let_in(&self, parts: Parts<'a, '_>) -> Result<Doc<'a>> {
        let join = |doc: Doc<'a>, pair: Parts<'a, '_>| {
            let gap = match pair[0].parts().last().filter(|_| pair[0].kind() == Binding) {
                Some(word_in) => self.gap_around(word_in, pair[1]),
                None => self.gap(Before::Space, pair[1]),
            };
            Ok(doc.append(gap).append(self.node(pair[1])?))
        };
        parts.windows(2).try_fold(self.node(parts[0])?, join).map(Doc::group)
    }

    /// A chain of `else if` is one form, with a line for each `else` or for none.
    fn conditional(&self, mut node: SyntaxNode<'a>) -> Result<Doc<'a>> {
        let mut doc = self.arena.nil();
        loop {
            let &[word, condition, then, yes, otherwise, no] = &Vec::from_iter(node.parts())[..]
            else {
                unreachable!("it parsed")
            };
            let head = self
                .node(word)?
                .append(self.gap(Before::Space, condition))
                .append(self.indented(INDENT, self.node(condition)?));
            doc = doc
                .append(head)
                .append(self.filled(then, self.node(then)?))
                .append(self.body(yes, self.node(yes)?));
            doc += self.after(Before::BreakOrSpace, otherwise)?;
            if no.kind() != Conditional {
                return Ok(doc.append(self.body(no, self.node(no)?)).group());
            }
            (doc, node) = (doc.append(self.gap(Before::Space, no)), no);
        }
    }

    /// `~A` or `-a`. A space stays where `- 1` would become a numeral, or `- -a` a comment.
    fn prefixed(&self, sign: SyntaxNode<'a>, operand: SyntaxNode<'a>) -> Result<Doc<'a>> {
        let would_join = sign.text().starts_with(MINUS)
            && operand
                .text()
                .starts_with(|first: char| first.is_ascii_digit() || MINUS.contains(&first));
        Ok(self
            .node(sign)?
            .append(self.after(if would_join { Before::Space } else { Before::Nothing }, operand)?))
    }

    /// A chain of one operator fills lines, and each further line starts with the operator.
    fn operators(&self, node: SyntaxNode<'a>) -> Result<Doc<'a>> {
        let parts = flattened(node);
        let hangs = self.hangs(node);
        let indent = if node.kind() == Parallel { 0 } else { INDENT };
        parts[1..].chunks(2).try_fold(self.node(parts[0])?, |doc, pair| {
            let sign = pair[0];
            let operand = pair[1];
            let rest = self.node(sign)?.append(self.arena.space()).append(self.node(operand)?);
            Ok(doc.append(match hangs {
                true => self.arena.space().append(rest),
                false => self.indented(indent, self.gap_around(sign, operand).append(rest).group()),
            }))
        })
    }

    fn brackets(&self, parts: Parts<'a, '_>) -> Result<Doc<'a>> {
        let &[open, ref inside @ .., close] = parts else { unreachable!("it parsed") };
        let Some(&first) = inside.first() else {
            return Ok(self
                .node(open)?
                .append(self.gap_to_close(close, self.arena.nil()))
                .append(self.node(close)?));
        };
        let doc = self.items(inside)?;
        let is_angle = !open.text().starts_with(['(', '[', '{']);
        let is_list = inside.iter().any(|part| part.text() == ",");
        let end = if inside[inside.len() - 1].text() == "," {
            self.arena.line_()
        } else {
            self.arena.nil()
        };
        let inside = if is_angle {
            // `< -1` is not `<-1`, and a line may not end after `f <`.
            let needs_space = first.text().starts_with(MINUS) && !are_touching(open, first);
            self.gap(if needs_space { Before::Space } else { Before::Nothing }, first)
                .append(self.indented(1, doc))
        } else if is_list || self.gaps.has_comment_before(first) {
            self.indented(INDENT, self.gap(Before::BreakOrNothing, first).append(doc))
        } else {
            self.indented(matches!(first.kind(), Let | Conditional | Sequence).into(), doc)
        };
        Ok(self
            .node(open)?
            .append(inside.append(self.gap_to_close(close, end)).group())
            .append(self.node(close)?))
    }

    /// Items with commas between them, which fill lines.
    fn items(&self, parts: Parts<'a, '_>) -> Result<Doc<'a>> {
        let mut doc = self.arena.nil();
        let mut start = 0_usize;
        for item in parts.split(|part| part.text() == ",") {
            doc += match (start.checked_sub(1).map(|at| parts[at]), item) {
                (None, _) => self.item(item)?,
                (Some(comma), []) => self.after(Before::Nothing, comma)?,
                (Some(comma), &[first, ..]) => self
                    .node(comma)?
                    .append(self.gap_around(comma, first).append(self.item(item)?).group()),
            };
            start += item.len() + 1;
        }
        Ok(doc)
    }

    /// `t`, `t : A`, `a: w` or `a..b`.
    fn item(&self, parts: Parts<'a, '_>) -> Result<Doc<'a>> {
        parts.windows(2).try_fold(self.node(parts[0])?, |doc, pair| {
            Ok(doc.append(match (pair[0].text(), pair[1].text()) {
                (_, ":" | "..") | ("..", _) => self.after(Before::Nothing, pair[1])?,
                (":", _) => self.body(pair[1], self.node(pair[1])?),
                _ => self.indented(INDENT, self.filled(pair[1], self.node(pair[1])?)),
            }))
        })
    }
}

/// The operands and signs of `a + b - c` or `A -> B -> C`, which the tree nests.
fn flattened(whole: SyntaxNode) -> Vec<SyntaxNode> {
    fn family(node: SyntaxNode<'_>) -> Option<(SyntaxKind, &str)> {
        let sign = node.parts().nth(2).and(node.parts().nth(1))?.text();
        Some((
            node.kind(),
            if sign.starts_with(MINUS) && node.kind() == Operation { "+" } else { sign },
        ))
    }
    let mut parts = Vec::new();
    let mut pending = vec![whole];
    let own = family(whole);
    while let Some(node) = pending.pop() {
        match family(node) == own {
            true => pending.extend(Vec::from_iter(node.parts()).into_iter().rev()),
            false => parts.push(node),
        }
    }
    parts
}

/// The width of an arm's pattern once it is formatted, if it is made of constructors alone.
fn constant_width(arm: SyntaxNode) -> Option<usize> {
    let pattern = arm.parts().next()?;
    let leaves =
        Vec::from_iter(pattern.descendants().filter(|node| node.is_leaf() && node.kind() != Space));
    let is_constructor =
        |leaf: &SyntaxNode| leaf.kind() == Name && leaf.text().starts_with(char::is_uppercase);
    let is_constant =
        leaves.iter().all(|leaf| is_constructor(leaf) || ["(", ",", ")"].contains(&leaf.text()));
    let is_spaced = |pair: &&[SyntaxNode]| match (pair[0].text(), pair[1].text()) {
        ("(", _) | (_, "," | ")") => false,
        (before, "(") => before == "," || !are_touching(pair[0], pair[1]),
        _ => true,
    };
    let width = leaves.iter().map(|leaf| leaf.text().width()).sum::<usize>();
    is_constant.then(|| width + leaves.windows(2).filter(is_spaced).count())
}

/// Brackets such as `[1/sqrt(2)]` read as one number, so no space is put in them.
fn is_arithmetic(brackets: &str) -> bool {
    !brackets.contains(is_space) && names_in(brackets).is_some()
}

fn are_touching(first: SyntaxNode, second: SyntaxNode) -> bool {
    first.range().end == second.range().start
}

fn is_word(node: SyntaxNode) -> bool {
    let last = std::iter::successors(Some(node), |node| node.parts().last()).last();
    matches!(last.map(SyntaxNode::kind), Some(Name | Keyword))
}
