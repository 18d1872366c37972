/*
 * Firmware in SDRAM with both caches on, for exact timing. It smooths a picture that is far larger than the data cache,
 * takes its CRC through a table, and sorts a row. Build with -DROUNDS=N, and -DTHROUGH for write-through.
 */
#include "bare.h"

enum { WIDTH = 352, HEIGHT = 288, CACHED = 0x1000, WRITE_THROUGH = 0x4000 };
static uint8_t pictures[2][HEIGHT][WIDTH];
static uint32_t crcs[256];
static int32_t keys[WIDTH];

static void __attribute__((noinline)) smooth(uint8_t (*to)[WIDTH], uint8_t (*from)[WIDTH]) {
  for (int y = 1; y < HEIGHT - 1; y++)
    for (int x = 1; x < WIDTH - 1; x++)
      to[y][x] = (from[y - 1][x] + from[y + 1][x] + from[y][x - 1] + from[y][x + 1] + 4 * from[y][x]) / 8 + x;
}

static uint32_t __attribute__((noinline)) crc_of(const uint8_t *bytes, int length) {
  uint32_t crc = -1;
  while (length--) crc = crcs[(crc ^ *bytes++) & 255] ^ crc >> 8;
  return crc;
}

static void sort(int32_t *first, int32_t *end) {
  if (end - first < 2) return;
  int32_t *split = first, pivot = end[-1];
  for (int32_t *at = first; at < end; at++) {
    int32_t key = *at;
    if (key <= pivot) *at = *split, *split++ = key;
  }
  sort(first, split - 1);
  sort(split, end);
}

static void __attribute__((used)) set_up(void) {
#ifdef THROUGH
  DCPLB(0, 0, PAGE_4M | VALID_READ_WRITE | CACHED | WRITE_THROUGH);
#else
  DCPLB(0, 0, PAGE_4M | VALID_READ_WRITE | CACHED);
#endif
  DCPLB(1, 0xFFC00000, PAGE_4M | VALID_READ_WRITE);
  ICPLB(0, 0, PAGE_4M | VALID_READ | CACHED);
  DMEM_CONTROL = 0xF, IMEM_CONTROL = 7;
  __asm__ volatile("SSYNC;" ::: "memory");

  uint32_t sum = 1;
  for (int i = 0; i < 256; i++) {
    crcs[i] = i;
    for (int bit = 0; bit < 8; bit++) crcs[i] = crcs[i] >> 1 ^ (crcs[i] & 1 ? 0xEDB88320 : 0);
  }
  for (int round = 0; round < ROUNDS; round++) {
    smooth(pictures[~round & 1], pictures[round & 1]);
    sum = mix(sum, crc_of(pictures[~round & 1][0], WIDTH * HEIGHT));
    for (int y = 0; y < HEIGHT; y += 16) {
      for (int x = 0; x < WIDTH; x++) keys[x] = crcs[pictures[round & 1][y][x]] + x * sum;
      sort(keys, keys + WIDTH);
      sum = mix(sum, keys[y]);
    }
  }
  finish(sum);
}
