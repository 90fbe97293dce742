//! The client whose instructions are counted. Its argument names the job.

use brts::br_typestate;
use stack::Stack;
use std::hint::black_box;

/// Evaluates a postfix program. The proof needs none of its arithmetic.
#[br_typestate(uses(Stack))]
fn evaluate(code: &[u8]) -> u64 {
    let mut stack = Stack::new();
    stack.start();
    for &byte in code {
        if byte % 3 != 0 && stack.height() >= 2 {
            let (right, left) = (stack.pop(), stack.pop());
            stack.push(left.wrapping_mul(31) ^ right);
        } else {
            stack.push(u64::from(byte));
        }
    }
    let mut result = 0;
    while stack.height() > 0 {
        result ^= stack.pop();
    }
    result
}

/// Counts what it pushes, and pops as many. The proof relies on that count.
#[br_typestate(uses(Stack))]
fn tally(code: &[u8]) -> u64 {
    let mut stack = Stack::new();
    stack.start();
    let mut pushed: usize = 0;
    for &byte in code {
        if byte % 3 != 0 {
            stack.push(u64::from(byte));
            pushed += 1;
        }
    }
    let mut result = 0;
    for _ in 0..pushed {
        result = stack.pop() ^ (result << 1);
    }
    result
}

fn main() {
    let job = match std::env::args().nth(1).as_deref() {
        Some("evaluate") => evaluate,
        Some("tally") => tally,
        other => panic!("there is no job {other:?}"),
    };
    let code: Vec<u8> = (0..10_000_u32).map(|i| (i.wrapping_mul(2_654_435_761) >> 24) as u8).collect();
    let results = (0..200).map(|_| black_box(job)(black_box(&code)));
    println!("{}", results.fold(0, u64::wrapping_add));
}
