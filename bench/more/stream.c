/* Writes all over 16 MB, again and again: the worst case for snapshots, which copy what was written. */
#include "../bench.h"

enum { WORDS = 4 << 20 };

int main(int argc, char **argv) {
  volatile uint32_t *words = (uint32_t *)0x2000000;
  for (int n = rounds(argc, argv); n--;)
    for (int i = 0; i < WORDS; i++) words[i] = mix(words[i], next_random());
  printf("%08lx\n", words[0]);
}
