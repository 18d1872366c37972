/* The dot product of two vectors of 1.15 fractions, with its tests.

	bfin-debug test dot.s

   dot.test.ts tests the same routine from TypeScript. */

	.section L1_code

/* fract32 dot(const fract16 *x, const fract16 *y, int length); the length is at least 1. */
	.global _dot
	.type _dot, STT_FUNC
_dot:
	I0 = R0;
	I1 = R1;
	P0 = R2;			// ASSERT P0 > 0
	A0 = 0 || R0.L = W[I0++] || R1.L = W[I1++];
	LSETUP (1f, 1f) LC0 = P0;
1:	A0 += R0.L * R1.L || R0.L = W[I0++] || R1.L = W[I1++];
	R0 = A0;			// saturates
	RTS;
	.size _dot, . - _dot

	.macro dot_of x, y, length
	R0.L = \x; R0.H = \x;
	R1.L = \y; R1.H = \y;
	R2 = \length;
	CALL _dot;
	.endm

test_adds_up_the_products:
	LINK 12;
	dot_of halves, ramp, 3;
	// ASSERT R0 == 0x30000000
	UNLINK;
	RTS;

test_saturates:
	LINK 12;
	dot_of halves, halves, 5;
	// ASSERT R0 == 0x7FFFFFFF
	UNLINK;
	RTS;

	.section L1_data_a
	.align 2
halves:	.short 0x4000, 0x4000, 0x4000, 0x4000, 0x4000
ramp:	.short 0x1000, 0x2000, 0x3000, 0
