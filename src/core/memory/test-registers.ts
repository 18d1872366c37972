/** ITEST_COMMAND and DTEST_COMMAND: the program's back door to the caches and to L1 instruction memory. */

import { FETCH_BYTES } from '../../engine/scoreboard';
import { DTEST_COMMAND, DTEST_DATA, ITEST_COMMAND, ITEST_DATA } from '../../parts/core-registers';
import { hex } from '../../parts/hex';
import { fieldOf, isSet, type Register } from '../../parts/register';
import type { Core } from '../core';
import type { Cell } from '../mmr-space';
import { LINE_BYTES } from '../timing/bus-costs';
import { DIRTY, HIGH_PRIORITY, VALID } from './cache-tags';
import type { CachedBytes } from './cached-bytes';
import { L1_DATA_SPAN, l1StartOf } from './l1';

/** The address bits that a tag has, and its flags. */
const CODE_TAG_BITS = 0xffffcc00 | HIGH_PRIORITY | VALID;
const DATA_TAG_BITS = 0xffffc800 | DIRTY | VALID;
const { TEST_WRITE, TEST_DATA, TEST_DW, TEST_MB } = DTEST_COMMAND.fields;

class TestPort {
  private readonly words: readonly Cell[];

  constructor(
    private readonly core: Core,
    command: Register,
    words: readonly Register[],
    run: (port: TestPort, command: number) => void,
  ) {
    this.words = words.map((register) => core.mmrs.bind(register));
    const cell: Cell = core.mmrs.bind(command, { written: () => run(this, cell.value) });
  }

  /** `set` is the one within the sub-bank. */
  reachLine(command: number, cache: CachedBytes, line: number, set: number, tagBits: number): void {
    const { memory } = this.core.surroundings;
    if (isSet(command, TEST_DATA)) {
      const offset = cache.offsetOf(line) + FETCH_BYTES * fieldOf(command, TEST_DW);
      this.reachBytes(command, memory.addressAt(offset));
    } else if (isSet(command, TEST_WRITE)) {
      cache.tags.setTag(line, (this.words[0].value & tagBits) | (fieldOf(command, TEST_MB) << 12) | (set * LINE_BYTES));
    } else {
      this.words[0].value = (cache.tags.tagOf(line) & tagBits) >>> 0;
      if (!this.core.exact) this.core.surroundings.warn('The caches fill their lines only with exact timing');
    }
  }

  reachBytes(command: number, address: number): void {
    const { surroundings } = this.core;
    const view = surroundings.memory.view(address, FETCH_BYTES);
    if (!view) return void surroundings.warn(`A test command reaches for ${hex(address)}, where there is no memory`);
    const bytes = Buffer.from(view);
    for (const [index, word] of this.words.entries()) {
      if (isSet(command, TEST_WRITE)) bytes.writeUInt32LE(word.value, 4 * index);
      else word.value = bytes.readUInt32LE(4 * index);
    }
    if (isSet(command, TEST_WRITE)) surroundings.memory.write(address, bytes);
  }
}

export function bindTestRegisters(core: Core): void {
  new TestPort(core, ITEST_COMMAND, ITEST_DATA, (port, command) => {
    const { cache } = core.fetcher;
    const { TEST_SET, TEST_WAY } = ITEST_COMMAND.fields;
    const set = fieldOf(command, TEST_SET);
    const line = cache.lineAt(fieldOf(command, TEST_MB), set, fieldOf(command, TEST_WAY));
    cache.rewrite(line, () => port.reachLine(command, cache, line, set, CODE_TAG_BITS));
  });
  new TestPort(core, DTEST_COMMAND, DTEST_DATA, (port, command) => {
    const { cache } = core.data;
    const { TEST_SET, TEST_WAY, TEST_BNKSEL, TEST_UPPER, TEST_INSTRUCTION } = DTEST_COMMAND.fields;
    const [bank, upper, subBank, way, set, word] = [TEST_BNKSEL, TEST_UPPER, TEST_MB, TEST_WAY, TEST_SET, TEST_DW].map(
      (field) => fieldOf(command, field),
    );
    if (isSet(command, TEST_INSTRUCTION)) {
      const offset = (bank << 15) | (upper << 14) | (subBank << 12) | (way << 11) | (set << 5) | (word << 3);
      port.reachBytes(command, l1StartOf(core.index) + L1_DATA_SPAN + offset);
    } else if (bank < cache.banks.length) {
      port.reachLine(command, cache, cache.lineAt(bank, subBank, set, way), set, DATA_TAG_BITS);
    }
  });
}
