//! LEB128 numbers in the hottest loops. Nearly all are one or two bytes long, and gimli's readers are too long to be inlined.

use gimli::Reader as _;

use super::sections::Slice;

/// The bits of a number of one or two bytes, and how many those are.
#[inline(always)]
fn read_short(rest: &mut Slice<'_>) -> Option<(u64, u32)> {
    let (bits, length) = match *rest.slice() {
        [low @ ..0x80, ..] => (u64::from(low), 1),
        [low, high @ ..0x80, ..] => (u64::from(low & 0x7f) | u64::from(high) << 7, 2),
        _ => return None,
    };
    *rest = rest.range_from(length..);
    Some((bits, 7 * length as u32))
}

#[inline(always)]
pub fn unsigned(rest: &mut Slice<'_>) -> gimli::Result<u64> {
    if let Some((bits, _)) = read_short(rest) {
        return Ok(bits);
    }
    // Only a copy is lent out, so that the caller's can stay in registers.
    let mut copy = *rest;
    let number = copy.read_uleb128();
    *rest = copy;
    number
}

#[inline(always)]
pub fn signed(rest: &mut Slice<'_>) -> gimli::Result<i64> {
    if let Some((bits, count)) = read_short(rest) {
        return Ok((bits << (64 - count)).cast_signed() >> (64 - count));
    }
    let mut copy = *rest;
    let number = copy.read_sleb128();
    *rest = copy;
    number
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_two_bytes_read_as_gimli_reads_them() {
        for [first, second] in (0..=u16::MAX).map(u16::to_le_bytes) {
            let bytes = [first, second, 0x41];
            let [mut ours, mut theirs] = [Slice::new(&bytes, gimli::RunTimeEndian::Little); 2];
            assert_eq!((unsigned(&mut ours), ours), (theirs.read_uleb128(), theirs));
            let [mut ours, mut theirs] = [Slice::new(&bytes, gimli::RunTimeEndian::Little); 2];
            assert_eq!((signed(&mut ours), ours), (theirs.read_sleb128(), theirs));
        }
    }
}
