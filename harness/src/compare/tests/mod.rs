mod block_lines;
mod check;
mod exact;
mod missing;
mod outline;
mod packed;

use super::*;
use crate::model::{GOLDEN_HEADER, Golden, ScopeTree};

fn golden(text: &str) -> Golden {
    Golden::parse(format!("{GOLDEN_HEADER}{text}").as_bytes()).unwrap()
}

fn tree(text: &str) -> ScopeTree {
    golden(text).tree
}

fn text(golden: &PackedGolden) -> String {
    let mut bytes = Vec::new();
    golden.write_text(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// Each difference without its diff.
fn brief(differences: &[Difference]) -> String {
    let head =
        |difference: &Difference| difference.to_string().lines().take(3).map(str::trim).collect::<Vec<_>>().join(" ");
    differences.iter().map(head).collect::<Vec<_>>().join("\n").replace("found:    ", "found: ")
}

const BUILT: &str = "function main pcs 0..20
  var i scope 2..20 at reg 1
  inline outer from /build/src/a.c:9:11 pcs 4..12
    param x at reg 2 pcs 4..8
    block pcs 6..10
      var t at reg 3
      inline inner from ../inc/b.h:5:3 pcs 6..8
        param y at reg 4
  line 0..20 /build/src/a.c:1";

const WRITTEN: &str = "function main
  var i
  inline outer from a.c:9
    var t
    var x
    inline inner from b.h:5
      var y
";
