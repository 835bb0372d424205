//! Writes a unit's line table.

use gimli::constants as dw;

use super::dialect::{ResolvedDialect, Strings};
use super::entries::Unit;
use super::section::{Section, SectionKind, Sections};
use crate::model::{LineRow, Name, Pc};

/// Sources are named relative to wherever the reader stands.
pub const COMPILATION_FOLDER: &str = ".";

const LINE_BASE: i64 = -5;
const LINE_RANGE: u64 = 14;
/// How many operands each standard opcode has. Version 2 knows only the first nine.
const OPERAND_COUNTS: [u8; 12] = [0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1];

/// Returns the table's offset.
pub fn write(sections: &mut Sections, style: &ResolvedDialect, unit: &Unit<'_>) -> u64 {
    let out = &mut sections[SectionKind::Line];
    let offset = out.position();
    let length = out.open(style.version);
    if style.version >= 5 {
        out.raw(&[style.address_size, 0]);
    }
    let header_length = out.field(0, style.offset_size);
    let operand_counts = &OPERAND_COUNTS[..if style.version == 2 { 9 } else { 12 }];
    let opcode_base = operand_counts.len() as u8 + 1;
    // The shortest instruction, and from version 4 the operations in each.
    out.raw(if style.version >= 4 { &[1, 1] } else { &[1] });
    out.raw(&[true.into(), LINE_BASE as u8, LINE_RANGE as u8, opcode_base]);
    out.raw(operand_counts);
    write_files(sections, style, &unit.files);
    let out = &mut sections[SectionKind::Line];
    out.set_length(header_length);
    let has_file = |row: &LineRow| row.position.file.is_some();
    for rows in &unit.lines {
        let runs = rows.chunk_by(|a, b| a.range.end == b.range.start && has_file(a) && has_file(b));
        for sequence in runs.filter(|run| has_file(&run[0])) {
            write_sequence(out, style, unit, sequence, opcode_base);
        }
    }
    out.set_length(length);
    offset
}

fn write_files(sections: &mut Sections, style: &ResolvedDialect, files: &[&Name]) {
    let mut folders = vec![COMPILATION_FOLDER];
    let mut entries: Vec<(&str, usize)> = Vec::with_capacity(files.len() + 1);
    for file in files {
        // A reader joins the two with `/`, so a path that was split at a backslash would not read back.
        let parts = file.rsplit_once('/').filter(|(folder, name)| !folder.is_empty() && !name.is_empty());
        let (folder, name) = parts.unwrap_or((COMPILATION_FOLDER, file));
        if !folders.contains(&folder) {
            folders.push(folder);
        }
        entries.push((name, folders.iter().take_while(|known| **known != folder).count()));
    }
    if style.version < 5 {
        let out = &mut sections[SectionKind::Line];
        for folder in &folders[1..] {
            out.nul_terminated(folder);
        }
        out.u8(0);
        for (name, folder) in entries {
            out.nul_terminated(name);
            out.uleb(folder as u64);
            // No time and no size.
            out.raw(&[0, 0]);
        }
        out.u8(0);
        return;
    }
    entries.splice(..0, style.unused_source().map(|name| (name, 0)));
    let is_inline = style.strings == Strings::Inline;
    let form = if is_inline { dw::DW_FORM_string } else { dw::DW_FORM_line_strp }.0 as u8;
    let path = |sections: &mut Sections, path: &str| {
        if !is_inline {
            let offset = sections[SectionKind::LineStr].position();
            sections[SectionKind::Line].offset(SectionKind::LineStr, offset);
        }
        sections[if is_inline { SectionKind::Line } else { SectionKind::LineStr }].nul_terminated(path);
    };
    sections[SectionKind::Line].raw(&[1, dw::DW_LNCT_path.0 as u8, form]);
    sections[SectionKind::Line].uleb(folders.len() as u64);
    for folder in &folders {
        path(sections, folder);
    }
    sections[SectionKind::Line].raw(&[2, dw::DW_LNCT_path.0 as u8, form]);
    sections[SectionKind::Line].raw(&[dw::DW_LNCT_directory_index.0 as u8, dw::DW_FORM_udata.0 as u8]);
    sections[SectionKind::Line].uleb(entries.len() as u64);
    for (name, folder) in entries {
        path(sections, name);
        sections[SectionKind::Line].uleb(folder as u64);
    }
}

fn write_sequence(out: &mut Section, style: &ResolvedDialect, unit: &Unit<'_>, rows: &[LineRow], opcode_base: u8) {
    let mut pc = rows[0].range.start;
    let (mut file, mut line, mut column) = (1, 1, 0);
    let operate = |out: &mut Section, opcode: dw::DwLns, operand: u64| {
        out.u8(opcode.0);
        out.uleb(operand);
    };
    out.raw(&[0, 1 + style.address_size, dw::DW_LNE_set_address.0]);
    out.address(pc.0);
    for LineRow { range, position } in rows {
        let next_file = position.file.as_ref().map_or(file, |name| unit.known_file_number(name, style));
        if std::mem::replace(&mut file, next_file) != file {
            operate(out, dw::DW_LNS_set_file, file);
        }
        if std::mem::replace(&mut column, position.column.unwrap_or(0)) != column {
            operate(out, dw::DW_LNS_set_column, column.into());
        }
        let next_line = i64::from(position.line.unwrap_or(0));
        let mut lines = next_line - std::mem::replace(&mut line, next_line);
        if !(LINE_BASE..LINE_BASE + LINE_RANGE as i64).contains(&lines) {
            out.u8(dw::DW_LNS_advance_line.0);
            out.sleb(std::mem::take(&mut lines));
        }
        let Pc(before) = std::mem::replace(&mut pc, range.start);
        let without_advance = opcode_base + (lines - LINE_BASE) as u8;
        match u8::try_from(u64::from(without_advance) + LINE_RANGE * (pc.0 - before)) {
            Ok(special) => {
                out.u8(special);
            }
            Err(_) => {
                operate(out, dw::DW_LNS_advance_pc, pc.0 - before);
                out.u8(without_advance);
            }
        }
    }
    operate(out, dw::DW_LNS_advance_pc, rows[rows.len() - 1].range.len());
    out.raw(&[0, 1, dw::DW_LNE_end_sequence.0]);
}
