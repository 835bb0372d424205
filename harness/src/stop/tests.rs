use super::{Address, NoValue, Stop, Unwinding, Value};

const EVERY_FORM: &str = r#"lambda ? at a.c:1:5 to 3:1 either-line first-line 1
  parameter a line 1: i32 = -3
  captured "b c": reference(base(unsigned-char, 1), 8) = pointer(implicit, optimized-out)
  local a line 2 hidden hoisted: u128 = bad-location(ill-typed, "it mixes u8 and i8")
  variable d = not-read
inline "operator()" at ?:?
  local e: union(?, ?) {} = out-of-scope
  local f: pointer(void, ?) = pointer(frame 2 s 1, not-set)
function main at a.c:9 pc 0x1144 folded
  local s at 0x7ff0: struct(S, 8) {x: array(other, 2) at 0, y: u8 at 32 bits 3} = {{unsupported(type), 1}, 2}
  local p: pointer(incomplete, 4) = pointer(0x7ff0, 1)
unwinding failed no-table
"#;

#[test]
fn a_stop_prints_as_it_parses() {
    let stop: Stop = EVERY_FORM.parse().unwrap();
    assert_eq!(stop.to_string(), EVERY_FORM);
    assert_eq!(stop.physical_frames().map(<[_]>::len).collect::<Vec<_>>(), [3]);
    assert_eq!(stop.frames[0].variables[0].value, Value::Integer(-3));
    assert_eq!(stop.frames[1].variables[0].value, Value::Absent(NoValue::OutOfScope));
    assert_eq!(stop.frames[2].variables[0].address, Some(Address(0x7ff0)));
    assert!(matches!(stop.unwinding, Unwinding::Failed(_)));
}

#[test]
fn a_mistake_is_named_with_its_place() {
    let deep = format!("function f at a.c:1\nlocal x = {}", "{".repeat(100_000));
    for (text, message) in [
        ("local x = 1", "1:1: expected a frame, found `local`"),
        ("function f at a.c:1\nlocal x: int = 1", "2:10: expected a type"),
        ("function f at a.c:1\nlocal x = gone", "2:11: expected a value"),
        (&deep, "2:75: this nests more than 64 deep"),
    ] {
        assert_eq!(text.parse::<Stop>().unwrap_err().to_string(), message);
    }
}
