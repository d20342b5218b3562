//! Works out which functions can fail. A call of any other needs no check, and no branch to come back to.

use std::collections::BTreeSet;

use crate::typed::{Body, Builtin, Function, Pipeline, Step, Value};

/// Starts by supposing that none can, so that recursion alone does not count as a way to fail.
pub fn analyse(functions: &[Function]) -> Vec<bool> {
    let mut callers = vec![Vec::new(); functions.len()];
    for (caller, function) in functions.iter().enumerate() {
        function.callees.iter().for_each(|&callee| callers[callee].push(caller));
    }
    let mut known = Known(vec![false; functions.len()]);
    let mut doubtful: BTreeSet<usize> = (0..functions.len()).collect();
    while let Some(index) = doubtful.pop_first() {
        if !known.0[index] && known.body_can_fail(&functions[index].body) {
            known.0[index] = true;
            doubtful.extend(&callers[index]);
        }
    }
    known.0
}

/// For each function, whether it is known to be able to fail.
struct Known(Vec<bool>);

impl Known {
    fn body_can_fail(&self, body: &Body) -> bool {
        body.branches.iter().all(|branch| self.can_fail(branch))
    }

    fn can_fail(&self, pipeline: &Pipeline) -> bool {
        pipeline.iter().any(|(step, _)| match step {
            Step::Test | Step::Fail | Step::Builtin(Builtin::Read(_)) => true,
            Step::Call(callee) => self.0[*callee],
            Step::Lambda(body) => self.body_can_fail(body),
            Step::Value(Value::Tuple(members)) => members.iter().any(|member| self.can_fail(member)),
            Step::Modify(changes) => changes.iter().any(|(_, value)| self.can_fail(value)),
            Step::Binary(_, _, right) => right.iter().any(|right| self.can_fail(right)),
            Step::Value(_) | Step::Select(_) | Step::Builtin(_) | Step::Unary(..) => false,
        })
    }
}
