use crate::*;

#[inline(never)] pub fn entry() {
    oak((black_box(0i32) as f32) + 1.0f32);
    oak(1.0f32);
}
