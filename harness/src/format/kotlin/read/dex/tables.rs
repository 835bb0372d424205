//! Reads the debug tables of one class of a dex file.

use std::borrow::Cow;

use super::code_item::CodeItem;
use super::file::DexFile;
use super::{debug, instructions};
use crate::bytes::{Cursor, ReadError, Result};
use crate::format::kotlin::dex::{ACC_STATIC, NO_INDEX, SMAP_ANNOTATION, VALUE_STRING};
use crate::format::kotlin::rules::{BROKEN_SMAP, UNREADABLE_METHOD};
use crate::format::kotlin::tables::{Class, Method, qualified_name};
use crate::model::Finding;

const CODE_HEADER_BYTES: usize = 16;
/// Classes and methods may share their data. Read once for each, it may be this many times the file.
const MAX_SHARING: usize = 32;
const MAX_CLASS_ANNOTATIONS: u32 = 1024;

struct Definition<'a> {
    start: Cursor<'a>,
    class: u32,
    source_file: u32,
    annotations: u32,
    data: u32,
}

impl<'a> Definition<'a> {
    fn read(file: &DexFile<'a>, index: usize) -> Result<Self> {
        let start = file.class_definition(index);
        let mut input = start;
        let class = input.le32()?;
        input.take(12)?;
        Ok(Self { start, class, source_file: input.le32()?, annotations: input.le32()?, data: input.le32()? })
    }
}

/// A method that has code.
struct Member<'a> {
    start: Cursor<'a>,
    id: u32,
    is_static: bool,
    code: u32,
}

/// Leaves `input` where reading stopped.
fn for_each_member<'a>(input: &mut Cursor<'a>, mut visit: impl FnMut(Member<'a>)) -> Result<()> {
    let [static_fields, fields, direct, others] = [input.uleb()?, input.uleb()?, input.uleb()?, input.uleb()?];
    for _ in 0..2 * (u64::from(static_fields) + u64::from(fields)) {
        input.uleb()?;
    }
    for count in [direct, others] {
        let mut id = 0u32;
        for _ in 0..count {
            let start = *input;
            id = id.saturating_add(input.uleb()?);
            let (is_static, code) = (input.uleb()? & ACC_STATIC != 0, input.uleb()?);
            if code != 0 {
                visit(Member { start, id, is_static, code });
            }
        }
    }
    Ok(())
}

/// Refuses a file that would take time quadratic in its size. What is unreadable is reported later.
pub fn check_sharing(file: &DexFile<'_>) -> Result<()> {
    let mut total = 0usize;
    for definition in (0..file.class_count()).filter_map(|index| Definition::read(file, index).ok()) {
        let mut input = file.at(definition.data, "the class data");
        if definition.data != 0 {
            let _ = for_each_member(&mut input, |member| {
                let size = |code: CodeItem<'_>| code.instructions.rest().len() + 8 * usize::from(code.try_count);
                total = total.saturating_add(CODE_HEADER_BYTES + CodeItem::read(file, member.code).map_or(0, size));
            });
        }
        total = total.saturating_add(input.offset() - definition.data as usize);
        if total / MAX_SHARING > file.bytes.len() {
            let cause = format!("its classes share so much code that it comes to over {MAX_SHARING} times the file");
            return Err(ReadError::Unsupported(cause));
        }
    }
    Ok(())
}

pub fn read_class<'a>(file: &DexFile<'a>, index: usize) -> Result<Class<'a>> {
    let definition = Definition::read(file, index)?;
    let source_file =
        (definition.source_file != NO_INDEX).then(|| file.name(definition.source_file, &definition.start));
    let mut class = Class {
        name: file.class_name(definition.class, &definition.start)?,
        source_file: source_file.transpose()?.map(Into::into),
        smap: None,
        r8_marker: file.r8_marker(),
        methods: Vec::new(),
        callee: Box::new({
            let file = *file;
            move |index| file.callee(index).ok()
        }),
        findings: Vec::new(),
    };
    match read_smap(file, definition.annotations) {
        Ok(smap) => class.smap = smap,
        Err(error) => {
            class.findings.push(Finding::new(&BROKEN_SMAP, error.to_string()).in_function(class.name.clone()))
        }
    }
    if definition.data != 0 {
        let mut data = file.at(definition.data, "the class data");
        let outcome = for_each_member(&mut data, |member| read_method(file, &member, &mut class));
        report(outcome, None, &mut class);
    }
    Ok(class)
}

fn report(outcome: Result<()>, method: Option<&str>, class: &mut Class<'_>) {
    if let Err(error) = outcome {
        let place = method.map_or_else(|| class.name.clone(), |method| qualified_name(&class.name, method).into());
        class.findings.push(Finding::new(&UNREADABLE_METHOD, error.to_string()).in_function(place));
    }
}

fn read_method<'a>(file: &DexFile<'a>, member: &Member<'a>, class: &mut Class<'a>) {
    let signature = match file.signature(member.id, &member.start) {
        Ok(signature) => signature,
        Err(error) => return report(Err(error), None, class),
    };
    let outcome = CodeItem::read(file, member.code).and_then(|code| {
        let (mut locals, mut lines) = Default::default();
        let outcome = debug::run(file, &code, !member.is_static, &signature.parameters, &mut locals, &mut lines);
        class.methods.push(Method {
            name: (*signature.name).into(),
            descriptor: ["(", &signature.parameters.concat(), ")", &signature.result].concat().into(),
            code_offset: code.instructions.offset(),
            length: code.length(),
            locals,
            lines,
            code: Box::new(move || instructions::decode(&code)),
        });
        outcome
    });
    report(outcome, Some(&signature.name), class);
}

fn read_smap<'a>(file: &DexFile<'a>, directory: u32) -> Result<Option<Cow<'a, str>>> {
    let set = if directory == 0 { 0 } else { file.at(directory, "the annotations").le32()? };
    if set == 0 {
        return Ok(None);
    }
    let mut set = file.at(set, "the annotations");
    for _ in 0..set.le32()?.min(MAX_CLASS_ANNOTATIONS) {
        let mut input = file.at(set.le32()?, "an annotation");
        let _visibility = input.u8()?;
        if file.type_descriptor(input.uleb()?, &input)? != SMAP_ANNOTATION {
            continue;
        }
        let (count, _name, header) = (input.uleb()?, input.uleb()?, input.u8()?);
        let width = usize::from(header >> 5) + 1;
        if count != 1 || header & 0x1f != VALUE_STRING || width > 4 {
            return Err(input.error("the SourceDebugExtension annotation does not hold one string"));
        }
        let index = input.take(width)?.iter().rev().fold(0, |index, &byte| index << 8 | u32::from(byte));
        return file.string(index, file.bytes.len(), &input).map(Some);
    }
    Ok(None)
}
