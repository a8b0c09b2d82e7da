//! Writes a stream. Its caller follows the type.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Packed, SideHeader};
use crate::{Node, Nodes, ValueGraph, constructors, numbers};
use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::Result;
use lp_bytecode::types::{Side, TypeId, Types};
use lp_scalar::{Domain, Scalar};

pub(crate) struct Packer<'a> {
    pub(crate) types: Types,
    pub(crate) domain: &'a Domain,
    pub(crate) account: Account,
    words: Vec<u64>,
    large: Vec<Scalar>,
    large_bytes: usize,
    /// The number of each order of fields, from 1.
    orders: FxHashMap<Box<[u32]>, u32>,
    has_one: bool,
}

impl<'a> Packer<'a> {
    /// The types must be those of a program that has loaded `std`.
    pub(crate) fn new(types: &Types, domain: &'a Domain, budget: &Budget) -> Self {
        Self {
            types: types.clone(),
            domain,
            account: budget.account(),
            words: Vec::new(),
            large: Vec::new(),
            large_bytes: 0,
            orders: FxHashMap::default(),
            has_one: domain.one().is_some(),
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, word: u64) -> Result<()> {
        if self.words.len() == self.words.capacity() {
            self.grow((self.words.len() / 2).max(16))?;
        }
        self.words.push(word);
        Ok(())
    }

    /// Makes room for this many more words.
    #[cold]
    pub(crate) fn grow(&mut self, words: usize) -> Result<()> {
        self.account.keep(words.saturating_mul(size_of::<u64>()))?;
        self.words.reserve_exact(words);
        Ok(())
    }

    /// Makes room for about what a text of numbers comes to, since moving the words as they grow costs page faults.
    pub(crate) fn expect_text(&mut self, text: &str) -> Result<()> {
        const BYTES_PER_NUMBER: usize = 6;
        let affordable = self.account.room() / 4 / size_of::<u64>();
        self.grow((text.len() / BYTES_PER_NUMBER).min(affordable))
    }

    /// Leaves a word to be [set](Self::set) later, and gives its position.
    pub(crate) fn gap(&mut self) -> Result<usize> {
        self.push(0).map(|()| self.words.len() - 1)
    }

    pub(crate) fn set(&mut self, gap: usize, word: u64) {
        self.words[gap] = word;
    }

    /// Takes back the words from this position on.
    pub(crate) fn truncate(&mut self, length: usize) {
        self.words.truncate(length);
    }

    pub(crate) fn words(&self) -> &[u64] {
        &self.words
    }

    /// The gap for the count of a list.
    pub(crate) fn begin_list(&mut self) -> Result<usize> {
        if self.has_one { self.gap() } else { Err(constructors::no_one_for_list()) }
    }

    pub(crate) fn string(&mut self, text: &str) -> Result<()> {
        let count = self.begin_list()?;
        text.chars().try_for_each(|character| self.push(character.into()))?;
        self.set(count, (self.words.len() - count - 1) as u64);
        Ok(())
    }

    /// A bare constructor of weight one.
    pub(crate) fn plain_side(&mut self, side: Side, written: &str) -> Result<()> {
        if !self.has_one {
            return Err(constructors::no_one(written));
        }
        self.push(SideHeader { is_plain: true, ..SideHeader::of(side) }.word())
    }

    /// What a [`SideHeader`] says of fields that come in this order.
    pub(crate) fn order(&mut self, fields: &[u32]) -> Result<u32> {
        if fields.is_sorted() {
            return Ok(0);
        } else if let Some(&number) = self.orders.get(fields) {
            return Ok(number);
        }
        self.account.keep(size_of_val(fields) + 4 * size_of::<usize>())?;
        let number = self.orders.len() as u32 + 1;
        self.orders.insert(fields.into(), number);
        Ok(number)
    }

    pub(crate) fn word_of(&mut self, scalar: Scalar) -> Result<u64> {
        if let Some(word) = self.domain.word_of(&scalar) {
            return Ok(word);
        }
        let bytes = size_of::<Scalar>() + scalar.box_bytes() + self.domain.heap_bytes(&scalar);
        self.account.keep(bytes)?;
        self.large_bytes += bytes;
        self.large.push(scalar);
        Ok(!(self.large.len() as u64 - 1))
    }

    /// The error has no place.
    pub(crate) fn word_of_literal(&mut self, text: &str) -> Result<u64> {
        match self.domain.word_of_decimal(text) {
            Some(word) => Ok(word),
            None => self.word_of(self.domain.literal(text)?),
        }
    }

    pub(crate) fn word_of_double(&mut self, number: f64) -> Result<u64> {
        match self.domain.word_of_double(number) {
            Some(word) => Ok(word),
            None => self.word_of(self.domain.real(number)?),
        }
    }

    /// Fails unless the scalar of this word can be the weight of an outcome or of a bare constructor.
    pub(crate) fn check_weight(&self, word: u64) -> Result<()> {
        match word {
            Domain::WORD_BOUND.. => numbers::check_weight(&self.large[!word as usize], self.domain),
            // Only a double with its sign set can be refused.
            _ if word >> 63 == 0 => Ok(()),
            _ => numbers::check_weight(&self.domain.scalar_of_word(word), self.domain),
        }
    }

    pub(crate) fn into_node(self, ty: TypeId) -> Node {
        let Self { types, domain, mut words, large, large_bytes, orders, .. } = self;
        words.shrink_to_fit();
        let mut numbered = Vec::from_iter(orders);
        numbered.sort_unstable_by_key(|&(_, number)| number);
        let orders = numbered.into_iter().map(|(order, _)| order).collect();
        let domain = domain.clone();
        Node::Packed(Arc::new(Packed { words, large, large_bytes, orders, ty, types, domain }))
    }

    pub(crate) fn into_graph(self, ty: TypeId) -> ValueGraph {
        let mut nodes = Nodes::new();
        let root = nodes.push(self.into_node(ty));
        ValueGraph::new(nodes, root)
    }
}
