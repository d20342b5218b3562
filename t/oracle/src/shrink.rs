//! Cuts a program down while it goes on failing.

use crate::program::{Node, Program};

/// Gives a program from which no one sub, statement or frame can be taken without curing it.
pub fn shrink(mut program: Program, mut fails: impl FnMut(&Program) -> bool) -> Program {
    let mut has_shrunk = true;
    while std::mem::take(&mut has_shrunk) {
        let mut number = 0;
        while let Some(smaller) = cut(&program, number) {
            if fails(&smaller) {
                (program, has_shrunk) = (smaller, true);
            } else {
                number += 1;
            }
        }
    }
    program
}

/// The program with one of its possible cuts made, if it has that many. The first sub is the entry, and stays.
fn cut(program: &Program, number: usize) -> Option<Program> {
    let mut smaller = program.clone();
    let Some(mut number) = (number + 1).checked_sub(program.routines.len()) else {
        smaller.routines.remove(number + 1);
        return Some(smaller);
    };
    smaller.routines.iter_mut().any(|routine| cut_within(&mut routine.code, &mut number)).then_some(smaller)
}

/// Makes the cut that `number` counts down to, and says whether that was in this node.
fn cut_within(node: &mut Node, number: &mut usize) -> bool {
    let is_next = |number: &mut usize| std::mem::replace(number, number.saturating_sub(1)) == 0;
    for at in 0..node.body.len() {
        if is_next(number) {
            node.body.remove(at);
            return true;
        } else if !node.body[at].body.is_empty() && is_next(number) {
            let inner = std::mem::take(&mut node.body[at].body);
            node.body.splice(at..=at, inner);
            return true;
        } else if cut_within(&mut node.body[at], number) {
            return true;
        }
    }
    false
}
