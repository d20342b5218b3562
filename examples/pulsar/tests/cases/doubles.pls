// Printing, infinities, and conversion to Integer.
*(*println! value).
*(main):
  [ 2.0, 0.1, 0.0001, 0.00000015, 10000000000000000.0, 9999999999999998.0, 100.0 ] (*println!)
  1 0.0 / -> inf; -1.0 0 / -> minus-inf; 0.0 0.0 / -> nan
  [ inf, minus-inf, nan ] (*println!)
  0.1 0.2 + (*println!)
  inf (!floor) minus-inf (!ceil) nan (!floor) (*stack-dump!) (!pop 3)
  -2.5 (!floor) 2.0 (!ceil) -2.5 (!ceil) 7 (!floor) 7 (!ceil) (*stack-dump!)
  .
