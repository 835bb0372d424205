//! LLVM's operations on one number, or on one element of a vector. The caller cuts each result to its width.
//!
//! There is no poison: an operation gives what a machine would, since that is what a debugger would see.

use std::cmp::Ordering;

use crate::observe::{float_of_bits, sign_extended};

/// NaN at a width that no float has.
pub fn float(bits: u128, width: u32) -> f64 {
    float_of_bits(bits, (width / 8).into()).unwrap_or(f64::NAN)
}

pub fn float_bits(value: f64, width: u32) -> u128 {
    if width == 32 { (value as f32).to_bits().into() } else { value.to_bits().into() }
}

pub fn binary(opcode: &str, a: u128, b: u128, width: u32) -> Option<u128> {
    let ([signed_a, signed_b], [x, y]) = ([a, b].map(|n| sign_extended(n, width)), [a, b].map(|n| float(n, width)));
    let count = u32::try_from(b).unwrap_or(u32::MAX);
    Some(match opcode {
        "add" => a.wrapping_add(b),
        "sub" => a.wrapping_sub(b),
        "mul" => a.wrapping_mul(b),
        "and" => a & b,
        "or" => a | b,
        "xor" => a ^ b,
        "udiv" => a.checked_div(b).unwrap_or(0),
        "urem" => a.checked_rem(b).unwrap_or(0),
        "sdiv" => signed_a.checked_div(signed_b).unwrap_or(0).cast_unsigned(),
        "srem" => signed_a.checked_rem(signed_b).unwrap_or(0).cast_unsigned(),
        "shl" => a.unbounded_shl(count),
        "lshr" => a.unbounded_shr(count),
        "ashr" => signed_a.unbounded_shr(count).cast_unsigned(),
        "umin" => a.min(b),
        "umax" => a.max(b),
        "smin" => signed_a.min(signed_b).cast_unsigned(),
        "smax" => signed_a.max(signed_b).cast_unsigned(),
        "fadd" => float_bits(x + y, width),
        "fsub" => float_bits(x - y, width),
        "fmul" => float_bits(x * y, width),
        "fdiv" => float_bits(x / y, width),
        "frem" => float_bits(x % y, width),
        "minnum" | "minimum" | "minimumnum" => float_bits(x.min(y), width),
        "maxnum" | "maximum" | "maximumnum" => float_bits(x.max(y), width),
        "copysign" => float_bits(x.copysign(y), width),
        _ => return None,
    })
}

pub fn compare(opcode: &str, predicate: &str, a: u128, b: u128, width: u32) -> Option<bool> {
    let (first, relation) = predicate.split_at_checked(predicate.len().saturating_sub(2))?;
    let order = match (opcode, first) {
        ("fcmp", _) => float(a, width).partial_cmp(&float(b, width)),
        (_, "s") => Some(sign_extended(a, width).cmp(&sign_extended(b, width))),
        _ => Some(a.cmp(&b)),
    };
    let holds = match (predicate, relation) {
        ("true" | "ord", _) => |_| true,
        ("false" | "uno", _) => |_| false,
        (_, "eq") => Ordering::is_eq,
        (_, "ne") => Ordering::is_ne,
        (_, "lt") => Ordering::is_lt,
        (_, "le") => Ordering::is_le,
        (_, "gt") => Ordering::is_gt,
        (_, "ge") => Ordering::is_ge,
        _ => return None,
    };
    Some(order.map_or(first == "u" || predicate == "true", holds))
}

pub fn cast(opcode: &str, bits: u128, from: u32, to: u32) -> Option<u128> {
    Some(match opcode {
        "trunc" | "zext" | "ptrtoint" | "ptrtoaddr" | "inttoptr" | "addrspacecast" => bits,
        "sext" => sign_extended(bits, from).cast_unsigned(),
        "fpext" | "fptrunc" => float_bits(float(bits, from), to),
        "fptosi" => (float(bits, from) as i128).cast_unsigned(),
        "fptoui" => float(bits, from) as u128,
        "sitofp" if to == 32 => (sign_extended(bits, from) as f32).to_bits().into(),
        "uitofp" if to == 32 => (bits as f32).to_bits().into(),
        "sitofp" => float_bits(sign_extended(bits, from) as f64, to),
        "uitofp" => float_bits(bits as f64, to),
        _ => return None,
    })
}
