# A program with nothing but Go 1.23's table, as a fuzz seed: the smallest that Go links is 800 KB.
# main.main inlines main.mid on line 9, and that inlines main.leaf on line 5.

	.text
	.globl _start
_start:	.fill 9, 1, 0x90
other:	.fill 7, 1, 0x90
end:

	.section .gopclntab, "a"
	.balign 16
header:	.long 0xfffffff1
	.byte 0, 0, 1, 8
	.quad 2, 1, _start, names - header, units - header, paths - header, values - header, functions - header
names:	.asciz "main.main"
mid:	.asciz "main.mid"
leaf:	.asciz "main.leaf"
plain:	.asciz "main.plain"
units:	.long 0
paths:	.asciz "main.go"
# Pairs of a zigzag change of value, from -1 on, and a count of pcs.
values:	.byte 0
files:	.byte 2, 9, 0
lines:	.byte 20, 4, 7, 1, 5, 4, 0
calls:	.byte 0, 4, 2, 1, 2, 4, 0
functions:
	.long 0, first - functions, other - _start, second - functions, end - _start
first:	.long 0, 0, 0, 0, 0, files - values, lines - values, 3, 0, 8
	.byte 0, 0, 0, 4
	.long 0, 0, calls - values, -1, -1, -1, 0
second:	.long other - _start, plain - names, 0, 0, 0, files - values, lines - values, 0, 0, 8, 0
trees:	.long 0, mid - names, 3, 4
	.long 0, leaf - names, 4, 1

	.data
	.balign 16
	.ascii "\377 Go buildinf:\10\2"
	.fill 16
	.ascii "\6go1.23"
	.balign 8
# The runtime's moduledata.
	.quad header, names
	.fill 19, 8
	.quad end, _start
	.fill 17, 8
	.quad trees
