/* A Blackfin starts in its reset handler, which no interrupt or exception may disturb.
   This returns to its caller at IVG15, the lowest priority that is still supervisor mode. Changes R0 and P0. */

#include <blackfin.h>

	.section L1_code
leave_reset:
	P0.L = LO(EVT15);
	P0.H = HI(EVT15);
	R0.L = at_ivg15;
	R0.H = at_ivg15;
	[P0] = R0;
	R0 = EVT_IVG15 (Z);
	STI R0;
	RAISE 15;			// waits until reset is no longer in service
	R0.L = in_user_mode;
	R0.H = in_user_mode;
	RETI = R0;
	RTI;
in_user_mode:
	JUMP in_user_mode;
at_ivg15:
	[--SP] = RETI;			// saving RETI lets other interrupts in
	SP += 4;
	RTS;
