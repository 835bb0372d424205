//! Writes a class file that the JVM verifies and runs.

use rustc_hash::FxHashMap;

use super::assemble::assemble;
use crate::bytes::ByteWriter;
use crate::format::Inexpressible;
use crate::format::kotlin::class::{CLASS, MAGIC, UTF8};
use crate::format::kotlin::write::contents::{
    ClassContents, MethodContents, PROBE_CLASS, PROBE_METHOD, References, descriptor, operand_count,
};
use crate::program::Op;

/// The first version with SMAPs, and the last that needs no stack maps.
const MAJOR_VERSION: u16 = 49;
const PUBLIC_FINAL_SUPER: u16 = 0x31;
const PUBLIC_STATIC_FINAL: u16 = 0x19;
const STRING: u8 = 8;
const METHOD_REFERENCE: u8 = 10;
const NAME_AND_TYPE: u8 = 12;

pub fn write(image: &ClassContents<'_>) -> Result<Vec<u8>, Inexpressible> {
    let (pool, body) = (ByteWriter::big_endian(), ByteWriter::big_endian());
    let mut writer = Writer { pool, indexes: FxHashMap::default(), body, has_overflowed: false };
    writer.indexes.reserve(image.methods.iter().map(|method| 32 + method.locals.len()).sum());
    let (class, parent) = (writer.class(image.class), writer.class("java/lang/Object"));
    let (interfaces, fields) = (0, 0);
    writer.words([PUBLIC_FINAL_SUPER, class, parent, interfaces, fields]);
    writer.count(image.methods.len());
    for method in &image.methods {
        writer.method(image, method);
    }
    writer.count(1 + usize::from(image.smap.is_some()));
    let file = writer.utf8(image.file);
    writer.attribute("SourceFile", |writer| writer.words([file]));
    if let Some(smap) = &image.smap {
        writer.attribute("SourceDebugExtension", |writer| {
            writer.body.raw(&cesu8::to_java_cesu8(smap));
        });
    }
    let pool_count = writer.narrow(writer.indexes.len() + 1);
    if writer.has_overflowed {
        return Err(Inexpressible("a table too large for a class file"));
    }
    let mut file = ByteWriter::big_endian();
    file.raw(&MAGIC).u16s(&[0, MAJOR_VERSION, pool_count]).raw(&writer.pool).raw(&writer.body);
    Ok(file.into_bytes())
}

struct Writer {
    pool: ByteWriter,
    /// By the constant's bytes.
    indexes: FxHashMap<Vec<u8>, u16>,
    /// All that follows the pool.
    body: ByteWriter,
    has_overflowed: bool,
}

impl Writer {
    fn narrow(&mut self, number: usize) -> u16 {
        self.has_overflowed |= number > u16::MAX.into();
        number as u16
    }

    fn constant(&mut self, tag: u8, numbers: &[u16], text: &[u8]) -> u16 {
        let next = self.narrow(self.indexes.len() + 1);
        let mut constant = ByteWriter::big_endian();
        constant.reserve(1 + 2 * numbers.len() + text.len());
        constant.u8(tag).u16s(numbers).raw(text);
        *self.indexes.entry(constant.into_bytes()).or_insert_with_key(|bytes| {
            self.pool.raw(bytes);
            next
        })
    }

    fn utf8(&mut self, text: &str) -> u16 {
        let bytes = cesu8::to_java_cesu8(text);
        let length = self.narrow(bytes.len());
        self.constant(UTF8, &[length], &bytes)
    }

    fn reference<const N: usize>(&mut self, tag: u8, indexes: [u16; N]) -> u16 {
        self.constant(tag, &indexes, &[])
    }

    fn class(&mut self, name: &str) -> u16 {
        let name = self.utf8(name);
        self.reference(CLASS, [name])
    }

    fn method_reference(&mut self, class: &str, name: &str, descriptor: &str) -> u16 {
        let parts = [self.utf8(name), self.utf8(descriptor)];
        let parts = [self.class(class), self.reference(NAME_AND_TYPE, parts)];
        self.reference(METHOD_REFERENCE, parts)
    }

    fn words<const N: usize>(&mut self, words: [u16; N]) {
        self.body.u16s(&words);
    }

    fn count(&mut self, count: usize) {
        let count = self.narrow(count);
        self.words([count]);
    }

    /// Writes what `fill` does behind its length.
    fn sized(&mut self, fill: impl FnOnce(&mut Self)) {
        let length = self.body.field(0, 4);
        fill(self);
        self.body.set_length(length);
    }

    fn attribute(&mut self, name: &str, fill: impl FnOnce(&mut Self)) {
        let name = self.utf8(name);
        self.words([name]);
        self.sized(fill);
    }

    fn method(&mut self, image: &ClassContents<'_>, method: &MethodContents<'_>) {
        let (name, descriptor) = (self.utf8(method.name), self.utf8(&descriptor(method.machine.parameters)));
        self.words([PUBLIC_STATIC_FINAL, name, descriptor, 1]);
        self.attribute("Code", |writer| {
            writer.words([operand_count(method.routine).max(1) as u16, method.machine.slot_count() as u16]);
            writer.sized(|writer| writer.code(image, method));
            let (handlers, attributes) = (0, 2);
            writer.words([handlers, attributes]);
            writer.attribute("LineNumberTable", |writer| {
                writer.count(method.lines.len());
                for entry in &method.lines {
                    writer.words([entry.pc.0 as u16, entry.line as u16]);
                }
            });
            writer.attribute("LocalVariableTable", |writer| {
                writer.count(method.locals.len());
                let int = writer.utf8("I");
                for local in &method.locals {
                    let name = writer.utf8(&local.name);
                    writer.words([local.range.start.0 as u16, local.range.len() as u16, name, int, local.slot as u16]);
                }
            });
        });
    }

    fn code(&mut self, image: &ClassContents<'_>, method: &MethodContents<'_>) {
        let mut probe = None;
        for (op, range, distance) in method.operations() {
            let mut links = References { distance, ..References::default() };
            match *op {
                Op::Probe(_) => {
                    let name = self.utf8(&method.probe_name(range));
                    links.string = self.reference(STRING, [name]);
                    let descriptor = "(Ljava/lang/Object;)Ljava/lang/String;";
                    links.method =
                        *probe.get_or_insert_with(|| self.method_reference(PROBE_CLASS, PROBE_METHOD, descriptor));
                }
                Op::Call { callee, .. } => {
                    let callee = &image.methods[image.index_of(callee)];
                    links.method =
                        self.method_reference(image.class, callee.name, &descriptor(callee.machine.parameters));
                }
                _ => {}
            }
            assemble(method.machine, op, links, &mut self.body);
        }
    }
}
