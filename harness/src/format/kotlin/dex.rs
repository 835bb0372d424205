//! The numbers of the dex format that its reader and its writer share.

pub const HEADER_SIZE: usize = 0x70;
pub const CHECKSUM_OFFSET: usize = 8;
pub const SIGNATURE_OFFSET: usize = 12;
pub const FILE_SIZE_OFFSET: usize = 32;
pub const ENDIAN_TAG: u32 = 0x1234_5678;
pub const NO_INDEX: u32 = u32::MAX;
pub const ACC_STATIC: u32 = 0x8;
pub const VALUE_STRING: u8 = 0x17;
pub const SMAP_ANNOTATION: &str = "Ldalvik/annotation/SourceDebugExtension;";

// The opcodes of a method's debug program.
pub const END_SEQUENCE: u8 = 0;
pub const ADVANCE_PC: u8 = 1;
pub const ADVANCE_LINE: u8 = 2;
pub const START_LOCAL: u8 = 3;
pub const START_LOCAL_EXTENDED: u8 = 4;
pub const END_LOCAL: u8 = 5;
pub const RESTART_LOCAL: u8 = 6;
pub const SET_PROLOGUE_END: u8 = 7;
pub const SET_EPILOGUE_BEGIN: u8 = 8;
pub const SET_FILE: u8 = 9;
pub const FIRST_SPECIAL: u8 = 10;
pub const LINE_BASE: i32 = -4;
pub const LINE_RANGE: u8 = 15;
