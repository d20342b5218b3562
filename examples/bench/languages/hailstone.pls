// Loop-heavy: the start below a limit whose hailstone sequence is longest.
*(*println! value).

*(main):
  0 -> best; 0 -> most
  1 -> start
  while start < 300000:
    start -> n; 0 -> steps
    while n != 1:
      n 2 % if 0: n 2 / else: n 3 * 1 + end -> n
      steps 1 + -> steps
    end
    if steps > most: start -> best; steps -> most end
    start 1 + -> start
  end
  best (*println!) most (*println!)
  .
