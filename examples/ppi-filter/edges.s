/* Finds the edges in grey pictures from a camera on the PPI, and sends them to a display on the same port.

	bfin-debug run --ppi0-in input.pgm --ppi0-out edges.pgm edges.s

   Each pixel becomes |right - left| + |below - above|, up to 255. The border stays black. */

#include <defBF533.h>
#include "../mmr.inc"

#define WIDTH	96
#define HEIGHT	64
#define GENERAL_PURPOSE	0x000C		// XFR_TYPE
#define TWO_SYNCS_IN	0x0020		// PORT_CFG
#define TWO_SYNCS_OUT	0x0010

	.section L1_data_a
	.align 4
picture:	.space WIDTH * HEIGHT

	.section L1_data_b
	.align 4
edges:		.space WIDTH * HEIGHT

	.section L1_code
	.global _main
_main:
	SET32(SIC_IWR, DMA0_IRQ);	// the end of a frame ends IDLE, with no interrupt
	SET16(DMA0_X_COUNT, WIDTH / 2);	// two pixels to a word
	SET16(DMA0_X_MODIFY, 2);
	SET16(DMA0_Y_COUNT, HEIGHT);
	SET16(DMA0_Y_MODIFY, 2);
	SET16(PPI_COUNT, WIDTH - 1);
	SET16(PPI_FRAME, HEIGHT);

next_frame:
	SET32(DMA0_START_ADDR, picture);
	SET16(DMA0_CONFIG, DI_EN | DMA2D | WDSIZE_16 | WNR | DMAEN);
	SET16(PPI_CONTROL, PACK_EN | TWO_SYNCS_IN | GENERAL_PURPOSE | PORT_EN);
	CALL finish_frame;
	CALL find_edges;
	SET32(DMA0_START_ADDR, edges);
	SET16(DMA0_CONFIG, DI_EN | DMA2D | WDSIZE_16 | DMAEN);
	SET16(PPI_CONTROL, PACK_EN | TWO_SYNCS_OUT | GENERAL_PURPOSE | PORT_DIR | PORT_EN);
	CALL finish_frame;
	JUMP next_frame;

finish_frame:
	IDLE;
drain:					// on the way out, DMA is done while its FIFO still holds pixels
	GET16(DMA0_IRQ_STATUS);
	CC = BITTST (R0, DMA_RUN_P);
	IF CC JUMP drain;
	SET16(PPI_CONTROL, 0);
	SET16(DMA0_CONFIG, 0);
	SET16(DMA0_IRQ_STATUS, DMA_DONE);
	RTS;

find_edges:
	POINT(P1, picture + WIDTH + 1);
	POINT(P2, edges + WIDTH + 1);
	P3 = HEIGHT - 2;
	P4 = WIDTH - 2;
	R4 = 255;
	LSETUP (row, row_end) LC0 = P3;
row:
	LSETUP (pixel, pixel_end) LC1 = P4;
pixel:
	R0 = B[P1 + 1] (Z);
	R1 = B[P1 - 1] (Z);
	R2 = B[P1 + WIDTH] (Z);
	R3 = B[P1 - WIDTH] (Z);
	R0 = R0 - R1;
	R2 = R2 - R3;
	R0 = ABS R0;
	R2 = ABS R2;
	R0 = R0 + R2;
	R0 = MIN (R0, R4);
	P1 += 1;
pixel_end:
	B[P2++] = R0;
	P1 += 2;
row_end:
	P2 += 2;
	RTS;
