//! The tuned stage loop: try the candidates, apply the rules, place the winner.

use std::cmp::Reverse;
use std::sync::Arc;

use fearless_simd::Simd;

use super::candidates::CandidateSet;
use super::slots;
use super::state::StageState;
use super::tracker::JobTracker;
use super::trials::{LANES, Score, TrialResult, Trials};
use crate::construct::CandidateRule;
use crate::construct::rules::{CAPACITY, TIE_MARGIN};
use crate::construct::trace::{Rule, Stage, Trial};
use crate::model::{Equipment, Plan, Shop, Time};
use crate::util::Bits;
use crate::util::{Stop, Stopped};

#[derive(Default)]
pub struct Scratch {
    candidates: CandidateSet,
    scores: [f64; CAPACITY],
    /// This stage's jobs and scores: kept for a trace, and to compare all candidates.
    trials: Vec<(usize, Score)>,
}

/// The winner of a stage.
#[derive(Clone, Copy)]
struct Choice {
    job: usize,
    /// Absent if it won under rule 1.
    score: Option<Score>,
}

pub struct Run<'a> {
    pub shop: &'a Shop,
    pub candidate_rule: CandidateRule,
    pub state: &'a mut StageState,
    pub scratch: &'a mut Scratch,
    pub plan: &'a mut Plan,
    pub trace: Option<&'a mut Vec<Stage>>,
    pub stop: &'a Stop,
}

impl<'a> Run<'a> {
    /// Known to be absent when the loop is compiled for a tracker that takes none.
    #[inline(always)]
    fn equipment<F: JobTracker>(&self) -> Option<&'a Equipment> {
        if F::TAKES_EQUIPMENT { self.shop.equipment().map(Arc::as_ref) } else { None }
    }

    #[inline(never)]
    pub fn all_stages<S: Simd>(
        mut self,
        simd: S,
        tracker: &mut impl JobTracker,
    ) -> Result<(), Stopped> {
        // Everything below is inlined here, so that it is compiled for the chosen instructions.
        simd.vectorize(
            #[inline(always)]
            move || {
                tracker.open(simd, self.shop, self.candidate_rule, self.state, self.stop)?;
                for _ in 0..self.shop.operation_count() {
                    self.stop.check()?;
                    let choice = match self.candidate_rule {
                        CandidateRule::Conflict => self.choose_from_conflict_set(simd, tracker),
                        CandidateRule::All => self.choose_from_all(simd, tracker)?,
                    };
                    self.place(simd, tracker, choice);
                }
                self.plan.makespan = self.state.target;
                Ok(())
            },
        )
    }

    #[inline(always)]
    fn choose_from_conflict_set<S: Simd, F: JobTracker>(
        &mut self,
        simd: S,
        tracker: &mut F,
    ) -> Choice {
        if let Some(job) =
            tracker.conflict_set(simd, self.shop, self.state, &mut self.scratch.candidates)
        {
            // No other job reaches the machine before a lone candidate ends, unless it is held up.
            if self.equipment::<F>().is_none() {
                return Choice { job, score: None };
            }
            self.set_sole_candidate(tracker, job);
        }
        let TrialResult { delays_nobody, tied_for_best: tied } =
            match self.scratch.candidates.len.div_ceil(LANES) {
                1 => self.try_candidates::<S, F, 1>(simd, tracker),
                2 => self.try_candidates_apart::<S, 2>(simd, tracker),
                _ => self.try_candidates_apart::<S, 4>(simd, tracker),
            };
        let Scratch { candidates, scores, trials } = &mut *self.scratch;
        if let Some(job) = delays_nobody.ones().map(|place| candidates.job_at(place)).min() {
            return Choice { job, score: None };
        }
        if self.trace.is_some() {
            trials.clear();
            trials.extend(
                (0..candidates.len).map(|place| (candidates.job_at(place), Score(scores[place]))),
            );
        }
        let mut winner = tied.trailing_zeros() as usize;
        if !tied.is_power_of_two() {
            let rank = |&place: &usize| tie_break(tracker, self.state, candidates.job_at(place));
            winner = tied.ones().min_by_key(rank).unwrap_or(winner);
        }
        Choice { job: candidates.job_at(winner), score: Some(Score(scores[winner])) }
    }

    #[inline(always)]
    fn choose_from_all<S: Simd>(
        &mut self,
        simd: S,
        tracker: &mut impl JobTracker,
    ) -> Result<Choice, Stopped> {
        self.scratch.trials.clear();
        let mut best = f64::NEG_INFINITY;
        for job in 0..self.shop.job_count() {
            if tracker.next_operation(job).is_none() {
                continue;
            }
            self.stop.check()?;
            self.set_sole_candidate(tracker, job);
            if self.try_candidates_apart::<S, 2>(simd, tracker).delays_nobody != 0 {
                return Ok(Choice { job, score: None });
            }
            self.scratch.trials.push((job, Score(self.scratch.scores[0])));
            best = best.max(self.scratch.scores[0]);
        }
        let tied =
            self.scratch.trials.iter().filter(|&&(_, Score(score))| score >= best - self.margin());
        let &(job, score) = tied
            .min_by_key(|(job, _)| tie_break(tracker, self.state, *job))
            .expect("a stage has a candidate");
        Ok(Choice { job, score: Some(score) })
    }

    #[inline(always)]
    fn set_sole_candidate(&mut self, tracker: &impl JobTracker, job: usize) {
        let candidate = tracker.candidate(self.state, job);
        self.scratch.candidates.open(candidate.machine);
        self.scratch.candidates.push(candidate);
    }

    #[inline(always)]
    fn try_candidates<S: Simd, F: JobTracker, const N: usize>(
        &mut self,
        simd: S,
        tracker: &mut F,
    ) -> TrialResult {
        let equipment = self.equipment::<F>();
        if let Some(equipment) = equipment {
            slots::assign_slots(self.state, equipment, &mut self.scratch.candidates);
        }
        let (candidates, is_traced) = (&self.scratch.candidates, self.trace.is_some());
        let mut trials =
            Trials::<S, N>::open(simd, self.state, candidates, self.margin(), is_traced);
        if equipment.is_some() {
            trials.use_slots();
        }
        tracker.charge(simd, &mut trials);
        trials.close(&mut self.scratch.scores)
    }

    /// Out of line, which leaves the registers of the stage loop to the common small candidate set.
    #[inline(never)]
    fn try_candidates_apart<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        tracker: &mut impl JobTracker,
    ) -> TrialResult {
        simd.vectorize(
            #[inline(always)]
            || self.try_candidates::<S, _, N>(simd, tracker),
        )
    }

    #[inline(always)]
    fn place<S: Simd, F: JobTracker>(&mut self, simd: S, tracker: &mut F, choice: Choice) {
        let Choice { job, score } = choice;
        let operation = tracker.next_operation(job).expect("the winner is unfinished");
        let winner = tracker.candidate(self.state, job);
        let (mut start, mut end) = (winner.start, winner.start + winner.duration);
        let mut reopens = end;
        if let Some(equipment) = self.equipment::<F>() {
            let slot = slots::slot(self.state, equipment, winner.machine, start, winner.duration);
            (start, end, reopens) = (slot.start, slot.end, slot.reopens);
            self.state.units[slot.unit] = end;
            self.plan.assign(self.shop, operation, slot.unit);
        }
        self.plan.starts[operation] = start;
        if self.trace.is_some() {
            self.record(choice, operation, start, end);
        }
        // The overrun also covers every job that must now wait at this machine.
        self.state.target += score.map_or(0, Score::overrun);
        if self.equipment::<F>().is_some() {
            self.state.cover(end);
        }
        let machine = &mut self.state.machines[winner.machine];
        machine.free = reopens;
        machine.work_left -= winner.duration;
        tracker.advance(simd, self.shop, self.state, job, end);
    }

    #[cold]
    fn record(&mut self, choice: Choice, operation: usize, start: Time, end: Time) {
        let Choice { job, score } = choice;
        let overrun = score.map_or(0, Score::overrun);
        let (rule, mut trials) = if score.is_none() {
            (Rule::DelaysNobody, vec![Trial { job, overrun, utility: None }])
        } else {
            let trials = self.scratch.trials.iter().map(|&(job, score)| Trial {
                job,
                overrun: score.overrun(),
                utility: score.utility(),
            });
            (if overrun > 0 { Rule::LeastOverrun } else { Rule::LargestUtility }, trials.collect())
        };
        trials.sort_unstable_by_key(|trial| trial.job);
        let target = self.state.target;
        let unit = self.plan.units.get(operation).copied().unwrap_or(0);
        if let Some(trace) = &mut self.trace {
            let machine = self.shop.machine(operation);
            trace.push(Stage {
                job,
                operation,
                machine,
                unit,
                start,
                end,
                rule,
                target,
                overrun,
                trials,
            });
        }
    }

    #[inline(always)]
    fn margin(&self) -> f64 {
        TIE_MARGIN * self.shop.longest_duration() as f64
    }
}

/// Ties go to the most work left, then to the lowest job index.
#[inline(always)]
fn tie_break(tracker: &impl JobTracker, state: &StageState, job: usize) -> (Reverse<Time>, usize) {
    (Reverse(tracker.candidate(state, job).work_left), job)
}
