//! Lists and Strings.
//!
//! A String never changes. A list is an array that is changed in place, and copied only when it must be. Its
//! element 0 is a mark: null while the list has one holder. Holders in the [`State`](super::stack::State) are
//! known while compiling, so a list is only marked when a second holder passes out of sight.

use conure::kit::{Kind, Relation, Value, Var};

use super::dispatch::type_number;
use super::routine::{Flow, Generator};
use super::stack::Item;
use crate::types::Type;

const LIST: Type = Type::LIST;
const STRING: Type = Type::STRING;
const INTEGER: Type = Type::INTEGER;

/// Holders.
impl Generator<'_, '_> {
    /// Marks the value, if it is a list, as having several holders.
    pub fn share(&mut self, item: &Item) {
        if !item.of.may_be(LIST) {
            return;
        }
        let (list, marked) = (self.boxed(item), self.sub.label("marked"));
        if !item.of.is(LIST) {
            let number = self.sub.compute(Kind::Int, "typeof", [list]);
            self.sub.goto_if(number, Relation::Ne, type_number(LIST), marked);
        }
        self.sub.set_element(list, 0, list);
        self.sub.place(marked);
    }

    /// Readies a popped value to be stored or passed on.
    pub fn give(&mut self, item: &Item) {
        if item.of.may_be(LIST) && self.state.holds(&item.value) {
            self.share(item);
        }
    }

    /// Turns a popped list into one that may be changed.
    fn own(&mut self, item: &Item) -> Var {
        let list = self.boxed(item);
        let copy = if item.of.element().may_be(LIST) { "(copy nested list)" } else { "(copy list)" };
        if self.state.holds(&item.value) {
            let own = self.sub.temp(Kind::Pmc);
            self.sub.call(copy, [list], [own]);
            return own;
        }
        let (mark, owned) = (self.sub.temp(Kind::Pmc), self.sub.label("owned"));
        self.sub.get_element(mark, list, 0);
        self.sub.op("if_null", (mark, owned));
        self.sub.call(copy, [list], [list]);
        self.sub.place(owned);
        list
    }

    /// Owns the first of two popped values while the second counts as a holder, since they may be one list.
    fn own_beside(&mut self, list: &Item, other: &Item) -> Var {
        self.state.stack.push(other.clone());
        let own = self.own(list);
        self.state.stack.pop();
        own
    }
}

/// Lists.
impl Generator<'_, '_> {
    pub fn new_list(&mut self, length: usize) {
        let list = self.result(LIST, "new", ["ResizablePMCArray"]);
        self.sub.op("set", (&list.value, length as i64 + 1));
        self.push(list);
    }

    pub fn fill(&mut self, index: usize) -> Flow {
        let (element, list) = (self.pop_to_give()?, self.pop()?);
        let (array, boxed) = (self.boxed(&list), self.boxed(&element));
        self.sub.set_element(array, index as i64 + 1, boxed);
        self.push(Item::new(array, list.of.narrowed(LIST) | Type::list_of(element.of)));
        Ok(())
    }

    pub fn concat(&mut self) -> Flow {
        self.apply("'concat' needs two Lists", &[[LIST, LIST]], |this, [front, back]| {
            let lists = [this.own_beside(&front, &back), this.own(&back)];
            Ok([this.support(front.of | back.of, "(concat)", lists)])
        })
    }

    pub fn head(&mut self) -> Flow {
        self.apply("'head' needs a List", &[[LIST]], |this, [item]| {
            let empty = "'head' needs a List that is not empty";
            if item.of.element() == Type::NONE {
                return this.fail(empty);
            }
            let list = this.own(&item);
            let size = this.sub.compute(Kind::Int, "elements", [list]);
            this.fail_if(size, Relation::Eq, 1, empty);
            let head = this.element(list, 1.into(), item.of.element());
            this.remove_first(list);
            Ok([Item::new(list, item.of), head])
        })
    }

    pub fn tail(&mut self) -> Flow {
        self.apply("'tail' needs a List", &[[LIST]], |this, [item]| {
            let (list, empty) = (this.own(&item), this.sub.label("empty"));
            let size = this.sub.compute(Kind::Int, "elements", [list]);
            this.sub.goto_if(size, Relation::Eq, 1, empty);
            this.remove_first(list);
            this.sub.place(empty);
            Ok([Item::new(list, item.of)])
        })
    }

    fn remove_first(&mut self, list: Var) {
        let mark = self.sub.compute(Kind::Pmc, "shift", [list]);
        self.sub.set_element(list, 0, mark);
    }

    fn insert_in_list(&mut self, item: &Item, element: &Item, at_front: bool) -> Item {
        let list = self.own_beside(item, element);
        self.give(element);
        let boxed = self.boxed(element);
        if at_front {
            let mark = self.sub.compute(Kind::Pmc, "null", ());
            self.sub.set_element(list, 0, boxed);
            self.sub.op("unshift", (list, mark));
        } else {
            self.sub.op("push", (list, boxed));
        }
        Item::new(list, item.of | Type::list_of(element.of))
    }

    fn index_list(&mut self, item: &Item, index: Value) -> Flow<Item> {
        if item.of.element() == Type::NONE {
            return self.fail(OUT_OF_RANGE);
        }
        let list = self.boxed(item);
        let size = self.sub.compute(Kind::Int, "elements", [list]);
        let position = self.sub.compute(Kind::Int, "add", (index, 1));
        self.fail_if(position, Relation::Lt, 1, OUT_OF_RANGE);
        self.fail_if(position, Relation::Ge, size, OUT_OF_RANGE);
        let element = self.element(list, position.into(), item.of.element());
        self.share(&element);
        Ok(element)
    }
}

const OUT_OF_RANGE: &str = "the index is out of range";

/// Lists or Strings.
impl Generator<'_, '_> {
    pub fn length(&mut self) -> Flow {
        self.inspect("'length' needs a List or a String", &[[LIST], [STRING]], |this, [sequence]| {
            if sequence.of == STRING {
                return Ok([this.result(INTEGER, "length", [sequence.value])]);
            }
            let size = this.sub.compute(Kind::Int, "elements", [sequence.value]);
            Ok([this.result(INTEGER, "sub", (size, 1))])
        })
    }

    pub fn index(&mut self) -> Flow {
        let needs = "'index' needs a List or a String, and an Integer";
        self.inspect(needs, &[[LIST, INTEGER], [STRING, INTEGER]], |this, [sequence, index]| {
            if sequence.of != STRING {
                return Ok([this.index_list(&sequence, index.value)?]);
            }
            let length = this.sub.compute(Kind::Int, "length", [&sequence.value]);
            this.fail_if(&index.value, Relation::Lt, 0, OUT_OF_RANGE);
            this.fail_if(&index.value, Relation::Ge, length, OUT_OF_RANGE);
            Ok([this.result(INTEGER, "ord", [sequence.value, index.value])])
        })
    }

    /// `prepend` and `append`.
    pub fn insert(&mut self, name: &str, at_front: bool) -> Flow {
        let needs = format!("'{name}' needs a List and any value, or a String and a String or an Integer");
        let cases = [[LIST, Type::ANY], [STRING, STRING], [STRING, INTEGER]];
        self.apply(&needs, &cases, |this, [sequence, addition]| {
            if sequence.of != STRING {
                return Ok([this.insert_in_list(&sequence, &addition, at_front)]);
            }
            let text = match addition.value {
                Value::Int(code) => Value::Bytes(vec![code as u8]),
                code if addition.of == INTEGER => {
                    let byte = this.sub.compute(Kind::Int, "band", (code, 0xFF));
                    this.sub.compute(Kind::Str, "chr", [byte]).into()
                }
                text => text,
            };
            let parts = if at_front { [text, sequence.value] } else { [sequence.value, text] };
            Ok([this.result(STRING, "concat", parts)])
        })
    }
}

/// Strings.
impl Generator<'_, '_> {
    /// `prefix` and `suffix`.
    pub fn cut(&mut self, name: &str, at_front: bool) -> Flow {
        let needs = format!("'{name}' needs a String and an Integer");
        self.apply(&needs, &[[STRING, INTEGER]], |this, operands| {
            let [text, count] = operands.map(|item| item.value);
            let length = this.sub.compute(Kind::Int, "length", [&text]);
            let out_of_range = format!("the count of '{name}' is out of range");
            this.fail_if(&count, Relation::Lt, 0, &out_of_range);
            this.fail_if(&count, Relation::Gt, length, &out_of_range);
            let rest = Value::from(this.sub.compute(Kind::Int, "sub", (length, &count)));
            let starts = if at_front { [count.clone(), 0.into()] } else { [0.into(), rest.clone()] };
            let [rest_start, cut_start] = starts;
            Ok([(rest_start, rest), (cut_start, count)].map(|(start, length)| {
                Item::new(this.sub.compute(Kind::Str, "substr", (&text, start, length)), STRING)
            }))
        })
    }

    pub fn substring(&mut self) -> Flow {
        self.inspect(
            "'substr' needs a String and two Integers",
            &[[STRING, INTEGER, INTEGER]],
            |this, operands| Ok([this.support(STRING, "(substr)", operands.map(|item| item.value))]),
        )
    }
}
