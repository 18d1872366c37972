import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { assemble, formatDiagnostic } from '../../src/asm/assemble';
import { scratchFolder } from '../support/paths';
import { pick, seeded } from '../support/random-instructions';
import { built, complaints } from './support';

test('errors come all at once, each with its line and a mark', () => {
  const text =
    '#define BIG 100\n\tR0 = 1; R1 += BIG; R2 = [P0 + 1];\n.macro m x\n  RAISE \\x\n.endm\n  m 16\n  JUMP Done\ndone:';
  expect(
    assemble([{ path: 'a.s', text }])
      .diagnostics.map(formatDiagnostic)
      .join('\n'),
  ).toBe(
    `a.s:2:16: error: the value must be from -64 to 63, and this one is 100
  \tR0 = 1; R1 += BIG; R2 = [P0 + 1];
  \t              ^~~
a.s:2:16: note: the statement expands to 'R1 += 100'
a.s:2:32: error: the offset must be a multiple of 4, and from -0x20000 to 0x1FFFC, and this one is 1
  \tR0 = 1; R1 += BIG; R2 = [P0 + 1];
  \t                              ^
a.s:6:3: error: the value must be from 0 to 15, and this one is 16
    m 16
    ^~~~
a.s:4:3: note: in a macro, as 'RAISE 16'
a.s:7:8: error: 'Done' is not defined; did you mean 'done'?
    JUMP Done
         ^~~~`,
  );
});

const doubling = Array.from({ length: 40 }, (_, n) => `#define A${n} A${n + 1} A${n + 1}`).join('\n');

test.each([
  ['#include "nowhere.h"', "1:1 cannot find 'nowhere.h'"],
  ['.section program;\nR0 = 1\nR1 = 2;', "2:6 a ';' is missing"],
  ['.section program;\nR0 = R1 +|+ R2 ||\n  R3 = 5;', '3:3 the second instruction of this bundle'],
  ['a: a:', "1:4 'a' is already defined, at test.asm:1"],
  ['.var x[1] = 1, 2;', '1 element(s), but 2 initial values'],
  ['.byte2 x = 1.0r;', 'less than 1'],
  ['.byte 256', 'does not fit in 8 bits'],
  ['.long 1 / 0', 'division by zero'],
  ['.wrod 1', "'.wrod' is not a directive"],
  ['.if later\n.endif\n.set later, 1', "'later' is not defined before it"],
  ['// nothing', 'no instruction and no data'],
  ['.if 1', 'has no .endif'],
  ['#if 1', 'has no #endif'],
  ['.macro m', 'has no .endm'],
  ['RTS /* open', "1:5 this comment has no '*/'"],
  ['LOOP x LC0', "no 'LOOP_BEGIN x' follows"],
  ['JUMP 1f', "no label '1:' follows"],
  ['.set x, y\n.set y, x', 'defined through itself'],
  ['x: .space y - x + 4\ny:', 'depends on itself'],
  ['.macro m\nm\nm\n.endm\nm', 'deeper than the limit of 256'],
  ['.rep 100000\n.rep 100000\n.endr\n.endr', 'the limit of 2,000,000 lines'],
  ['.macro m x\nm \\x\\x\n.endm\nm 1', 'longer than the limit'],
  [`${doubling}\nA0`, 'the limit of 200,000 tokens'],
  ['#include "test.asm"\n#include "test.asm"', 'deeper than the limit of 64'],
  ['.include "test.asm"', 'deeper than the limit of 64'],
  ['.space 1 << 27\n.space 1', 'the limit of 128 MiB'],
  [`R0 = ${'('.repeat(100_000)}1`, 'at most 256 operands'],
  ['oops\n'.repeat(1000), 'the limit of 200 errors'],
])('case %#: a fault is named', (text, message) => {
  expect(complaints(text).join('\n')).toContain(message);
});

const SAVED =
  '#include "Sub\\Values.H" // COMMENT\n.Section data1; /* COMMENT */\n.BYTE x = N; // COMMENT\n.byte y = 2;\n';
const legacy = (comment: string) => Buffer.from(SAVED.replaceAll('COMMENT', comment), 'latin1');
const wide = (mark: string) => Buffer.from(mark + SAVED.replaceAll('COMMENT', '表 ü'), 'utf16le');

test.each([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${SAVED}`)],
  ['UTF-16', wide('')],
  ['UTF-16 with a mark', wide('\ufeff')],
  ['big-endian UTF-16', wide('').swap16()],
  ['big-endian UTF-16 with a mark', wide('\ufeff').swap16()],
  ['CP1251', legacy('\xcf\xf0\xe8\xe2\xe5\xf2')],
  ['Latin-1', legacy('gr\xf6\xdfer \x85')],
  ['Shift-JIS whose last byte is a backslash', legacy('\x82\xa0\x95\\')],
  ['CRLF', Buffer.from(`${SAVED.replaceAll('\n', '\r\n')}\x1a`)],
  ['CR', Buffer.from(SAVED.replaceAll('\n', '\r'))],
])('a source saved as %s', (_, bytes) => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'sub'));
  writeFileSync(join(folder, 'sub', 'values.h'), Buffer.from('#define N 1 // \x82\xa0\x95\\\n#define M', 'latin1'));
  writeFileSync(join(folder, 'a.asm'), bytes);
  expect(built([{ path: join(folder, 'a.asm') }]).hex()).toBe('01020000');
});

test("a string keeps its file's bytes, and a binary file is refused", () => {
  const path = join(scratchFolder(), 'a.s');
  writeFileSync(path, Buffer.from('.ascii "\x95\\\x82\xa0"', 'latin1'));
  expect(built([{ path }]).hex()).toBe('955c82a0');
  writeFileSync(path, Buffer.from('\x7fELF\x01\0\0\0\0\x02'));
  expect(complaints([{ path }])).toEqual([expect.stringContaining('is not text')]);
});

const SEEDS = [
  "#define F(a, b) a ## b = #a\n#if defined(F) ? 1 : 2\n.section/CODE program;\n.global _main;\n_main: P0.H = HI(x); LOOP l LC0 = P1;\nLOOP_BEGIN l; A0 += R0.L * R1.L (IS) || R0 = [I0++]; LOOP_END l;\nIF CC JUMP _main (BP); RTS;\n_main.end:\n#endif\n.section data1;\n.var x[4] = {1, 0.5r, 'a', LENGTH(x)};\n.byte2/r32 = b#1, 1.5;",
  '.macro m a:req, b=2\n.if \\a > 1\n1: .long \\b\\(), . - 1b\n.else\n.space \\a, 3\n.endif\n.endm\n.text\nm 1\nm 2, y\n.rep 2\n.irp r, 0, 1\nR\\r = [FP - 4]\n.endr\n.endr\nJUMP 2f\n.align 8\n2: .set y, 2b + 4\n.size y, 4\n.org 64\n.comm c, 4, 4\n.struct 0\n.string "s"\n.fill 1, 2, 3',
];

test('damaged sources give a program or diagnostics, and nothing else', () => {
  const random = seeded(Number(process.env.FUZZ_SEED ?? 1));
  const split = (text: string) => text.match(/[\w.]+|\s+|./g) ?? [];
  const words = [
    ...SEEDS.flatMap(split),
    '-1',
    '0',
    '0x7fffffff',
    '1e999',
    '"',
    '\\',
    '\0',
    'é',
    'constructor',
    '__proto__',
  ];
  let programs = 0;
  for (let round = 0; round < Number(process.env.FUZZ_ROUNDS ?? 600); round++) {
    const pieces = split(pick(random, SEEDS));
    for (let edits = 1 + (random() % 4); edits > 0; edits--) {
      pieces.splice(random() % pieces.length, random() % 3, ...(random() % 4 ? [pick(random, words)] : []));
    }
    const text = pieces.join('');
    const { elf, failed, diagnostics, definitions } = assemble([{ path: 'fuzz.asm', text }]);
    expect(elf.length === 0, text).toBe(failed);
    expect(
      diagnostics.some(({ severity }) => severity === 'error'),
      text,
    ).toBe(failed);
    for (const diagnostic of diagnostics)
      expect(formatDiagnostic(diagnostic), text).toMatch(/^fuzz\.asm:[1-9]\d*:[1-9]\d*: \w+: (?!.*(undefined|NaN))./);
    for (const { location } of definitions()) expect(location.column, text).toBeGreaterThan(0);
    if (!failed) programs++;
  }
  expect(programs).toBeGreaterThan(0);
});
