#![allow(warnings)]
use std::hint::black_box;
#[inline(never)] pub fn willow(c1: u32) {
    let mut d1: u32 = c1;
    d1 = 0u32;
    black_box(probe(1));
}
#[inline(never)] pub fn entry() { willow(1u32); }
#[inline(never)] #[unsafe(no_mangle)] pub extern "C" fn probe(site: i32) { black_box(site); }
fn main() { entry(); }
