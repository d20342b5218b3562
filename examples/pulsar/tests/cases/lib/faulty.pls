// An error here names this file.



*(faulty/halve x) -> 1: x 2 / .
