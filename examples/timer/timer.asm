/* The core timer interrupts every 10,000 cycles while the program waits. Written for VisualDSP++.
   Set a breakpoint in on_timer, then look at the call stack and the event controller. */

#include <defBF533.h>

#define PERIOD  10000
#define TICKS   5

.SECTION data1;
.VAR ticks = 0;
.BYTE label[] = 'tick ', 0;

.SECTION program;
.GLOBAL _main;
_main:
        LINK 0;
        CALL leave_reset;
        P0.L = LO(EVT6);
        P0.H = HI(EVT6);
        R0.L = on_timer;
        R0.H = on_timer;
        [P0] = R0;

        P0.L = LO(TCNTL);
        P0.H = HI(TCNTL);
        R0 = TMPWR;
        [P0] = R0;                      // the other registers need power first
        R0 = PERIOD;
        [P0 + TPERIOD - TCNTL] = R0;
        [P0 + TCOUNT - TCNTL] = R0;
        R0 = 0;
        [P0 + TSCALE - TCNTL] = R0;
        R0 = TMPWR | TMREN | TAUTORLD;
        [P0] = R0;

        CLI R0;
        BITSET (R0, EVT_IVTMR_P);
        STI R0;

        P1.L = ticks;
        P1.H = ticks;
        R4 = 0;                         // the ticks that have been printed
wait:
        R0 = [P1];
        CC = R0 == R4;
        IF CC JUMP wait;
        R4 += 1;
        P0.L = label;
        P0.H = label;
        CALL print_text;
        R0 = R4;
        CALL print_number;
        R0 = TICKS;
        CC = R4 < R0;
        IF CC JUMP wait;

        R0 = 0;
        UNLINK;
        RTS;
_main.end:

on_timer:
        [--SP] = ASTAT;
        [--SP] = (R7:7, P5:5);
        P5.L = ticks;
        P5.H = ticks;
        R7 = [P5];
        R7 += 1;
        [P5] = R7;
        (R7:7, P5:5) = [SP++];
        ASTAT = [SP++];
        RTI;
on_timer.end:

#include "../leave-reset.inc"
#include "../print.inc"
