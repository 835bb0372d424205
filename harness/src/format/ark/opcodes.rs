//! The opcodes and tags of Ark files, which the decoder and the encoder share.

/// Opcodes of the line number program.
pub mod line {
    pub const END_SEQUENCE: u8 = 0x00;
    pub const ADVANCE_PC: u8 = 0x01;
    pub const ADVANCE_LINE: u8 = 0x02;
    pub const START_LOCAL: u8 = 0x03;
    pub const START_LOCAL_EXTENDED: u8 = 0x04;
    pub const END_LOCAL: u8 = 0x05;
    pub const RESTART_LOCAL: u8 = 0x06;
    pub const SET_PROLOGUE_END: u8 = 0x07;
    pub const SET_EPILOGUE_BEGIN: u8 = 0x08;
    pub const SET_FILE: u8 = 0x09;
    pub const SET_SOURCE_CODE: u8 = 0x0a;
    pub const SET_COLUMN: u8 = 0x0b;
    /// From here on an opcode moves both the pc and the line, and emits a row.
    pub const FIRST_SPECIAL: u8 = 0x0c;
    pub const LINE_BASE: i32 = -4;
    pub const LINE_RANGE: u8 = 15;
}

/// Tags in the records of classes, fields and methods.
pub mod tag {
    pub const END: u8 = 0;
    pub const CLASS_INTERFACES: u8 = 1;
    /// The same for classes and methods.
    pub const LANGUAGE: u8 = 2;
    pub const CLASS_SOURCE_FILE: u8 = 7;
    pub const FIELD_INTEGER: u8 = 1;
    pub const FIELD_VALUE: u8 = 2;
    pub const METHOD_CODE: u8 = 1;
    pub const METHOD_DEBUG_INFO: u8 = 5;
}

/// Tags in literal arrays.
pub mod literal {
    pub const INTEGER: u8 = 0x02;
    pub const STRING: u8 = 0x05;
    pub const METHOD: u8 = 0x06;
    pub const GENERATOR_METHOD: u8 = 0x07;
    pub const METHOD_AFFILIATE: u8 = 0x09;
    pub const ASYNC_GENERATOR_METHOD: u8 = 0x16;
    pub const GETTER: u8 = 0x1a;
    pub const SETTER: u8 = 0x1b;
}

/// Instructions. A prefixed one has its prefix in the high byte. A suffix is an operand's width in bits.
pub mod op {
    pub const CREATE_OBJECT_8: u16 = 0x07;
    pub const CREATE_OBJECT_16: u16 = 0x82;
    pub const CREATE_PRIVATE_PROPERTY: u16 = 0xfb04;
    pub const DEFINE_FUNC_8: u16 = 0x33;
    pub const DEFINE_FUNC_16: u16 = 0x74;
    pub const DEFINE_METHOD_8: u16 = 0x34;
    pub const DEFINE_METHOD_16: u16 = 0xbe;
    pub const DEFINE_CLASS_8: u16 = 0x35;
    pub const DEFINE_CLASS_16: u16 = 0x75;

    pub const NEW_ENV_8: u16 = 0x09;
    pub const NEW_ENV_16: u16 = 0xfd02;
    pub const NEW_NAMED_ENV_8: u16 = 0xb6;
    pub const NEW_NAMED_ENV_16: u16 = 0xfd03;
    pub const POP_ENV: u16 = 0x69;
    pub const DEPRECATED_POP_ENV: u16 = 0xfc01;
    pub const LOAD_SLOT_4: u16 = 0x3c;
    pub const LOAD_SLOT_8: u16 = 0x8a;
    pub const LOAD_SLOT_16: u16 = 0xfd0c;
    pub const STORE_SLOT_4: u16 = 0x3d;
    pub const STORE_SLOT_8: u16 = 0x8b;
    pub const STORE_SLOT_16: u16 = 0xfd0d;

    pub const LOAD_UNDEFINED: u16 = 0x00;
    pub const LOAD_INTEGER: u16 = 0x62;
    pub const LOAD_REGISTER: u16 = 0x60;
    pub const STORE_REGISTER: u16 = 0x61;
    pub const MOVE_16: u16 = 0x8f;
    pub const LOAD_PROPERTY: u16 = 0x42;
    pub const LOAD_EXPORT: u16 = 0xfd10;
    pub const STORE_EXPORT: u16 = 0xfd0f;
    pub const LOAD_IMPORT: u16 = 0xfd11;
    pub const LOAD_NAMESPACE: u16 = 0xfd0e;
    pub const DECREMENT: u16 = 0x22;
    pub const CALL_WITH_THIS: u16 = 0xfd05;
    pub const DEBUGGER: u16 = 0xb0;
    pub const NOP: u16 = 0xd5;

    pub const JUMP_8: u16 = 0x4d;
    pub const JUMP_16: u16 = 0x4e;
    pub const JUMP_32: u16 = 0x98;
    pub const JUMP_IF_ZERO_8: u16 = 0x4f;
    pub const JUMP_IF_ZERO_32: u16 = 0x9a;
    pub const JUMP_UNLESS_ZERO_32: u16 = 0x9c;
    pub const RETURN: u16 = 0x64;
    pub const RETURN_UNDEFINED: u16 = 0x65;
    pub const THROW: u16 = 0xfe00;
}
