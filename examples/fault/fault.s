/* This program has a fault. It should add up the readings of a packet and print 600.
   Press F5 and continue: the debugger stops at the faulting instruction and says why. */

        .section L1_code
        .global _main
_main:
        LINK 0;
        P0.L = packet;
        P0.H = packet;
        CALL sum_readings;
        CALL print_number;
        R0 = 0;
        UNLINK;
        RTS;

/* Returns in R0 the sum of the readings in the packet at P0. */
        .type sum_readings, STT_FUNC
sum_readings:
        R0 = 0;
        R2 = W[P0++] (Z);               // the count
        P1 = R2;
        LSETUP (read, add) LC0 = P1;
read:   R1 = [P0++];
add:    R0 = R0 + R1;
        RTS;
        .size sum_readings, . - sum_readings

#include "../print.inc"

        .section L1_data_a
        .align 4                        // the cure: put `.short 0` after this line
packet:
        .short 3
        .long 100, 200, 300
