use std::sync::Arc;

use gimli::constants::*;
use object::Architecture;
use proptest::prelude::*;

use super::number::NumberType;
use super::unwind_table::UnwindTables;
use super::{Machine, NumberKind, Region, SampleProgram, Snapshot, describe_row};
use crate::model::{Encoding, Field, Pc, StructType, ValueType, VariantsType};
use crate::stop::{Address, Limit, NoValue, Stop, UnwindError, Unwinding, Value};
use crate::testing::seeded;

/// `cfa = r6 + 16`, with the return address and the caller's r6 below it.
const SOUND: [u8; 7] = [0x0c, 6, 16, 0x90, 1, 0x86, 2];
const I64: ValueType = ValueType::Base { encoding: Encoding::Signed, bytes: 8 };

/// Operations and their operands, each of one byte.
macro_rules! code {
    ($($byte:expr),*) => { &*Vec::<u8>::from([$(Byte::byte($byte)),*]).leak() };
}

trait Byte {
    fn byte(self) -> u8;
}

impl Byte for DwOp {
    fn byte(self) -> u8 {
        self.0
    }
}

impl Byte for i32 {
    fn byte(self) -> u8 {
        self as u8
    }
}

fn program(location: &[u8]) -> SampleProgram<'_> {
    let frame_base = &[DW_OP_call_frame_cfa.0];
    SampleProgram { architecture: Architecture::X86_64, unwind_rules: Some(&SOUND), frame_base, location, ty: I64 }
}

/// That of each frame, without the reason for a bad location.
fn values(program: SampleProgram<'_>) -> Vec<String> {
    let text = program.stop().unwrap().to_string();
    let values = text.lines().filter_map(|line| Some(line.split_once(" = ")?.1));
    values.map(|value| value.split(", \"").next().unwrap().into()).collect()
}

#[test]
fn each_kind_of_location_gives_its_value_in_each_frame() {
    for (location, expected) in [
        (code![DW_OP_fbreg, 0x60], ["11", "21"]),
        (code![DW_OP_breg7, 8], ["12", "22"]),
        (code![DW_OP_breg6, 0, DW_OP_deref], ["28744", "32"]),
        (code![DW_OP_reg3], ["103", "103"]),
        (code![DW_OP_reg0], ["100", "optimized-out"]),
        (code![DW_OP_regx, 17], ["optimized-out", "optimized-out"]),
        (code![DW_OP_entry_value, 1, DW_OP_reg5, DW_OP_plus_uconst, 1, DW_OP_stack_value], ["104", "optimized-out"]),
        (code![DW_OP_entry_value, 1, DW_OP_reg4, DW_OP_stack_value], ["optimized-out", "optimized-out"]),
        (code![DW_OP_reg3, DW_OP_piece, 1, DW_OP_breg7, 0, DW_OP_piece, 7], ["2919", "5479"]),
        (code![DW_OP_reg3, DW_OP_piece, 4, DW_OP_piece, 4], ["optimized-out", "optimized-out"]),
    ] {
        assert_eq!(values(program(location)), expected, "{location:x?}");
    }
}

#[test]
fn typed_operations_keep_their_width_and_sign() {
    for (operations, expected) in [
        (code![DW_OP_const1u, 0xff, DW_OP_convert, 2, DW_OP_convert, 3], "-1"),
        (code![DW_OP_const1u, 0xff, DW_OP_convert, 1, DW_OP_convert, 3], "255"),
        (code![DW_OP_const_type, 1, 1, 200, DW_OP_dup, DW_OP_plus, DW_OP_convert, 0], "144"),
        (code![DW_OP_const_type, 2, 1, -7, DW_OP_const_type, 2, 1, 2, DW_OP_div, DW_OP_convert, 0], "-3"),
        (code![DW_OP_const_type, 2, 1, -1], "255"),
        (code![DW_OP_const_type, 1, 1, 255, DW_OP_plus_uconst, 2], "1"),
        (code![DW_OP_const_type, 1, 1, 255, DW_OP_plus_uconst, 2, DW_OP_lit1, DW_OP_plus], "258"),
        (code![DW_OP_lit5, DW_OP_convert, 3, DW_OP_lit7, DW_OP_minus], "-2"),
        (
            code![
                DW_OP_lit3,
                DW_OP_convert,
                4,
                DW_OP_const1u,
                100,
                DW_OP_convert,
                4,
                DW_OP_shl,
                DW_OP_const1u,
                99,
                DW_OP_convert,
                4,
                DW_OP_shr
            ],
            "6",
        ),
    ] {
        assert_eq!(values(program(&[operations, code![DW_OP_stack_value]].concat()))[0], expected, "{operations:x?}");
    }
}

#[test]
fn branches_loops_and_loads_compute_what_they_say() {
    let sum_up_to_4 = code![
        DW_OP_lit0,
        DW_OP_lit4,
        DW_OP_dup,
        DW_OP_rot,
        DW_OP_plus,
        DW_OP_swap,
        DW_OP_lit1,
        DW_OP_minus,
        DW_OP_dup,
        DW_OP_bra,
        -10,
        -1,
        DW_OP_drop
    ];
    for (operations, expected) in [
        (code![DW_OP_lit7, DW_OP_lit1, DW_OP_bra, 1, 0, DW_OP_neg], "7"),
        (code![DW_OP_lit7, DW_OP_lit0, DW_OP_bra, 1, 0, DW_OP_neg], "-7"),
        (code![DW_OP_lit7, DW_OP_skip, 1, 0, DW_OP_neg], "7"),
        (sum_up_to_4, "10"),
        (code![DW_OP_lit1, DW_OP_lit2, DW_OP_lit3, DW_OP_pick, 2], "1"),
        (code![DW_OP_breg7, 16, DW_OP_deref_size, 1], "48"),
        (code![DW_OP_breg7, 24, DW_OP_deref_type, 1, 2, DW_OP_convert, 3], "-112"),
        (code![DW_OP_breg7, 0, DW_OP_deref_type, 2, 1], "bad-location(malformed"),
        // The program is loaded 0x1000 above its file's addresses.
        (code![DW_OP_addr, 8, 0x60, 0, 0, 0, 0, 0, 0, DW_OP_deref], "12"),
    ] {
        assert_eq!(values(program(&[operations, code![DW_OP_stack_value]].concat()))[0], expected, "{operations:x?}");
    }
}

#[test]
fn the_generic_type_is_as_wide_as_an_address() {
    let minus_one = code![DW_OP_lit1, DW_OP_neg, DW_OP_stack_value];
    let on = |architecture| values(SampleProgram { architecture, ..program(minus_one) }).remove(0);
    assert_eq!([on(Architecture::X86_64), on(Architecture::I386)], ["-1", "4294967295"]);
}

#[test]
fn floats_are_computed_in_their_own_width() {
    let of = |kind, bytes| NumberType { kind, bytes };
    let (single, generic) = (of(NumberKind::Float, 4), of(NumberKind::Generic, 8));
    let float = |value: f32| single.of(value.to_bits().into());
    assert_eq!(float(0.1).binary(DW_OP_plus, float(0.2), generic), Ok(float(0.1 + 0.2)));
    assert_eq!(float(-1.0).binary(DW_OP_lt, float(0.5), generic), Ok(generic.of(1)));
    assert_eq!(float(f32::NAN).binary(DW_OP_eq, float(f32::NAN), generic), Ok(generic.of(0)));
    assert_eq!(float(-2.75).converted(of(NumberKind::Signed, 1)).unwrap().bits, 0xfe);
    assert_eq!(of(NumberKind::Signed, 1).of(0xfe).converted(single), Ok(float(-2.0)));
    assert_eq!(of(NumberKind::Unsigned, 1).of(0xfe).converted(single), Ok(float(254.0)));
    assert_eq!(float(1.5).converted(of(NumberKind::Float, 8)).unwrap().bits, 1.5_f64.to_bits().into());
    assert!(matches!(float(1.0).binary(DW_OP_and, float(1.0), generic), Err(NoValue::BadLocation(..))));
    assert_eq!(float(1.0).converted(of(NumberKind::Float, 16)), Err(NoValue::Unsupported(Limit::Operation)));
}

#[test]
fn pieces_may_cut_bytes_and_nothing_may_follow_the_last() {
    for (location, expected) in [
        // Register 3 holds 0x67.
        (code![DW_OP_reg3, DW_OP_bit_piece, 4, 4, DW_OP_lit1, DW_OP_stack_value, DW_OP_bit_piece, 60, 0], "22"),
        (code![DW_OP_reg3, DW_OP_piece, 4], "optimized-out"),
        (code![DW_OP_reg3, DW_OP_GNU_uninit], "optimized-out"),
        (code![DW_OP_reg3, DW_OP_piece, 8, DW_OP_reg3], "bad-location(malformed"),
    ] {
        assert_eq!(values(program(location))[0], expected, "{location:x?}");
    }
}

#[test]
fn an_implicit_pointer_needs_its_variable_and_stands_only_for_a_pointer() {
    // The only variable has the entry 1.
    let (to_itself, to_nothing) =
        (code![DW_OP_implicit_pointer, 1, 0, 0, 0, 0], code![DW_OP_implicit_pointer, 2, 0, 0, 0, 0]);
    let ty = ValueType::Pointer { is_reference: false, bytes: Some(8), target: Arc::new(I64) };
    let pointer = |location| values(SampleProgram { ty: ty.clone(), ..program(location) }).remove(0);
    assert_eq!(pointer(to_nothing), "optimized-out");
    assert_eq!(pointer(to_itself), "pointer(implicit, bad-location(malformed");
    assert_eq!(values(program(to_itself))[0], "bad-location(malformed");
}

#[test]
fn the_tag_chooses_the_variant() {
    // The variable lies on the stack, where the tag is 11 and the next word 12.
    let shown = |tags: [Option<i128>; 2]| {
        let field = |name: &str, first_bit| Field {
            name: name.into(),
            ty: Arc::new(I64),
            first_bit: Some(first_bit),
            bits: None,
        };
        let variants = vec![(tags[0], field("A", 64)), (tags[1], field("B", 64))];
        let ty =
            ValueType::Variants(VariantsType { name: None, bytes: Some(16), tag: Some(field("tag", 0)), variants });
        values(SampleProgram { ty, ..program(code![DW_OP_breg7, 0]) }).remove(0)
    };
    assert_eq!(shown([None, Some(11)]), "variant(B, 12)");
    assert_eq!(shown([None, Some(1)]), "variant(A, 12)");
    assert!(shown([Some(0), Some(1)]).replace('"', "").starts_with("variant(11, "));
}

#[test]
fn a_location_that_cannot_be_evaluated_says_why() {
    for (location, expected) in [
        (code![1], "malformed"),
        (code![DW_OP_const2u, 1], "malformed"),
        (code![DW_OP_reg3, DW_OP_lit1], "malformed"),
        (code![DW_OP_skip, 9, 0], "malformed"),
        (code![DW_OP_lit1, DW_OP_convert, 9], "malformed"),
        (code![DW_OP_lit1, DW_OP_plus], "stack-underflow"),
        (code![DW_OP_nop], "stack-underflow"),
        (code![DW_OP_lit1, DW_OP_convert, 1, DW_OP_lit1, DW_OP_xor, DW_OP_stack_value], "ill-typed"),
        (code![DW_OP_lit1, DW_OP_reinterpret, 1], "ill-typed"),
        (code![DW_OP_lit1, DW_OP_lit0, DW_OP_div], "division-by-zero"),
        (code![DW_OP_skip, -3, -1], "endless"),
        (code![DW_OP_regx, 0xff, 0x7f], "no-register"),
        (code![DW_OP_lit8], "no-memory"),
        (code![DW_OP_breg7, 0x78], "no-memory"),
        (code![DW_OP_implicit_value, 1, 7], "too-small"),
    ] {
        assert_eq!(values(program(location))[0], format!("bad-location({expected}"), "{location:x?}");
    }
    let from_base = code![DW_OP_fbreg, 0];
    assert_eq!(values(SampleProgram { frame_base: from_base, ..program(from_base) })[0], "bad-location(no-frame-base");
    let text = program(code![DW_OP_lit1, DW_OP_convert, 1, DW_OP_lit1, DW_OP_xor]).stop().unwrap().to_string();
    assert!(text.contains("DW_OP_xor needs operands of one type, and gets u8 and the generic type"), "{text}");
}

#[test]
fn a_computed_value_is_filled_up_with_zeros() {
    let ty = ValueType::Array { element: Arc::new(I64), count: Some(3) };
    assert_eq!(values(SampleProgram { ty, ..program(code![DW_OP_lit7, DW_OP_stack_value]) })[0], "{7, 0, 0}");
}

#[test]
fn our_own_limits_are_not_the_files_faults() {
    assert_eq!(values(program(code![DW_OP_const2u, 0, 0x90]))[0], "unsupported(memory)");
    assert_eq!(values(program(code![DW_OP_lit0, DW_OP_form_tls_address]))[0], "unsupported(operation)");
    let register_pair = code![DW_OP_regval_type, 3, 4, DW_OP_stack_value];
    assert_eq!(values(program(register_pair))[0], "unsupported(operation)");
    assert_eq!(values(SampleProgram { ty: ValueType::Other, ..program(code![DW_OP_reg3]) })[0], "unsupported(type)");
}

#[test]
fn values_nest_as_their_types_do_and_any_part_may_be_missing() {
    let field = |name: &str, ty, first_bit, bits| Field {
        name: name.into(),
        ty: Arc::new(ty),
        first_bit: Some(first_bit),
        bits,
    };
    let fields = vec![
        field("low", I64, 0, Some(3)),
        field("high", I64, 3, Some(5)),
        field("pair", ValueType::Array { element: Arc::new(I64), count: Some(2) }, 64, None),
        field("link", ValueType::Pointer { is_reference: false, bytes: Some(8), target: Arc::new(I64) }, 192, None),
    ];
    let ty = ValueType::Struct(StructType { name: None, is_union: false, bytes: Some(32), fields });
    let location =
        code![DW_OP_reg3, DW_OP_piece, 8, DW_OP_piece, 8, DW_OP_breg7, 0, DW_OP_piece, 8, DW_OP_reg7, DW_OP_piece, 8];
    assert_eq!(
        values(SampleProgram { ty, ..program(location) })[0],
        "{-1, 12, {optimized-out, 11}, pointer(0x7000, 11)}"
    );
}

fn unwound(rules: &[u8]) -> Stop {
    SampleProgram { unwind_rules: Some(&[&SOUND, rules].concat()), ..program(code![DW_OP_reg3]) }.stop().unwrap()
}

#[test]
fn each_rule_restores_a_callers_register() {
    for (rule, expected) in [
        (code![], "103"),
        (code![0x83, 3], "12"),
        (code![0x09, 3, 12], "112"),
        (code![0x14, 3, 1], "28696"),
        (code![0x10, 3, 2, DW_OP_breg7, 0], "11"),
        (code![0x16, 3, 2, DW_OP_lit1, DW_OP_plus], "28705"),
        (code![0x07, 3], "optimized-out"),
        // `leaf` stands at 0x10, so a rule holds there if it starts at that pc, and not if it starts behind it.
        (code![0x50, 0x83, 3], "12"),
        (code![0x51, 0x83, 3], "103"),
        // The row is remembered before the rule, and restored after it.
        (code![0x0a, 0x83, 3, 0x0b], "103"),
    ] {
        let stop = unwound(rule);
        assert_eq!((stop.unwinding, stop.frames.len()), (Unwinding::Complete, 2), "{rule:x?}");
        assert!(stop.to_string().contains(&format!("= {expected}\nunwinding")), "{rule:x?}: {stop}");
    }
}

#[test]
fn a_table_that_leads_nowhere_says_how() {
    for (rule, error) in [
        (code![0x3f], UnwindError::MalformedTable),
        (code![0x0d, 17], UnwindError::NoFrameAddress),
        (code![0x0e, 0x80, 0x10], UnwindError::NoReturnAddress),
        (code![0x07, 16], UnwindError::NoReturnAddress),
        (code![0x83, 100], UnwindError::NoSavedRegister),
        (code![0x0c, 7, 0], UnwindError::NotAboveCallee),
        (code![0x08, 6], UnwindError::NotAboveCallee),
        (code![0x90, 2], UnwindError::NotInCode),
    ] {
        assert_eq!(unwound(rule).unwinding, Unwinding::Failed(error), "{rule:x?}");
    }
    assert_eq!(unwound(code![0x2c]).unwinding, Unwinding::Unsupported(Limit::Decoder));
    let without_table = SampleProgram { unwind_rules: None, ..program(code![DW_OP_reg3]) };
    assert_eq!(without_table.stop().unwrap().unwinding, Unwinding::Failed(UnwindError::NoTable));
    assert_eq!(unwound(code![0x10, 3, 3, DW_OP_const2u, 0, 0x90]).unwinding, Unwinding::Unsupported(Limit::Memory));
}

#[test]
fn a_stack_without_end_is_our_limit() {
    // Each frame is one word above the last, and returns into `middle`.
    let stop = unwound(code![0x0c, 7, 8, 0x08, 6, 0x16, 16, 3, DW_OP_const2u, 0x90, 0x10]);
    assert_eq!((stop.unwinding, stop.frames.len()), (Unwinding::Unsupported(Limit::Recording), 4096));
}

#[test]
fn an_eh_frame_without_a_header_is_searched_whatever_marks_aarch64_gives_it() {
    let entry = |body: &[u8]| [&(body.len() as u32).to_le_bytes(), body].concat();
    for augmentation in ["zR", "zRB", "zRG"] {
        let common = entry(&[&[0, 0, 0, 0, 1], augmentation.as_bytes(), &[0, 1, 0x78, 16, 1, 0]].concat());
        let (to_common, code) = ((common.len() as u32 + 4).to_le_bytes(), [0x100, 0x20].map(u64::to_le_bytes).concat());
        let table = [common, entry(&[&to_common[..], &code, &[0], &SOUND].concat())].concat();
        let section = |name: &str| (0x2000, if name == ".eh_frame" { table.clone() } else { Vec::new() });
        let tables = UnwindTables::new(&Machine::X86_64, section);
        let row = |pc| tables.row_at(Pc(pc)).map(|row| describe_row(&row, &Machine::X86_64));
        assert_eq!(row(0x11f).unwrap(), "cfa = rbp+16, return address at cfa-8, rbp at cfa-16", "{augmentation}");
        assert_eq!([row(0xff), row(0x120)], [const { Err(Unwinding::Failed(UnwindError::NoTable)) }; 2]);
    }
}

#[test]
fn a_frame_pointer_gives_the_caller_but_none_of_its_other_registers() {
    let (machine, frame_pointer) = (&Machine::X86_64, gimli::X86_64::RBP);
    let memory = &[Region { start: Address(0x7010), bytes: [0x7040, 0x1234].map(u64::to_le_bytes).concat() }];
    let registers = &[(frame_pointer, 0x7010), (gimli::X86_64::RBX, 5)];
    let target = Snapshot { machine, pc: Address(0), load_bias: 0, registers, memory, constants: &[], unrecorded: &[] };
    let caller = machine.frame_pointer_row(frame_pointer).caller_state(&target);
    assert_eq!((caller.stack_pointer, caller.return_address), (Ok(0x7020), Ok(0x1234)));
    assert_eq!(caller.preserved[..2], [Err(NoValue::OptimizedOut), Ok(0x7040)]);
}

#[test]
fn a_return_address_loses_its_signature_only_where_the_table_says_that_it_has_one() {
    // The return address is the stored one with a bit set at the top.
    let signed = code![
        0x16,
        16,
        9,
        DW_OP_lit8,
        DW_OP_minus,
        DW_OP_deref,
        DW_OP_lit1,
        DW_OP_const1u,
        55,
        DW_OP_shl,
        DW_OP_or,
        DW_OP_nop
    ];
    let second_frame = |negation: &[u8]| {
        let rules = [&SOUND, signed, negation].concat();
        let program = SampleProgram {
            architecture: Architecture::Aarch64,
            unwind_rules: Some(&rules),
            ..program(code![DW_OP_reg3])
        };
        program.stop().unwrap().frames.get(1).map(|frame| frame.title())
    };
    assert_eq!((second_frame(&[0x2d]).as_deref(), second_frame(&[])), (Some("middle"), None));
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn arithmetic_agrees_with_gimlis(
        constants in prop::collection::vec(prop_oneof![any::<i64>(), -3..70_i64], 6),
        operations in prop::collection::vec(prop::sample::select([
            DW_OP_abs, DW_OP_and, DW_OP_div, DW_OP_minus, DW_OP_mod, DW_OP_mul, DW_OP_neg, DW_OP_not, DW_OP_or, DW_OP_plus,
            DW_OP_shl, DW_OP_shr, DW_OP_shra, DW_OP_xor, DW_OP_eq, DW_OP_ge, DW_OP_gt, DW_OP_le, DW_OP_lt, DW_OP_ne,
            DW_OP_dup, DW_OP_over, DW_OP_swap, DW_OP_rot, DW_OP_drop,
        ].as_slice()), 1..7),
    ) {
        let constants = constants.iter().flat_map(|constant| [DW_OP_const8s.0].into_iter().chain(constant.to_le_bytes()));
        let bytes: Vec<u8> = constants.chain(operations.iter().map(|operation| operation.0)).chain([DW_OP_stack_value.0]).collect();
        let encoding = gimli::Encoding { address_size: 8, format: gimli::Format::Dwarf32, version: 5 };
        let mut peer = gimli::Evaluation::new(gimli::EndianSlice::new(&bytes, gimli::LittleEndian), encoding);
        let theirs = peer.evaluate().ok().map(|_| match peer.result()[0].location {
            gimli::Location::Value { value } => i128::from(value.to_u64(u64::MAX).unwrap().cast_signed()),
            other => panic!("{other:?}"),
        });
        let stop = program(&bytes).stop().unwrap();
        let ours = if let Value::Integer(number) = stop.frames[0].variables[0].value { Some(number) } else { None };
        prop_assert_eq!(ours, theirs);
    }
}

#[test]
fn a_location_of_the_wrong_width_is_ill_formed() {
    use super::{LocationTrace, Piece, PieceSource};
    let is_ill_formed = |pieces: &[(usize, Option<u64>)]| {
        let piece = |&(bytes, bits)| Piece { source: PieceSource::Bytes(vec![0; bytes]), bits, skipped_bits: 0 };
        let trace = LocationTrace { pieces: Ok(pieces.iter().map(piece).collect()), operations: Vec::new() };
        trace.is_ill_formed(&ValueType::Base { encoding: Encoding::Signed, bytes: 4 })
    };
    assert!(!is_ill_formed(&[(4, None)]) && !is_ill_formed(&[(2, Some(16))]));
    assert!(
        is_ill_formed(&[(2, None)]) && is_ill_formed(&[(1, Some(16))]) && is_ill_formed(&[(4, Some(32)), (1, Some(8))])
    );
}
