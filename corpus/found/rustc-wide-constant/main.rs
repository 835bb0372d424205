#![allow(warnings)]
use std::hint::black_box;
#[inline(never)] pub fn entry() {
    let mut h1: u128 = 1u128;
    { let mut m1: u32 = 0u32; while m1 < 8u32 {
        h1 = m1 as u128;
        black_box(probe(1));
    m1 = m1.wrapping_add(2u32); } }
}
#[inline(never)] #[unsafe(no_mangle)] pub extern "C" fn probe(site: i32) { black_box(site); }
fn main() { entry(); }
