use super::read::names::source_name;
use crate::model::Pc;

const SOUND: &str = "MODULE Linux x86_64 0 a.out
FILE 1 dir with blanks/a.c
INLINE_ORIGIN 0 ns::middle(int)
INLINE_ORIGIN 1 leaf
FUNC m 1000 20 0 main
INLINE 0 9 1 0 1004 8 1010 4
INLINE 1 5 1 1 1008 4
1000 8 8 1
1008 4 2 1
PUBLIC 2000 0 _start
";

#[test]
fn a_stack_has_one_call_of_each_depth_in_any_encoding() {
    let wide: Vec<u8> = SOUND.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [SOUND.into(), SOUND.replace('\n', "\r\n").into(), format!("\u{feff}{SOUND}").into(), wide] {
        let decoded = crate::decode(&bytes).unwrap();
        let stack: Vec<String> = decoded.tree.functions[0].view(Pc(0x1009)).iter().map(ToString::to_string).collect();
        let file = "\"dir with blanks/a.c\"";
        assert_eq!(
            stack,
            [
                format!("inline leaf at {file}:2"),
                format!("inline middle at {file}:5"),
                format!("function main at {file}:9")
            ]
        );
        assert_eq!(decoded.findings, []);
    }
}

#[test]
fn each_rule_fires_on_its_own_fault() {
    for (old, new, rule) in [
        ("1008 4\n", "1008\n", "breakpad-malformed-line"),
        ("FUNC m 1000 20", "FUNC m 1000 size", "breakpad-malformed-line"),
        ("4 2 1", "4 2 3", "breakpad-unknown-number"),
        ("INLINE_ORIGIN 1 leaf", "INLINE_ORIGIN 1 leaf\nINLINE_ORIGIN 1 other", "breakpad-duplicate-number"),
        ("1008 4\n", "1008 6\n", "breakpad-outside-parent"),
        ("INLINE 1", "INLINE 2", "breakpad-outside-parent"),
        ("INLINE 1", "INLINE 0", "breakpad-overlap"),
        ("1000 8 8", "1000 9 8", "breakpad-overlap"),
        ("1008 4 2", "1008 40 2", "breakpad-line-outside-function"),
        ("leaf", "<name omitted>", "breakpad-unnamed"),
    ] {
        let mut rules: Vec<_> =
            crate::decode(SOUND.replace(old, new).as_bytes()).unwrap().findings.iter().map(|own| own.rule()).collect();
        rules.dedup();
        assert_eq!(rules, [rule], "{new}");
    }
}

#[test]
fn each_piece_of_a_function_may_list_the_calls_of_all() {
    let calls = "INLINE 0 9 1 0 1004 8 504 4\nINLINE 1 5 1 1 504 2\n";
    let head = SOUND.split("FUNC").next().unwrap();
    let decode = |cold: &str| {
        crate::decode(format!("{head}FUNC 500 10 0 {cold}\n{calls}FUNC 1000 20 0 main\n{calls}").as_bytes()).unwrap()
    };
    let decoded = decode("main");
    assert_eq!(decoded.findings, []);
    let depth = |pc| decoded.tree.functions.iter().map(|function| function.view(Pc(pc)).len()).sum::<usize>();
    assert_eq!([0x500, 0x504, 0x506, 0x1004].map(depth), [1, 3, 2, 2]);
    assert!(decode("other").findings.iter().any(|own| own.rule() == "breakpad-outside-parent"));
}

#[test]
fn a_printed_signature_gives_the_plain_name() {
    for (printed, container, name) in [
        ("main", None, "main"),
        ("step.constprop.0", None, "step"),
        ("int ns::Shape::area<char, 2>(bool (*)(int)) const [clone .cold]", Some("ns::Shape"), "area<char, 2>"),
        ("(anonymous namespace)::step()", Some("(anonymous namespace)"), "step"),
        ("Less::operator()(int) const &", Some("Less"), "operator()"),
        ("Less::operator()", Some("Less"), "operator()"),
        ("Box::operator bool() const", Some("Box"), "operator bool"),
        ("<demo::A as core::Debug>::fmt", Some("<demo::A as core::Debug>"), "fmt"),
        ("main.(*T).run", None, "main.(*T).run"),
        ("runtime.check.abi0", None, "runtime.check"),
        ("_ZNK2ns5Shape4areaEv.cold", Some("ns::Shape"), "area"),
        ("<demo::Map<u8>>::get::<usize>", Some("<demo::Map<u8>>"), "get<usize>"),
        ("core::str::<impl str>::len::h0123456789abcdef", Some("core::str::<impl str>"), "len"),
        ("<F as FnOnce<()>>::call_once::{shim:vtable#0}", Some("<F as FnOnce<()>>"), "call_once"),
    ] {
        let found = source_name(printed);
        assert_eq!((found.container.as_deref(), found.name.as_str()), (container, name), "{printed}");
    }
}

#[test]
#[cfg(feature = "cli")]
fn every_fault_that_it_can_express_is_caught() {
    let erased = "wrong-variable-name variable-dropped variable-moved-to-parent wrong-surrounding-scope start-scope-ignored \
                  optimized-out-not-in-scope";
    assert_eq!(crate::suite::tests::faults_erased_by("breakpad"), erased);
}
