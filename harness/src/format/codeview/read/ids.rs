//! The tables of types and ids, as far as they name inlined functions and the build's folder.

use std::borrow::Cow;

use super::record::{Record, after_number, name};
use crate::bytes::Cursor;
use crate::container::demangle::split_path;
use crate::format::codeview::records::*;
use crate::model::Name;

/// Records that are numbered by their order. An object has types and ids in one such table, and a PDB in two.
#[derive(Default)]
pub struct IndexedRecords<'a> {
    bytes: Cow<'a, [u8]>,
    offsets: Vec<u32>,
}

impl<'a> IndexedRecords<'a> {
    /// The records start at `start`. Those behind a broken one are not found.
    pub fn new(bytes: Cow<'a, [u8]>, start: usize) -> Self {
        let mut cursor = Cursor::at(&bytes, start, "a type");
        let offsets = std::iter::from_fn(|| Some(Record::read(&mut cursor).ok()?.offset as u32)).collect();
        Self { bytes, offsets }
    }

    pub fn get(&self, index: u32) -> Option<Record<'_>> {
        let offset = *self.offsets.get(index.checked_sub(FIRST_TYPE_INDEX)? as usize)?;
        Record::read(&mut Cursor::at(&self.bytes, offset as usize, "a type")).ok()
    }

    fn function(&self, id: u32) -> Option<Record<'_>> {
        self.get(id).filter(|record| matches!(record.kind, LF_FUNC_ID | LF_MFUNC_ID))
    }

    /// MSVC calls every inlined constructor `{ctor}` and every destructor `{dtor}`. They get the names that their physical copies have.
    pub fn function_name<'t>(&self, id: u32, types: &dyn Fn() -> &'t IndexedRecords<'t>) -> Option<Name> {
        let written = self.function(id)?.after(8).and_then(name).ok()?;
        let prefix = match written.as_str() {
            "{ctor}" => "",
            "{dtor}" => "~",
            // clang leaves the namespace in the name of a global's initializer.
            _ if written.ends_with('\'') => return Some(split_path(&written).name),
            _ => return Some(written),
        };
        Some(self.container(id, types).map_or(written, |class| [prefix, &split_path(&class).name].concat().into()))
    }

    /// The namespace or the class of a function.
    pub fn container<'t>(&self, id: u32, types: &dyn Fn() -> &'t IndexedRecords<'t>) -> Option<Name> {
        let mut function = self.function(id)?;
        let around = function.fields.le32().ok()?;
        if function.kind == LF_FUNC_ID {
            // MSVC has a hash for an anonymous namespace here.
            let path = self.string(around)?;
            let steps =
                path.split("::").map(|step| if step.starts_with("?A0x") { "(anonymous namespace)" } else { step });
            return Some(if path.contains("?A0x") { steps.collect::<Vec<_>>().join("::").into() } else { path });
        }
        let class = types().get(around)?;
        let size_at = match class.kind {
            LF_CLASS | LF_STRUCTURE => 16,
            LF_UNION => 8,
            _ => return None,
        };
        class.after(size_at).and_then(after_number).and_then(name).ok()
    }

    fn string(&self, id: u32) -> Option<Name> {
        self.get(id).filter(|record| record.kind == LF_STRING_ID)?.after(4).and_then(name).ok()
    }

    pub fn build_folder(&self, id: u32) -> Option<Name> {
        self.string(self.get(id).filter(|record| record.kind == LF_BUILDINFO)?.after(2).ok()?.le32().ok()?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record(kind: u16, fields: &[u8], name: &str) -> Vec<u8> {
        let length = (fields.len() + name.len() + 3) as u16;
        [&length.to_le_bytes(), &kind.to_le_bytes(), fields, name.as_bytes(), &[0]].concat()
    }

    #[test]
    fn an_anonymous_namespace_is_spelled_as_in_other_formats() {
        let function = record(LF_FUNC_ID, &u64::from(FIRST_TYPE_INDEX).to_le_bytes(), "crash");
        let ids = IndexedRecords::new([record(LF_STRING_ID, &[0; 4], "ns::?A0xc3a0617d"), function].concat().into(), 0);
        assert_eq!(ids.container(FIRST_TYPE_INDEX + 1, &|| &ids).as_deref(), Some("ns::(anonymous namespace)"));
    }

    #[test]
    fn constructors_and_destructors_are_named_after_their_class() {
        let method = |class: u32, name| record(LF_MFUNC_ID, &u64::from(class).to_le_bytes(), name);
        let records = [
            record(LF_CLASS, &[0; 18], "ns::Box<ns::Item>"),
            method(FIRST_TYPE_INDEX, "{ctor}"),
            method(FIRST_TYPE_INDEX, "{dtor}"),
            method(FIRST_TYPE_INDEX, "size"),
            method(0, "{ctor}"),
        ];
        let ids = IndexedRecords::new(records.concat().into(), 0);
        let names = [1, 2, 3, 4].map(|nth| ids.function_name(FIRST_TYPE_INDEX + nth, &|| &ids).unwrap());
        assert_eq!(names.each_ref().map(Name::as_str), ["Box<ns::Item>", "~Box<ns::Item>", "size", "{ctor}"]);
    }
}
