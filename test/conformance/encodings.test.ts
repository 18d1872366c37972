/**
 * Two programs of the sim corpus hold tables, taken from silicon, of the 32-bit encodings that raise an exception,
 * alone and at the head of a bundle. Running them takes hours, so the decoder is held against their tables.
 */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { BUNDLE_BIT, decode, instructionLength } from '../../src/isa/decode';
import { corpusPath } from '../support/paths';

/** Every this many encodings is tried, and both ends of each range. */
const STEP = Number(process.env.BFIN_ENCODING_STEP ?? 101);
const EXCAUSE = { undefined: 0x21, 'illegal-combination': 0x22 };

/** The ranges, with the gaps between them as ranges of cause 0. */
function rangesIn(file: string) {
  const text = readFileSync(corpusPath('sim', `src/${file}`), 'latin1');
  const ranges = [];
  let next = 0xc0000000;
  for (const [, ...cells] of text.matchAll(/\.dw (\w+), (\w+),\s+(\w+), (\w+),\s+(0x2\w)/g)) {
    const [firstLow, firstHigh, lastLow, lastHigh, cause] = cells.map(Number);
    const [first, last] = [firstHigh * 0x10000 + firstLow, lastHigh * 0x10000 + lastLow];
    if (first > next) ranges.push({ first: next, last: first - 1, cause: 0 });
    ranges.push({ first, last, cause });
    next = last + 1;
  }
  return ranges;
}

test.each([
  ['se_all32bitopcodes.S', (w0: number) => w0 === 0xe800 || !(w0 & BUNDLE_BIT)],
  ['se_all64bitg0opcodes.S', (w0: number) => w0 >> 1 !== 0xe800 >> 1 && !!(w0 & BUNDLE_BIT)],
])('the table refuses what %s says silicon refuses', (file, isSwept) => {
  const wrong = [];
  let tried = 0;
  for (const { first, last, cause } of rangesIn(file)) {
    for (
      let bits = first;
      bits <= last && wrong.length < 20;
      bits = bits === last ? last + 1 : Math.min(bits + STEP, last)
    ) {
      const w0 = bits >>> 16;
      if (!isSwept(w0) || instructionLength(w0) === 2) continue;
      const { refusal, operations } = decode(w0, bits & 0xffff);
      if (operations[0]?.row.source.kind === 'pseudo') continue;
      if ((refusal ? EXCAUSE[refusal.cause] : 0) !== cause) wrong.push(bits.toString(16));
      tried++;
    }
  }
  expect(wrong).toEqual([]);
  expect(tried).toBeGreaterThan(2 ** 28 / STEP);
});
