/** Damaged files and odd expressions give a result or an InputError, and nothing else. FUZZ_SECONDS runs each for that long. */
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openSource } from '../../src/debug/source/source';
import { ElfFile } from '../../src/image/elf-file';
import { readImage } from '../../src/image/read';
import { InputError } from '../../src/parts/input-error';
import { fixture } from '../debug/session-support';
import { inspect } from '../debug/source/support';
import { bootBlock, intelHex } from './builders';

const SECONDS = Number(process.env.FUZZ_SECONDS ?? 0);
const TIMEOUT = 120_000 + 2000 * SECONDS;

/** Some inputs must give results, or the test would reach only the first checks. */
function fuzz(arbitrary, numRuns: number, use) {
  let results = 0;
  const length = SECONDS ? { numRuns: 2 ** 40, interruptAfterTimeLimit: 1000 * SECONDS } : { numRuns, seed: 106 };
  const guarded = (action) => {
    try {
      action();
      results++;
    } catch (error) {
      if (!(error instanceof InputError) || error.message.includes('undefined')) throw error;
    }
  };
  fc.assert(
    fc.property(arbitrary, (input) => guarded(() => use(input, guarded))),
    length,
  );
  expect(results).toBeGreaterThan(0);
}

const within = (start: number, length: number) => fc.noBias(fc.integer({ min: start, max: start + length - 1 }));
const edits = (place) =>
  fc.array(fc.tuple(place, fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x7f, 0x80, 0xff))), {
    minLength: 1,
    maxLength: 8,
  });

function edited(original: Uint8Array, changes: number[][]) {
  const bytes = Buffer.from(original);
  for (const [at, value] of changes) bytes[at] = value;
  return bytes;
}

function open(variable, depth = 0) {
  expect(typeof (variable.text() + variable.text('hex') + variable.type + variable.memoryAddress)).toBe('string');
  if (depth < 2) for (const child of variable.children(0, 8)) open(child, depth + 1);
}

test('ELF tables', { timeout: TIMEOUT }, () => {
  const original = readFileSync(fixture('shapes.elf'));
  const symbols = new ElfFile('', original).section('.symtab').offset;
  fuzz(edits(fc.oneof(within(0, 84), within(symbols, original.length - symbols))), 400, (changes) => {
    const image = readImage('a', edited(original, changes));
    image.symbols.routineAt(image.entry);
    image.lines.statementsIn('shapes.c');
  });
});

test.each([
  ['shapes-O2.elf', 'shapes.c', 'distance: count', 's->next->corners[1].x + origin.y'],
  ['shapes-dwarf2.elf', 'shapes.c', 'area: return', '(shape *)s + GREEN'],
  ['corners.elf', 'corners.c', 'grid: inner', 'cells[1][1] + packet.high'],
  ['corners-O2.elf', 'corners.c', 'grid: inner', 'rows + packet.stamp'],
])('the DWARF of %s', { timeout: TIMEOUT }, async (name, file, comment, expression) => {
  const { toLine, core } = await inspect(fixture(name));
  toLine(file, comment);
  const original = readFileSync(fixture(name));
  const sections = new ElfFile('', original).sections.filter((section) => section.name.startsWith('.debug'));
  fuzz(edits(fc.oneof(...sections.map(({ offset, size }) => within(offset, size)))), 40, (changes, guarded) => {
    const source = openSource(readImage('a', edited(original, changes)), 'bf533');
    // Nothing but an expression may be refused: the rest does without what is damaged.
    expect(() => {
      source.breakpointsAtLine(file, 38);
      source.breakpointsAtFunction('distance');
      source.returnValue(core, core.pc)?.text();
      source.completions('s', core);
      for (const frame of source.frames(core))
        for (const scope of frame.scopes()) for (const each of scope.variables()) open(each);
    }).not.toThrow();
    guarded(() => source.condition(expression, core.pc)(core));
    open(source.evaluate(expression, core));
  });
});

test('boot streams', { timeout: TIMEOUT }, () => {
  const stream = [
    ...bootBlock(0xffa00000, 0xa, [0x10, 0]),
    ...bootBlock(0x1000, 3, [], 64),
    ...bootBlock(0xffa00000, 0x8002, [1, 2]),
  ];
  const forms = [stream, intelHex(stream), stream.map((byte) => `0x${byte.toString(16)}\n`).join('')].map((form) =>
    Buffer.from(form),
  );
  const damaged = forms.map((form) =>
    fc
      .tuple(edits(within(0, form.length)), fc.nat(3))
      .map(([changes, cut]) => edited(form, changes).subarray(0, form.length - cut)),
  );
  const encoded = edits(within(0, stream.length)).map((changes) =>
    Buffer.from(intelHex([...edited(Buffer.from(stream), changes)])),
  );
  fuzz(fc.oneof(...damaged, encoded), 1000, (bytes) => readImage('a', bytes));
});

test('expressions', { timeout: TIMEOUT }, async () => {
  const { toLine, source, core } = await inspect(fixture('shapes.elf'));
  toLine('shapes.c', 'area: return');
  const words = (list: string) => fc.constantFrom(...list.split(' '));
  const atom = words(
    "s origin samples matrix wide ratio area word R0 R0.L A0 CC TSCALE GREEN 0 1 -1 33 0.5r 1e308 1e999 0xFFFFFFFFFFFFFFFF 'a' __proto__",
  );
  const operator = words('+ - * / % << >> & | ^ && || == < @ = += >>=');
  const type = words(
    'char _Bool float double shape shape* void* void fract16 uint64_t int[0] short(*)[2] int[0x7FFFFFFF][9]',
  );
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 4 },
      atom,
      fc.tuple(tie('expression'), operator, tie('expression')).map((parts) => `(${parts.join(' ')})`),
      fc.tuple(words('- ! ~ * & ++ sizeof'), tie('expression')).map((parts) => parts.join(' ')),
      fc.tuple(type, tie('expression')).map(([name, operand]) => `(${name})${operand}`),
      fc
        .tuple(tie('expression'), words('.x ->next .L .corners [1] [-1..2] ?s:origin ?1:2.5'))
        .map((parts) => parts.join('')),
      fc.tuple(words('[ W[ samples['), tie('expression')).map((parts) => `${parts.join('')}]`),
    ),
  }));
  const soup = fc.array(
    fc.oneof(atom, operator, type, words('( ) [ ] . .. , : ? struct'), fc.string({ unit: 'binary', maxLength: 2 })),
  );
  const formatted = fc.tuple(expression, words('  ,x ,f ,c ,b ,u ,1.15 ,9.31'));
  fuzz(
    fc.oneof(formatted, formatted, soup).map((parts) => parts.join(' ')),
    800,
    (text, guarded) => {
      source.completions(text, core);
      guarded(() => source.condition(text, core.pc)(core));
      open(source.evaluate(text, core));
    },
  );
});
