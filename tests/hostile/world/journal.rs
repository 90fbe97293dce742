//! Runs programs, and prints what they do in the form that `trace.rs` reads.

use std::panic;
use std::pin::Pin;
use std::sync::atomic::{AtomicU32, Ordering};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

/// A batch runs for some milliseconds.
const PATIENCE: Duration = Duration::from_secs(20);

static TURNS: AtomicU32 = AtomicU32::new(0);

/// Each program is a list of runs.
pub fn run(programs: &[&[fn()]]) {
    std::thread::spawn(|| {
        std::thread::sleep(PATIENCE);
        eprintln!("it did not end");
        std::process::abort();
    });
    panic::set_hook(Box::new(|info| {
        let line = info.location().map_or(0, |location| location.line());
        let payload = info.payload();
        let (ty, message) = match payload.downcast_ref::<&str>() {
            Some(message) => ("&str", *message),
            None => ("String", payload.downcast_ref::<String>().map_or("", String::as_str)),
        };
        // Code that went through a procedural macro is spaced differently when `assert!` quotes it.
        let words = message.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        println!("panic line {line}, {ty}: {}", words.collect::<Vec<_>>().join(" "));
    }));
    for runs in programs {
        println!("program");
        for run in *runs {
            println!("run");
            TURNS.store(0, Ordering::Relaxed);
            _ = panic::catch_unwind(run);
        }
    }
}

pub fn note(what: &str) {
    println!("note {what}");
}

pub fn show(value: &dyn std::fmt::Debug) {
    println!("note {value:?}");
}

pub fn watch(probe: u32, values: &[i128]) {
    let values: String = values.iter().map(|value| format!(" {value}")).collect();
    println!("watch {probe}{values}");
}

pub fn guard(holds: bool, what: &str) {
    println!("{} {what}", if holds { "guard" } else { "breach" });
}

/// Ends every `while` loop.
pub fn fuel() -> bool {
    TURNS.fetch_add(1, Ordering::Relaxed) < 5
}

pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    let mut future = std::pin::pin!(future);
    loop {
        if let Poll::Ready(value) = future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return value;
        }
    }
}

/// A future that is pending once.
pub struct Pause(pub bool);

impl Future for Pause {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, _: &mut Context) -> Poll<()> {
        if std::mem::take(&mut self.0) { Poll::Pending } else { Poll::Ready(()) }
    }
}
