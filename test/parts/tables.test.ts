import { expect, test } from 'vitest';
import { MODELS as PERIPHERAL_MODELS } from '../../src/chip/peripherals/models';
import { MODELS, partNamed } from '../../src/parts/catalog';
import { CORE_REGISTERS } from '../../src/parts/core-registers';
import { systemRegistersOf } from '../../src/parts/part';
import { maskOf } from '../../src/parts/register';

test.each(MODELS)("the %s's tables are consistent", (model) => {
  const part = partNamed(model);
  const registers = [...CORE_REGISTERS, ...systemRegistersOf(part)];
  expect(new Set(registers.map(({ name }) => name)).size).toBe(registers.length);
  expect(part.peripherals().filter(({ kind }) => !(kind in PERIPHERAL_MODELS))).toEqual([]);
  const faulty = registers.filter(({ width, address, reset, fields }) => {
    const masks = Object.values(fields).map(maskOf);
    const all = masks.reduce((union, mask) => union | mask, 0) >>> 0;
    const overlaps = all !== masks.reduce((sum, mask) => sum + mask, 0);
    return overlaps || Math.max(all, reset) >= 2 ** width || address % (width / 8) !== 0;
  });
  expect(faulty.map(({ name }) => name)).toEqual([]);
});

// From the data sheets: instruction memory, and data memory without the scratchpad, in KB for each core.
test.each([
  ['bf531', 32, 16],
  ['bf532', 48, 32],
  ['bf533', 80, 64],
  ['bf535', 16, 32],
  ['bf537', 64, 64],
  ['bf561', 32, 64],
])('the %s has %i KB and %i KB of L1', (model, code, data) => {
  const { memories, cores } = partNamed(model);
  const kilobytes = (wanted: string) =>
    memories.reduce((sum, { kind, size }) => sum + (kind === wanted ? size : 0), 0) / 1024 / cores;
  expect([kilobytes('l1-code'), kilobytes('l1-data')]).toEqual([code, data]);
});
