/* What the programs for the bare chip share. */
#include "../bench.h"

#define MMR(address) (*(volatile uint32_t *)(address))
#define DMEM_CONTROL MMR(0xFFE00004)
#define IMEM_CONTROL MMR(0xFFE01004)
#define DCPLB(index, page, data) (MMR(0xFFE00100 + 4 * (index)) = (page), MMR(0xFFE00200 + 4 * (index)) = (data))
#define ICPLB(index, page, data) (MMR(0xFFE01100 + 4 * (index)) = (page), MMR(0xFFE01200 + 4 * (index)) = (data))

enum { PAGE_4M = 0x30000, VALID_READ = 5, VALID_READ_WRITE = 0x9D };

static uint32_t __attribute__((used)) stack[1024];

static inline void __attribute__((noreturn)) finish(uint32_t sum) {
  for (int shift = 28; shift >= 0; shift -= 4) __asm__ volatile("OUTC %0;" ::"d"("0123456789abcdef"[sum >> shift & 15]));
  for (;;) __asm__ volatile("OUTC 10; HLT;");
}

/* Calls set_up, and then waits in user mode. */
__asm__(".text\n.global __start\n__start:\n"
        "  SP.L = _stack + 4000; SP.H = _stack + 4000; CALL _set_up;\n"
        "  P0.L = 1f; P0.H = 1f; RETI = P0; RTI;\n"
        "1: JUMP 1b;\n");
