//! Follows calls from class files into the dex that D8 makes of them.
//!
//! D8 reorders blocks, so a pc in the class says nothing of the pc in the dex. But it keeps the name of whatever a call
//! refers to, and does not ask whether that exists. So each call of interest is pointed at a name of its own, its tag.
//! Only an operand changes, and every pc and debug table of the class stays as it is.

use super::class::{METHOD, NAME_AND_TYPE, UTF8};
use super::code::Throwing;
use super::read::class::pool::Pool;
use super::read::{class, dex};
use crate::bytes::{ByteWriter, Cursor, ReadError};
use crate::model::Pc;

const PREFIX: &str = "tagged$";
const POOL_COUNT_OFFSET: usize = 8;
const INTERFACE_CALL: u8 = 0xb9;

/// `tag_of` gives the tag for the call at a pc of the method with that name, if it is to have one.
pub fn tag(bytes: &[u8], tag_of: impl Fn(&str, Pc) -> Option<usize>) -> Result<Vec<u8>, ReadError> {
    let (tables, mut cursor) = (class::read(bytes)?, Cursor::at(bytes, POOL_COUNT_OFFSET, "the constant pool"));
    let (mut count, pool) = ({ cursor }.be16()?, Pool::read(&mut cursor)?);
    let (mut tagged, mut constants) = (bytes.to_vec(), ByteWriter::big_endian());
    for method in &tables.methods {
        for (pc, why) in (method.code)()?.throwing {
            let (Throwing::Call(index), Some(tag)) = (why, tag_of(&method.name, pc)) else { continue };
            let Some((owner, name_and_type)) = pool.pair(index as u16) else { continue };
            let descriptor = pool.pair(name_and_type).map_or(0, |(_, descriptor)| descriptor);
            let (name, at) = (format!("{PREFIX}{tag}"), method.code_offset + pc.0 as usize);
            let next = count.checked_add(3).ok_or_else(|| cursor.error("the constant pool is full"))?;
            let kind = METHOD + u8::from(bytes[at] == INTERFACE_CALL);
            constants.u8(UTF8).u16(name.len() as u16).raw(name.as_bytes());
            constants.u8(NAME_AND_TYPE).u16(count).u16(descriptor);
            constants.u8(kind).u16(owner).u16(count + 1);
            tagged[at + 1..at + 3].copy_from_slice(&(count + 2).to_be_bytes());
            count = next;
        }
    }
    tagged[POOL_COUNT_OFFSET..][..2].copy_from_slice(&count.to_be_bytes());
    tagged.splice(cursor.offset()..cursor.offset(), constants.into_bytes());
    Ok(tagged)
}

/// Each tag in a dex file, with the pc of its call.
pub fn find(bytes: &[u8]) -> Result<Vec<(usize, Pc)>, ReadError> {
    let mut found = Vec::new();
    for class in dex::classes(bytes)? {
        let class = class?;
        for method in &class.methods {
            found.extend((method.code)()?.throwing.into_iter().filter_map(|(pc, why)| {
                let Throwing::Call(index) = why else { return None };
                Some(((class.callee)(index)?.name.strip_prefix(PREFIX)?.parse::<usize>().ok()?, pc))
            }));
        }
    }
    Ok(found)
}
