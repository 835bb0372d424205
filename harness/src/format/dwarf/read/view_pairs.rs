//! Reads a DWARF 5 location list that holds gcc's view pairs, at which gimli gives up.

use gimli::{DebugAddrIndex, Expression, RawLocListEntry as Entry, Reader as _};

use super::sections::Slice;
use super::units::Unit;

/// The list's entries without the view pairs. Views tell apart several steps at one pc, which the model does not.
pub fn entries<'f>(unit: Unit<'f>, offset: usize) -> impl Iterator<Item = gimli::Result<Entry<Slice<'f>>>> {
    // gimli has no accessor for `.debug_loclists`, but `borrow` visits it last.
    let mut input = Slice::default();
    unit.dwarf.locations.borrow(|&section| {
        input = section;
        section
    });
    let (skipped, address_size) = (input.skip(offset), unit.raw.header.address_size());
    std::iter::from_fn(move || skipped.and_then(|()| next(&mut input, address_size)).transpose())
}

fn next<'f>(input: &mut Slice<'f>, address_size: u8) -> gimli::Result<Option<Entry<Slice<'f>>>> {
    let index = |input: &mut Slice<'f>| input.read_uleb128().map(|index| DebugAddrIndex(index as usize));
    let data = |input: &mut Slice<'f>| input.read_uleb128().and_then(|size| input.split(size as usize)).map(Expression);
    let mut kind = gimli::DwLle(input.read_u8()?);
    if kind == gimli::DW_LLE_GNU_view_pair {
        _ = (input.read_uleb128()?, input.read_uleb128()?);
        kind = gimli::DwLle(input.read_u8()?);
    }
    Ok(Some(match kind {
        gimli::DW_LLE_end_of_list => return Ok(None),
        gimli::DW_LLE_base_addressx => Entry::BaseAddressx { addr: index(input)? },
        gimli::DW_LLE_base_address => Entry::BaseAddress { addr: input.read_address(address_size)? },
        gimli::DW_LLE_default_location => Entry::DefaultLocation { data: data(input)? },
        gimli::DW_LLE_startx_endx => Entry::StartxEndx { begin: index(input)?, end: index(input)?, data: data(input)? },
        gimli::DW_LLE_startx_length => {
            Entry::StartxLength { begin: index(input)?, length: input.read_uleb128()?, data: data(input)? }
        }
        gimli::DW_LLE_offset_pair => {
            Entry::OffsetPair { begin: input.read_uleb128()?, end: input.read_uleb128()?, data: data(input)? }
        }
        gimli::DW_LLE_start_end => Entry::StartEnd {
            begin: input.read_address(address_size)?,
            end: input.read_address(address_size)?,
            data: data(input)?,
        },
        gimli::DW_LLE_start_length => Entry::StartLength {
            begin: input.read_address(address_size)?,
            length: input.read_uleb128()?,
            data: data(input)?,
        },
        other => return Err(gimli::Error::UnknownLocListsEntry(other)),
    }))
}
