//! Literal arrays: the names of an environment, the methods of a class or object, a module record.

use rustc_hash::FxHashSet;

use super::input::{Cursor, FileBytes, Offset};
use crate::bytes::ReadError;
use crate::format::ark::opcodes::literal;
use crate::model::Name;

/// Returns the number of elements, and a cursor at the first.
fn open<'a>(input: &'a FileBytes<'a>, array: Offset) -> Result<(u32, Cursor<'a>), ReadError> {
    let mut cursor = input.at(array)?;
    // The count includes the tags.
    Ok((cursor.le32()? / 2, cursor))
}

/// The names of an environment, each with its slot.
pub fn slot_names(input: &FileBytes<'_>, array: Offset) -> Result<Vec<(Name, u32)>, ReadError> {
    let (count, mut cursor) = open(input, array)?;
    let mut element = |tag: u8| match cursor.u8()? {
        found if found == tag => cursor.le32(),
        found => Err(cursor.error(format!("an array of names has the tag {found:#04x} where {tag:#04x} belongs"))),
    };
    // A patch build names fewer slots than the first element says, so the array's length decides.
    element(literal::INTEGER)?;
    let pair = |_| {
        let name = input.string(Offset(element(literal::STRING)?))?;
        // The caller hashes it.
        input.spend(name.len());
        Ok((name, element(literal::INTEGER)?))
    };
    (0..count.saturating_sub(1) / 2).map(pair).collect()
}

/// The methods that a class or an object literal lists.
pub fn listed_methods(input: &FileBytes<'_>, array: Offset) -> Result<Vec<Offset>, ReadError> {
    let (count, mut cursor) = open(input, array)?;
    let mut methods = Vec::new();
    for _ in 0..count {
        let size = match cursor.u8()? {
            literal::METHOD
            | literal::GENERATOR_METHOD
            | literal::ASYNC_GENERATOR_METHOD
            | literal::GETTER
            | literal::SETTER => {
                methods.push(Offset(cursor.le32()?));
                continue;
            }
            0x00 | 0x01 | 0x08 | 0x19 | 0xff => 1,
            literal::METHOD_AFFILIATE => 2,
            literal::INTEGER | 0x03 | literal::STRING | 0x17 | 0x18 | 0x1c => 4,
            0x04 => 8,
            // A typed array fills the rest.
            0x0a..=0x15 => break,
            other => return Err(cursor.error(format!("{other:#04x} is no tag of a literal"))),
        };
        cursor.take(size)?;
    }
    Ok(methods)
}

/// The variables of a module, once each, under the names and in the order of the debugger.
pub fn module_variables(input: &FileBytes<'_>, record: Offset) -> Result<Vec<Name>, ReadError> {
    let mut cursor = input.at(record)?;
    let _value_count = cursor.le32()?;
    // Each list's entries have one name that matters, with some bytes before and after it.
    let mut list = |before: usize, after: usize| -> Result<Vec<Name>, ReadError> {
        let count = cursor.le32()?;
        let entry = |_| {
            cursor.take(before)?;
            let name = cursor.name()?;
            cursor.take(after)?;
            Ok(name)
        };
        (0..count).map(entry).collect()
    };
    let _requests = list(0, 0)?;
    let (imports, namespace_imports) = (list(0, 6)?, list(0, 2)?);
    let (local_exports, indirect_exports) = (list(0, 4)?, list(4, 2)?);
    let mut seen = FxHashSet::default();
    let is_new = |name: &Name| {
        input.spend(name.len());
        !input.is_spent() && seen.insert(name.clone())
    };
    Ok([local_exports, indirect_exports, imports, namespace_imports].into_iter().flatten().filter(is_new).collect())
}
