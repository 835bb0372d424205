//! The decoder. It reads all tables when a file is opened, since a method's closure variables
//! depend on the methods around it. Scope trees, which are far larger, are made on demand.

mod chains;
mod closures;
mod flow;
mod frame;
mod header;
mod input;
mod instructions;
mod limits;
mod line_program;
mod literals;
mod records;
#[cfg(test)]
mod sample_tests;
mod tree;

use std::any::Any;
use std::fmt::Write;

pub use self::chains::Environment;
pub use self::frame::FrameLayout;
pub use self::line_program::Register;

use self::chains::Chains;
use self::flow::ChainRange;
use self::header::Header;
use self::input::{FileBytes, Offset};
use self::limits::Limits;
use self::line_program::{Context, DebugTables, Local};
use self::records::{ClassRecord, Code, MethodRecord, UNMERGED_CODE_CLASS, UNMERGED_MODULE_CLASS};
use super::{names, rules};
use crate::bytes::ReadError;
use crate::container::ReadOptions;
use crate::format::{Addressing, DebugInfo, Part, PartId, Want};
use crate::model::{Finding, Name};

const METHODS_PER_PART: usize = 32;

pub struct AbcFile {
    classes: Vec<Class>,
    /// Those that have code, sorted by offset.
    methods: Vec<Method>,
    chains: Chains,
    limits: Limits,
    /// Those that concern no one method.
    findings: Vec<Finding>,
}

struct Class {
    name: Name,
    /// `None` for a script or a CommonJS module.
    module_variables: Option<Vec<Name>>,
    /// Of those variables.
    weight: u64,
}

pub struct Method {
    offset: Offset,
    class: usize,
    stored_name: Name,
    source_name: Name,
    code_size: u32,
    tables: Option<DebugTables>,
    /// Sorted by pc; the first starts at 0.
    runs: Vec<ChainRange>,
    /// Of its module's variables, and of the closure variables of each run.
    weight: u64,
    findings: Vec<Finding>,
}

impl AbcFile {
    pub fn read(bytes: &[u8], options: ReadOptions) -> Result<Self, ReadError> {
        let mut findings = Vec::new();
        let input = &FileBytes::new(header::check_envelope(bytes, &mut findings)?);
        let header = &Header::read(input).map_err(|error| error.inside("the region headers"))?;
        let records = read_class_records(input, header, &mut findings)?;
        let classes = read_modules(input, &records, &mut findings);

        let mut members: Vec<(usize, &MethodRecord)> = (records.iter().enumerate())
            .flat_map(|(class, record)| record.methods.iter().map(move |method| (class, method)))
            .collect();
        members.sort_by_key(|(_, method)| method.offset);
        members.dedup_by_key(|(_, method)| method.offset);
        let (mut methods, mut codes) = (Vec::with_capacity(members.len()), Vec::with_capacity(members.len()));
        let buffers = &mut line_program::Buffers::default();
        for (class, record) in members {
            let Some(code) = record.code else { continue };
            match input.string(record.name).and_then(|name| Ok((name, Code::read(input, code)?))) {
                Ok((stored_name, code)) => {
                    let mut method = Method::new(record.offset, class, stored_name, &code);
                    input.spend(method.stored_name.len());
                    let context = Context {
                        input,
                        header,
                        class_file: records[class].source_file.as_ref(),
                        frame_size: code.frame_size,
                        code_size: method.code_size,
                        library_end_local: options.library_end_local,
                    };
                    method.tables =
                        record.debug_info.map(|at| line_program::run(&context, at, buffers, &mut method.findings));
                    methods.push(method);
                    codes.push(code);
                }
                Err(error) => {
                    let message = format!("the method @{} cannot be read {error}", record.offset.0);
                    input.report(&mut findings, &rules::MALFORMED, message);
                }
            }
        }
        let chains = closures::recover(input, header, &mut methods, &codes);
        for method in &mut methods {
            let class = &classes[method.class];
            input.spend_showing(&class.name, 1 + method.findings.len());
            input.spend_showing(&method.source_name, method.findings.len());
            method.weight =
                method.runs.iter().map(|run| chains.weight(run.chain)).fold(class.weight, u64::saturating_add);
        }
        input.check_budget()?;
        if methods.iter().all(|method| method.tables.is_none()) && !findings.iter().any(Finding::is_error) {
            return Err(ReadError::NoDebugInfo("no method has a line number program".into()));
        }
        let limits = Limits::new(bytes.len(), methods.iter().map(|method| method.weight).collect());
        Ok(Self { classes, methods, chains, limits, findings })
    }
}

fn read_class_records(
    input: &FileBytes<'_>,
    header: &Header,
    findings: &mut Vec<Finding>,
) -> Result<Vec<ClassRecord>, ReadError> {
    let offsets: Result<Vec<_>, _> = (0..header.classes.count).map(|index| header.classes.get(input, index)).collect();
    let mut offsets = offsets.map_err(|error| error.inside("the class index"))?;
    check_class_order(input, &offsets, findings);
    offsets.retain(|&offset| !header.is_foreign(offset));
    offsets.sort_unstable();
    offsets.dedup();
    let read = |offset: Offset| {
        let mut record = ClassRecord::default();
        if let Err(error) = record.fill(input, offset) {
            input.report(findings, &rules::MALFORMED, format!("the class at {:#x} cannot be read {error}", offset.0));
        }
        record
    };
    Ok(offsets.into_iter().map(read).collect())
}

fn check_class_order(input: &FileBytes<'_>, index: &[Offset], findings: &mut Vec<Finding>) {
    let names: Vec<Name> = index.iter().filter_map(|&record| input.string(record).ok()).collect();
    if let Some([first, second]) = names.array_windows().find(|[a, b]| a.encode_utf16().gt(b.encode_utf16())) {
        input.report(findings, &rules::CLASS_ORDER, format!("the class index has {first} before {second}"));
    }
}

fn read_modules(input: &FileBytes<'_>, records: &[ClassRecord], findings: &mut Vec<Finding>) -> Vec<Class> {
    let unmerged = records.iter().find(|record| &*record.name == UNMERGED_MODULE_CLASS);
    let class = |record: &ClassRecord| {
        let holder = if &*record.name == UNMERGED_CODE_CLASS { unmerged.unwrap_or(record) } else { record };
        let module_record = if record.methods.is_empty() { None } else { holder.module_record };
        let module_variables = module_record.map(|offset| {
            literals::module_variables(input, offset).unwrap_or_else(|error| {
                let message = format!("the module record of {} cannot be read {error}", record.name);
                input.report(findings, &rules::MALFORMED, message);
                Vec::new()
            })
        });
        let weight = limits::weight(module_variables.iter().flatten());
        Class { name: names::module_path(&record.name).into(), module_variables, weight }
    };
    records.iter().map(class).collect()
}

impl Method {
    fn new(offset: Offset, class: usize, stored_name: Name, code: &Code<'_>) -> Self {
        let plain = names::source_name(&stored_name);
        let source_name = if plain.len() == stored_name.len() { stored_name.clone() } else { plain.into() };
        let code_size = code.instructions.len() as u32;
        Self {
            offset,
            class,
            stored_name,
            source_name,
            code_size,
            tables: None,
            runs: Vec::new(),
            weight: 0,
            findings: Vec::new(),
        }
    }
}

impl DebugInfo for AbcFile {
    fn addressing(&self) -> Addressing {
        Addressing::PerFunction
    }

    fn part_count(&self) -> usize {
        self.methods.len().div_ceil(METHODS_PER_PART).max(1)
    }

    fn read(&self, part: PartId, want: Want) -> Result<Part, ReadError> {
        let mut contents = Part::default();
        if part == PartId(0) {
            contents.findings.clone_from(&self.findings);
        }
        let methods = self.methods.chunks(METHODS_PER_PART).nth(part.0).unwrap_or_default();
        contents.functions.reserve_exact(methods.len());
        for method in methods {
            let mut function = self.outline(method);
            let over_limit = if want.variables { self.add_variables(method, &mut function) } else { None };
            contents.findings.extend(method.findings.iter().chain(&over_limit).map(|finding| {
                let message = format!("method @{}: {}", method.offset.0, finding.message);
                Finding::new(finding.rule, message).in_function(function.qualified_name())
            }));
            contents.functions.push(function);
        }
        Ok(contents)
    }

    fn tables(&self) -> Result<String, ReadError> {
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = self.methods.iter().try_for_each(|method| method.list_tables(&mut text));
        Ok(text)
    }

    fn as_any(&self) -> Option<&dyn Any> {
        Some(self)
    }
}

impl Method {
    fn list_tables(&self, text: &mut String) -> std::fmt::Result {
        let Some(tables) = &self.tables else { return Ok(()) };
        writeln!(text, "M\t{}\t{}", self.offset.0, cell(tables.file.as_ref()))?;
        for (kind, rows) in [('L', &tables.lines), ('C', &tables.columns)] {
            rows.iter().try_for_each(|row| writeln!(text, "{kind}\t{}\t{}", row.pc, row.value))?;
        }
        tables.locals.iter().try_for_each(|Local { name, register, start, end }| {
            writeln!(text, "V\t{start}\t{end}\t{}\t{}", register.0, cell(name.as_ref()))
        })
    }
}

/// A name as it is stored, unless it would break the row or act on a terminal.
fn cell(name: Option<&Name>) -> String {
    match name {
        Some(name) if name.contains(char::is_control) => name.to_string(),
        Some(name) => name.as_str().into(),
        None => String::new(),
    }
}
