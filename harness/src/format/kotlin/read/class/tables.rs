//! Reads a class file's debug tables, and skips the rest.

use std::borrow::Cow;

use super::instructions;
use super::pool::Pool;
use crate::bytes::{Cursor, Result, modified_utf8};
use crate::format::kotlin::rules::{BROKEN_SMAP, UNREADABLE_METHOD};
use crate::format::kotlin::tables::{Class, LineEntry, Local, MAX_LOCAL_NAME_BYTES, Method, qualified_name};
use crate::model::{Finding, Name, Pc, PcRange};

const SMAP_ANNOTATION: &[u8] = b"Lkotlin/jvm/internal/SourceDebugExtension;";
const MAX_ANNOTATION_DEPTH: usize = 64;

pub fn read(file: &[u8]) -> Result<Class<'_>> {
    let mut input = Cursor::at(file, 0, "the class file");
    input.take(8)?;
    let pool = Pool::read(&mut input)?;
    input.take(2)?;
    let name = pool.class_name(&mut input)?.replace('/', ".").into();
    let mut class = Class {
        name,
        source_file: None,
        smap: None,
        r8_marker: pool.r8_marker(),
        methods: Vec::new(),
        callee: Box::new(|_| None),
        findings: Vec::new(),
    };
    input.take(2)?;
    let interfaces = input.be16()?;
    input.take(2 * usize::from(interfaces))?;
    for _field in 0..input.be16()? {
        input.take(6)?;
        for_each_attribute(&mut input, &pool, |_, _| Ok(()))?;
    }
    for _ in 0..input.be16()? {
        read_method(&mut input, &pool, &mut class)?;
    }
    read_class_attributes(&mut input, &pool, &mut class)?;
    if !input.rest().is_empty() {
        return Err(input.error(format!("{} bytes follow the end of the class", input.rest().len())));
    }
    Ok(Class { callee: Box::new(move |index| pool.callee(index)), ..class })
}

fn for_each_attribute<'a>(
    input: &mut Cursor<'a>,
    pool: &Pool<'a>,
    mut visit: impl FnMut(&[u8], Cursor<'a>) -> Result<()>,
) -> Result<()> {
    for _ in 0..input.be16()? {
        let name = pool.bytes(input)?;
        let length = input.be32()?;
        visit(name, input.section(length as usize, "the attribute")?)?;
    }
    Ok(())
}

fn read_class_attributes<'a>(input: &mut Cursor<'a>, pool: &Pool<'a>, class: &mut Class<'a>) -> Result<()> {
    let mut annotations = None;
    for_each_attribute(input, pool, |name, mut body| {
        match name {
            b"SourceFile" => class.source_file = Some(pool.text(&mut body)?.into()),
            b"SourceDebugExtension" => class.smap = Some(modified_utf8(body.rest())),
            b"RuntimeInvisibleAnnotations" => annotations = Some(body),
            _ => {}
        }
        Ok(())
    })?;
    // Shrinkers drop the attribute, which is why kotlinc repeats it in an annotation.
    if class.smap.is_none()
        && let Some(annotations) = annotations
    {
        match annotated_smap(annotations, pool) {
            Ok(smap) => class.smap = smap,
            Err(error) => class.findings.push(Finding::new(&BROKEN_SMAP, error.to_string())),
        }
    }
    Ok(())
}

fn annotated_smap<'a>(mut input: Cursor<'a>, pool: &Pool<'a>) -> Result<Option<Cow<'a, str>>> {
    let size = input.offset() + input.rest().len();
    for _ in 0..input.be16()? {
        let is_smap = pool.bytes(&mut input)? == SMAP_ANNOTATION;
        let mut strings = Vec::new();
        read_elements(&mut input, 0, &mut strings)?;
        if is_smap {
            let mut smap = Vec::new();
            for mut string in strings {
                smap.extend(pool.bytes(&mut string)?);
                if smap.len() > size {
                    return Err(string.error("the SMAP annotation is longer than the class"));
                }
            }
            return Ok(Some(modified_utf8(&smap).into_owned().into()));
        }
    }
    Ok(None)
}

/// Reads an annotation's elements, and notes where the indexes of its strings are.
fn read_elements<'a>(input: &mut Cursor<'a>, depth: usize, strings: &mut Vec<Cursor<'a>>) -> Result<()> {
    (0..input.be16()?).try_for_each(|_| input.take(2).and_then(|_| read_value(input, depth + 1, strings)))
}

fn read_value<'a>(input: &mut Cursor<'a>, depth: usize, strings: &mut Vec<Cursor<'a>>) -> Result<()> {
    if depth > MAX_ANNOTATION_DEPTH {
        return Err(input.error("annotations nest too deeply"));
    }
    match input.u8()? {
        b'[' => (0..input.be16()?).try_for_each(|_| read_value(input, depth + 1, strings)),
        b'@' => input.take(2).and_then(|_| read_elements(input, depth, strings)),
        b's' => input.section(2, "the annotation").map(|index| strings.push(index)),
        b'e' => input.take(4).map(drop),
        _ => input.take(2).map(drop),
    }
}

fn read_method<'a>(input: &mut Cursor<'a>, pool: &Pool<'a>, class: &mut Class<'a>) -> Result<()> {
    input.take(2)?;
    let (name, descriptor) = (Name::from(pool.text(input)?), Name::from(pool.text(input)?));
    for_each_attribute(input, pool, |attribute, mut body| {
        if attribute != b"Code" {
            return Ok(());
        }
        let outcome = read_code(&mut body, name.clone(), descriptor.clone()).and_then(|mut method| {
            let tables = read_tables(&mut body, pool, &mut method);
            class.methods.push(method);
            tables
        });
        if let Err(error) = outcome {
            let finding = Finding::new(&UNREADABLE_METHOD, error.to_string());
            class.findings.push(finding.in_function(qualified_name(&class.name, &name)));
        }
        Ok(())
    })
}

fn read_code<'a>(input: &mut Cursor<'a>, name: Name, descriptor: Name) -> Result<Method<'a>> {
    input.take(4)?;
    let length = input.be32()?;
    let code = input.section(length as usize, "the code")?;
    let handler_count = input.be16()?;
    let handlers = input.section(8 * usize::from(handler_count), "the exception table")?;
    let code_offset = code.offset();
    let code = Box::new(move || instructions::decode(code, handlers));
    Ok(Method { name, descriptor, code_offset, length: Pc(length.into()), locals: Vec::new(), lines: Vec::new(), code })
}

fn read_tables<'a>(input: &mut Cursor<'a>, pool: &Pool<'a>, method: &mut Method<'a>) -> Result<()> {
    for_each_attribute(input, pool, |attribute, mut body| {
        match attribute {
            b"LineNumberTable" => {
                method.lines.reserve(body.rest().len() / 4);
                for _ in 0..body.be16()? {
                    method.lines.push(LineEntry { pc: Pc(body.be16()?.into()), line: body.be16()?.into() });
                }
            }
            b"LocalVariableTable" => {
                method.locals.reserve(body.rest().len() / 10);
                for _ in 0..body.be16()? {
                    method.locals.push(read_local(&mut body, pool)?);
                }
            }
            _ => return Ok(()),
        }
        if body.rest().is_empty() { Ok(()) } else { Err(body.error("the table is longer than its count says")) }
    })
}

fn read_local<'a>(input: &mut Cursor<'a>, pool: &Pool<'a>) -> Result<Local<'a>> {
    let (start, length) = (u64::from(input.be16()?), u64::from(input.be16()?));
    let name = pool.bytes(input)?;
    if name.len() > MAX_LOCAL_NAME_BYTES {
        return Err(input.error(format!("a local's name is longer than {MAX_LOCAL_NAME_BYTES} bytes")));
    }
    let _descriptor = pool.bytes(input)?;
    Ok(Local { range: PcRange::new(start, start + length), slot: input.be16()?.into(), name: modified_utf8(name) })
}
