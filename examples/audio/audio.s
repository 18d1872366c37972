/* A low-pass filter between a stereo codec's input and its output, at 600 MHz.

	bfin-debug run --sport0-in input.wav --sport0-out output.wav audio.s

   DMA fills one half of a buffer from SPORT0 while the interrupt handler filters the other half, so the output
   is two blocks late. input.wav holds a 440 Hz tone and a 9 kHz whistle; the whistle is gone from the output. */

#include <defBF533.h>
#include "../mmr.inc"

#define BLOCK	64			// frames; each is a word with left in its low half and right in its high half
#define TAPS	32
#define PING_PONG	(FLOW_AUTO | DMA2D | WDSIZE_16 | DMAEN)

	.section L1_data_a
	.align 4
received:	.space 2 * 4 * BLOCK
to_send:	.space 2 * 4 * BLOCK
history:	.space 4 * TAPS

	.section L1_data_b
	.align 4
/* A Hamming-windowed sinc that cuts off at 3 kHz, as 1.15 fractions. */
taps:
	.short -10, -36, -75, -132, -198, -244, -231, -112
	.short 152, 582, 1167, 1861, 2589, 3257, 3768, 4046
	.short 4046, 3768, 3257, 2589, 1861, 1167, 582, 152
	.short -112, -231, -244, -198, -132, -75, -36, -10

	.section L1_code
	.global _main
_main:
	CALL leave_reset;

	SET16(PLL_CTL, SET_MSEL(24));	// 24 times a CLKIN of 25 MHz
	CLI R0;
	IDLE;				// the PLL wakes the core when it has locked
	STI R0;

	/* Only the handler uses the address generators, so their four circular buffers keep their places. */
	POINT(R0, history);  I0 = R0; B0 = R0; L0 = 4 * TAPS;
	POINT(R0, taps);     I1 = R0; B1 = R0; L1 = 2 * TAPS;
	POINT(R0, received); I2 = R0; B2 = R0; L2 = 2 * 4 * BLOCK;
	POINT(R0, to_send);  I3 = R0; B3 = R0; L3 = 2 * 4 * BLOCK;

	SET32(DMA1_START_ADDR, received);
	SET16(DMA1_X_COUNT, 2 * BLOCK);
	SET16(DMA1_X_MODIFY, 2);
	SET16(DMA1_Y_COUNT, 2);
	SET16(DMA1_Y_MODIFY, 2);
	SET16(DMA1_CONFIG, PING_PONG | WNR | DI_SEL | DI_EN);

	SET32(DMA2_START_ADDR, to_send);
	SET16(DMA2_X_COUNT, 2 * BLOCK);
	SET16(DMA2_X_MODIFY, 2);
	SET16(DMA2_Y_COUNT, 2);
	SET16(DMA2_Y_MODIFY, 2);
	SET16(DMA2_CONFIG, PING_PONG);

	SET32(EVT9, on_block);
	SET32(SIC_IMASK, DMA1_IRQ);
	R0 = EVT_IVG9 | EVT_IVG15 (Z);
	STI R0;

	/* I2S with 16-bit words. The codec makes the clock and the frame sync. */
	SET16(SPORT0_RCR2, RSFSE | SLEN(15));
	SET16(SPORT0_TCR2, TSFSE | SLEN(15));
	SET16(SPORT0_RCR1, RCKFE | RFSR | RSPEN);
	SET16(SPORT0_TCR1, TCKFE | TFSR | TSPEN);
sleep:
	IDLE;
	JUMP sleep;

on_block:
	SET16(DMA1_IRQ_STATUS, DMA_DONE);	// withdraws the request
	P1 = BLOCK;
	P2 = TAPS - 1;
	LSETUP (frame, frame_end) LC0 = P1;
frame:
	R0 = [I2++];
	[I0++] = R0;			// replaces the oldest frame, and moves on to the one that is oldest now
	A1 = A0 = 0 || R0 = [I0++] || R1.L = W[I1++];
	LSETUP (tap, tap) LC1 = P2;
tap:	A1 += R0.H * R1.L, A0 += R0.L * R1.L || R0 = [I0++] || R1.L = W[I1++];
	R2.H = (A1 += R0.H * R1.L), R2.L = (A0 += R0.L * R1.L);
frame_end:
	[I3++] = R2;
	RTI;

#include "../leave-reset.inc"
