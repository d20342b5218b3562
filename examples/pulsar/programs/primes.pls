// The primes below 100, by trial division with the ones found so far.
*(*println! value).

*(prime? n primes) -> 1:
  <- primes while:
    (!length) if 0: 1 .
    (!head) -> p
    p p * if > n: 1 .
    n p % if 0: 0 .
  end
  .

*(main):
  [] -> primes
  2 -> n
  while n < 100:
    n primes (prime?) if: primes n (!append) -> primes end
    n 1 + -> n
  end
  primes (*println!)
  .
