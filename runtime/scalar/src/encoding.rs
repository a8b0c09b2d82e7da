//! The pieces from which scalars are made in a bytecode file.

use dashu_int::{IBig, UBig};

/// A number in unsigned LEB128.
pub(super) fn put_number(number: u64, out: &mut Vec<u8>) {
    leb128::write::unsigned(out, number).expect("a vector takes any write");
}

pub(super) fn take_number(bytes: &mut &[u8]) -> Option<u64> {
    leb128::read::unsigned(bytes).ok()
}

/// Eight bytes, the least significant first.
pub(super) fn put_word(word: u64, out: &mut Vec<u8>) {
    out.extend(word.to_le_bytes());
}

pub(super) fn take_word(bytes: &mut &[u8]) -> Option<u64> {
    Some(u64::from_le_bytes(bytes.split_off(..8)?.try_into().ok()?))
}

/// A length, then that many bytes.
pub(super) fn put_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    put_number(bytes.len() as u64, out);
    out.extend(bytes);
}

fn take_bytes<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = usize::try_from(take_number(bytes)?).ok()?;
    bytes.split_off(..length)
}

pub(super) fn take_text<'a>(bytes: &mut &'a [u8]) -> Option<&'a str> {
    str::from_utf8(take_bytes(bytes)?).ok()
}

/// As [`put_bytes`], the least significant first.
pub(super) fn put_natural(natural: &UBig, out: &mut Vec<u8>) {
    put_bytes(&natural.to_le_bytes(), out);
}

pub(super) fn take_natural(bytes: &mut &[u8]) -> Option<UBig> {
    take_bytes(bytes).map(UBig::from_le_bytes)
}

/// A byte that is 1 for a negative number and else 0, then the magnitude.
pub(super) fn put_integer(integer: &IBig, out: &mut Vec<u8>) {
    out.push(u8::from(*integer < IBig::ZERO));
    put_natural(&integer.clone().into_parts().1, out);
}

pub(super) fn take_integer(bytes: &mut &[u8]) -> Option<IBig> {
    match (bytes.split_off_first()?, IBig::from(take_natural(bytes)?)) {
        (0, magnitude) => Some(magnitude),
        (1, magnitude) => Some(-magnitude),
        _ => None,
    }
}
