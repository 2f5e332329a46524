//! A range of years, seasons or periods.

/// Some positions, from 0, with both ends among them. Where `last` is before `first`, it wraps round the year's end.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub(super) first: u32,
    pub(super) last: u32,
}

impl Span {
    pub fn new(first: usize, last: usize) -> Self {
        Self { first: first as u32, last: last as u32 }
    }

    pub fn one(position: usize) -> Self {
        Self::new(position, position)
    }

    /// One name, or `FIRST..LAST`. A name that has `..` in it is found first.
    pub fn read(text: &str, find: impl Fn(&str) -> Option<usize>) -> Option<Self> {
        const LONGEST: usize = 500;
        if let Some(position) = find(text) {
            return Some(Self::one(position));
        }
        let mut splits = (0..text.len().min(LONGEST)).filter(|&at| text.as_bytes()[at..].starts_with(b".."));
        splits.find_map(|at| Some(Self::new(find(text[..at].trim())?, find(text[at + 2..].trim())?)))
    }

    /// Its position, where it has just one.
    pub fn single(self) -> Option<usize> {
        (self.first == self.last).then_some(self.first as usize)
    }

    pub fn wraps(self) -> bool {
        self.last < self.first
    }

    pub fn holds(self, position: usize) -> bool {
        let has_started = position >= self.first as usize;
        let has_ended = position > self.last as usize;
        if self.wraps() { has_started || !has_ended } else { has_started && !has_ended }
    }

    pub fn spelled(self, name: impl Fn(usize) -> String) -> String {
        match self.single() {
            Some(position) => name(position),
            None => format!("{}..{}", name(self.first as usize), name(self.last as usize)),
        }
    }
}
