//! A shop in the core's form, and what can be computed from it.

use std::cell::RefCell;
use std::time::Duration;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use titov_core::construct::{CandidateRule, Kernel, Options, Solver, Stage};
use titov_core::model::Clock;
use titov_core::place::{self, Fit, Mending, PlacingOrder};
use titov_core::search::{Budget, Search};
use titov_core::{Equipment, Plan, ShopError, Time, Value, Watch, bound, prove};

use crate::constraints::GivenConstraints;
use crate::errors::bad_instance;
use crate::interrupt::interruptibly;
use crate::memory::Footprint;
use crate::objective::Terms;
use crate::plan::{Initial, PlanTuple, from_python, to_python};
use crate::search::deadline_in;

/// Work on up to this many operations is over too soon to need a thread that watches for Ctrl-C.
const QUICK_OPERATIONS: usize = 4000;
const QUICK_OPERATIONS_TRYING_ALL: usize = 200;
const QUICK_OPERATIONS_TO_PLACE: usize = 50_000;
const QUICK_OPERATIONS_FOR_BOUND: usize = 100_000;
/// The allowance for a shop that is not plain, whose stages take longer.
const GENERAL_SLOWDOWN: usize = 10;

/// Trials may pass a time limit by this much, so that few of them always give the same plan.
const TRIALS_GRACE: Duration = Duration::from_millis(150);

thread_local! {
    /// Serves the quick shops. A large one has a thread of its own, whose memory goes with it.
    static SOLVER: RefCell<Solver> = RefCell::default();
}

/// `(job, machine, unit, start, end, rule, target, overrun, [(job, overrun, utility)])`
type StageTuple = (usize, usize, u32, Time, Time, u8, Time, Time, Vec<(usize, Time, Option<f64>)>);

type Spans = Vec<[Time; 2]>;

/// `(calendars, [(calendar, [(available, downtime)])])`, by machine and then by unit
type EquipmentTuple = (Vec<Spans>, Vec<(Option<usize>, Vec<(Time, Spans)>)>);

/// `(spans, horizon)`
type ClockTuple = (Option<Spans>, Time);

pub fn options(all_candidates: bool, portable: bool, sparse: bool) -> Options {
    let candidate_rule = if all_candidates { CandidateRule::All } else { CandidateRule::Conflict };
    Options { candidate_rule, kernel: Kernel { portable, sparse, general: false } }
}

#[pyclass(frozen, module = "titov._native")]
pub struct Shop(pub titov_core::Shop);

impl Shop {
    /// Whether even the worst shape of this size is done before Ctrl-C could be missed.
    fn is_quick(&self, candidate_rule: CandidateRule) -> bool {
        let mut most = match candidate_rule {
            CandidateRule::Conflict => QUICK_OPERATIONS,
            CandidateRule::All => QUICK_OPERATIONS_TRYING_ALL,
        };
        if !self.0.is_plain() {
            most /= GENERAL_SLOWDOWN;
        }
        self.0.operation_count() <= most
    }

    fn is_quick_to_place(&self) -> bool {
        self.0.operation_count() <= QUICK_OPERATIONS_TO_PLACE
    }

    fn run(
        &self,
        py: Python<'_>,
        options: Options,
        trace: Option<&mut Vec<Stage>>,
    ) -> PyResult<Plan> {
        let is_quick = self.is_quick(options.candidate_rule);
        if !is_quick {
            let stages =
                if self.0.is_plain() { Footprint::PLAIN_STAGES } else { Footprint::GENERAL_STAGES };
            if trace.is_some() { Footprint::TRACE } else { stages }.check(&self.0)?;
        }
        interruptibly(py, is_quick, |stop| {
            let mut plan = Plan::default();
            SOLVER
                .with_borrow_mut(|solver| solver.solve(&self.0, options, &mut plan, trace, stop))?;
            Ok(plan)
        })
    }
}

#[pymethods]
impl Shop {
    #[new]
    #[pyo3(signature = (
        route_lengths, machines, durations, release, available,
        equipment=None, objective=None, clock=None, constraints=None,
    ))]
    #[expect(clippy::too_many_arguments, reason = "one for each part of a shop")]
    fn new(
        route_lengths: PyReadonlyArray1<'_, i64>,
        machines: PyReadonlyArray1<'_, i32>,
        durations: PyReadonlyArray1<'_, i64>,
        release: PyReadonlyArray1<'_, i64>,
        available: PyReadonlyArray1<'_, i64>,
        equipment: Option<EquipmentTuple>,
        objective: Option<Terms<'_>>,
        clock: Option<ClockTuple>,
        constraints: Option<GivenConstraints<'_>>,
    ) -> PyResult<Self> {
        let (lengths, release) = (route_lengths.as_slice()?, release.as_slice()?);
        let (machines, durations) = (machines.as_slice()?, durations.as_slice()?);
        let available = available.as_slice()?;
        Footprint::SHOP.check_items(machines.len() + release.len() + available.len())?;
        let build = || -> Result<_, ShopError> {
            let mut shop = titov_core::Shop::default();
            shop.reserve(machines.len());
            available.iter().try_for_each(|&time| shop.add_machine(time))?;
            let mut steps = machines.iter().map(|&m| i64::from(m)).zip(durations.iter().copied());
            for (&length, &time) in lengths.iter().zip(release) {
                shop.add_job(time, steps.by_ref().take(length as usize))?;
            }
            if let Some((calendars, groups)) = equipment {
                let mut equipment = Equipment::new(calendars);
                for (hours, units) in groups {
                    equipment.add_machine(hours, units);
                }
                shop.equip(equipment);
            }
            Ok(shop)
        };
        let mut shop = build().map_err(bad_instance)?;
        if let Some(terms) = objective {
            shop.set_objective(terms.to_objective()?);
        }
        if let Some((spans, horizon)) = clock {
            shop.set_clock(Clock::new(spans, horizon));
        }
        if let Some(constraints) = constraints {
            shop.constrain(constraints.to_constraints(shop.operation_count())?);
        }
        Ok(Self(shop))
    }

    #[pyo3(signature = (all_candidates, portable=false, sparse=false))]
    fn solve<'py>(
        &self,
        py: Python<'py>,
        all_candidates: bool,
        portable: bool,
        sparse: bool,
    ) -> PyResult<PlanTuple<'py>> {
        Ok(to_python(py, self.run(py, options(all_candidates, portable, sparse), None)?))
    }

    fn place<'py>(
        &self,
        py: Python<'py>,
        order: PyReadonlyArray1<'py, u32>,
        machines: Option<PyReadonlyArray1<'py, u32>>,
        units: Option<PyReadonlyArray1<'py, u32>>,
        fills_gaps: bool,
    ) -> PyResult<PlanTuple<'py>> {
        Footprint::PLACING.check(&self.0)?;
        let [machines, units] = [machines, units].map(|it| it.map(|it| it.as_array().to_vec()));
        let fit = if fills_gaps { Fit::FirstGap } else { Fit::Last };
        let placing = PlacingOrder { order: order.as_array().to_vec(), machines, units, fit };
        let place = |stop: &_| place::plan_of(&self.0, &placing, &Watch::of(stop));
        Ok(to_python(py, interruptibly(py, self.is_quick_to_place(), place)?))
    }

    /// `seconds` limits the trials of new work that goes first.
    fn repair<'py>(
        &self,
        py: Python<'py>,
        plan: Initial<'py>,
        priorities: PyReadonlyArray1<'py, Time>,
        is_new: PyReadonlyArray1<'py, bool>,
        most_placed: usize,
        seconds: f64,
    ) -> PyResult<PlanTuple<'py>> {
        Footprint::PLACING.check(&self.0)?;
        let (mut plan, deadline) = (from_python(&self.0, plan), deadline_in(seconds));
        let (priorities, is_new) = (priorities.as_slice()?, is_new.as_slice()?);
        let trials = is_new.iter().filter(|&&is_new| is_new).count();
        let is_quick = self.0.operation_count() * (1 + trials) <= QUICK_OPERATIONS_TO_PLACE;
        interruptibly(py, is_quick, |stop| {
            let trials = Watch::new(stop, deadline, TRIALS_GRACE);
            let mending = Mending { priorities, is_new, most_placed };
            place::repair(&self.0, &mut plan, &mending, &trials, &Watch::of(stop))
        })?;
        Ok(to_python(py, plan))
    }

    /// What the search would return if it ended with this plan, and had so many seconds left.
    fn finish<'py>(
        &self,
        py: Python<'py>,
        plan: Initial<'py>,
        seconds: f64,
    ) -> PyResult<PlanTuple<'py>> {
        let (mut plan, deadline) = (from_python(&self.0, plan), deadline_in(seconds));
        let budget = Budget { iterations: 0, deadline, seed: 0, threads: 1, prove: false };
        interruptibly(py, self.is_quick(CandidateRule::Conflict), |stop| {
            Search::default().improve(&self.0, &mut plan, budget, &mut |_| (), stop);
            Ok(())
        })?;
        Ok(to_python(py, plan))
    }

    #[pyo3(signature = (all_candidates, portable=false, sparse=false))]
    fn trace(
        &self,
        py: Python<'_>,
        all_candidates: bool,
        portable: bool,
        sparse: bool,
    ) -> PyResult<Vec<StageTuple>> {
        let mut stages = Vec::new();
        self.run(py, options(all_candidates, portable, sparse), Some(&mut stages))?;
        let convert = |stage: Stage| {
            py.check_signals()?;
            let Stage { job, machine, unit, start, end, rule, target, overrun, trials, .. } = stage;
            let trials = trials.iter().map(|trial| (trial.job, trial.overrun, trial.utility));
            Ok((job, machine, unit, start, end, rule as u8, target, overrun, trials.collect()))
        };
        stages.into_iter().map(convert).collect()
    }

    /// What keeps the prover from this shop, if anything does.
    fn proof_obstacle(&self) -> Option<String> {
        prove::pair_count(&self.0).err().map(|obstacle| obstacle.to_string())
    }

    fn lower_bound(&self, py: Python<'_>) -> PyResult<Time> {
        Footprint::BOUND.check(&self.0)?;
        let is_quick = self.0.operation_count() <= QUICK_OPERATIONS_FOR_BOUND;
        interruptibly(py, is_quick, |stop| bound::makespan_bound(&self.0, &Watch::of(stop)))
    }

    fn cost_bound(&self, py: Python<'_>) -> PyResult<Value> {
        Footprint::BOUND.check(&self.0)?;
        let is_quick = self.is_quick(CandidateRule::Conflict);
        interruptibly(py, is_quick, |stop| bound::cost_bound(&self.0, &Watch::of(stop)))
    }
}
