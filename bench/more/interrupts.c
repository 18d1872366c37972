/*
 * Firmware on the bare chip with both sets of CPLBs on. The core timer interrupts every 1000 cycles, and every
 * fourth tick raises a software interrupt, while the main loop computes. The checksum does not depend on where the
 * interrupts land. Build with -DROUNDS=N.
 */
#include "bare.h"

#define EVT(level) MMR(0xFFE02000 + 4 * (level))
#define TCNTL MMR(0xFFE03000)
#define TPERIOD MMR(0xFFE03004)
#define TCOUNT MMR(0xFFE0300C)

enum { TICKS = ROUNDS * 1000, WORDS = 2000 };
static volatile int ticks;
static uint32_t samples[16], filtered, blocks, table[WORDS];

static void __attribute__((interrupt_handler)) tick(void) {
  filtered = filtered * 33 + ticks;
  samples[ticks & 15] = filtered;
  TCNTL = ++ticks < TICKS ? 7 : 0;
  if ((ticks & 3) == 0) __asm__ volatile("RAISE 12;");
}

static void __attribute__((interrupt_handler, nesting)) block(void) {
  static int done;
  for (int i = 0; i < 4; i++) blocks = mix(blocks, samples[done++ & 15]);
}

static void __attribute__((noreturn, used)) work(void) {
  uint32_t sum = 0, seed = 1;
  TPERIOD = TCOUNT = 1000;
  TCNTL = 1;
  TCNTL = 7;
  for (int n = ROUNDS * 25; n--;) {
    for (int i = 0; i < WORDS; i++) table[i] = seed = seed * 1664525u + 1013904223u;
    for (int i = 0; i < WORDS; i++) sum = table[i] & 4 ? mix(sum, table[sum & 1023]) : sum + (table[i] >> 3);
  }
  while (ticks < TICKS) continue;
  __asm__ volatile("SSYNC;" ::: "memory");
  finish(mix(sum, blocks));
}

void at_ivg15(void);
__asm__(".text\n_at_ivg15: [--SP] = RETI; SP += -12; JUMP.L _work;\n");

static void __attribute__((used)) set_up(void) {
  DCPLB(0, 0, PAGE_4M | VALID_READ_WRITE);
  DCPLB(1, 0xFFC00000, PAGE_4M | VALID_READ_WRITE);
  ICPLB(0, 0, PAGE_4M | VALID_READ);
  DMEM_CONTROL |= 2, IMEM_CONTROL |= 2;
  EVT(6) = (uint32_t)tick, EVT(12) = (uint32_t)block, EVT(15) = (uint32_t)at_ivg15;
  __asm__ volatile("SSYNC; STI %0; RAISE 15;" ::"d"(1 << 6 | 1 << 12 | 1 << 15));
}
