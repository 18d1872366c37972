/* An 8-tap low-pass FIR filter in 1.15 fractions. It prints its answer to a square wave.
   Press F5, then step, and watch A0, the hardware loops and the circular buffers. */

#define TAPS    8
#define SAMPLES 16

        .section L1_code
        .global _main
_main:
        LINK 0;
        I0.L = history;                 // the last TAPS samples, in a ring
        I0.H = history;
        B0 = I0;
        L0 = 2 * TAPS;
        I1.L = coefficients;            // a ring too, so it rewinds by itself
        I1.H = coefficients;
        B1 = I1;
        L1 = 2 * TAPS;
        P0.L = input;
        P0.H = input;
        P1.L = output;
        P1.H = output;
        CALL filter;
        CALL print_output;
        R0 = 0;
        UNLINK;
        RTS;

/* Filters SAMPLES samples from P0 to P1. */
        .type filter, STT_FUNC
filter:
        P2 = SAMPLES;
        P3 = TAPS - 1;
        LSETUP (next_sample, store) LC0 = P2;
next_sample:
        R0 = W[P0++] (X);
        W[I0++] = R0.L;                 // replaces the oldest sample
        A0 = 0 || R0.L = W[I0++] || R1.L = W[I1++];
        LSETUP (tap, tap) LC1 = P3;
tap:    A0 += R0.L * R1.L || R0.L = W[I0++] || R1.L = W[I1++];
        R2.L = (A0 += R0.L * R1.L);     // rounds and saturates
store:  W[P1++] = R2;
        RTS;
        .size filter, . - filter

print_output:
        LINK 0;
        P1.L = output;
        P1.H = output;
        R4 = SAMPLES;
1:      R0 = W[P1++] (X);
        CALL print_number;
        R4 += -1;
        CC = R4 == 0;
        IF !CC JUMP 1b;
        UNLINK;
        RTS;

#include "../print.inc"

        .section L1_data_a
        .align 4
input:
        .rep SAMPLES / 2
        .short 16000
        .endr
        .rep SAMPLES / 2
        .short -16000
        .endr
history:
        .space 2 * TAPS
output:
        .space 2 * SAMPLES

        .section L1_data_b              // the other bank, so that two loads fit in one cycle
        .align 4
coefficients:
        .short 573, 2005, 5446, 8360, 8360, 5446, 2005, 573
