//! Comparisons, which are put off so that one followed by `?` is a single branch.

use conure::kit::{Kind, Label, Relation, Value};

use super::Generator;

/// The result of a step.
pub enum Outcome {
    Values(Vec<Value>),
    /// A Bool that is in no register yet.
    Condition(Condition),
}

/// One or more comparisons, whose operands have been computed.
pub struct Condition {
    comparisons: Vec<Comparison>,
    /// Whether all must hold, or one is enough.
    needs_all: bool,
}

struct Comparison {
    left: Value,
    relation: Relation,
    right: Value,
    /// With NaN about, this is not the same as the opposite relation.
    is_negated: bool,
}

impl Outcome {
    pub const VOID: Outcome = Outcome::Values(Vec::new());

    pub fn is_empty(&self) -> bool {
        matches!(self, Outcome::Values(values) if values.is_empty())
    }

    pub fn comparison(left: Value, relation: Relation, right: Value) -> Outcome {
        Outcome::Condition(Condition::single(left, relation, right))
    }

    /// For a Bool, its negation.
    pub fn negated(self) -> Outcome {
        let mut condition = self.into_condition();
        condition.comparisons.iter_mut().for_each(|comparison| comparison.is_negated ^= true);
        condition.needs_all ^= true;
        Outcome::Condition(condition)
    }

    fn into_condition(self) -> Condition {
        match self {
            Outcome::Values(mut truth) => Condition::single(truth.remove(0), Relation::Ne, Value::Int(0)),
            Outcome::Condition(condition) => condition,
        }
    }
}

impl From<Value> for Outcome {
    fn from(value: Value) -> Outcome {
        Outcome::Values(vec![value])
    }
}

impl FromIterator<Value> for Outcome {
    fn from_iter<T: IntoIterator<Item = Value>>(values: T) -> Outcome {
        Outcome::Values(values.into_iter().collect())
    }
}

impl Condition {
    fn single(left: Value, relation: Relation, right: Value) -> Condition {
        Condition {
            comparisons: vec![Comparison { left, relation, right, is_negated: false }],
            needs_all: true,
        }
    }
}

impl Generator<'_> {
    pub fn values(&mut self, outcome: Outcome) -> Vec<Value> {
        match outcome {
            Outcome::Values(values) => values,
            Outcome::Condition(condition) => vec![self.truth(condition)],
        }
    }

    /// 1 or 0.
    fn truth(&mut self, condition: Condition) -> Value {
        let (joint, whole) = (if condition.needs_all { "band" } else { "bor" }, self.sub.temp(Kind::Int));
        for (index, Comparison { left, relation, right, is_negated }) in
            condition.comparisons.into_iter().enumerate()
        {
            let part = if index == 0 { whole } else { self.sub.temp(Kind::Int) };
            self.sub.compare(part, left, relation, right);
            if is_negated {
                self.sub.op("not", (part, part));
            }
            if part != whole {
                self.sub.op(joint, (whole, whole, part));
            }
        }
        whole.into()
    }

    /// The conjunction or the disjunction of two Bools.
    pub fn connect(&mut self, needs_all: bool, left: Outcome, right: Outcome) -> Outcome {
        let [mut comparisons, more] = [left, right].map(|side| {
            let side = side.into_condition();
            if side.needs_all == needs_all || side.comparisons.len() == 1 {
                return side.comparisons;
            }
            Outcome::from(self.truth(side)).into_condition().comparisons
        });
        comparisons.extend(more);
        Outcome::Condition(Condition { comparisons, needs_all })
    }

    /// Goes to `otherwise` unless a Bool is true.
    pub fn require(&mut self, truth: Outcome, otherwise: Label) {
        let Condition { comparisons, needs_all } = truth.into_condition();
        let last = comparisons.len() - 1;
        let holds = (!needs_all && last > 0).then(|| self.sub.label("holds"));
        for (index, Comparison { left, relation, right, is_negated }) in comparisons.into_iter().enumerate() {
            let (target, jumps_if) = match holds {
                Some(holds) if index != last => (holds, !is_negated),
                _ => (otherwise, is_negated),
            };
            if jumps_if {
                self.sub.goto_if(left, relation, right, target);
            } else {
                self.sub.goto_unless(left, relation, right, target);
            }
        }
        holds.into_iter().for_each(|holds| self.sub.place(holds));
    }
}
