// Sorts a list by any order, which is passed as a reference.
*(*println! value).

*(split items pivot order) -> 2:
  [] -> before; [] -> after
  <- items while:
    (!length) if 0: break
    (!head) <-> item pivot order (!icall) if < 0:
      before item (!append) -> before
    else:
      after item (!append) -> after
    end
  end
  before after
  .

*(sort items order) -> 1:
  <- items (!length) if < 2: .
  (!head) <-> pivot order (split) -> after
  order (sort) pivot (!append) after order (sort) (!concat)
  .

*(rising a b) -> 1: a b (!compare) .
*(shortest-first a b) -> 1: a (!length) b (!length) (!swap) (!pop) - .

*(main):
  [ 31, 4, 1.5, 9, -26, 5 ] <& (rising) (sort) (*println!)
  [ "macaw", "kea", "conure", "budgerigar", "lory" ] -> parrots
  parrots <& (rising) (sort) (*println!)
  parrots <& (shortest-first) (sort) (*println!)
  .
