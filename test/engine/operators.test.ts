import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Arena } from '../../src/engine/arena';
import { Builder } from '../../src/engine/builder';
import { Engine } from '../../src/engine/engine';
import { Command } from '../../src/engine/evaluate/commands';
import { Op } from '../../src/engine/ir';
import { Layout } from '../../src/engine/layout';
import { Operation } from '../../src/engine/processor';

const [A, B, RESULT] = [0, 8, 16].map((offset) => ({ name: `at ${offset}`, bits: 64 as const, offset }));
const signed = (bits: number, value: bigint) => BigInt.asIntN(bits, value);
const unsigned = (bits: number, value: bigint) => BigInt.asUintN(bits, value);
const truth = (holds: boolean) => (holds ? 1n : 0n);
const leadingZeros = (bits: number, value: bigint) =>
  BigInt(value === 0n ? bits : bits - unsigned(bits, value).toString(2).length);

/** What each operator means, on BigInt. The names are the builder's. */
const ON_WORDS = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b) => a << (b & 31n),
  shr: (a, b) => unsigned(32, a) >> (b & 31n),
  sar: (a, b) => a >> (b & 31n),
  eq: (a, b) => truth(a === b),
  ne: (a, b) => truth(a !== b),
  lt: (a, b) => truth(a < b),
  le: (a, b) => truth(a <= b),
  ltu: (a, b) => truth(unsigned(32, a) < unsigned(32, b)),
  leu: (a, b) => truth(unsigned(32, a) <= unsigned(32, b)),
  leadingZeros: (a) => leadingZeros(32, a),
  countOnes: (a) => BigInt(unsigned(32, a).toString(2).replaceAll('0', '').length),
  signExtend8: (a) => signed(8, a),
  signExtend16: (a) => signed(16, a),
  usuallyZero: (a) => a,
};

/** These take words, and give a pair. */
const WIDENING = {
  byteDistances: (a, b) =>
    [0n, 8n, 16n, 24n].reduce((lanes, low) => {
      const difference = ((a >> low) & 255n) - ((b >> low) & 255n);
      return lanes | ((difference < 0n ? -difference : difference) << (2n * low));
    }, 0n),
};

const ON_PAIRS = {
  add64: (a, b) => a + b,
  sub64: (a, b) => a - b,
  mul64: (a, b) => a * b,
  and64: (a, b) => a & b,
  or64: (a, b) => a | b,
  xor64: (a, b) => a ^ b,
  shl64: (a, b) => a << (b & 63n),
  shr64: (a, b) => unsigned(64, a) >> (b & 63n),
  sar64: (a, b) => a >> (b & 63n),
  eq64: (a, b) => truth(a === b),
  lt64: (a, b) => truth(a < b),
  ltu64: (a, b) => truth(unsigned(64, a) < unsigned(64, b)),
  leadingZeros64: (a) => leadingZeros(64, a),
};

function meaningOf(name: string, ir: Builder) {
  const [a, b] = [ir.get64(A), ir.get64(B)];
  const result =
    name in ON_WORDS || name in WIDENING
      ? ir[name](ir.narrow(a), ir.narrow(b))
      : ir[name](a, /^s[ha]/.test(name) ? ir.narrow(b) : b);
  ir.set64(RESULT, result.bits === 64 ? result : ir.widen(result));
  ir.exitIf(1, ir.pc());
  return ir;
}

const NAMES = Object.keys({ ...ON_WORDS, ...WIDENING, ...ON_PAIRS });

/** A processor that is no Blackfin: the instruction at 2n applies operator n, and jumps to itself. */
function engineFor(mode: 'evaluate' | 'translate') {
  const arena = new Arena(Layout.bytes(24));
  const timing = { cycles: 1, jumpCycles: 1, nextContext: 0, jumpContext: 0, indirectContext: 0 };
  const fetch = (address: number) => ({
    ...timing,
    operation: new Operation(2, (surprises) => meaningOf(NAMES[address / 2], new Builder(surprises))),
  });
  const engine = new Engine(arena, { fetch, plainPage: () => undefined }, mode, () => {});
  const slots = new BigInt64Array(arena.memory.buffer, engine.layout.state, 3);
  return (name: string, a: bigint, b: bigint) => {
    slots.set([a, b, 0n]);
    engine.goTo(2 * NAMES.indexOf(name), 0);
    engine.run(engine.clock + 1);
    return slots[2];
  };
}

const engines = [engineFor('evaluate'), engineFor('translate')];
const edges = [0n, 1n, -1n, 31n, 32n, 63n, 0x7fffffffn, 0x80000000n, 0xffffffffn, 1n << 32n, -(1n << 63n)];
const value = fc.oneof(fc.constantFrom(...edges), fc.bigInt(-(1n << 63n), (1n << 63n) - 1n));

test.each(NAMES)('%s is the same in both back ends, on BigInt, and when it is folded', (name) => {
  const property = fc.property(value, value, (a, b) => {
    const [x, y] = [signed(32, a), signed(32, b)];
    const expected =
      name in ON_WORDS ? signed(32, ON_WORDS[name](x, y)) : signed(64, (WIDENING[name] ?? ON_PAIRS[name])(a, b));
    expect(engines.map((apply) => apply(name, a, b))).toEqual([expected, expected]);
    const folded = name in ON_WORDS ? new Builder()[name](Number(x), Number(y)) : undefined;
    if (typeof folded === 'number') expect(BigInt(folded)).toBe(expected);
  });
  fc.assert(property, { numRuns: 60, seed: 1 });
});

test('no command has the number of an operator', () => {
  const numbers = [...Object.values(Op), ...Object.values(Command)].filter((each) => typeof each === 'number');
  expect(new Set(numbers).size).toBe(numbers.length);
});
