//! A dex file's header and its tables of ids.

use std::borrow::Cow;

use crate::bytes::{Cursor, ReadError, Result, modified_utf8};
use crate::format::kotlin::dex::{CHECKSUM_OFFSET, ENDIAN_TAG, FILE_SIZE_OFFSET, HEADER_SIZE, SIGNATURE_OFFSET};
use crate::format::kotlin::rules::DEX_CHECKSUM;
use crate::format::kotlin::tables::{Callee, R8_MARKER};
use crate::model::{Finding, Name};

/// A class file could hold no longer name or descriptor.
const MAX_NAME_BYTES: usize = 0xffff;
/// Version 41 puts several dex files in one.
const VERSIONS: std::ops::RangeInclusive<&[u8]> = b"035\0"..=b"040\0";

#[derive(Clone, Copy)]
pub struct DexFile<'a> {
    pub bytes: &'a [u8],
    strings: Table,
    types: Table,
    prototypes: Table,
    methods: Table,
    classes: Table,
}

#[derive(Clone, Copy)]
struct Table {
    name: &'static str,
    offset: usize,
    count: u32,
    item_size: usize,
}

impl Table {
    fn read(header: &mut Cursor<'_>, file: &[u8], name: &'static str, item_size: usize) -> Result<Self> {
        let (count, offset) = (header.le32()?, header.le32()? as usize);
        Cursor::at(file, offset, name).take((count as usize).saturating_mul(item_size))?;
        Ok(Self { name, offset, count, item_size })
    }
}

/// A method's name and type.
pub struct MethodType<'a> {
    pub name: Cow<'a, str>,
    pub parameters: Vec<Cow<'a, str>>,
    pub result: Cow<'a, str>,
}

impl<'a> DexFile<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut header = Cursor::at(bytes, 0, "the dex header").section(HEADER_SIZE, "the dex header")?;
        let version = &header.take(FILE_SIZE_OFFSET)?[4..8];
        if !VERSIONS.contains(&version) {
            let version = version[..3].escape_ascii();
            return Err(ReadError::Unsupported(format!("dex version {version} is not supported; 035 to 040 are")));
        }
        let (start, size) = (header, header.le32()?);
        if size as usize != bytes.len() {
            return Err(start.error(format!("the header gives {size} bytes, but the file has {}", bytes.len())));
        }
        let _header_size = header.le32()?;
        if { header }.le32()? != ENDIAN_TAG {
            return Err(header.error("the endian tag is not that of a little-endian file"));
        }
        header.take(16)?;
        let mut table = |name, item_size| Table::read(&mut header, bytes, name, item_size);
        let (strings, types) = (table("the string table", 4)?, table("the type table", 4)?);
        let (prototypes, _fields) = (table("the prototype table", 12)?, table("the field table", 8)?);
        let (methods, classes) = (table("the method table", 8)?, table("the class table", 32)?);
        Ok(Self { bytes, strings, types, prototypes, methods, classes })
    }

    pub fn check_checksum(&self) -> Option<Finding> {
        let stated = self.at(CHECKSUM_OFFSET as u32, "the checksum").le32().ok()?;
        let actual = adler2::adler32_slice(&self.bytes[SIGNATURE_OFFSET..]);
        let message =
            || format!("at offset {CHECKSUM_OFFSET:#x}: it is {stated:#010x}, the contents give {actual:#010x}");
        (stated != actual).then(|| Finding::new(&DEX_CHECKSUM, message()))
    }

    pub fn at(&self, offset: u32, what: &'static str) -> Cursor<'a> {
        Cursor::at(self.bytes, offset as usize, what)
    }

    /// `user` is where the index was read, for the error.
    fn item(&self, table: Table, index: u32, user: &Cursor<'_>) -> Result<Cursor<'a>> {
        if index >= table.count {
            return Err(user.error(format!("index {index} is beyond {} of {} items", table.name, table.count)));
        }
        Ok(Cursor::at(self.bytes, table.offset + index as usize * table.item_size, table.name))
    }

    pub fn class_count(&self) -> usize {
        self.classes.count as usize
    }

    pub fn class_definition(&self, index: usize) -> Cursor<'a> {
        Cursor::at(self.bytes, self.classes.offset + index * self.classes.item_size, self.classes.name)
    }

    pub fn string(&self, index: u32, max_bytes: usize, user: &Cursor<'_>) -> Result<Cow<'a, str>> {
        let mut data = self.at(self.item(self.strings, index, user)?.le32()?, "a string");
        let _utf16_length = data.uleb()?;
        let window = data.rest().get(..=max_bytes).unwrap_or(data.rest());
        let text = std::ffi::CStr::from_bytes_until_nul(window)
            .map_err(|_| data.error(format!("string {index} does not end within {} bytes", window.len())))?;
        Ok(modified_utf8(text.to_bytes()))
    }

    pub fn name(&self, index: u32, user: &Cursor<'_>) -> Result<Cow<'a, str>> {
        self.string(index, MAX_NAME_BYTES, user)
    }

    pub fn type_descriptor(&self, index: u32, user: &Cursor<'_>) -> Result<Cow<'a, str>> {
        let mut item = self.item(self.types, index, user)?;
        self.name(item.le32()?, &item)
    }

    /// The name of the class with this descriptor, with dots.
    pub fn class_name(&self, index: u32, user: &Cursor<'_>) -> Result<Name> {
        let descriptor = self.type_descriptor(index, user)?;
        let name = descriptor.strip_prefix('L').and_then(|name| name.strip_suffix(';')).unwrap_or(&descriptor);
        Ok(name.replace('/', ".").into())
    }

    /// Strings are sorted, so markers stand among the last, before any that start outside ASCII.
    pub fn r8_marker(&self) -> Option<Cow<'a, str>> {
        let user = &self.at(0, "a marker");
        let (mut low, mut high) = (0, self.strings.count);
        while low < high {
            let middle = low.midpoint(high);
            let mut text = self.at(self.item(self.strings, middle, user).ok()?.le32().ok()?, "a string");
            text.uleb().ok()?;
            if text.rest() < R8_MARKER.as_bytes() { low = middle + 1 } else { high = middle }
        }
        let (is_marker, max_bytes) = (|text: &Cow<'_, str>| text.starts_with(R8_MARKER) && text.ends_with('}'), 1024);
        (low..self.strings.count).take(8).filter_map(|index| self.string(index, max_bytes, user).ok()).find(is_marker)
    }

    pub fn callee(&self, method: u32) -> Result<Callee> {
        let mut item = self.item(self.methods, method, &self.at(0, "a call"))?;
        let (class, _prototype) = (item.le16()?, item.le16()?);
        Ok(Callee { class: self.class_name(class.into(), &item)?, name: self.name(item.le32()?, &item)?.into() })
    }

    pub fn signature(&self, method: u32, user: &Cursor<'_>) -> Result<MethodType<'a>> {
        let mut item = self.item(self.methods, method, user)?;
        let (_class, prototype) = (item.le16()?, item.le16()?);
        let name = self.name(item.le32()?, &item)?;
        let mut prototype = self.item(self.prototypes, prototype.into(), &item)?;
        let _shorty = prototype.le32()?;
        let result = self.type_descriptor(prototype.le32()?, &prototype)?;
        let mut parameters = Vec::new();
        let list = prototype.le32()?;
        if list != 0 {
            let (mut list, mut length) = (self.at(list, "a parameter list"), 0);
            for _ in 0..list.le32()? {
                let parameter = self.type_descriptor(list.le16()?.into(), &list)?;
                length += parameter.len().max(1);
                if length > MAX_NAME_BYTES {
                    return Err(list.error(format!("the descriptor is longer than {MAX_NAME_BYTES} bytes")));
                }
                parameters.push(parameter);
            }
        }
        Ok(MethodType { name, parameters, result })
    }
}
