//! The learnt clauses. Of each, one literal at least holds in any plan that meets the target.

use std::ops::Range;

use super::literal::Literal;
use super::trail::{Reason, Trail};

/// The store grows a little whenever it is halved, up to a limit that bounds the memory.
const FIRST_CAPACITY: usize = 3000;
const CAPACITY_STEP: usize = 150;
const MOST_CLAUSES: usize = 50_000;
const MOST_LITERALS: usize = 4_000_000;

struct Clause {
    /// Its first two literals are watched.
    start: u32,
    length: u32,
    /// How often it took part in a conflict, halved whenever the store is.
    uses: f32,
}

impl Clause {
    fn span(&self) -> Range<usize> {
        self.start as usize..(self.start + self.length) as usize
    }

    fn worth(&self) -> f32 {
        self.uses / self.length as f32
    }
}

#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    /// Another of its literals. While that holds, the clause need not be read.
    blocker: Literal,
}

pub struct Clauses {
    clauses: Vec<Clause>,
    literals: Vec<Literal>,
    /// By literal, the clauses to look at when it turns false.
    watches: Vec<Vec<Watch>>,
    capacity: usize,
}

impl Clauses {
    pub fn new(pairs: usize) -> Self {
        let watches = vec![Vec::new(); 2 * pairs];
        Self { clauses: Vec::new(), literals: Vec::new(), watches, capacity: FIRST_CAPACITY }
    }

    pub fn literals(&self, clause: u32) -> &[Literal] {
        &self.literals[self.clauses[clause as usize].span()]
    }

    pub fn note_use(&mut self, clause: u32) {
        self.clauses[clause as usize].uses += 1.0;
    }

    /// Adds a clause of two literals or more. None may turn false later than the first two.
    pub fn add(&mut self, literals: &[Literal], uses: f32) -> u32 {
        let (clause, start) = (self.clauses.len() as u32, self.literals.len() as u32);
        self.clauses.push(Clause { start, length: literals.len() as u32, uses });
        self.literals.extend_from_slice(literals);
        self.watches[literals[0].index()].push(Watch { clause, blocker: literals[1] });
        self.watches[literals[1].index()].push(Watch { clause, blocker: literals[0] });
        clause
    }

    /// Sets what follows from a literal that has turned false. The error is a clause that fails.
    #[inline]
    pub fn propagate(
        &mut self,
        lost: Literal,
        trail: &mut Trail,
        work: &mut u64,
    ) -> Result<(), u32> {
        let mut watches = std::mem::take(&mut self.watches[lost.index()]);
        let mut outcome = Ok(());
        *work += watches.len() as u64 / 2;
        watches.retain_mut(|watch| {
            if trail.holds(watch.blocker) || outcome.is_err() {
                return true;
            }
            *work += 2;
            let literals = &mut self.literals[self.clauses[watch.clause as usize].span()];
            let other = if literals[0] == lost { literals[1] } else { literals[0] };
            watch.blocker = other;
            if trail.holds(other) {
                return true;
            }
            if let Some(place) = (2..literals.len()).find(|&it| !trail.holds(!literals[it])) {
                (literals[0], literals[1], literals[place]) = (other, literals[place], lost);
                self.watches[literals[1].index()].push(*watch);
                return false;
            }
            if trail.holds(!other) {
                outcome = Err(watch.clause);
            } else {
                trail.set(other, Reason::Clause(watch.clause));
            }
            true
        });
        self.watches[lost.index()] = watches;
        outcome
    }

    pub fn is_full(&self) -> bool {
        self.clauses.len() > self.capacity || self.literals.len() > MOST_LITERALS
    }

    /// Keeps the more useful half. No decision may be in force, and nothing left to propagate.
    pub fn halve(&mut self, trail: &Trail) {
        let mut clauses = std::mem::take(&mut self.clauses);
        let literals = std::mem::take(&mut self.literals);
        // New lists, or each would keep the room that it once needed.
        self.watches.fill_with(Vec::new);
        clauses.retain(|clause| !literals[clause.span()].iter().any(|&it| trail.holds(it)));
        clauses.sort_by(|a, b| b.worth().total_cmp(&a.worth()));
        let mut open = Vec::new();
        for clause in clauses.iter().take(self.capacity / 2) {
            if self.literals.len() > MOST_LITERALS / 2 {
                break;
            }
            open.clear();
            open.extend(literals[clause.span()].iter().filter(|&&it| !trail.holds(!it)));
            self.add(&open, clause.uses / 2.0);
        }
        self.capacity = (self.capacity + CAPACITY_STEP).min(MOST_CLAUSES);
    }
}
