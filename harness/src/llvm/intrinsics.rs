//! The functions named `llvm.*` that only compute.

use super::arithmetic::{binary, cast, float, float_bits};
use super::operands::IrValue;
use super::types::{IrShape, IrType};
use crate::observe::{sign_extended, truncated};

/// `name` has no `llvm.`, and may end in its types.
pub fn compute(name: &str, arguments: &[IrValue], result: &IrType) -> Option<Vec<u128>> {
    let (words, first) = (name.split('.').collect::<Vec<_>>(), arguments.first()?);
    let width = first.ty.width();
    let at = |index: usize| [0, 1, 2].map(|nth| arguments.get(nth).map_or(0, |argument| argument.lane(index)));
    let each = 0..first.lanes.len();
    match words[..] {
        ["vector", "reduce", operation, ..] => {
            let mut lanes = arguments.iter().flat_map(|argument| &argument.lanes).copied();
            let start = lanes.next()?;
            Some(vec![lanes.try_fold(start, |sum, lane| Some(truncated(binary(operation, sum, lane, width)?, width)))?])
        }
        [operation, "with", "overflow", ..] if matches!(first.ty.shape, IrShape::Integer(_)) => {
            let [a, b, _] = at(0);
            Some(vec![binary(operation.get(1..)?, a, b, width)?, exact(operation, a, b, width).is_none().into()])
        }
        [operation @ ("fptosi" | "fptoui"), "sat", ..] => {
            each.map(|index| saturated_cast(operation, at(index)[0], width, result.width())).collect()
        }
        [operation, "sat", ..] => each.map(|index| saturated(operation, at(index), width)).collect(),
        [operation, ..] => each.map(|index| of_numbers(operation, at(index), width)).collect(),
        [] => None,
    }
}

fn of_numbers(operation: &str, [a, b, c]: [u128; 3], width: u32) -> Option<u128> {
    let (count, unused) = ((c % u128::from(width)) as u32, 128 - width);
    let [x, y, z] = [a, b, c].map(|bits| float(bits, width));
    Some(match operation {
        "expect" | "ssa" | "threadlocal" => a,
        "abs" => sign_extended(a, width).unsigned_abs(),
        "ctpop" => a.count_ones().into(),
        "ctlz" => (a.leading_zeros() - unused).into(),
        "cttz" => a.trailing_zeros().min(width).into(),
        "bswap" => a.swap_bytes() >> unused,
        "bitreverse" => a.reverse_bits() >> unused,
        "fshl" => a << count | b.unbounded_shr(width - count),
        "fshr" => a.unbounded_shl(width - count) | b >> count,
        "ucmp" => (a.cmp(&b) as i128).cast_unsigned(),
        "scmp" => (sign_extended(a, width).cmp(&sign_extended(b, width)) as i128).cast_unsigned(),
        "fabs" => float_bits(x.abs(), width),
        "trunc" => float_bits(x.trunc(), width),
        "fmuladd" | "fma" => float_bits(x * y + z, width),
        _ => return binary(operation, a, b, width),
    })
}

/// For operations such as `sadd` and `umul`. `None` if the result does not fit.
fn exact(operation: &str, a: u128, b: u128, width: u32) -> Option<u128> {
    let [signed_a, signed_b] = [a, b].map(|bits| sign_extended(bits, width));
    let unsigned = |result: Option<u128>| result.filter(|&bits| bits == truncated(bits, width));
    let signed = |result: Option<i128>| result.filter(|&n| n == sign_extended(n as u128, width)).map(|n| n as u128);
    match operation {
        "uadd" => unsigned(a.checked_add(b)),
        "usub" => unsigned(a.checked_sub(b)),
        "umul" => unsigned(a.checked_mul(b)),
        "sadd" => signed(signed_a.checked_add(signed_b)),
        "ssub" => signed(signed_a.checked_sub(signed_b)),
        _ => signed(signed_a.checked_mul(signed_b)),
    }
}

fn saturated(operation: &str, [a, b, _]: [u128; 3], width: u32) -> Option<u128> {
    let least_signed = 1 << (width - 1);
    let limit = match operation {
        "uadd" => u128::MAX,
        "usub" => 0,
        "sadd" | "ssub" if sign_extended(a, width) < 0 => least_signed,
        "sadd" | "ssub" => least_signed - 1,
        _ => return None,
    };
    Some(exact(operation, a, b, width).unwrap_or(limit))
}

fn saturated_cast(operation: &str, bits: u128, from: u32, to: u32) -> Option<u128> {
    let (wide, most_signed) = (cast(operation, bits, from, 128)?, i128::MAX >> (128 - to));
    Some(match operation {
        "fptosi" => wide.cast_signed().clamp(-most_signed - 1, most_signed).cast_unsigned(),
        _ => wide.min(truncated(u128::MAX, to)),
    })
}
