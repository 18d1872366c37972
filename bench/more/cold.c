/* Calls each of many generated functions once a round. */
#include "../bench.h"

extern uint32_t (*const functions[])(uint32_t *state, uint32_t value);

int main(int argc, char **argv) {
  static uint32_t state[64];
  uint32_t sum = 0;
  for (int n = rounds(argc, argv); n--;)
    for (int i = 0; functions[i]; i++) state[i & 63] = next_random(), sum = mix(sum, functions[i](state, sum));
  printf("%08lx\n", sum);
}
