//! The DWARF lint rules. What sound compilers routinely write, and readers cope with, is at most a warning.

use crate::model::Rule;

macro_rules! rules {
    ($($item:ident = $severity:ident($name:literal, $summary:literal);)*) => {
        $(pub static $item: Rule = Rule::$severity($name, $summary);)*

        pub static ALL: &[&Rule] = &[$(&$item,)*];
    };
}

rules! {
    CHILD_OUTSIDE_PARENT = error("child-outside-parent", "A scope covers code that its parent does not.");
    OVERLAPPING_SIBLINGS = error("overlapping-siblings", "An inlined call covers the same code as another call from its frame, or as a block beside it.");
    REVERSED_RANGE = error("reversed-range", "An address range ends before it starts.");
    MISSING_ORIGIN = error("missing-origin", "An abstract origin or specification is absent or leads to no entry of the right kind.");
    CYCLIC_ORIGIN = error("cyclic-origin", "A chain of abstract origins and specifications leads back to itself.");
    MISSING_CALL_LINE = error("missing-call-line", "An inlined call with code has no DW_AT_call_line. Line 0 is legal, and strict version 2 has no such attribute.");
    CALL_FILE_OUT_OF_RANGE = error("call-file-out-of-range", "An inlined call names a file that the line table does not list.");
    START_SCOPE_OUT_OF_RANGE = error("start-scope-out-of-range", "A variable's DW_AT_start_scope lies outside the scope that holds it.");
    FOREIGN_VARIABLE_ORIGIN = error("foreign-variable-origin", "A variable's abstract origin belongs to another function than its frame's.");
    AMBIGUOUS_VARIABLE = error("ambiguous-variable", "One scope shows two variables of one name, and nothing tells them apart.");
    LINE_FILE_OUT_OF_RANGE = error("line-file-out-of-range", "A row of the line table names a file that the table does not list.");
    MALFORMED_DWARF = unreadable("malformed-dwarf", "A unit, entry, string, list or line table cannot be decoded.");
    OVER_LIMIT = unreadable("over-limit", "A unit nests too deeply, or expands to far more than its size.");
    OVERLAPPING_BLOCKS = warning("overlapping-blocks", "Two lexical blocks with one parent cover the same code, so a debugger may show the variables of only one.");
    REPEATED_VARIABLE = warning("repeated-variable", "One scope lists a name twice for a reason that compilers have: handlers, match guards, macros or static locals.");
    PARAMETER_IN_BLOCK = warning("parameter-in-block", "A parameter stands in a lexical block, where debuggers do not look for one.");
    EXPOSED_OUTER_VARIABLE = warning("exposed-outer-variable", "A block was dropped with a variable that shadowed another, so the outer one shows in its place.");
    FUNCTION_OUTSIDE_UNIT = warning("function-outside-unit", "A function covers code that its unit does not, so lookups by address miss it.");
    UNAPPLIED_RELOCATION = unreadable("unapplied-relocation", "An object file's debug section has a relocation of a type that scopesmith does not know.");
}
