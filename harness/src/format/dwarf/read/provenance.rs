//! The compiler that a unit names, and the checksums of its source files.

use gimli::constants as dw;

use super::log::Log;
use super::raw_entry::{read, text};
use super::units::Unit;
use crate::format::Provenance;

pub fn of_unit(unit: Unit<'_>, log: &mut Log) -> Provenance {
    let producer = read(unit.root_die()).and_then(|root| root.attr_value(dw::DW_AT_producer));
    let mut provenance =
        Provenance { compiler: producer.and_then(|name| text(unit, name, log)), checksums: Vec::new() };
    let address_size = unit.raw.header.address_size();
    let program =
        unit.root.line_table.and_then(|offset| unit.dwarf.debug_line.program(offset, address_size, None, None).ok());
    for file in program.iter().flat_map(|program| program.header().file_names()).filter(|file| *file.md5() != [0; 16]) {
        provenance.checksums.extend(text(unit, file.path_name(), log).map(|name| (name, *file.md5())));
    }
    provenance
}
