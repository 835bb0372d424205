#!/bin/sh
# gcc, with every call line one too high.
[ "$1" = --version ] && exec gcc --version
gcc -O2 -gdwarf-4 -dA -S "$2" -o - | sed 's/\t# DW_AT_call_line/+1/' | gcc -x assembler - -o "$4"
