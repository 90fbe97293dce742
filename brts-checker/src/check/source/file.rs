//! A source file, and where a token stands in it.

extern crate proc_macro;

use std::cell::OnceCell;
use std::iter::successors;
use std::path::PathBuf;
use std::rc::Rc;

use brts_syntax::parse::words;
use proc_macro2::Span;

use super::mask::masked;
use super::scan::{attributes, is_inert};
use super::words::{first_word, is_word, last_word};

#[derive(Default)]
pub struct SourceFile {
    pub path: PathBuf,
    pub original: String,
    /// Masked.
    pub text: String,
    landmarks: OnceCell<Landmarks>,
}

struct Landmarks {
    line_starts: Vec<usize>,
    /// The position of each bracket, and that of the innermost one that is open after it.
    brackets: Vec<(usize, Option<usize>)>,
}

/// Where a word is written.
pub struct Spot {
    pub(super) file: Rc<SourceFile>,
    pub(super) at: usize,
}

impl SourceFile {
    pub fn read(path: PathBuf) -> Option<SourceFile> {
        let original = std::fs::read_to_string(&path).ok()?;
        Some(SourceFile { path, text: masked(&original), original, landmarks: OnceCell::new() })
    }

    fn landmarks(&self) -> &Landmarks {
        self.landmarks.get_or_init(|| {
            let (mut line_starts, mut brackets, mut open) = (vec![0], Vec::new(), Vec::new());
            for (at, byte) in self.text.bytes().enumerate() {
                match byte {
                    b'\n' => line_starts.push(at + 1),
                    b'(' | b'[' | b'{' => {
                        open.push(at);
                        brackets.push((at, Some(at)));
                    }
                    b')' | b']' | b'}' => {
                        open.pop();
                        brackets.push((at, open.last().copied()));
                    }
                    _ => {}
                }
            }
            Landmarks { line_starts, brackets }
        })
    }

    /// The innermost bracket that is open at this byte.
    pub fn scope(&self, at: usize) -> Option<usize> {
        let brackets = &self.landmarks().brackets;
        brackets[..brackets.partition_point(|(position, _)| *position < at)].last()?.1
    }

    /// The text before each bracket that is open at this byte, from the inside out.
    fn openers(&self, at: usize) -> impl Iterator<Item = &str> {
        successors(self.scope(at), |open| self.scope(*open)).map(|open| self.text[..open].trim_end())
    }

    /// Whether this byte is in the definition or the call of a macro, which may put it anywhere.
    pub fn is_in_a_macro(&self, at: usize) -> bool {
        self.openers(at).any(|before| last_word(before).0.ends_with('!'))
    }

    /// The name of the `macro_rules!` that this byte is in.
    pub fn macro_around(&self, at: usize) -> Option<&str> {
        self.openers(at).map(last_word).find_map(|(before, name)| {
            (last_word(before.strip_suffix('!')?).1 == "macro_rules").then_some(name)
        })
    }

    /// What stands before this byte in the header of its item, attributes included.
    pub fn preamble(&self, at: usize) -> &str {
        let mut depth = 0;
        let is_outside = |c| {
            depth += i32::from(matches!(c, ']' | ')')) - i32::from(matches!(c, '[' | '('));
            depth < 0 || (depth == 0 && matches!(c, ';' | '{' | '}'))
        };
        self.text[..at].rsplit(is_outside).next().unwrap_or_default()
    }

    /// Each place where this is a whole word, with the text after it.
    pub fn occurrences<'f>(&'f self, word: &'f str) -> impl Iterator<Item = (usize, &'f str)> {
        self.text.match_indices(word).filter_map(move |(at, _)| {
            let (found, rest) = first_word(&self.text[at..]);
            (found == word && !self.text[..at].ends_with(is_word)).then(|| (at, rest.trim_start()))
        })
    }
}

impl Spot {
    /// `None` unless a file has this word at this span. A doctest has none, nor what a procedural macro writes.
    pub fn of(word: &str, span: Span) -> Option<Spot> {
        let (file, span) = (SourceFile::of(span)?, span.unwrap());
        let line = *file.landmarks().line_starts.get(span.line().checked_sub(1)?)?;
        let at = line + file.original[line..].char_indices().nth(span.column().checked_sub(1)?)?.0;
        let is_rust = file.path.extension().is_some_and(|extension| extension == "rs");
        (is_rust && file.text.get(at..)?.starts_with(word)).then_some(Spot { file, at })
    }

    /// Whether the item here stands right in a module, and no macro moves it before the attribute sees it.
    pub fn is_in_a_module(&self) -> bool {
        let Spot { file, at } = self;
        let mut above = attributes(file.preamble(*at)).take_while(|it| !it.contains("br_typestate"));
        let opens_a_module = |before| last_word(last_word(before).0).1 == "mod";
        file.openers(*at).next().is_none_or(opens_a_module) && !file.is_in_a_macro(*at) && above.all(is_inert)
    }

    /// Whether a glob import beside the item here seems to bring in another of the file's functions by this name.
    pub fn hides_a_globbed_function(&self, name: &str) -> bool {
        let (file, scope) = (&self.file, self.file.scope(self.at));
        let imports = || file.occurrences("use").filter(|(at, _)| file.scope(*at) == scope);
        let globs = || imports().filter_map(|(_, rest)| rest.split(';').next()).filter(|it| it.contains('*'));
        let is_globbed = |at: usize| {
            let is_parent = scope.is_some_and(|open| file.scope(open) == file.scope(at));
            let module = file.openers(at).next().map_or("crate", |before| last_word(before).1);
            globs().flat_map(words).any(|word| word == module || (is_parent && word == "super"))
        };
        file.occurrences(name).any(|(at, _)| last_word(&file.text[..at]).1 == "fn" && is_globbed(at))
    }
}
