//! Dropping the steps and functions that no result and no status depends on.

use super::{Block, Step, Steps};

pub fn prune(Steps(mut functions): Steps) -> Steps {
    let mut is_called = vec![false; functions.len()];
    is_called[functions.len() - 1] = true;
    // Functions call only earlier ones, so going backwards meets every caller before its callee.
    for (index, function) in functions.iter_mut().enumerate().rev() {
        if is_called[index] {
            let mut is_needed = vec![false; function.variables.len()];
            prune_block(&mut function.body, &mut is_needed, &mut is_called);
        }
    }
    let (mut kept, mut new_indices) = (Vec::new(), Vec::new());
    for (mut function, is_called) in functions.into_iter().zip(is_called) {
        new_indices.push(kept.len());
        if is_called {
            renumber(&mut function.body, &new_indices);
            kept.push(function);
        }
    }
    Steps(kept)
}

fn prune_block(block: &mut Block, is_needed: &mut [bool], is_called: &mut [bool]) {
    block
        .results
        .iter()
        .for_each(|&result| is_needed[result] = true);
    // Going backwards, all the readers of a variable are seen before the step that sets it.
    for mut step in std::mem::take(&mut block.steps).into_iter().rev() {
        let needs: Vec<bool> = step
            .results()
            .iter()
            .map(|&result| is_needed[result])
            .collect();
        if !needs.contains(&true) && !step.has_requirement() {
            continue;
        }
        match &mut step {
            Step::Define(..) => {}
            Step::Call { function, .. } => is_called[*function] = true,
            Step::If {
                results, yes, no, ..
            } => {
                // An `If` can drop single results. A call cannot, as its callee is shared.
                for results in [results, &mut yes.results, &mut no.results] {
                    let mut needs = needs.iter();
                    results.retain(|_| needs.next() == Some(&true));
                }
                prune_block(no, is_needed, is_called);
                prune_block(yes, is_needed, is_called);
            }
        }
        step.operands()
            .into_iter()
            .for_each(|operand| is_needed[operand] = true);
        block.steps.push(step);
    }
    block.steps.reverse();
}

fn renumber(block: &mut Block, new_indices: &[usize]) {
    for step in &mut block.steps {
        match step {
            Step::Define(..) => {}
            Step::Call { function, .. } => *function = new_indices[*function],
            Step::If { yes, no, .. } => {
                renumber(yes, new_indices);
                renumber(no, new_indices);
            }
        }
    }
}
