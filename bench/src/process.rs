//! Runs commands, and measures them.

use std::io;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Result;

/// What a command and its children have used.
#[derive(Clone, Copy)]
pub struct Usage {
    /// User and system time, in seconds.
    pub cpu: f64,
    /// Elapsed time, in seconds.
    pub wall: f64,
    /// The peak resident size of the largest process, in MiB.
    pub memory: f64,
}

impl Usage {
    fn least(self, other: Usage) -> Usage {
        Usage {
            cpu: self.cpu.min(other.cpu),
            wall: self.wall.min(other.wall),
            memory: self.memory.min(other.memory),
        }
    }
}

/// The standard output of a command that must succeed.
pub fn output(command: &mut Command) -> Result<String> {
    let output =
        command.stderr(Stdio::inherit()).output().map_err(|error| format!("{command:?}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{command:?}: {}", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// Runs a command that must succeed.
pub fn measure(command: &mut Command) -> Result<Usage> {
    let start = Instant::now();
    let id = command.spawn().map_err(|error| format!("{command:?}: {error}"))?.id().try_into()?;
    let mut status = 0;
    // SAFETY: all zeros are a valid `rusage`, and both pointers outlive the call.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        if libc::wait4(id, &mut status, 0, &mut usage) != id {
            return Err(io::Error::last_os_error().into());
        }
        usage
    };
    if status != 0 {
        return Err(format!("{command:?} failed").into());
    }
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Ok(Usage {
        cpu: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        wall: start.elapsed().as_secs_f64(),
        memory: usage.ru_maxrss as f64 / 1024.0,
    })
}

/// The least that each of two sides uses in some rounds. They take turns, so that both meet the same noise.
pub fn best_of<T>(rounds: usize, sides: &[T; 2], run: impl Fn(&T) -> Result<Usage>) -> Result<[Usage; 2]> {
    let mut best = [run(&sides[0])?, run(&sides[1])?];
    for _ in 1..rounds {
        for (best, side) in best.iter_mut().zip(sides) {
            *best = best.least(run(side)?);
        }
    }
    Ok(best)
}
