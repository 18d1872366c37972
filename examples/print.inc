/* Printing for the examples. OUTC exists only in simulators: on a board, write to the UART instead. */

        .section L1_code

/* Prints the zero-terminated text at P0. Changes R1 and P0. */
print_text:
        R1 = B[P0++] (Z);
        CC = R1 == 0;
        IF CC JUMP print_done;
        OUTC R1;
        JUMP print_text;
print_done:
        RTS;

/* Prints R0, which lies between -65535 and 65535, in decimal and ends the line. Changes R0 to R3. */
print_number:
        R3 = 0;
        [--SP] = R3;                    // marks the end of the digits
        CC = R0 < 0;
        IF !CC JUMP print_split;
        OUTC '-';
        R0 = -R0;
print_split:
        R1 = 0xCCCD (Z);                // 2^19 / 10, rounded up
        R1 *= R0;
        R1 >>= 19;
        R2 = 10;
        R2 *= R1;
        R2 = R0 - R2;
        R2 += '0';
        [--SP] = R2;
        R0 = R1;
        CC = R0 == 0;
        IF !CC JUMP print_split;
        R2 = [SP++];
print_digit:
        OUTC R2;
        R2 = [SP++];
        CC = R2 == 0;
        IF !CC JUMP print_digit;
        OUTC '\n';
        RTS;
