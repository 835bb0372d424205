use super::*;

#[test]
fn each_erasure_takes_only_its_own_fact() {
    const WHOLE: &str = "function f pcs 0x0..0x8\n  param p at reg 1 pcs 0x0..0x4\n  var q\n  lambda l from a:1:2 sees 1 pcs 0x2..0x4\n  line 0x0..0x8 a:3:4";
    let erased = |erase: fn(&mut Function)| {
        let mut function = function(WHOLE);
        erase(&mut function);
        text(&function)
    };
    assert_eq!(erased(Function::erase_columns), WHOLE.replace("a:1:2", "a:1").replace("a:3:4", "a:3"));
    assert_eq!(erased(Function::erase_parameters), WHOLE.replace("param", "var"));
    assert_eq!(erased(Function::erase_lambdas), WHOLE.replace("lambda", "inline").replace(" sees 1", ""));
    assert_eq!(erased(Function::erase_variables), WHOLE.replace("  param p at reg 1 pcs 0x0..0x4\n  var q\n", ""));
    assert_eq!(
        erased(Function::erase_optimized_out),
        WHOLE.replace("at reg 1 pcs 0x0..0x4\n  var q", "scope 0x0..0x4 at reg 1")
    );
}

#[test]
fn namesakes_become_layers_of_which_the_first_is_in_scope_wherever_any_was() {
    for (namesakes, layers) in [
        (
            "var x scope 0..4 at reg 1\n var x scope 2..3 at reg 2\n var x scope 6..8 at reg 1",
            "var x scope 0x0..0x4,0x6..0x8 at reg 1\n  var x scope 0x2..0x3 at reg 2",
        ),
        (
            "var x scope 0..4 at reg 1\n var x scope 2..9 at reg 2",
            "var x at reg 1 pcs 0x0..0x4 at reg 2 pcs 0x4..0x9\n  var x scope 0x2..0x4 at reg 2",
        ),
        ("var x scope 4..9 at reg 1\n var x scope 0..4 at reg 1", "var x at reg 1"),
        (
            "var x scope 0..6 at reg 1 pcs 0..2 at reg 2 pcs 4..6\n var x scope 6..9",
            "var x at reg 1 pcs 0x0..0x2 at reg 2 pcs 0x4..0x6",
        ),
    ] {
        let mut function = function(&format!("function f pcs 0..9\n {namesakes}"));
        function.erase_variable_identity();
        assert_eq!(text(&function), format!("function f pcs 0x0..0x9\n  {layers}"));
    }
}
