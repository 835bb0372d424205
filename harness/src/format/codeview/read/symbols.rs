//! Reads a module's symbol records: finds the procedures, and in each the scopes as they are written.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::annotations;
use super::module::Module;
use super::msf::words;
use super::record::{Record, name};
use super::tree::{self, WrittenScope};
use super::variables::ScopeVariables;
use crate::bytes::{Cursor, ReadError};
use crate::container::demangle::split_path;
use crate::format::codeview::records::*;
use crate::format::codeview::rules::{AMBIGUOUS_INLINEE, BAD_SCOPE_LINK, FOREIGN_INLINEE, MALFORMED, MISSING_INLINEE};
use crate::format::{Part, Want};
use crate::model::{Declaration, Function, LineRow, MAX_DEPTH, Name, Pc, PcRange, RangeSet, ScopeKind};

fn is_procedure(kind: u16) -> bool {
    matches!(kind, S_GPROC32 | S_LPROC32 | S_GPROC32_ID | S_LPROC32_ID | S_LPROC32_DPC | S_LPROC32_DPC_ID)
}

/// No record says so, but the names do: `` `dynamic initializer for 'x'' ``, a handler such as `catch$0` or `main$fin$0`,
/// and what a pointer to a lambda points to.
fn is_made_by_compiler(name: &str) -> bool {
    let is_handler = matches!(name.rsplit('$').nth(1), Some("catch" | "dtor" | "filt" | "fin"));
    name.starts_with('`') || is_handler || name == "__invoke" || name.starts_with("<lambda_invoker")
}

fn opens_scope(kind: u16) -> bool {
    is_procedure(kind) || matches!(kind, S_BLOCK32 | S_INLINESITE | S_INLINESITE2 | S_THUNK32 | S_WITH32 | S_SEPCODE)
}

fn closes_scope(kind: u16) -> bool {
    matches!(kind, S_END | S_PROC_ID_END | S_INLINESITE_END)
}

/// A procedure, or code that was moved out of one.
#[derive(Clone, Copy)]
struct Chunk<'m> {
    range: PcRange,
    head: Record<'m>,
    /// From the record after the head on.
    body: Cursor<'m>,
}

#[derive(Default)]
struct Chunks<'m> {
    procedures: Vec<Chunk<'m>>,
    /// By the address of their procedure.
    separated: FxHashMap<Pc, Vec<Chunk<'m>>>,
    build: Option<u32>,
}

impl<'m> Chunks<'m> {
    fn scan(&mut self, module: &Module<'m>, mut cursor: Cursor<'m>) -> Result<(), ReadError> {
        let mut depth = 0_usize;
        while !cursor.rest().is_empty() {
            let head = Record::read(&mut cursor)?;
            let chunk = |start: Pc, length: u32| Chunk {
                range: PcRange::new(start.0, start.0 + u64::from(length)),
                head,
                body: cursor,
            };
            match head.kind {
                S_BUILDINFO => self.build = Some(head.after(0)?.le32()?),
                S_SEPCODE if depth == 0 => {
                    let mut fields = head.after(8)?;
                    let [length, _, offset, parent, sections] = words(&mut fields)?;
                    let start = module.resolve(offset, sections as u16, &fields)?;
                    if let Some((start, parent)) =
                        start.zip(module.resolve(parent, (sections >> 16) as u16, &fields)?)
                    {
                        self.separated.entry(parent).or_default().push(chunk(start, length));
                    }
                }
                kind if is_procedure(kind) && depth == 0 => {
                    let length = head.after(12)?.le32()?;
                    self.procedures.extend(module.address(&mut head.after(28)?)?.map(|start| chunk(start, length)));
                }
                _ => {}
            }
            let depth_before = depth + usize::from(opens_scope(head.kind));
            let stray = || head.fields.error("a record ends a scope, and none is open");
            depth = depth_before.checked_sub(closes_scope(head.kind).into()).ok_or_else(stray)?;
        }
        if depth > 0 { Err(cursor.error("the symbols end inside a scope")) } else { Ok(()) }
    }
}

/// `allowance` bounds the rows and scopes that the module may expand to.
pub fn decode(mut module: Module<'_>, want: Want, mut allowance: usize) -> Part {
    let mut chunks = Chunks::default();
    for &symbols in &module.symbols {
        chunks.scan(&module, symbols).unwrap_or_else(|error| module.report(&MALFORMED, error.to_string()));
    }
    module.build_folder = chunks.build.and_then(|id| module.around.ids.build_folder(id));
    let (mut part, mut copies) =
        (Part { functions: Vec::new(), findings: module.findings.take() }, FxHashMap::default());
    for procedure in chunks.procedures {
        let separated = chunks.separated.remove(&procedure.range.start).unwrap_or_default();
        let procedure_chunks: Vec<Chunk<'_>> = [procedure].into_iter().chain(separated).collect();
        if want.only_at.is_some_and(|pc| !procedure_chunks.iter().any(|chunk| chunk.range.contains(pc))) {
            continue;
        }
        let copy = *copies.entry(procedure.range.start).and_modify(|count| *count += 1).or_insert(0);
        let path = procedure.head.after(35).and_then(name).unwrap_or_default();
        let ranges = procedure_chunks.iter().map(|chunk| chunk.range).collect();
        let reader = ProcedureReader { module: &module, want, ranges, scopes: Vec::new() };
        match reader.function(&procedure_chunks, &path, copy, &mut allowance) {
            Ok(function) => part.functions.push(function),
            Err(error) => module.report(&MALFORMED, error.to_string()),
        }
        let mut findings = module.findings.take();
        findings.dedup();
        part.findings.extend(findings.into_iter().map(|finding| finding.in_function(path.clone())));
        if allowance == 0 {
            break;
        }
    }
    if want.full_names {
        let paths = Arc::new(module.full_paths());
        for function in &mut part.functions {
            function.full_paths = Some(paths.clone());
        }
    }
    part
}

struct ProcedureReader<'p, 'm> {
    module: &'p Module<'m>,
    want: Want,
    /// Of its chunks, in order.
    ranges: Vec<PcRange>,
    scopes: Vec<WrittenScope>,
}

/// A scope whose end has not been read yet.
struct OpenScope<'m> {
    head: Record<'m>,
    index: usize,
    variables: ScopeVariables,
}

impl ProcedureReader<'_, '_> {
    fn function(
        mut self,
        chunks: &[Chunk<'_>],
        path: &str,
        copy: usize,
        allowance: &mut usize,
    ) -> Result<Function, ReadError> {
        let (source, mut rows) = (split_path(path), Vec::new());
        for chunk in chunks {
            rows.append(&mut self.module.rows(chunk.range, copy, allowance)?);
        }
        LineRow::make_disjoint(&mut rows);
        let declaration = self.want.declarations.then(|| {
            let (container, is_artificial) = (source.container.clone(), is_made_by_compiler(&source.name));
            Box::new(Declaration { container, is_artificial, ..Declaration::default() })
        });
        let ranges = self.ranges.iter().copied().collect();
        self.scopes.push(WrittenScope {
            name: source.name.clone(),
            rows,
            declaration,
            ..WrittenScope::new(0, ScopeKind::Function, ranges)
        });
        chunks.iter().try_for_each(|chunk| self.read_body(*chunk))?;
        let over_limit = || chunks[0].body.error("the module expands to far more rows and scopes than it has bytes");
        let function = tree::build(self.module, self.scopes, self.want, allowance).ok_or_else(over_limit)?;
        let symbol = (self.module.around.symbol)(chunks[0].range.start, &source.name);
        Ok(Function { container: source.container, symbol, ..function })
    }

    fn read_body(&mut self, Chunk { head, mut body, .. }: Chunk<'_>) -> Result<(), ReadError> {
        let mut open = vec![OpenScope { head, index: 0, variables: ScopeVariables::default() }];
        while let Some(inner) = open.last_mut() {
            let record = Record::read(&mut body)?;
            if closes_scope(record.kind) {
                let Some(OpenScope { head, index, variables }) = open.pop() else { break };
                self.check_links(head, record, open.last().map(|outer| outer.head.offset))?;
                self.scopes[index].variables.append(&mut variables.finish(self.want.declarations));
            } else if opens_scope(record.kind) {
                let scope = self.scope(record, inner.index)?;
                if open.len() >= MAX_DEPTH {
                    return Err(record.fields.error(format!("scopes nest more than {MAX_DEPTH} deep")));
                }
                open.push(OpenScope { head: record, index: self.scopes.len(), variables: ScopeVariables::default() });
                self.scopes.push(scope);
            } else if self.want.variables {
                inner.variables.add(self.module, record, &self.scopes[inner.index].ranges)?;
            }
        }
        Ok(())
    }

    fn check_links(&self, head: Record<'_>, end: Record<'_>, parent: Option<usize>) -> Result<(), ReadError> {
        let stated = words(&mut head.after(0)?)?.map(|offset: u32| offset as usize);
        let is_site = matches!(head.kind, S_INLINESITE | S_INLINESITE2);
        let is_misled = self.module.around.is_linked && stated != [parent.unwrap_or(stated[0]), end.offset];
        if is_misled || is_site != (end.kind == S_INLINESITE_END) {
            let message = format!(
                "the scope at {:#x} does not match the record {:#x} that ends it at {:#x}",
                head.offset, end.kind, end.offset
            );
            self.module.report(&BAD_SCOPE_LINK, message);
        }
        Ok(())
    }

    fn scope(&self, head: Record<'_>, parent: usize) -> Result<WrittenScope, ReadError> {
        let ranges = match head.kind {
            S_INLINESITE => return self.site(head, head.after(12)?, parent),
            S_INLINESITE2 => return self.site(head, head.after(16)?, parent),
            S_BLOCK32 | S_WITH32 => {
                let mut fields = head.after(8)?;
                let length = u64::from(fields.le32()?);
                self.module
                    .address(&mut fields)?
                    .map(|start| PcRange::new(start.0, start.0 + length))
                    .into_iter()
                    .collect()
            }
            // What a thunk or a nested procedure holds says nothing of this one.
            _ => RangeSet::default(),
        };
        Ok(WrittenScope::new(parent, ScopeKind::Block, ranges))
    }

    fn site(&self, head: Record<'_>, annotations: Cursor<'_>, parent: usize) -> Result<WrittenScope, ReadError> {
        let (module, id, at) = (self.module, head.after(8)?.le32()?, head.offset);
        let (ids, resolved, start) = (module.around.ids, module.resolve_id(id), module.inlinees.get(&id));
        let name: Option<Name> = resolved.and_then(|id| ids.function_name(id, module.around.types));
        let container = || ids.container(resolved?, module.around.types);
        if resolved.is_none() {
            module.report(&FOREIGN_INLINEE, format!("the site at {at:#x} has no name here"));
        } else if name.is_none() || start.is_none() {
            let lack = if name.is_none() { "is no function" } else { "has no starting line" };
            module.report(&MISSING_INLINEE, format!("the site at {at:#x} names the id {id:#x}, which {lack}"));
        } else if let Some(name) = &name
            && module.ambiguous_inlinees.contains(&id)
        {
            module.report(&AMBIGUOUS_INLINEE, format!("the lines of {name} at the site {at:#x} are a guess"));
        }
        let rows = annotations::rows(module, annotations, id, &self.ranges)?;
        let declaration = if self.want.declarations {
            let (file, line) =
                (start.and_then(|&(file, _)| module.full_path(file)), start.map(|&(_, line)| line.into()));
            let is_artificial = name.as_deref().is_some_and(is_made_by_compiler);
            Some(Box::new(Declaration { container: container(), file, line, is_artificial, is_virtual: false }))
        } else if self.want.full_names {
            Declaration::in_container(container())
        } else {
            None
        };
        let bare = WrittenScope::new(parent, ScopeKind::Inline, rows.iter().map(|row| row.range).collect());
        Ok(WrittenScope { name: name.unwrap_or_default(), rows, declaration, ..bare })
    }
}
