// The results of main are printed deepest first, in element form.
*(main args) -> 4: "lost" "text\n" 2.0 args [] .
