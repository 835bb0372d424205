//! Lays out the file. Whatever is referred to is written first, so only the header is patched.

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::dialect::{Defect, ResolvedDialect};
use super::line_program::LineProgram;
use super::output::{Output, write_index, write_string};
use super::unit::{Entity, Link, Method, Module, Unit};
use crate::bytes::ByteWriter;
use crate::format::Inexpressible;
use crate::format::ark::names::MODULE_FIELD;
use crate::format::ark::opcodes::{literal, tag};
use crate::format::ark::{HEADER_SIZE, MAGIC, VERSION_OFFSET};
use crate::model::Name;

/// Stands for the count and the offset of an index that the version does not have.
const ABSENT: [u32; 2] = [u32::MAX; 2];
const NO_PROTOTYPE: u16 = u16::MAX;
/// The first entry of each region's class table: the type of the module field.
const U32_TYPE: u32 = 6;
const ANY_TYPE: u16 = 0xe;
const PUBLIC: u32 = 1;
const STATIC: u32 = 8;
const FUNCTION_KIND: u32 = 1 << 8;
const ARROW_KIND: u32 = 2 << 8;
const ECMASCRIPT: u8 = 0;

/// `line_program` is given each method's index.
pub fn write<'a>(
    unit: &'a Unit,
    style: ResolvedDialect,
    mut line_program: impl FnMut(&mut Output<'a>, usize) -> Result<LineProgram, Inexpressible>,
) -> Result<Vec<u8>, Inexpressible> {
    let count = unit.methods.len();
    let (out, methods, line_programs) =
        (Output::for_methods(count), Vec::with_capacity(count), Vec::with_capacity(count));
    let program_indexes = FxHashMap::with_capacity_and_hasher(count, FxBuildHasher);
    let (classes, literal_arrays) = Default::default();
    let mut writer = Writer { unit, style, out, methods, classes, literal_arrays, line_programs, program_indexes };
    // Upstream takes an offset of 60 for none, so the first record lies further on.
    writer.out.file.raw(&[0; HEADER_SIZE as usize + 4]);
    for index in 0..count {
        let program = line_program(&mut writer.out, index)?;
        writer.method_parts(&unit.methods[index], program);
    }
    for index in 0..unit.modules.len() {
        writer.class(index);
    }
    Ok(writer.finish())
}

/// The offsets of what a method record refers to, and then its own.
#[derive(Clone, Copy)]
struct Placed {
    name: u32,
    code: u32,
    debug_info: u32,
    record: u32,
}

struct Writer<'a> {
    unit: &'a Unit,
    style: ResolvedDialect,
    out: Output<'a>,
    methods: Vec<Placed>,
    classes: Vec<u32>,
    literal_arrays: Vec<u32>,
    line_programs: Vec<u32>,
    /// Methods share programs, as in real files.
    program_indexes: FxHashMap<Vec<u8>, u32>,
}

impl<'a> Writer<'a> {
    fn method_parts(&mut self, method: &'a Method, LineProgram { opcodes, pool }: LineProgram) {
        let name = self.out.string(&method.stored_name);
        let file = &mut self.out.file;
        let code = file.len32();
        file.uleb(method.registers).uleb(method.arguments).uleb(method.code.len() as u32);
        file.uleb(method.tries.len() as u32).raw(&method.code);
        for guarded in &method.tries {
            // One handler, which catches every type.
            file.uleb(guarded.start).uleb(guarded.end - guarded.start).uleb(1_u32);
            file.uleb(0_u32).uleb(guarded.handler_start).uleb(guarded.handler_end - guarded.handler_start);
        }
        let program = *self.program_indexes.entry(opcodes.into_bytes()).or_insert_with_key(|opcodes| {
            self.line_programs.push(file.len32());
            file.raw(opcodes);
            self.line_programs.len() as u32 - 1
        });
        let debug_info = file.len32();
        let (first_line, parameter_count) = (u32::MAX, 0_u32);
        file.uleb(first_line).uleb(parameter_count).uleb(pool.len32()).raw(&pool).uleb(program);
        self.methods.push(Placed { name, code, debug_info, record: 0 });
    }

    fn literal_array(&mut self, array: &ByteWriter) -> u32 {
        let offset = self.out.append(array);
        self.literal_arrays.push(offset);
        offset
    }

    fn module_record(&mut self, module: &'a Module) -> u32 {
        let Module { requests, imports, namespaces, exports, re_exports, .. } = module;
        let link = |link: &'a Link| (vec![&link.here, &link.there], Some(link.request));
        let lists: [Vec<(Vec<&Name>, Option<usize>)>; 6] = [
            requests.iter().map(|specifier| (vec![specifier], None)).collect(),
            imports.iter().map(link).collect(),
            namespaces.iter().enumerate().map(|(request, name)| (vec![name], Some(request))).collect(),
            exports.iter().map(|name| (vec![name, name], None)).collect(),
            re_exports.iter().map(link).collect(),
            Vec::new(),
        ];
        let values = lists.iter().flatten().map(|(names, request)| names.len() + usize::from(request.is_some()));
        let mut record = ByteWriter::with_capacity(128);
        record.u32((lists.len() + values.sum::<usize>()) as u32);
        for list in lists {
            record.u32(list.len() as u32);
            for (names, request) in list {
                for name in names {
                    record.u32(self.out.string(name));
                }
                if let Some(request) = request {
                    record.u16(request as u16);
                }
            }
        }
        self.literal_array(&record)
    }

    fn slot_names(&mut self, names: &'a [Name]) -> u32 {
        let count = names.len() as u32;
        let mut array = ByteWriter::with_capacity(9 + 10 * names.len());
        array.u32(2 * (1 + 2 * count)).u8(literal::INTEGER).u32(count);
        for (slot, name) in (0..).zip(names) {
            array.u8(literal::STRING).u32(self.out.string(name)).u8(literal::INTEGER).u32(slot);
        }
        self.literal_array(&array)
    }

    fn class(&mut self, index: usize) {
        let module = &self.unit.modules[index];
        let (module_record, field_name) = (self.module_record(module), self.out.string(MODULE_FIELD));
        let members = self.unit.methods.iter().zip(&mut self.methods).filter(|(method, _)| method.module == index);
        let members: Vec<_> = members.collect();
        // Every region's class table lists the field's type and then all classes.
        let class_index = index as u16 + 1;
        let file = &mut self.out.file;
        self.classes.push(file.len32());
        write_string(file, &descriptor(module));
        file.u32(0).uleb(PUBLIC).uleb(1_u32).uleb(members.len() as u32);
        file.raw(&[tag::LANGUAGE, ECMASCRIPT, tag::END]);
        file.u16(class_index).u16(0).u32(field_name).uleb(0_u32).u8(tag::FIELD_VALUE).u32(module_record).u8(tag::END);
        for (method, placed) in members {
            placed.record = file.len32();
            let prototype = if self.style.has_prototypes() { method.arguments as u16 } else { NO_PROTOTYPE };
            let kind = if method.is_arrow { ARROW_KIND } else { FUNCTION_KIND };
            file.u16(class_index).u16(prototype).u32(placed.name).uleb(STATIC | kind);
            file.u8(tag::METHOD_CODE).u32(placed.code).raw(&[tag::LANGUAGE, ECMASCRIPT]);
            file.u8(tag::METHOD_DEBUG_INFO).u32(placed.debug_info).u8(tag::END);
        }
    }

    /// One prototype for each number of arguments. Each type takes four bits, the result's first.
    fn prototypes(&mut self) -> [u32; 2] {
        let file = &mut self.out.file;
        let most = self.unit.methods.iter().map(|method| method.arguments).max().unwrap_or(0);
        let prototype = |arguments: u32| {
            let (offset, types) = (file.align(4).len32(), arguments + 1);
            for _ in 0..types / 4 {
                file.u16(ANY_TYPE * 0x1111);
            }
            file.u16((0..types % 4).map(|place| ANY_TYPE << (4 * place)).sum());
            offset
        };
        let offsets: Vec<u32> = (0..=most).map(prototype).collect();
        write_index(file, &offsets)
    }

    fn regions(&mut self) -> [u32; 2] {
        let classes_end = self.out.file.len32();
        let class_table = write_index(&mut self.out.file, &[&[U32_TYPE], &self.classes[..]].concat());
        let (fields, prototypes) = if self.style.has_prototypes() {
            (write_index(&mut self.out.file, &[]), self.prototypes())
        } else {
            (ABSENT, ABSENT)
        };
        let mut headers = Vec::new();
        let regions = &self.unit.regions;
        for (index, entities) in regions.iter().enumerate() {
            let place = |entity: &'a Entity| match entity {
                Entity::Method(method) => self.methods[*method].record,
                Entity::SlotNames(names) => self.slot_names(names),
                Entity::String(text) => self.out.string(text),
            };
            let offsets: Vec<u32> = entities.iter().map(place).collect();
            let end = if index + 1 < regions.len() { self.classes[index + 1] } else { classes_end };
            headers.extend([
                [self.classes[index], end],
                class_table,
                write_index(&mut self.out.file, &offsets),
                fields,
                prototypes,
            ]);
        }
        let [_, start] = write_index(&mut self.out.file, headers.as_flattened());
        [regions.len() as u32, start]
    }

    fn finish(mut self) -> Vec<u8> {
        let regions = self.regions();
        let mut classes: Vec<_> = self.unit.modules.iter().map(descriptor).zip(self.classes).collect();
        // Upstream finds a class by binary search in this order.
        classes.sort_by(|(a, _), (b, _)| a.encode_utf16().cmp(b.encode_utf16()));
        let mut file = self.out.file;
        let classes = write_index(&mut file, &classes.into_iter().map(|(_, offset)| offset).collect::<Vec<_>>());
        let literal_arrays =
            if self.style.has_literal_index() { write_index(&mut file, &self.literal_arrays) } else { ABSENT };
        let line_programs = write_index(&mut file, &self.line_programs);

        let mut header = ByteWriter::with_capacity(HEADER_SIZE as usize);
        header.raw(MAGIC).u32(0).raw(&self.style.version).u32(file.len32());
        let no_foreign_region = [0, 0];
        write_index(&mut header, [no_foreign_region, classes, line_programs, literal_arrays, regions].as_flattened());
        let mut bytes = file.into_bytes();
        bytes[..header.len()].copy_from_slice(&header);
        seal(&mut bytes);
        if self.style.defect == Some(Defect::Checksum) {
            bytes[MAGIC.len()] ^= 1;
        }
        bytes
    }
}

fn descriptor(module: &Module) -> String {
    ["L", &module.name, ";"].concat()
}

/// Puts the checksum in the header.
pub fn seal(file: &mut [u8]) {
    let checksum = adler2::adler32_slice(&file[VERSION_OFFSET..]);
    file[MAGIC.len()..VERSION_OFFSET].copy_from_slice(&checksum.to_le_bytes());
}
