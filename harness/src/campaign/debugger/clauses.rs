//! The clause of the standard that a debugger's fault goes against, in our words.

use super::symptom::DebuggerSymptom;

/// Words of a signature, the clause of DWARF 5, and what it asks. The first that fits is taken.
const CLAUSES: &[(&[&str], &str, &str)] = &[
    (
        &["op-lt-le-gt-ge", "op-eq", "op-ne"],
        "2.5.1.5",
        "A comparison pushes 1 or 0, of the generic type. Operands of the generic type are compared as signed numbers.",
    ),
    (&["op-div"], "2.5.1.4", "DW_OP_div is a signed division."),
    (
        &["op-shl", "op-shr", "op-shra"],
        "2.5.1.4",
        "DW_OP_shl and DW_OP_shr fill with zeros, and DW_OP_shra with the sign. The result has the type of what is shifted.",
    ),
    (
        &[
            "op-abs",
            "op-and",
            "op-minus",
            "op-mod",
            "op-mul",
            "op-neg",
            "op-not",
            "op-or",
            "op-plus",
            "op-plus-uconst",
            "op-xor",
        ],
        "2.5.1.4",
        "Arithmetic is done in the type of its operands, and wraps around. The generic type is as wide as an address.",
    ),
    (
        &["op-convert", "op-reinterpret"],
        "2.5.1.6",
        "DW_OP_convert keeps a number's value and DW_OP_reinterpret its bits. Both give it the type that they name, or the generic one.",
    ),
    (
        &["op-const", "op-lit", "op-const-type"],
        "2.5.1.1",
        "A literal has the generic type, or the base type that DW_OP_const_type names.",
    ),
    (
        &["op-breg", "op-regval-type"],
        "2.5.1.2",
        "A register's contents are pushed with the generic type, or the base type that DW_OP_regval_type names.",
    ),
    (
        &["op-deref", "op-deref-size", "op-deref-type", "op-dup", "op-over", "op-pick", "op-rot", "op-swap"],
        "2.5.1.3",
        "An entry of the stack keeps its type when it is moved. What is read from memory is filled up with zeros to the generic type, unless the operation names another.",
    ),
    (
        &["op-entry-value"],
        "2.5.1.7 and 3.4.2",
        "DW_OP_entry_value is what its expression had on entry to the physical function. The caller's call site gives that, as an expression in the caller's frame.",
    ),
    (
        &["op-gnu-parameter-ref"],
        "3.4.2",
        "A call site gives the values of parameters. The operation that refers to a removed one is gcc's extension: a debugger may lack it, and then has a variable that is optimized out.",
    ),
    (
        &["op-implicit-pointer"],
        "2.6.1.1.4",
        "An implicit pointer has no address. What it points to is the entry that it names, from an offset on.",
    ),
    (
        &["op-stack-value", "op-implicit-value"],
        "2.6.1.1.4",
        "The value is the top of the stack, or the bytes that are given, read as the variable's type.",
    ),
    (&["op-reg", "op-regx"], "2.6.1.1.3", "The value is in the register."),
    (
        &["empty-piece"],
        "2.6.1.1.1 and 2.6.1.2",
        "A piece with an empty location is a part of the variable that is not there. It has no value, and the other pieces keep theirs.",
    ),
    (
        &["op-piece", "op-bit-piece", "too-few-pieces", "piece-in-lost-register"],
        "2.6.1.2",
        "A variable is its pieces in order, each of the size that it states. One that is not there takes no other with it.",
    ),
    (&["const-value"], "4.1", "DW_AT_const_value is the variable's value, as the machine would hold it."),
    (
        &["location-at-return-address"],
        "2.6.2 and 6.4.4",
        "A caller stands at its call. An entry of a location list that starts at the return address does not hold yet.",
    ),
    (&["no-location"], "2.6.2 and 4.1", "A variable has no value at a pc for which it has no location."),
    (&["variants", "discriminant"], "5.7.10", "The discriminant chooses the variant that holds."),
    (&["bit-field"], "5.7.6", "A bit-field has the offset and the size that its entry states."),
    (&["array", "variable-length-array"], "5.5 and 5.13", "An array has the elements that its bounds give."),
    (&["enumeration"], "5.9", "An enumerator names the constant that its entry states."),
    (
        &["type", "negative-zero"],
        "5.1 and 5.7.6",
        "A value is the bytes at its location, read with the size and the encoding of its type.",
    ),
    (
        &["missing-variable", "variable-not-in-scope"],
        "3.3.4, 3.3.8.2 and 3.5",
        "A frame has the variables of its entry, and of its blocks that hold the pc.",
    ),
    (
        &["wrong-line", "wrong-file"],
        "6.2 and 3.3.8.2",
        "The innermost frame stands where the line table says, and each outer one at the call that the inlined frame states.",
    ),
    (
        &["missing-frame", "extra-frame", "wrong-function", "wrong-pc"],
        "3.3.8.2 and 6.4",
        "Each inlined call that holds the pc is a frame, and the call frame information gives the caller.",
    ),
    (
        &["missed-breakpoint"],
        "2.18, 3.3.8.2 and 6.2.2",
        "Each inlined call states where it is entered, and `is_stmt` marks the places for a line's breakpoints.",
    ),
    (
        &["wrong-step"],
        "3.3.8.2 and 6.2.2",
        "The ranges of an inlined call say which code is its own, and `is_stmt` where statements start. How to step is not laid down further.",
    ),
];

const PROTOCOL: &str = "The Debug Adapter Protocol, \"Base Protocol\" and the event `stopped`: each request gets one response of its \
    stated shape, and each stop is reported as it happens.";

pub fn clause(symptom: DebuggerSymptom, cause: &str) -> String {
    let fits = |word: &&str| *word == symptom.name() || cause.split('.').any(|part| part == *word);
    match CLAUSES.iter().find(|(words, ..)| words.iter().any(fits)) {
        Some((_, number, text)) => format!("DWARF 5, {number}: {text}"),
        None if cause.starts_with("op-") => "DWARF 5, 2.5: It defines each operation of an expression.".into(),
        None => PROTOCOL.into(),
    }
}
