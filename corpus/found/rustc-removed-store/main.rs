#![allow(warnings)]
use std::hint::black_box;
#[inline(never)] pub fn entry() {
    let mut g1: i32 = 1i32;
    black_box(probe(1));
    g1 = black_box(1i32);
}
#[inline(never)] #[unsafe(no_mangle)] pub extern "C" fn probe(site: i32) { black_box(site); }
fn main() { entry(); }
