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
        let mut rules: Vec<_> = crate::decode(SOUND.replace(old, new).as_bytes())
            .unwrap()
            .findings
            .iter()
            .map(|finding| finding.rule())
            .collect();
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
    assert!(decode("other").findings.iter().any(|finding| finding.rule() == "breakpad-outside-parent"));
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
        ("<fn(u8) -> u8 as Trait>::m", Some("<fn(u8) -> u8 as Trait>"), "m"),
        ("std::vector<cooperator> make<int>(int)", None, "make<int>"),
        ("char const *ns::text<int>(int) noexcept", Some("ns"), "text<int>"),
        ("decltype((a)->b) ns::get<A>(A)", Some("ns"), "get<A>"),
        ("std::enable_if<(1>2), int>::type ns::f<1>()", Some("ns"), "f<1>"),
        ("void (*ns::pick<int>(int))(char)", Some("ns"), "pick<int>"),
        ("int (S::*pick<int>())(int) const", None, "pick<int>"),
        ("int (&row<int>(int)) [3]", None, "row<int>"),
        (
            "S::run() const::{lambda(int)#1}::operator()(int) const",
            Some("S::run() const::{lambda(int)#1}"),
            "operator()",
        ),
        ("S::operator<(S) const::$_0::operator()() &&", Some("S::operator<(S) const::$_0"), "operator()"),
        ("run()::'lambda'(int)::operator()(int) const", Some("run()::'lambda'(int)"), "operator()"),
        ("bool ns::operator< <int>(A<int>, A<int>)", Some("ns"), "operator< <int>"),
        ("void ns::call<&ns::operator<>(int)", Some("ns"), "call<&ns::operator<>"),
        ("S::operator->() const", Some("S"), "operator->"),
        ("S::operator*() const", Some("S"), "operator*"),
        ("S::operator std::string() const", Some("S"), "operator std::string"),
        ("S::operator void (*)(int)() const", Some("S"), "operator void (*)(int)"),
        ("operator delete[](void*)", None, "operator delete[]"),
        ("non-virtual thunk to S::f()", Some("S"), "f"),
        ("static int `anonymous namespace'::f(int)", Some("`anonymous namespace'"), "f"),
        (
            "public: virtual void * __cdecl S::`scalar deleting destructor'(unsigned int) __ptr64",
            Some("S"),
            "`scalar deleting destructor'",
        ),
        ("f(int) (.cold.1)", None, "f"),
        ("+[A(Extra) b:c:]", None, "+[A(Extra) b:c:]"),
        ("App.run(x: Swift.Int) -> ()", None, "App.run(x: Swift.Int) -> ()"),
    ] {
        let found = source_name(printed);
        assert_eq!((found.container.as_deref(), found.name.as_str()), (container, name), "{printed}");
    }
}

proptest::proptest! {
    #![proptest_config(crate::testing::seeded(3000))]

    #[test]
    fn a_name_is_part_of_what_was_printed(printed in "(operator|::| const|[a é*&<>(){}`'-]|\\[|\\]){0,12}") {
        // Rust's `::<` becomes `<`.
        proptest::prop_assert!(printed.replace(':', "").contains(&source_name(&printed).name.replace(':', "")));
    }
}

#[test]
fn in_the_older_layout_a_call_is_in_its_callers_file() {
    let text = "MODULE Linux x86_64 0 a\nFILE 0 main.c\nFILE 1 middle.h\nFILE 2 leaf.h
INLINE_ORIGIN 0 1 ns::middle(int)\nINLINE_ORIGIN 1 -1 leaf\nFUNC 1000 20 0 main
INLINE 0 9 0 1000 8 1010 4\nINLINE 1 5 1 1000 4\n1000 4 2 2\n1004 4 6 1\n1008 8 10 0\n";
    let decoded = crate::decode(text.as_bytes()).unwrap();
    let stack: Vec<String> = decoded.tree.functions[0].view(Pc(0x1000)).iter().map(ToString::to_string).collect();
    assert_eq!(stack, ["inline leaf at leaf.h:2", "inline middle at middle.h:5", "function main at main.c:9"]);
    assert_eq!(decoded.findings, []);
}

#[test]
fn calls_that_nest_too_deep_are_named_as_such() {
    let calls: String = (0..3000).map(|depth| format!("INLINE {depth} 5 1 1 1000 10\n")).collect();
    let text = format!("{}FUNC 1000 10 0 main\n{calls}", SOUND.split("FUNC").next().unwrap());
    let findings = crate::decode(text.as_bytes()).unwrap().findings;
    assert!(findings[0].to_string().contains("more than 2048 deep"), "{findings:?}");
}

#[test]
#[cfg(feature = "cli")]
fn every_fault_that_it_can_express_is_caught() {
    let erased = "wrong-variable-name variable-dropped variable-moved-to-parent wrong-surrounding-scope start-scope-ignored \
                  optimized-out-not-in-scope";
    assert_eq!(crate::suite::tests::faults_erased_by("breakpad"), erased);
}
