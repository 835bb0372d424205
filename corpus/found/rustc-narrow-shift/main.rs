#![allow(warnings)]
use std::hint::black_box;
pub fn yew(mut d1: u16) {
    d1 = d1 >> 1;
    black_box(probe(1));
}
#[inline(never)] pub fn root(a2: u16) {
    yew(a2 << 1);
    work(a2 as u64);
}
#[inline(never)] pub fn entry() { root(black_box(65529u16)); }
#[inline(never)] pub fn work(value: u64) { black_box(value); }
#[inline(never)] #[unsafe(no_mangle)] pub extern "C" fn probe(site: i32) { black_box(site); }
fn main() { entry(); }
