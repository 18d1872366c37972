/* A 1024-point Q15 FFT: bit-reversed addressing, complex multiplies on both MACs, scaling vector butterflies. */
#include <math.h>

#include "../bench.h"

enum { POINTS = 1024 };
static uint32_t input[POINTS] __attribute__((aligned(4 * POINTS))), work[POINTS + 1], twiddles[POINTS];

void reorder(const uint32_t *from, uint32_t *to, int points);
void butterflies(uint32_t *top, const uint32_t *twiddles, int count);
__asm__(".text\n_reorder:\n"
        "  I0 = R0; P1 = R1; P0 = R2; R2 <<= 1; M0 = R2;\n"
        "  LSETUP (1f, 2f) LC0 = P0;\n"
        "1: R0 = [I0]; I0 += M0 (BREV);\n"
        "2: [P1++] = R0;\n"
        "  RTS;\n"
        "_butterflies:\n"
        "  I0 = R0; I2 = R0; I1 = R1; P0 = R2; R2 <<= 2; R0 = R0 + R2; P1 = R0; I3 = R0;\n"
        "  LSETUP (1f, 2f) LC0 = P0;\n"
        "1: MNOP || R1 = [P1++] || R2 = [I1++];\n"
        "  A1 = R1.L * R2.H, A0 = R1.L * R2.L || R0 = [I0++];\n"
        "  R3.H = (A1 += R1.H * R2.L), R3.L = (A0 -= R1.H * R2.H);\n"
        "  R0 = R0 +|+ R3, R1 = R0 -|- R3 (ASR);\n"
        "  [I2++] = R0;\n"
        "2: [I3++] = R1;\n"
        "  RTS;\n");

int main(int argc, char **argv) {
  uint32_t sum = 0;
  /* The stage with groups of 2 * half has its factors from index half on. */
  for (int half = 1; half < POINTS; half *= 2) {
    float c = 1, s = 0, dc = cosf(3.14159265f / half), ds = -sinf(3.14159265f / half);
    for (int k = 0; k < half; k++) {
      twiddles[half + k] = (uint32_t)(int)(s * 32700) << 16 | (uint16_t)(int)(c * 32700);
      float next = c * dc - s * ds;
      s = c * ds + s * dc, c = next;
    }
  }
  for (int i = 0; i < POINTS; i++) input[i] = next_random();
  for (int n = rounds(argc, argv) * 20; n--;) {
    input[n % POINTS] = next_random();
    reorder(input, work, POINTS);
    for (int half = 1; half < POINTS; half *= 2)
      for (int group = 0; group < POINTS; group += 2 * half) butterflies(work + group, twiddles + half, half);
    for (int i = n & 15; i < POINTS; i += 16) sum = mix(sum, work[i]);
  }
  printf("%08lx\n", sum);
}
