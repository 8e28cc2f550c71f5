//! Joining the stages into one function, in which each takes over where the one before gives up.
//!
//! If the program is small enough to have a copy for each path, its filter is the entry, and only
//! the test or the results that it cannot give are worked out again. Otherwise each stage runs the
//! whole program.

use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding::Encoding;
use super::interface::Interface;
use super::routine::{Expr, Failure, File, Routine, RoutineId, Statement, Type};
use super::stages::Stage;
use super::stages::estimates::Estimates;
use super::stages::exact::Exact;
use super::stages::filter::{Bounds, Fallback, Filter, Retry, finite_inputs};
use super::stages::grain::Grains;
use super::stages::pairs::Pairs;
use super::stages::writer::{Writer, routines};
use super::steps::{Block, Function, Kind, Slice, Slicer, Step, Steps, Value, Var, specialise};
use crate::base::error::Result;
use crate::program::Precision;

/// The retries may have this many steps, and some more for each of the program's own.
const RETRY_STEPS: usize = 100;
const RETRY_STEPS_PER_STEP: usize = 6;
/// A larger program gets pairs only if it has results to round, as they take long to compile.
const MAX_PAIR_STEPS: usize = 1_500;
const MAX_INLINED_STEPS: usize = 60;

const ESTIMATED: &str = "The source in doubles. It is undecided if a test is too close to call.";
const FILTERED: &str = "The target in floats. It is undecided if a test is too close to call.";

/// Adds the routines that run `steps` to `file`, the entry last. `source` gives the same results.
pub fn build(
    steps: &Steps,
    source: Option<&Steps>,
    interface: &Interface,
    file: &mut File,
) -> Result<()> {
    let paths = specialise(steps).filter(|_| !interface.is_fixed_point);
    let quick = paths.as_ref().unwrap_or(steps);
    let bounds = Bounds::of(quick, interface.precision).filter(|_| !interface.is_fixed_point);
    let room = RETRY_STEPS + RETRY_STEPS_PER_STEP * steps.count(|_| true);
    let slices = paths
        .as_ref()
        .zip(bounds.as_ref())
        .and_then(|(paths, bounds)| slices(paths.main(), bounds, room));
    let mut entry = match (slices, &bounds) {
        (Some(slices), Some(bounds)) => {
            let retries = retries(slices, file)?;
            routines(
                quick,
                &mut Filter::new(bounds, Fallback::Retry(retries)),
                file,
            )
        }
        (_, bounds) => {
            let mut entry = Routine::default();
            let inputs: Vec<Expr> = interface
                .inputs
                .iter()
                .map(|port| entry.parameter(&port.name, port.ty()))
                .collect();
            entry.body.extend(
                bounds
                    .as_ref()
                    .and_then(|bounds| {
                        first_stage(
                            quick,
                            &mut Filter::new(bounds, Fallback::GiveUp),
                            FILTERED,
                            file,
                        )
                    })
                    .map(|filter| Statement::Attempt(filter, inputs.clone())),
            );
            entry.body.extend(checks_of_inputs(interface, &inputs));
            entry.body.extend(later_stages(
                steps,
                inputs,
                !interface.is_fixed_point,
                file,
            )?);
            entry
        }
    };
    if let Some(source) = source
        && !interface.is_fixed_point
        && Estimates::pay(source, steps)
        && let Some(first) = first_stage(source, &mut Estimates, ESTIMATED, file)
    {
        let inputs = entry.parameters.iter().copied().map(Expr::Local).collect();
        entry.body.insert(0, Statement::Attempt(first, inputs));
    }
    file.add_entry(Routine {
        name: interface.name.clone(),
        results: interface
            .results
            .iter()
            .map(|port| (port.name.clone(), port.ty()))
            .collect(),
        can_fail: true,
        ..entry
    });
    Ok(())
}

/// `None` if it could give no result on any path.
fn first_stage(
    steps: &Steps,
    stage: &mut dyn Stage,
    comment: &str,
    file: &mut File,
) -> Option<RoutineId> {
    let before = file.routines.len();
    let routine = routines(steps, stage, file);
    let filter = file.add(Routine {
        comment: vec![comment.into()],
        ..routine
    });
    if !file.routines[filter].can_succeed() {
        file.routines.truncate(before);
    }
    file.routines.get(filter).map(|_| filter)
}

fn checks_of_inputs(interface: &Interface, inputs: &[Expr]) -> Vec<Statement> {
    let (mut floats, mut checks) = (Vec::new(), Vec::new());
    for (port, input) in interface.inputs.iter().zip(inputs.iter().cloned()) {
        match port.encoding {
            Some(Encoding::Float(precision)) => floats.push((input, precision)),
            Some(Encoding::Fixed(scale)) if scale.bits() < 64 => {
                let fits = Expr::runtime(
                    "has_bits",
                    Type::Truth,
                    [input, Expr::Unsigned(scale.bits())],
                );
                checks.push(Statement::unless(fits, Failure::BadInput));
            }
            Some(Encoding::Fixed(_) | Encoding::Integer) | None => {}
        }
    }
    checks.extend(finite_inputs(&floats));
    checks
}

/// The statements that end a routine by running `steps` in pairs, and then exactly.
fn later_stages(
    steps: &Steps,
    arguments: Vec<Expr>,
    has_floats: bool,
    file: &mut File,
) -> Result<Vec<Statement>> {
    let mut statements = Vec::new();
    let rounds = steps.count(|value| matches!(value, Value::Lift(_))) > 0;
    if has_floats
        && (rounds || steps.count(|_| true) <= MAX_PAIR_STEPS)
        && let Some(mut pairs) = Pairs::of(steps)
    {
        let mut routine = routines(steps, &mut pairs, file);
        // Results pass through here on every call, so a short routine is worth inlining.
        routine.is_apart = !rounds || steps.count(|_| true) > MAX_INLINED_STEPS;
        statements.push(Statement::Attempt(file.add(routine), arguments.clone()));
    }
    let mut stage = Exact::of(steps)?;
    let routine = routines(steps, &mut stage, file);
    let exact = file.add(routine);
    match stage.ball_limbs() {
        Some(limbs) => statements.extend([
            Statement::RisingAttempt(exact, arguments, limbs),
            Statement::Fail(Failure::Undecided),
        ]),
        None => statements.push(Statement::TailCall(exact, arguments)),
    }
    Ok(statements)
}

/// Some decisions or results of a function, with the steps that give them.
struct Part {
    results: Vec<Var>,
    slice: Slice,
}

/// A slice for each decision and each run of results that the filter may not be able to give.
/// `None` if the different ones have more than `room` steps.
fn slices(function: &Function, bounds: &Bounds, mut room: usize) -> Option<Vec<Part>> {
    let definitions = function.definitions();
    let needs_retry =
        |value: &Value| !bounds.is_plain(0, value, |var| function.kind(var), &definitions);
    let mut groups = Vec::new();
    collect_groups(&function.body, &needs_retry, &mut groups);
    let (slicer, mut shapes, mut parts) = (Slicer::new(function), FxHashSet::default(), Vec::new());
    for results in groups {
        let slice = slicer.slice(&results)?;
        if shapes.insert(slice.shape()) {
            room = room.checked_sub(slice.steps.count(|_| true))?;
        }
        parts.push(Part { results, slice });
    }
    Some(parts)
}

fn collect_groups(block: &Block, needs_retry: &dyn Fn(&Value) -> bool, groups: &mut Vec<Vec<Var>>) {
    // Results that are written together often share most of their steps.
    let mut run = Vec::new();
    for step in &block.steps {
        match step {
            Step::Define(var, value @ Value::Write(..)) => {
                run.extend(needs_retry(value).then_some(*var));
                continue;
            }
            Step::Define(var, value) => {
                groups.extend((value.is_decision() && needs_retry(value)).then(|| vec![*var]))
            }
            Step::If { yes, no, .. } => [yes, no]
                .into_iter()
                .for_each(|branch| collect_groups(branch, needs_retry, groups)),
            Step::Call { .. } => unreachable!("the calls are inlined"),
        }
        groups.extend((!run.is_empty()).then(|| std::mem::take(&mut run)));
    }
    groups.extend((!run.is_empty()).then_some(run));
}

/// Adds a routine for each different slice.
fn retries(parts: Vec<Part>, file: &mut File) -> Result<FxHashMap<Var, Retry>> {
    let (mut by_shape, mut retries, mut counts) =
        (FxHashMap::default(), FxHashMap::default(), [0; 2]);
    for Part { results, mut slice } in parts {
        let shape = slice.shape();
        if !by_shape.contains_key(&shape) {
            let function = &mut slice.steps.0[0];
            let is_test = function.kind(function.body.results[0]) == Kind::Sign;
            counts[usize::from(is_test)] += 1;
            let noun = if is_test { "test" } else { "results" };
            function.name = format!("{}_{noun}_{}", function.name, counts[usize::from(is_test)]);
            let routine = if is_test {
                test_retry(&slice.steps, file)?
            } else {
                results_retry(&slice.steps, file)?
            };
            by_shape.insert(shape.clone(), file.add(routine));
        }
        let retry = Retry {
            routine: by_shape[&shape],
            arguments: slice.arguments,
            results,
        };
        retries.insert(retry.results[0], retry);
    }
    Ok(retries)
}

fn test_retry(steps: &Steps, file: &mut File) -> Result<Routine> {
    let mut writer = Writer::new(steps, 0, &[]);
    let grain = writer.run(&mut Grains).remove(0);
    let mut routine = writer.routine;
    let arguments = routine
        .parameters
        .iter()
        .copied()
        .map(Expr::Local)
        .collect();
    let error = routine.parameter("error", Type::Float(Precision::Double));
    let is_zero = Expr::runtime("is_finer", Type::Truth, [error, grain]);
    routine.body.push(Statement::If(
        is_zero,
        vec![Statement::Return(vec![Expr::word(0)])],
        Vec::new(),
    ));
    routine
        .body
        .extend(later_stages(steps, arguments, true, file)?);
    Ok(Routine {
        name: steps.main().name.clone(),
        comment: vec![
            "The sign of a value that the floats have put within `error` of zero.".into(),
        ],
        results: vec![("sign".into(), Type::Small)],
        is_apart: true,
        ..routine
    })
}

fn results_retry(steps: &Steps, file: &mut File) -> Result<Routine> {
    let (function, mut routine) = (steps.main(), Routine::default());
    let typed = |&var: &Var| match function.kind(var) {
        Kind::Port(encoding) => encoding.ty(),
        Kind::Sign | Kind::Truth | Kind::Exact | Kind::Inexact | Kind::Nothing => Type::Small,
    };
    let parameter = |var: &Var| {
        routine.parameter(
            function.variables[*var].name.as_deref().unwrap_or("sign"),
            typed(var),
        )
    };
    let arguments = function.parameters.iter().map(parameter).collect();
    Ok(Routine {
        name: function.name.clone(),
        comment: vec!["The numbers nearest to the exact results.".into()],
        results: function
            .body
            .results
            .iter()
            .map(|var| ("result".into(), typed(var)))
            .collect(),
        can_fail: true,
        body: later_stages(steps, arguments, true, file)?,
        ..routine
    })
}
