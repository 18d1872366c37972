/* A program that uses the watchpoint unit itself: it traps the fifth call of `square`, and prints the argument.
   The Watchpoint Unit view shows which comparators are the program's, and which hold your breakpoints. */

#include <defBF533.h>

#define CALL_TO_TRAP    5

        .section L1_code
        .global _main
_main:
        CALL leave_reset;
        P0.L = LO(EVT3);
        P0.H = HI(EVT3);
        R0.L = on_exception;
        R0.H = on_exception;
        [P0] = R0;

        P5.L = LO(WPIACTL);
        P5.H = HI(WPIACTL);
        R0 = WPPWR;
        [P5] = R0;                      // the other registers need power first
        R0.L = square;
        R0.H = square;
        [P5 + WPIA0 - WPIACTL] = R0;
        R0 = CALL_TO_TRAP - 1;          // the matches to let by
        [P5 + WPIACNT0 - WPIACTL] = R0;
        R0 = WPPWR | WPIAEN0 | WPICNTEN0;       // EMUSW0 is clear, so a match is exception 0x28
        [P5] = R0;
        CSYNC;

        R4 = 10;
        R5 = 90;
next:   R0 = R4;
        CALL square;
        R4 += 10;
        CC = R4 < R5;
        IF CC JUMP next;

        P0.L = message;
        P0.H = message;
        CALL print_text;
        R0 = R7;
        CALL print_number;
        HLT;                            // a return would exit by EXCPT 0, which is now on_exception's

square:
        R0 *= R0;
        RTS;

/* The watched instruction has not run yet, so R0 still holds the argument. */
on_exception:
        R7 = R0;
        R6 = WPPWR;
        [P5] = R6;                      // turns the comparator off, or RTX would meet it again
        CSYNC;
        RTX;

#include "../leave-reset.inc"
#include "../print.inc"

        .section L1_data_a
message:
        .string "The fifth call had the argument "
