//! The texts are as gdb 18, lldb 22 and Delve 1.26 send them.

use std::sync::Arc;

use proptest::prelude::*;

use super::text::{self, TextMatch};
use super::*;
use crate::model::{Encoding, Field, Pc, Position, StructType, ValueType, VariantsType};
use crate::stop::{Address, NoValue, PointerTarget, Value};

const GONE: Value = Value::Absent(NoValue::OptimizedOut);

fn base(encoding: Encoding, bytes: u64) -> ValueType {
    ValueType::Base { encoding, bytes }
}

fn field(name: &str, ty: ValueType, first_bit: u64) -> Field {
    Field { name: name.into(), ty: Arc::new(ty), first_bit: Some(first_bit), bits: None }
}

fn structure(fields: Vec<Field>) -> ValueType {
    ValueType::Struct(StructType { name: None, is_union: false, bytes: None, fields })
}

fn pair() -> ValueType {
    structure(vec![field("a", base(Encoding::Signed, 4), 0), field("b", base(Encoding::Signed, 4), 32)])
}

/// `tree` has a line `name = text` for each value, and one more space in front of its parts.
fn compared(ty: &ValueType, value: &Value, tree: &str, may_be_formatted: bool) -> Comparison {
    let lines: Vec<&str> = tree.lines().collect();
    let depth = |index: usize| lines[index].len() - lines[index].trim_start().len();
    let below = |index: usize| (index + 1..lines.len()).take_while(move |&line| depth(line) > depth(index));
    let node = |index: usize| {
        let (name, text) = lines[index].trim_start().split_once(" =").unwrap();
        let (name, type_name) = name.split_once(": ").map_or((name, None), |(name, ty)| (name, Some(ty.into())));
        DisplayedValue {
            name: name.into(),
            text: text.trim().into(),
            type_name,
            parts: below(index).next().unwrap_or(0) as u32,
            length: None,
        }
    };
    let mut expand = |first: u32| {
        Ok(below(first as usize - 1).filter(|&line| depth(line) == depth(first as usize)).map(node).collect())
    };
    compare(("x", ty, value), (!tree.is_empty()).then(|| node(0)).as_ref(), may_be_formatted, &mut expand)
}

fn faults(ty: &ValueType, value: &Value, tree: &str) -> String {
    let spell = |difference: &Difference| format!("{} {}", <&str>::from(difference.fault), difference.expression);
    compared(ty, value, tree, false).differences.iter().map(spell).collect::<Vec<_>>().join(", ")
}

#[test]
fn each_spelling_of_a_scalar_is_its_value_and_no_other() {
    let enumeration = ValueType::Enumeration {
        base: Arc::new(base(Encoding::Unsigned, 1)),
        enumerators: vec![("North".into(), 0), ("South".into(), 1)],
    };
    let cases: [(ValueType, i128, &[&str]); 11] = [
        (base(Encoding::SignedChar, 1), -3, &["-3 '\\375'", "'\\xfd'", "-3"]),
        (base(Encoding::Unsigned, 1), 200, &["200 '\\310'", "'\\xc8'", "200 = 0xc8", "Red (200)"]),
        (base(Encoding::UnsignedChar, 1), 10, &["'\\n'", "10 '\\n'"]),
        (base(Encoding::UnsignedChar, 1), 39, &["'\u{27}'", "'\\\u{27}'"]),
        (base(Encoding::UnsignedChar, 1), 92, &[r"'\'", r"'\\'"]),
        (base(Encoding::Character, 2), 300, &["300 u'Ĭ'", "U+012c U+012c u'Ĭ'", "U+0x0000012c U'Ĭ'"]),
        (base(Encoding::Signed, 4), 67, &["C\\0\\0\\0 L'C'", "67 L'C'"]),
        (base(Encoding::Unsigned, 16), -1, &["340282366920938463463374607431768211455"]),
        (base(Encoding::Float, 4), 0.1_f32.to_bits().into(), &["0.100000001", "0.1", "1.00000001E-1"]),
        (base(Encoding::Boolean, 1), 1, &["true", "1"]),
        (enumeration, 1, &["South", "Compass::South", "1"]),
    ];
    for (ty, bits, texts) in &cases {
        for text in *texts {
            assert_eq!(text::scalar(text, *bits, ty, None), TextMatch::Same, "{text}");
            assert_eq!(text::scalar(text, bits ^ 1, ty, None), TextMatch::Other, "{text}");
        }
    }
}

#[test]
fn signs_count_and_what_is_no_number_is_unreadable() {
    assert_eq!(text::scalar("253", -3, &base(Encoding::Signed, 1), None), TextMatch::Other);
    assert_eq!(text::scalar("0", (-0.0_f64).to_bits().into(), &base(Encoding::Float, 8), None), TextMatch::Other);
    assert_eq!(
        text::scalar("-nan(0x400000)", f32::NAN.to_bits().into(), &base(Encoding::Float, 4), None),
        TextMatch::Same
    );
    assert_eq!(text::scalar("'l'", -20, &base(Encoding::SignedChar, 1), Some(7)), TextMatch::Same);
    assert_eq!(text::scalar("108", -20, &base(Encoding::SignedChar, 1), Some(7)), TextMatch::Other);
    assert_eq!(text::scalar("true", 7, &base(Encoding::Boolean, 1), None), TextMatch::Unspecified);
    assert_eq!(faults(&base(Encoding::Signed, 4), &Value::Integer(1), "x = one"), "unreadable-value x");
}

#[test]
fn a_lost_value_and_a_made_up_one_are_faults_of_their_own() {
    let value = &Value::Parts(vec![Value::Integer(41), GONE]);
    assert_eq!(faults(&pair(), value, "x =\n a = 41\n b = <optimized out>"), "");
    assert_eq!(faults(&pair(), value, "x = S\n a = 41\n b = 0"), "made-up-value x.b");
    assert_eq!(faults(&pair(), value, "x =\n a = 42\n b = <error: variable not available>"), "wrong-value x.a");
    assert_eq!(faults(&pair(), value, "x = <optimized out>"), "optimized-out x.a");
    assert_eq!(faults(&pair(), value, "x = <error: Unhandled opcode>"), "value-error x.a");
    assert_eq!(faults(&pair(), value, "x =\n b = <optimized out>"), "wrong-parts x.a");
    assert_eq!(faults(&pair(), value, ""), "missing-variable x.a");
    assert_eq!(faults(&pair(), &GONE, ""), "");
    assert_eq!(faults(&pair(), &GONE, "x =\n a = 0\n b = 0"), "made-up-value x.a, made-up-value x.b");
    assert_eq!(compared(&pair(), value, "x =\n a = 41\n b = 0", false).differences[0].route, Route::Inside(32));
}

#[test]
fn a_formatted_type_is_counted_as_unjudged_and_its_wrong_fields_are_still_found() {
    let value = &Value::Parts(vec![Value::Integer(1), Value::Integer(2)]);
    let formatted = compared(&pair(), value, "x = size=1\n [0] = 9", true);
    assert_eq!(formatted, Comparison::default());
    assert_eq!(compared(&pair(), value, "x =\n a = 9", true).differences.len(), 1);
}

#[test]
fn arrays_are_read_as_elements_or_as_a_string() {
    let ty = &ValueType::Array { element: Arc::new(base(Encoding::UnsignedChar, 1)), count: Some(4) };
    let value = &Value::Parts(vec![Value::Integer(91), Value::Integer(226), Value::Integer(226), Value::Integer(0)]);
    for tree in [
        r#"x = "[\342\342""#,
        r#"x = "[", '\342' <repeats 2 times>, "\000""#,
        r#"x = "[\342", <incomplete sequence \342>"#,
    ] {
        assert_eq!((compared(ty, value, tree, false).same, faults(ty, value, tree)), (4, String::new()), "{tree}");
    }
    assert_eq!(faults(ty, &GONE, "x = {<optimized out>, <optimized out> <repeats 3 times>}"), "");
    assert_eq!(faults(ty, value, r#"x = "[\342", <optimized out>, "\001""#), "optimized-out x[2], wrong-value x[3]");
    assert_eq!(
        faults(ty, value, "x = [4]uint8\n string() = \"\"\n [0] = 91\n [1] = 226\n [2] = 226\n [3] = 1"),
        "wrong-value x[3]"
    );
}

#[test]
fn a_wide_string_has_one_element_for_each_character() {
    let ty = &ValueType::Array { element: Arc::new(base(Encoding::Character, 2)), count: Some(2) };
    let value = &Value::Parts(vec![Value::Integer(104), Value::Integer(300)]);
    assert_eq!([r#"x = u"hĬ""#, r#"x = u"h\001""#].map(|tree| faults(ty, value, tree)), ["", "wrong-value x[1]"]);
}

#[test]
fn an_array_of_another_length_is_wrong_and_is_not_listed() {
    let ty = &ValueType::Array { element: Arc::new(base(Encoding::Signed, 4)), count: None };
    let displayed = DisplayedValue { parts: 1, length: Some(40_185), ..DisplayedValue::default() };
    let comparison =
        compare(("x", ty, &Value::Parts(vec![GONE; 5])), Some(&displayed), false, &mut |_| panic!("listed"));
    assert_eq!(
        (comparison.differences[0].fault, &*comparison.differences[0].type_word.to_string()),
        (ValueFault::WrongParts, "variable-length-array")
    );
}

#[test]
fn pointers_are_followed_in_each_debuggers_way() {
    let ty = &ValueType::Pointer { is_reference: false, bytes: Some(8), target: Arc::new(pair()) };
    let pointee = || Box::new(Value::Parts(vec![Value::Integer(1), Value::Integer(2)]));
    let value = &Value::Pointer(PointerTarget::Address(Address(0x70)), pointee());
    assert_eq!(faults(ty, value, "x = 0x70\n value =\n  a = 1\n  b = 3"), "wrong-value (*x).b");
    assert_eq!(faults(ty, value, "x = 0x0000000000000070\n a = 1\n b = 3"), "wrong-value (*x).b");
    assert_eq!(faults(ty, value, "x = (*main.S)(0x71)"), "wrong-value x");
    let implicit = &Value::Pointer(PointerTarget::Implicit, pointee());
    assert_eq!(faults(ty, implicit, "x = <synthetic pointer>\n value =\n  a = 1\n  b = 2"), "");
    assert_eq!(faults(ty, implicit, "x = <error: could not evaluate>"), "value-error (*x).a, value-error (*x).b");
}

#[test]
fn the_variant_that_holds_is_judged() {
    let some = structure(vec![field("__0", base(Encoding::Unsigned, 1), 8)]);
    let variants = vec![(Some(0), field("None", structure(Vec::new()), 0)), (Some(1), field("Some", some, 0))];
    let tag = Some(field("", base(Encoding::Unsigned, 1), 0));
    let ty = &ValueType::Variants(VariantsType { name: None, bytes: Some(2), tag, variants });
    let value = &Value::Variant("Some".into(), Box::new(Value::Parts(vec![Value::Integer(5)])));
    assert_eq!(faults(ty, value, "x =\n Some =\n  __0 = 5"), "");
    assert_eq!(faults(ty, value, "x =\n None ="), "wrong-value x");
    assert_eq!(faults(ty, value, "x =\n None =\n Some =\n  __0 = 5"), "wrong-parts x");
    let of_lldb = |tag| {
        format!(
            "x = O\n $variants$ = I\n  $variant$1: O::Some$Variant = V\n   $discr$ = {tag}\n   value = S\n    __0 = 5"
        )
    };
    assert_eq!(
        (faults(ty, value, &of_lldb(1)), faults(ty, value, &of_lldb(0))),
        (String::new(), "wrong-value x".into())
    );
}

#[test]
fn namesakes_are_paired_so_that_most_fit() {
    let table = [[Some(0), Some(0)], [Some(0), Some(1)], [Some(2), None]];
    assert_eq!(pair_namesakes(&[false; 3], 2, &|variable, index| table[variable][index]), [Some(1), Some(0), None]);
    let table = [[Some(2), Some(1)], [Some(1), Some(2)]];
    assert_eq!(pair_namesakes(&[true, false], 2, &|variable, index| table[variable][index]), [Some(1), Some(0)]);
    assert_eq!(pair_namesakes(&[true, false], 1, &|variable, _| Some(1 - variable)), [Some(0), None]);
    assert_eq!(["(x)", "x #2", "x @ a.c:3", "&x"].map(plain_name), ["x"; 4]);
}

/// `displayed` has a name, a line and a pc for each frame. One whose name starts with `tail` may have been rebuilt.
fn frame_fault(displayed: &[(&str, u32, u64)]) -> Option<(FrameFault, usize)> {
    let in_file = |(function, line, pc): (&str, u32, Option<u64>)| FileFrame {
        function: function.into(),
        symbol: None,
        is_inlined: function == "leaf",
        pc: pc.map(Pc),
        positions: vec![Position { file: Some("a.c".into()), line: Some(line), column: None }],
        may_be_hidden: function == "leaf",
    };
    let file = [("leaf", 1, Some(0x10)), ("middle", 5, None), ("main", 9, Some(0x40))].map(in_file);
    let frame = |&(name, line, pc): &(&str, u32, u64)| DisplayedFrame {
        name: name.into(),
        path: Some("/src/a.c".into()),
        line,
        pc: Some(Pc(pc)),
        may_be_rebuilt: name.starts_with("tail"),
    };
    match_frames(&file, &Vec::from_iter(displayed.iter().map(frame)))
        .difference
        .map(|difference| (difference.fault, difference.frame))
}

#[test]
fn frames_may_be_hidden_or_rebuilt_and_nothing_else() {
    let [leaf, middle, main] = [("leaf(int) [inlined]", 1, 0x10), ("ns::middle", 5, 0x10), ("main", 9, 0x40)];
    assert_eq!(frame_fault(&[leaf, middle, main, ("_start", 0, 0x99)]), None);
    assert_eq!(frame_fault(&[middle, ("tail", 7, 0x30), main]), None);
    assert_eq!(frame_fault(&[leaf, middle, ("other", 7, 0x30), main]), Some((FrameFault::ExtraFrame, 2)));
    assert_eq!(frame_fault(&[leaf, main]), Some((FrameFault::MissingFrame, 1)));
    assert_eq!(frame_fault(&[leaf, middle]), Some((FrameFault::MissingFrame, 2)));
    assert_eq!(frame_fault(&[leaf, ("f<middle>(middle)", 5, 0x10), main]), Some((FrameFault::WrongFunction, 1)));
    assert_eq!(frame_fault(&[leaf, ("middle2", 5, 0x10), main]), Some((FrameFault::WrongFunction, 1)));
    assert_eq!(frame_fault(&[leaf, ("middle", 6, 0x10), main]), Some((FrameFault::WrongLine, 1)));
    assert_eq!(frame_fault(&[leaf, middle, ("main", 9, 0x50)]), Some((FrameFault::WrongPc, 2)));
}

proptest! {
    #[test]
    fn no_text_makes_a_reader_panic(text in r#"(["'\\ ,<>()@]|[0-9a-fxuUL+é]|<repeats |<incomplete sequence | times>){0,24}"#, bytes in 0..20_u64) {
        _ = (text::string(&text, bytes), text::address(&text), lack(&text), unsigned(&text), identifier(&text));
        for encoding in [Encoding::Signed, Encoding::Float, Encoding::Boolean] {
            _ = text::scalar(&text, 1, &base(encoding, bytes), Some(bytes));
        }
    }
}
