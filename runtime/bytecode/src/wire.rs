//! The numbers, lists and strings that a file is made of.

use std::fmt::Display;

use cranelift_entity::{EntityRef, PrimaryMap};

use super::{ConstantId, FunctionId, LocalId};
use crate::primitive::Primitive;
use crate::types::TypeId;
use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};

pub(super) struct Reader<'a> {
    pub(super) rest: &'a [u8],
    /// The format version of the file.
    pub(super) version: u32,
    /// The interned type for each entry of the file's table read so far.
    pub(super) types: Vec<TypeId>,
    pub(super) account: Account,
}

impl Reader<'_> {
    pub(super) fn damaged(cause: impl Display) -> Diagnostic {
        Diagnostic::error(DiagnosticKind::Bytecode, format!("the bytecode is damaged: {cause}"))
    }

    pub(super) fn read<T: Read>(&mut self) -> Result<T> {
        T::read(self)
    }

    pub(super) fn byte(&mut self) -> Result<u8> {
        self.rest.split_off_first().copied().ok_or_else(Self::ends_early)
    }

    /// A count, then that many items. No count exceeds the bytes left, which bounds the memory used.
    pub(super) fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let count = self.read::<u32>()? as usize;
        if count > self.rest.len() {
            return Err(Self::ends_early());
        }
        (0..count).map(|_| self.account.keep(size_of::<T>()).and_then(|()| item(self))).collect()
    }

    pub(super) fn table<K: EntityRef, T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<PrimaryMap<K, T>> {
        self.list(item).map(PrimaryMap::from)
    }

    pub(super) fn text(&mut self) -> Result<String> {
        let length = self.read::<u32>()? as usize;
        let bytes = self.rest.split_off(..length).ok_or_else(Reader::ends_early)?;
        self.account.keep(length)?;
        String::from_utf8(bytes.to_vec()).map_err(|_| Self::damaged("a name is not plain text"))
    }

    fn ends_early() -> Diagnostic {
        Self::damaged("it ends early")
    }
}

pub(super) trait Read: Sized {
    fn read(reader: &mut Reader) -> Result<Self>;
}

impl Read for u64 {
    fn read(reader: &mut Reader) -> Result<Self> {
        leb128::read::unsigned(&mut reader.rest).map_err(|error| match error {
            leb128::read::Error::IoError(_) => Reader::ends_early(),
            leb128::read::Error::Overflow => Reader::damaged("a number is too large"),
        })
    }
}

impl Read for u32 {
    /// The greatest value is refused, since no id can hold it.
    fn read(reader: &mut Reader) -> Result<Self> {
        let number = Self::try_from(reader.read::<u64>()?).ok().filter(|&n| n != Self::MAX);
        number.ok_or_else(|| Reader::damaged("a number is too large"))
    }
}

impl Read for i64 {
    fn read(reader: &mut Reader) -> Result<Self> {
        // Zigzag: 0, -1, 1, -2, …
        reader.read::<u64>().map(|code| (code >> 1) as i64 ^ -((code & 1) as i64))
    }
}

impl Read for char {
    fn read(reader: &mut Reader) -> Result<Self> {
        Self::from_u32(reader.read()?).ok_or_else(|| Reader::damaged("a character is not Unicode"))
    }
}

impl Read for bool {
    fn read(reader: &mut Reader) -> Result<Self> {
        match reader.byte()? {
            flag @ 0..=1 => Ok(flag == 1),
            other => Err(Reader::damaged(format!("{other} is no truth value"))),
        }
    }
}

impl Read for Primitive {
    fn read(reader: &mut Reader) -> Result<Self> {
        let number = reader.byte()?;
        let primitive = Self::ALL.get(usize::from(number)).copied();
        primitive.ok_or_else(|| Reader::damaged(format!("{number} is no primitive")))
    }
}

impl Read for String {
    fn read(reader: &mut Reader) -> Result<Self> {
        let text = reader.text()?;
        // Names reach the terminal, so they may not carry its escape sequences.
        Some(text)
            .filter(|name| !name.contains(char::is_control))
            .ok_or_else(|| Reader::damaged("a name is not plain text"))
    }
}

impl Read for TypeId {
    fn read(reader: &mut Reader) -> Result<Self> {
        let index = reader.read::<u32>()?;
        let id = reader.types.get(index as usize).copied();
        id.ok_or_else(|| Reader::damaged(format!("there is no type {index}")))
    }
}

macro_rules! read_as_number {
    ($($id:ty),+) => {$(
        impl Read for $id {
            fn read(reader: &mut Reader) -> Result<Self> {
                reader.read().map(Self::from_u32)
            }
        }
    )+};
}
read_as_number!(ConstantId, FunctionId, LocalId);

#[derive(Default)]
pub(super) struct Writer {
    pub(super) bytes: Vec<u8>,
}

impl Writer {
    pub(super) fn number(&mut self, number: impl Into<u64>) {
        leb128::write::unsigned(&mut self.bytes, number.into()).expect("a Vec takes any write");
    }

    pub(super) fn signed(&mut self, number: i64) {
        self.number(((number << 1) ^ (number >> 63)) as u64);
    }

    pub(super) fn name(&mut self, name: &str) {
        self.number(name.len() as u64);
        self.bytes.extend(name.as_bytes());
    }

    pub(super) fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        let items = items.into_iter();
        self.number(items.len() as u64);
        items.for_each(|item| write(self, item));
    }
}
