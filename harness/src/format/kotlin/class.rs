//! The numbers of the class file format that its reader and its writer share.

pub const MAGIC: [u8; 4] = [0xca, 0xfe, 0xba, 0xbe];

// Tags of the constant pool.
pub const UTF8: u8 = 1;
pub const CLASS: u8 = 7;
pub const METHOD: u8 = 10;
pub const NAME_AND_TYPE: u8 = 12;

// Opcodes.
pub const NOP: u8 = 0x00;
pub const ILOAD: u8 = 0x15;
pub const ILOAD_0: u8 = 0x1a;
pub const ISTORE: u8 = 0x36;
pub const ISTORE_0: u8 = 0x3b;
pub const IINC: u8 = 0x84;
pub const IFEQ: u8 = 0x99;
pub const GOTO: u8 = 0xa7;
pub const RETURN: u8 = 0xb1;
pub const WIDE: u8 = 0xc4;
