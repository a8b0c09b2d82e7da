//! A record becomes a constructor around a tuple, and a field a `case` with projections.

use lp_base::diagnostic::Result;
use lp_bytecode::types::{Sum, Type};

use super::patterns::PAIR;
use super::{Lowering, Wrapper};
use crate::core::{Term, TermId, VarId};
use crate::syntax::tree::ExprId;
use crate::text::Span;

impl Lowering<'_> {
    /// `given` has the term for each field, unless that is copied from `base`.
    pub(super) fn record(
        &mut self,
        sum: Sum,
        base: Option<ExprId>,
        given: &[Option<ExprId>],
    ) -> Result<TermId> {
        let opened = base.map(|base| self.open(base)).transpose()?;
        let mut wrappers = Vec::new();
        let mut rest = opened.map(|(wrapper, payload)| {
            wrappers.push(wrapper);
            payload
        });
        let mut fields = Vec::new();
        for (position, &value) in given.iter().enumerate() {
            let is_last = position + 1 == given.len();
            fields.push(match (value, rest) {
                (Some(value), _) => self.lower(value)?,
                (None, rest) => {
                    let tuple = self.mention(rest.expect("only a copy leaves a field out"));
                    if is_last { tuple } else { self.projection(tuple, 0) }
                }
            });
            if let Some(tuple) = rest.filter(|_| !is_last) {
                let tuple = self.mention(tuple);
                let later = self.projection(tuple, 1);
                let variable = *rest.insert(self.variable(PAIR, self.type_of(later)));
                wrappers.push(Wrapper::Let(variable, later));
            }
        }
        let tuple = fields.into_iter().rev().reduce(|later, first| self.pair(first, later));
        let record = self.add_current(Term::Inject(sum, 0, tuple.expect("a record has a field")));
        Ok(self.wrap_term(wrappers, record))
    }

    pub(super) fn selection(&mut self, record: ExprId, name: Span) -> Result<TermId> {
        let (wrapper, payload) = self.open(record)?;
        let sum =
            self.program.types.sum(self.typing.exprs[record]).expect("a record is a data type");
        let fields = self.program.types.fields(sum);
        let name = self.term.text.name(name);
        let position =
            fields.iter().position(|field| *field == name).expect("inference found the field");
        let is_last = position + 1 == fields.len();
        let whole = self.mention(payload);
        let rest = (0..position).fold(whole, |tuple, _| self.projection(tuple, 1));
        let field = if is_last { rest } else { self.projection(rest, 0) };
        Ok(self.wrap_term(vec![wrapper], field))
    }

    /// The `case` that takes a record apart, and the variable for its tuple.
    fn open(&mut self, record: ExprId) -> Result<(Wrapper, VarId)> {
        let value = self.lower(record)?;
        let ty = self.type_of(value);
        let types = &mut self.program.types;
        let (sum, tuple) =
            types.sum(ty).zip(types.payload(ty, 0)).expect("a record is a data type");
        let payload = self.variable(PAIR, tuple);
        Ok((Wrapper::Open(sum, value, payload), payload))
    }

    fn projection(&mut self, pair: TermId, side: usize) -> TermId {
        let ty = self.program.types[self.type_of(pair)].parts()[side];
        self.add([Term::First, Term::Second][side](pair), ty)
    }

    pub(super) fn pair(&mut self, first: TermId, second: TermId) -> TermId {
        let ty = self.program.types.intern(Type::Pair(self.type_of(first), self.type_of(second)));
        self.add(Term::Pair(first, second), ty)
    }
}
