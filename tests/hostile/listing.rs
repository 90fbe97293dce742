//! The text of a program, from which its plain and checked sources are made. They agree line for line.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::claim::Claim;
use crate::syntax::{ProbeId, Program};

const ANNOTATIONS: [&str; 4] = ["#[brts::", "#[transition(", "#[requires(", "#[ensures("];

pub type Claims = BTreeMap<ProbeId, Claim>;

#[derive(Clone)]
pub struct Listing {
    lines: Vec<Line>,
}

#[derive(Clone)]
enum Line {
    Code(String),
    /// Where a claim about this probe goes.
    Slot(ProbeId),
}

/// Blanks the lines that hold annotations.
pub fn without_annotations(source: &str) -> String {
    let is_annotation = |line: &str| ANNOTATIONS.iter().any(|start| line.trim_start().starts_with(start));
    source.lines().flat_map(|line| [if is_annotation(line) { "" } else { line }, "\n"]).collect()
}

/// How many more brackets the text opens than it closes.
fn balance(text: &str) -> isize {
    text.chars().map(|c| isize::from("([{".contains(c)) - isize::from(")]}".contains(c))).sum()
}

impl Listing {
    pub fn new(program: &Program) -> Listing {
        let mut lines = Vec::new();
        for line in program.to_string().lines().map(str::trim) {
            lines.push(Line::Code(line.to_owned()));
            if let Some((id, _)) = line.strip_prefix("watch(").and_then(|rest| rest.split_once(',')) {
                lines.push(Line::Slot(ProbeId(id.parse().expect("a probe has a number"))));
            }
        }
        Listing { lines }
    }

    pub fn checked(&self, claims: &Claims) -> String {
        let (mut source, mut depth) = (String::new(), 0usize);
        for line in &self.lines {
            let text = match line {
                Line::Code(code) => code.clone(),
                Line::Slot(probe) => claims.get(probe).map_or_else(String::new, Claim::to_string),
            };
            depth = depth.saturating_sub(usize::from(text.starts_with(['}', ']'])));
            source += &format!("{}{text}\n", "    ".repeat(depth));
            depth += usize::from(text.ends_with(['{', '[']));
        }
        source
    }

    pub fn plain(&self) -> String {
        without_annotations(&self.checked(&Claims::new()))
    }

    pub fn checks_bounds(&self) -> bool {
        self.lines.iter().any(|line| matches!(line, Line::Code(code) if code.contains("check_bounds")))
    }

    /// The probe whose claim goes on this line. The first line is 1.
    pub fn probe_on(&self, line: usize) -> Option<ProbeId> {
        match self.lines.get(line.checked_sub(1)?)? {
            Line::Slot(probe) => Some(*probe),
            Line::Code(_) => None,
        }
    }

    /// The runs of lines that may be whole statements or items. An annotation alone is none.
    pub fn parts(&self) -> Vec<Range<usize>> {
        let code = |at: usize| match &self.lines[at] {
            Line::Code(code) => code.as_str(),
            Line::Slot(_) => "",
        };
        let starts = (0..self.lines.len())
            .filter(|at| !code(*at).is_empty() && !code(*at).starts_with([')', ']', '}']))
            .filter(|at| {
                !ANNOTATIONS.iter().chain(&["watch(", "let p0"]).any(|it| code(*at).starts_with(it))
            });
        let part = |start: usize| {
            let mut brackets = 0;
            let closes = |at: &usize| {
                brackets += balance(code(*at));
                brackets <= 0
            };
            Some(start..(start..self.lines.len()).find(closes)? + 1)
        };
        starts.filter_map(part).collect()
    }

    pub fn without(&self, parts: &[Range<usize>]) -> Listing {
        let kept =
            self.lines.iter().enumerate().filter(|(at, _)| !parts.iter().any(|part| part.contains(at)));
        Listing { lines: kept.map(|(_, line)| line.clone()).collect() }
    }
}
