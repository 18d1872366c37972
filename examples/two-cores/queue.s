/* The BF561's two cores share a queue in L2. Core B puts in the squares of 1 to 20, and core A adds them up.

	bfin-debug run queue.s

   In a debugger each core is a thread. Set a breakpoint at `produced`, and look at what core A is doing. */

#include <defBF561.h>
#include "../mmr.inc"

#ifndef ITEMS
#define ITEMS		20
#endif
#define SLOTS		4
#define CORE_B_START	0xFF600000

	.section L2_data
	.align 4
queue:	.space 4 * SLOTS
filled:	.long 0				// slots in use; both cores change it, so it needs the lock
lock:	.byte 0

	.section L1_code
	.global _main
_main:
	LINK 0;
	/* No core can store into L1 instruction memory, so DMA takes core B's first instructions there. */
	SET32(IMDMA_S0_START_ADDR, core_b_start);
	SET16(IMDMA_S0_X_COUNT, (core_b_start_end - core_b_start) / 2);
	SET16(IMDMA_S0_X_MODIFY, 2);
	SET16(IMDMA_S0_CONFIG, WDSIZE_16 | DMAEN);
	SET32(IMDMA_D0_START_ADDR, CORE_B_START);
	SET16(IMDMA_D0_X_COUNT, (core_b_start_end - core_b_start) / 2);
	SET16(IMDMA_D0_X_MODIFY, 2);
	SET16(IMDMA_D0_CONFIG, DI_EN | WDSIZE_16 | WNR | DMAEN);
copying:
	GET16(IMDMA_D0_IRQ_STATUS);
	CC = BITTST (R0, DMA_DONE_P);
	IF !CC JUMP copying;

	GET16(SICA_SYSCR);
	BITCLR (R0, COREB_SRAM_INIT_P);	// core B starts
	W[P0] = R0;

	CALL point_at_queue;
	R6 = 0;
	POINT(R7, ITEMS);
consume:
	R0 = [P3];
	CC = R0 == 0;
	IF CC JUMP consume;
	R0 = [I0++];
	R6 = R6 + R0;
	R1 = -1;
	CALL change_filled;
consumed:
	R7 += -1;
	CC = R7 == 0;
	IF !CC JUMP consume;

	R0 = R6;
	CALL print_number;
	R0 = 0;
	UNLINK;
	RTS;

	.section L2_code
core_b_start:
	POINT(P0, core_b);
	JUMP (P0);
core_b_start_end:

core_b:
	CALL point_at_queue;
	R7 = 1;
produce:
	R0 = [P3];
	R1 = SLOTS;
	CC = R0 == R1;
	IF CC JUMP produce;
	R0 = R7;
	R0 *= R7;
	[I0++] = R0;
	R1 = 1;
	CALL change_filled;
produced:
	R7 += 1;
	POINT(R0, ITEMS);
	CC = R7 <= R0;
	IF CC JUMP produce;
finished:
	IDLE;
	JUMP finished;

/* Each core keeps its own place in the ring, in I0. */
point_at_queue:
	POINT(R0, queue);
	I0 = R0;
	B0 = R0;
	L0 = 4 * SLOTS;
	POINT(P3, filled);
	POINT(P4, lock);
	RTS;

/* Adds R1 to the number of slots in use. */
change_filled:
	TESTSET (P4);
	IF !CC JUMP change_filled;
	R0 = [P3];
	R0 = R0 + R1;
	[P3] = R0;
	SSYNC;
	R0 = 0;
	B[P4] = R0;
	RTS;

#include "../print.inc"
