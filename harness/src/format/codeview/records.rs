//! The numbers of CodeView's records, under the names that Microsoft's headers give them.

/// Starts `.debug$S`, `.debug$T` and a module's stream.
pub const SIGNATURE: u32 = 4;
pub const MSF_MAGIC: &[u8] = b"Microsoft C/C++ MSF 7.00\r\n\x1aDS\0\0\0";
/// Lower indexes are the built-in types.
pub const FIRST_TYPE_INDEX: u32 = 0x1000;

/// An id with this bit is imported. Its lowest bits count the entries of one list of imports, and those between count the lists.
pub const IMPORTED_ID: u32 = 1 << 31;
pub const IMPORT_ENTRY_BITS: u32 = 20;

pub const DEBUG_S_SYMBOLS: u32 = 0xf1;
pub const DEBUG_S_LINES: u32 = 0xf2;
pub const DEBUG_S_STRINGTABLE: u32 = 0xf3;
pub const DEBUG_S_FILECHKSMS: u32 = 0xf4;
pub const DEBUG_S_INLINEELINES: u32 = 0xf6;
pub const DEBUG_S_CROSSSCOPEIMPORTS: u32 = 0xf7;
pub const DEBUG_S_CROSSSCOPEEXPORTS: u32 = 0xf8;

pub const S_END: u16 = 0x0006;
pub const S_FRAMEPROC: u16 = 0x1012;
pub const S_OBJNAME: u16 = 0x1101;
pub const S_THUNK32: u16 = 0x1102;
pub const S_BLOCK32: u16 = 0x1103;
pub const S_WITH32: u16 = 0x1104;
pub const S_REGISTER: u16 = 0x1106;
pub const S_CONSTANT: u16 = 0x1107;
pub const S_BPREL32: u16 = 0x110b;
pub const S_LDATA32: u16 = 0x110c;
pub const S_GDATA32: u16 = 0x110d;
pub const S_PUB32: u16 = 0x110e;
pub const S_LPROC32: u16 = 0x110f;
pub const S_GPROC32: u16 = 0x1110;
pub const S_REGREL32: u16 = 0x1111;
pub const S_LTHREAD32: u16 = 0x1112;
pub const S_GTHREAD32: u16 = 0x1113;
pub const S_SEPCODE: u16 = 0x1132;
pub const S_COMPILE3: u16 = 0x113c;
pub const S_LOCAL: u16 = 0x113e;
pub const S_DEFRANGE: u16 = 0x113f;
pub const S_DEFRANGE_REGISTER: u16 = 0x1141;
pub const S_DEFRANGE_FRAMEPOINTER_REL: u16 = 0x1142;
pub const S_DEFRANGE_FRAMEPOINTER_REL_FULL_SCOPE: u16 = 0x1144;
pub const S_DEFRANGE_REGISTER_REL: u16 = 0x1145;
pub const S_LPROC32_ID: u16 = 0x1146;
pub const S_GPROC32_ID: u16 = 0x1147;
pub const S_BUILDINFO: u16 = 0x114c;
pub const S_INLINESITE: u16 = 0x114d;
pub const S_INLINESITE_END: u16 = 0x114e;
pub const S_PROC_ID_END: u16 = 0x114f;
pub const S_LPROC32_DPC: u16 = 0x1155;
pub const S_LPROC32_DPC_ID: u16 = 0x1156;
pub const S_INLINESITE2: u16 = 0x115d;
pub const S_REGREL32_INDIR: u16 = 0x1171;
pub const S_DEFRANGE_REGISTER_REL_INDIR: u16 = 0x1177;

/// Flags of `S_LOCAL`.
pub const IS_PARAMETER: u16 = 1;
pub const IS_COMPILER_GENERATED: u16 = 4;
pub const IS_OPTIMIZED_OUT: u16 = 0x100;

pub const LF_PROCEDURE: u16 = 0x1008;
pub const LF_ARGLIST: u16 = 0x1201;
pub const LF_CLASS: u16 = 0x1504;
pub const LF_STRUCTURE: u16 = 0x1505;
pub const LF_UNION: u16 = 0x1506;
pub const LF_PRECOMP: u16 = 0x1509;
pub const LF_TYPESERVER2: u16 = 0x1515;
pub const LF_FUNC_ID: u16 = 0x1601;
pub const LF_MFUNC_ID: u16 = 0x1602;
pub const LF_BUILDINFO: u16 = 0x1603;
pub const LF_STRING_ID: u16 = 0x1605;

/// The opcodes of an inline site's annotations.
pub mod opcode {
    pub const END: u32 = 0;
    pub const CODE_OFFSET: u32 = 1;
    pub const CHANGE_CODE_OFFSET_BASE: u32 = 2;
    pub const CHANGE_CODE_OFFSET: u32 = 3;
    pub const CHANGE_CODE_LENGTH: u32 = 4;
    pub const CHANGE_FILE: u32 = 5;
    pub const CHANGE_LINE_OFFSET: u32 = 6;
    pub const CHANGE_LINE_END_DELTA: u32 = 7;
    pub const CHANGE_RANGE_KIND: u32 = 8;
    pub const CHANGE_COLUMN_START: u32 = 9;
    pub const CHANGE_COLUMN_END_DELTA: u32 = 10;
    pub const CHANGE_CODE_OFFSET_AND_LINE_OFFSET: u32 = 11;
    pub const CHANGE_CODE_LENGTH_AND_CODE_OFFSET: u32 = 12;
    pub const CHANGE_COLUMN_END: u32 = 13;
}

/// A line table has 24 bits for a line.
pub const MAX_LINE: u32 = 0xff_ffff;
/// These tell a debugger to step through the code, and are no lines.
pub const STEPPING_LINES: [u32; 2] = [0xfe_efee, 0xf0_0f00];
