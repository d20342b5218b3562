/* Needs a function that nothing defines. */
void conure_absent_function(void);

void use_absent(void) { conure_absent_function(); }
