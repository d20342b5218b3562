# _dumper(value, name?, indent?) prints a data structure. This file can be loaded, or included outside any sub.

.sub _dumper
    .param pmc args :slurpy
    load_bytecode 'Data/Dumper.pbc'
    $P0 = new 'Data::Dumper'
    $P0.'dumper'(args :flat)
.end
