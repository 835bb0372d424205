//! Small modules whose values are known, and the kept findings' modules with damage.

use std::sync::Arc;

use super::{Interpreter, IrError, IrModule, Span};
use crate::model::{Encoding, ValueType};
use crate::observe::value_in;
use crate::stop::{Role, StopVariable, Value};
use crate::testing::root;

const METADATA: &str = r#"
!1 = distinct !DISubprogram(name: "main", line: 1)
!2 = !DILocalVariable(name: "x", scope: !1, line: 2)
!3 = !DILocation(line: 3, scope: !1)
"#;

/// What `x`, of 64 bits, is at a hit. `X` stands for the end of a plain record of it, and `PROBE` for a call.
fn x_at(hit: usize, globals: &str, body: &str) -> Result<Option<i128>, IrError> {
    let body = body.replace("X)", "!2, !DIExpression(), !3)").replace("PROBE", "call i32 @probe(i32 1), !dbg !3");
    let indented = |line: &str| if line.ends_with(':') { format!("{line}\n") } else { format!("  {line}\n") };
    let lines: String = body.split(';').map(|line| indented(line.trim())).collect();
    let text = format!("{globals}\ndefine i32 @main() !dbg !1 {{\n{lines}}}\n{METADATA}");
    let module = IrModule::new(&text);
    let mut interpreter = Interpreter::new(&module)?;
    interpreter.run_to(hit)?;
    let ty = Arc::new(ValueType::Base { encoding: Encoding::Signed, bytes: 8 });
    let wanted = StopVariable {
        line: Some(2),
        ..StopVariable::new("x".into(), Role::Local, Some(ty.clone()), Value::Integer(0))
    };
    let pieces = Span::pieces(&interpreter.variable("main", 0, &wanted).unwrap().spans);
    Ok(match pieces.map(|pieces| value_in(interpreter.memory(), &ty, &pieces)) {
        Ok(Value::Integer(number)) => Some(number),
        _ => None,
    })
}

#[test]
fn instructions_compute_what_a_machine_does() {
    for (body, due) in [
        ("%a = sdiv i8 -7, 2; %x = sext i8 %a to i64", -3),
        ("%a = udiv i8 -7, 2; %x = zext nneg i8 %a to i64", 124),
        ("%a = ashr exact i16 -64, 3; %x = sext i16 %a to i64", -8),
        ("%c = icmp samesign ult i8 1, -1; %x = select i1 %c, i64 4, i64 5", 4),
        ("%c = fcmp fast olt float 1.5e+00, 0x3FF0000000000000; %x = zext i1 %c to i64", 0),
        ("%f = fmul double -2.5e+00, 2.0e+00; %x = fptosi double %f to i64", -5),
        ("%x = tail call noundef range(i64 0, 9) i64 @llvm.fshl.i64(i64 1, i64 -1, i64 2) #3", 7),
        ("%a = call i8 @llvm.fptosi.sat.i8.f32(float 3.0e+02); %x = sext i8 %a to i64", 127),
        (
            "%p = call { i8, i1 } @llvm.sadd.with.overflow.i8(i8 127, i8 1); %o = extractvalue { i8, i1 } %p, 1; %x = zext i1 %o to i64",
            1,
        ),
        (
            "%v = insertelement <2 x i32> <i32 1, i32 poison>, i32 2, i64 1; %x = bitcast <2 x i32> %v to i64",
            0x2_0000_0001,
        ),
        (
            "%v = shufflevector <2 x i64> <i64 1, i64 2>, <2 x i64> splat (i64 8), <2 x i32> <i32 3, i32 1>; %x = call i64 @llvm.vector.reduce.add.v2i64(<2 x i64> %v)",
            10,
        ),
        ("%p = getelementptr inbounds %S, ptr @g, i64 0, i32 1, i64 1; %x = load i64, ptr %p, align 8", 30),
        ("%x = load i64, ptr getelementptr inbounds nuw (i8, ptr @g, i64 8)", 20),
    ] {
        let globals =
            "%S = type { i8, [2 x i64] }\n@g = internal global %S { i8 1, [2 x i64] [i64 20, i64 30] }, align 8";
        assert_eq!(x_at(0, globals, &format!("{body}; #dbg_value(i64 %x, X); PROBE")), Ok(Some(due)), "{body}");
    }
}

#[test]
fn the_last_record_on_the_way_holds_with_its_operand_as_it_was() {
    let swaps = "br label %l; l:; %a = phi i64 [ 1, %0 ], [ %b, %l ]; %b = phi i64 [ 2, %0 ], [ %a, %l ]; PROBE; #dbg_value(i64 %a, X); br label %l";
    assert_eq!([0, 1, 2, 3].map(|hit| x_at(hit, "", swaps).unwrap()), [None, Some(1), Some(2), Some(1)]);
    let branch = "#dbg_value(i64 3, X); br i1 false, label %a, label %b; a:; #dbg_value(i64 4, X); br label %b; b:; PROBE; #dbg_value(i64 poison, X); PROBE";
    assert_eq!([0, 1].map(|hit| x_at(hit, "", branch).unwrap()), [Some(3), None]);
    let old_form = "call void @llvm.dbg.value(metadata i64 6, metadata !2, metadata !DIExpression()), !dbg !3; PROBE";
    assert_eq!(x_at(0, "", old_form), Ok(Some(6)));
}

#[test]
fn an_expression_is_false_where_its_dwarf_would_be() {
    let with = |operand: &str, words: &str| {
        let record = format!("#dbg_value({operand}, !2, !DIExpression({words}, DW_OP_stack_value), !3)");
        x_at(0, "", &format!("%n = add i32 0, -7; {record}; PROBE")).unwrap()
    };
    assert_eq!(with("i32 %n", "DW_OP_constu, 2, DW_OP_div"), Some(0x7fff_fffc));
    assert_eq!(with("i32 -7", "DW_OP_constu, 2, DW_OP_div"), Some(-3));
    assert_eq!(
        with("i32 %n", "DW_OP_LLVM_convert, 32, DW_ATE_signed, DW_OP_LLVM_convert, 64, DW_ATE_signed"),
        Some(-7)
    );
    assert_eq!(with("!DIArgList(i64 9, i64 2)", "DW_OP_LLVM_arg, 0, DW_OP_LLVM_arg, 1, DW_OP_minus"), Some(7));
    assert_eq!(with("!DIArgList(i64 9, i64 poison)", "DW_OP_LLVM_arg, 0, DW_OP_LLVM_arg, 1, DW_OP_minus"), None);
}

#[test]
fn a_fragment_ends_those_that_it_overlaps() {
    let part = |value, first, size| {
        format!("#dbg_value(i64 {value}, !2, !DIExpression(DW_OP_LLVM_fragment, {first}, {size}), !3)")
    };
    let body = format!("{}; {}; PROBE; {}; PROBE", part(1, 0, 32), part(2, 32, 32), part(3, 0, 16));
    assert_eq!([0, 1].map(|hit| x_at(hit, "", &body).unwrap()), [Some(0x2_0000_0001), None]);
}

#[test]
fn an_assignment_is_in_memory_only_after_its_own_store() {
    let assign =
        |value, id| format!("#dbg_assign(i64 {value}, !2, !DIExpression(), !{id}, ptr %p, !DIExpression(), !3)");
    let body = format!(
        "%p = alloca i64; store i64 1, ptr %p, !DIAssignID !7; {}; PROBE; {}; PROBE; store i64 5, ptr %p; PROBE",
        assign("poison", 7),
        assign("2", 8)
    );
    assert_eq!([0, 1, 2].map(|hit| x_at(hit, "", &body).unwrap()), [Some(1), Some(2), Some(5)]);
    assert_eq!(
        x_at(0, "", "%p = alloca i64; #dbg_declare(ptr %p, X); PROBE"),
        Ok(Some(0xa5a5_a5a5_a5a5_a5a5_u64.cast_signed().into()))
    );
}

#[test]
fn what_it_does_not_know_is_refused() {
    assert_eq!(x_at(0, "", "%a = call i64 @labs(i64 1); PROBE"), Err(IrError::unknown("@labs")));
    assert!(matches!(x_at(0, "", "%a = add i256 1, 1; PROBE"), Err(IrError::Unknown(_))));
    assert_eq!(x_at(1, "", "PROBE; ret i32 0"), Err(IrError::Misbehaves("ends early")));
    assert_eq!(x_at(0, "", "%a = load i8, ptr null; PROBE"), Err(IrError::Misbehaves("reaches beyond its memory")));
}

#[test]
fn a_damaged_module_gives_no_panic() {
    for name in ["clang-stale-field", "clang-removed-argument"] {
        let text = std::fs::read_to_string(root().join("corpus/found").join(name).join("before.ll")).unwrap();
        let run = |text: &str| Interpreter::new(&IrModule::new(text))?.run_to(0);
        assert_eq!(run(&text), Ok(()));
        let code = text.find("\n!").unwrap();
        let damaged =
            (0..code).step_by(7).map(|at| [&text[..at], ["", "(", "-9", "\""][at % 4], &text[at + 3..]].concat());
        assert!(damaged.filter(|text| run(text).is_err()).count() > 10);
    }
}
