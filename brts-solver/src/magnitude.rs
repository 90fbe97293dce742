//! Schoolbook arithmetic on natural numbers: little-endian 32-bit digits with no leading zero.

use std::cmp::Ordering;

pub(crate) type Digits = Vec<u32>;

fn trimmed(mut digits: Digits) -> Digits {
    while digits.last() == Some(&0) {
        digits.pop();
    }
    digits
}

pub(crate) fn from_u128(n: u128) -> Digits {
    trimmed(vec![n as u32, (n >> 32) as u32, (n >> 64) as u32, (n >> 96) as u32])
}

pub(crate) fn to_u128(a: &[u32]) -> Option<u128> {
    (a.len() <= 4).then(|| a.iter().rev().fold(0, |n, &digit| n << 32 | u128::from(digit)))
}

pub(crate) fn compare(a: &[u32], b: &[u32]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

pub(crate) fn add(a: &[u32], b: &[u32]) -> Digits {
    let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
    let mut sum = Vec::with_capacity(long.len() + 1);
    let (mut i, mut carry) = (0, 0);
    while i < long.len() {
        carry += long[i] as u64 + if i < short.len() { short[i] as u64 } else { 0 };
        sum.push(carry as u32);
        carry >>= 32;
        i += 1;
    }
    if carry != 0 {
        sum.push(carry as u32);
    }
    sum
}

/// `a - b`, for `a >= b`.
pub(crate) fn subtract(a: &[u32], b: &[u32]) -> Digits {
    let mut difference = Vec::with_capacity(a.len());
    let (mut i, mut borrow) = (0, 0);
    while i < a.len() {
        borrow += a[i] as i64 - if i < b.len() { b[i] as i64 } else { 0 };
        difference.push(borrow as u32);
        borrow >>= 32;
        i += 1;
    }
    trimmed(difference)
}

pub(crate) fn multiply(a: &[u32], b: &[u32]) -> Digits {
    let mut digits = vec![0; a.len() + b.len()];
    let product = &mut digits[..];
    for (i, &digit) in a.iter().enumerate() {
        let (mut j, mut carry) = (0, 0);
        while j < b.len() {
            carry += digit as u64 * b[j] as u64 + product[i + j] as u64;
            product[i + j] = carry as u32;
            carry >>= 32;
            j += 1;
        }
        product[i + j] = carry as u32;
    }
    trimmed(digits)
}

pub(crate) fn divide_by_digit(a: &[u32], divisor: u32) -> (Digits, u32) {
    let mut quotient = a.to_vec();
    let mut remainder = 0;
    for digit in quotient.iter_mut().rev() {
        let partial = remainder << 32 | *digit as u64;
        *digit = (partial / divisor as u64) as u32;
        remainder = partial % divisor as u64;
    }
    (trimmed(quotient), remainder as u32)
}

/// The quotient and remainder for a non-zero `b`, by Knuth's algorithm D.
pub(crate) fn divide(a: &[u32], b: &[u32]) -> (Digits, Digits) {
    if compare(a, b).is_lt() {
        return (Vec::new(), a.to_vec());
    }
    if let [digit] = b {
        let (quotient, remainder) = divide_by_digit(a, *digit);
        return (quotient, trimmed(vec![remainder]));
    }
    // With the divisor's top bit set, a digit guessed from the leading digits is at most 2 too large.
    let scale = 1 << b[b.len() - 1].leading_zeros();
    let divisor = multiply(&[scale], b);
    let mut rest = multiply(&[scale], a);
    rest.resize(a.len() + 1, 0);
    let n = divisor.len();
    let mut quotient = vec![0; a.len() - n + 1];
    for j in (0..quotient.len()).rev() {
        let window = &mut rest[j..=j + n];
        let leading = (window[n] as u64) << 32 | window[n - 1] as u64;
        let mut guess = (leading / divisor[n - 1] as u64).min(u32::MAX as u64) as i64;
        let mut carry = add_multiple(window, &divisor, -guess);
        while carry < 0 {
            guess -= 1;
            carry += add_multiple(window, &divisor, 1);
        }
        quotient[j] = guess as u32;
    }
    (trimmed(quotient), divide_by_digit(&rest, scale).0)
}

/// Adds `factor * b` to `window`, and returns the signed carry out of it.
fn add_multiple(window: &mut [u32], b: &[u32], factor: i64) -> i128 {
    let (mut i, mut carry) = (0, 0);
    while i < window.len() {
        carry += window[i] as i128 + if i < b.len() { factor as i128 * b[i] as i128 } else { 0 };
        window[i] = carry as u32;
        carry >>= 32;
        i += 1;
    }
    carry
}
