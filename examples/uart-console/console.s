/* A command line on the UART. Type "help".

	bfin-debug run console.s

   The receive interrupt puts characters in a ring, and the core sleeps while that is empty.
   "led" toggles PF4, which the Pins view shows. */

#include <defBF533.h>
#include "../mmr.inc"

#define SCLK	50000000		// after reset, with a CLKIN of 25 MHz
#define DIVISOR	(SCLK / (16 * 115200))
#define RING	256
#define LINE	40

	.section L1_data
	.align 4
/* Name and routine of each command. */
commands:	.long help_name, help, led_name, led, quit_name, quit, 0
written:	.long 0
taken:		.long 0
ring:		.space RING
line:		.space LINE + 1
help_name:	.string "help"
led_name:	.string "led"
quit_name:	.string "quit"
prompt:		.string "> "
newline:	.string "\r\n"
rub_out:	.string "\b \b"
help_text:	.string "Commands: help, led, quit\r\n"
on_text:	.string "The LED is on\r\n"
off_text:	.string "The LED is off\r\n"
unknown_text:	.string "No such command\r\n"

	.section L1_code
	.global _main
_main:
	CALL leave_reset;
	SET16(FIO_DIR, PF4);
	SET16(UART_LCR, DLAB);
	SET16(UART_DLL, DIVISOR & 0xFF);
	SET16(UART_DLH, DIVISOR >> 8);
	SET16(UART_LCR, WLS(8));
	SET16(UART_IER, ERBFI);
	SET16(UART_GCTL, UCEN);
	SET32(EVT10, on_character);
	SET32(SIC_IMASK, DMA6_IRQ);	// with its DMA channel off, the receiver has that channel's interrupt
	R0 = EVT_IVG10 | EVT_IVG15 (Z);
	STI R0;

next_command:
	POINT(P1, prompt);
	CALL put_text;
	CALL get_line;
	CC = R4 == 0;
	IF CC JUMP next_command;
	POINT(P3, commands);
try_command:
	P1 = [P3++];
	CC = P1 == 0;
	IF CC JUMP unknown;
	P4 = [P3++];
	POINT(P2, line);
compare:
	R0 = B[P1++] (Z);
	R1 = B[P2++] (Z);
	CC = R0 == R1;
	IF !CC JUMP try_command;
	CC = R0 == 0;
	IF !CC JUMP compare;
	JUMP (P4);

unknown:
	POINT(P1, unknown_text);
	JUMP answer;
help:
	POINT(P1, help_text);
	JUMP answer;
led:
	SET16(FIO_FLAG_T, PF4);
	GET16(FIO_FLAG_D);
	POINT(P1, off_text);
	POINT(P2, on_text);
	CC = BITTST (R0, PF4_P);
	IF CC P1 = P2;
answer:
	CALL put_text;
	JUMP next_command;
quit:
	HLT;

/* Reads and echoes a line, and returns its length in R4. */
get_line:
	[--SP] = RETS;
	POINT(P3, line);
	R4 = 0;
next_character:
	CALL get_character;
	R0 = ' ';
	CC = R1 < R0;
	IF CC JUMP control;
	R0 = 0x7F (Z);
	CC = R1 == R0;
	IF CC JUMP erase;
	R0 = LINE;
	CC = R4 == R0;
	IF CC JUMP next_character;
	B[P3++] = R1;
	R4 += 1;
	CALL put_character;
	JUMP next_character;
erase:
	CC = R4 == 0;
	IF CC JUMP next_character;
	R4 += -1;
	P3 += -1;
	POINT(P1, rub_out);
	CALL put_text;
	JUMP next_character;
control:
	R0 = '\b';
	CC = R1 == R0;
	IF CC JUMP erase;
	R0 = 0;				// any other control character ends the line
	B[P3] = R0;
	POINT(P1, newline);
	CALL put_text;
	RETS = [SP++];
	RTS;

/* Returns the next character in R1. */
get_character:
	POINT(P0, taken);
	R0 = [P0];
look:
	CLI R2;				// a character between the look and IDLE still wakes the core
	R1 = [P0 + written - taken];
	CC = R0 == R1;
	IF !CC JUMP take;
	IDLE;
	STI R2;
	JUMP look;
take:
	STI R2;
	R1 = R0.B (Z);
	R0 += 1;
	[P0] = R0;
	P1 = R1;
	POINT(P0, ring);
	P0 = P0 + P1;
	R1 = B[P0] (Z);
	RTS;

on_character:
	[--SP] = ASTAT;
	[--SP] = (R7:6, P5:4);
	POINT(P5, written);
	R7 = [P5];
	R6 = R7.B (Z);
	R7 += 1;
	[P5] = R7;
	P4 = R6;
	POINT(P5, ring);
	P4 = P4 + P5;
	POINT(P5, UART_RBR);
	R6 = W[P5] (Z);			// reading withdraws the request
	B[P4] = R6;
	(R7:6, P5:4) = [SP++];
	ASTAT = [SP++];
	RTI;

/* Sends the text at P1. */
put_text:
	[--SP] = RETS;
put_next:
	R1 = B[P1++] (Z);
	CC = R1 == 0;
	IF CC JUMP put_done;
	CALL put_character;
	JUMP put_next;
put_done:
	RETS = [SP++];
	RTS;

/* Sends R1. */
put_character:
	GET16(UART_LSR);
	CC = BITTST (R0, THRE_P);
	IF !CC JUMP put_character;
	W[P0 + UART_THR - UART_LSR] = R1;
	RTS;

#include "../leave-reset.inc"
