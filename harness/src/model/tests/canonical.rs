use super::*;

#[test]
fn order_that_means_nothing_is_made_canonical() {
    let shuffled = "function z\nfunction f pcs 4..8,0..4
        var y at reg 2 pcs 6..8 at reg 1 pcs 2..4 at reg 2 pcs 0..2 at reg 9 pcs none
        var x at reg 2 pcs 4..8 at reg 3 pcs 0..4
        inline h from a:1 pcs 2..4
        inline g from a:1 pcs none
          inline j from a:2 pcs none
          inline k from a:2 pcs none
        inline g from a:1 pcs none
          inline l from a:2 pcs none
          inline i from a:2 pcs none
        line 0..2 a:1
        line 2..4 a:1
        line 4..5 ?:?
        line 5..6 a:1
        line 6..8 a:2";
    let sorted = "function f pcs 0x0..0x8
  var x at reg 3 pcs 0x0..0x4 at reg 2 pcs 0x4..0x8
  var y at reg 2 pcs 0x0..0x2,0x6..0x8 at reg 1 pcs 0x2..0x4
  inline g from a:1 pcs none
    inline i from a:2 pcs none
    inline l from a:2 pcs none
  inline g from a:1 pcs none
    inline j from a:2 pcs none
    inline k from a:2 pcs none
  inline h from a:1 pcs 0x2..0x4
  line 0x0..0x4 a:1
  line 0x5..0x6 a:1
  line 0x6..0x8 a:2";
    assert_eq!(text(&function(shuffled)), sorted);
}

#[test]
fn neighbours_that_differ_in_one_fact_read_the_same_in_either_order() {
    for (a, b) in [
        ("  inline h from a:1", "  inline h from a:2"),
        ("  inline h from a:1", "  lambda h from a:1"),
        ("  lambda h from a:1 sees 1", "  lambda h from a:1 sees 2"),
        ("  block\n   var x", "  block\n   var y"),
        ("  block\n   block\n   block", "  block\n   block\n    block"),
        ("function h in K", "function h in L"),
        ("function h pcs 0..1", "function h pcs 1..2"),
        ("function h symbol s", "function h symbol t"),
    ] {
        let read = |first, second| golden(&format!("function f\n inline g from a:1\n{first}\n{second}")).unwrap();
        assert_eq!(read(a, b), read(b, a));
    }
}

#[test]
fn an_alias_is_no_part_of_the_canonical_form() {
    let mut aliased = Function { alias: Some("#*#f".into()), ..function("function f") };
    aliased.canonicalize();
    assert_eq!(aliased, function("function f"));
}
