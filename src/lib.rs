//! A PIR assembler and virtual machine.
