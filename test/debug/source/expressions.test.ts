import { beforeEach, describe, expect, test } from 'vitest';
import { InputError } from '../../../src/parts/input-error';
import { assemblyFile, fixture } from '../session-support';
import { inspect } from './support';

let view: Awaited<ReturnType<typeof inspect>>;

beforeEach(async () => {
  view = await inspect(fixture('shapes.elf'));
  view.toLine('shapes.c', 'area: return');
  const registers = { R0: 0x4000c000, R1: 0xffffffff, R2: 0x3fc00000, 'A0.X': 0xff, 'A0.W': 0x80000000, ASTAT: 0x20 };
  for (const [name, value] of Object.entries(registers)) view.core.writeRegister(name, value);
  view.core.writeRegister('P0', view.image.symbols.named('word').address);
});

/** Rows of `expression => result`. */
const rows = (table: string) =>
  table
    .trim()
    .split('\n')
    .map((row) => row.split(' => ').map((cell) => cell.trim()));

const check = (table: string) => () =>
  expect(rows(table).map(([text]) => [text, view.show(text)])).toEqual(rows(table));

test(
  "C's arithmetic",
  check(`
  1 + 2 * 3 - 8 / 3 % 2 => 7
  -7 / 2 => -3
  -7 % 2 => -1
  1 << 31 => -2147483648
  -8 >> 1 => -4
  0xFFFFFFFF + 1 => 0
  4294967295 + 1 => 4294967296
  -1 < 1u => 0
  -1 < 1ll => 1
  ~0u => 4294967295
  010 + 0b11 + 'a' + '\\n' => 118
  1 / 2.0 => 0.5
  0.1f + 0.2f => 0.3
  (char)200 + (unsigned short)-1 => 65479
  (int)-2.9 => -2
  (fract16)0.5r => 16384 (0.5)
  0 && 1 / 0 => 0
  1 ? 2 : 0 ? 3 : 4 => 2
  wide * 2 => -10000000000
  1 | 2 ^ 3 & 4 == 4 => 3`),
);

test(
  'variables, members, pointers and casts',
  check(`
  width * height => 48
  s->next->corners[2].y => 4
  (*s).color == GREEN => 1
  BLUE => BLUE
  (enum color)5 => GREEN
  s->depth < 0 => 1
  *(samples + 3) => 9
  &samples[7] - samples => 7
  *matrix[1] => 4
  s->name[1] => 114 'r'
  sizeof(shape) + sizeof samples => 4032
  *(struct point *)&matrix[1] => {x = 4, y = 5}
  ((shape *)s->next)->scale => 1
  *(short (*)[2])matrix => {1, 2}
  (uint8_t)word.whole => 68
  samples[2..4] => {4, 9, 16}
  samples[width..width + 1][7] => 49
  *samples@3 => {0, 1, 4}`),
);

test(
  'registers and loads',
  check(`
  R0 => 0x4000C000
  r0.h => 0x4000
  $R0.L + 0 => -16384
  R0.L == 0xC000 && R0.L == -0x4000 => 1
  R0.H + R0.B + s->depth * s->visible => 16381
  R1 < 0 && R1 == 0xFFFFFFFF => 1
  R0.H > 0.49r && R0.H < 0.51r => 1
  A0 => 0xFF80000000
  A0.X => 0xFF
  A0 / 2 => -1073741824
  CC + ASTAT.CC => 2
  PC > area => 1
  TCNTL.TMPWR => 0
  [P0] => 0x11223344
  W[P0 + 2] => 0x1122
  b[P0] => 0x44
  W[samples + 8] => 0x0004
  W[&triangle.corners[2] + 2] (X) => -6`),
);

test(
  'formats',
  check(`
  R0,d => 1073790976
  R1,u => 4294967295
  R0.L,1.15 => -0.5
  R0,1.15 => (0.5, -0.5)
  R2,1.31 => 0.498046875
  A0,9.31 => -1
  R2,f => 1.5
  R0.H,b => 0b0100000000000000
  65,c => 65 'A'
  origin,hex => {x = 0x0001, y = 0x0002}
  s->scale,x => 0x40200000`),
);

test(
  'assignments',
  check(`
  width = height += 2 => 10
  width++ => 10
  --width => 10
  samples[width--] -= 3 => -3
  width * 100 + samples[10] => 897
  triangle.depth = 17 => -15
  origin = square.corners[1] => {x = 4, y = 0}
  ratio = 1 / 4.0 => 0.25
  R0.L = -0.25r => 0xE000
  R0 => 0x4000E000
  A1 = -0.5r => 0xFFC0000000
  A1.W => 0xC0000000
  CC = 0 => 0
  ASTAT => 0x00000000
  TSCALE = 3 => 0x00000003
  B[P0 + 1] = 0xAB => 0xAB
  word.whole,x => 0x1122AB44`),
);

test("a field is written at its register's width, and clears no other write-1-to-clear bit", () => {
  const writes = [];
  const { core } = view;
  // DMA_DONE and DMA_ERR are both set.
  core.peek = (_, length) => Uint8Array.of(3, 0, 0, 0).subarray(0, length);
  core.poke = (address, bytes) => writes.push([address, ...bytes]) && bytes.length;
  view.source.evaluate('DMA0_IRQ_STATUS.DMA_ERR = 1', core);
  expect(writes).toEqual([[0xffc00c28, 2, 0]]);
});

test('errors name their cause', () => {
  const table = `
    nothing => There is no variable, register or symbol named nothing here
    constructor => named constructor here
    1 + => ends too soon
    (1 => expected )
    1 2 => Unexpected 2 at column 3
    1 / 0 => Division by zero
    s->nothing => const shape has no member named nothing
    origin + 1 => struct point is not a number
    1.5 & 1 => & needs whole numbers
    1 = 2 => can be assigned to
    &R0 => not in memory
    area(s) => Functions cannot be called
    [0x30000000] + 1 => Cannot read memory at 0x30000000
    (struct nothing *)0 => no type named struct nothing
    R0,z => Unknown format z
    samples[3..2] => at least one element
    09 => 09 is not a number
    0x10000000000000000 => does not fit in 64 bits
    ${'('.repeat(101)}1${')'.repeat(101)} => at most 100 levels
    ${'1+'.repeat(1000)}1 => at most 2000 characters`;
  for (const [text, message] of rows(table)) {
    expect(() => view.show(text), text).toThrow(message);
    expect(() => view.show(text), text).toThrow(InputError);
  }
});

test('a hover and a condition cannot assign', () => {
  expect(() => view.source.evaluate('width++', view.core, { readOnly: true })).toThrow('not allowed');
  expect(() => view.source.condition('width = 1', view.core.pc)).toThrow('== compares');
});

test('a condition is compiled once, and reads the machine each time', async () => {
  const { source, core, toLine } = await inspect(fixture('shapes.elf'));
  toLine('shapes.c', 'main: loop');
  const tests = [source.condition('i == 2 && total == 1', core.pc), source.condition('samples[1] == 1')];
  const results = [0, 1, 2].map(() => {
    const pass = tests.map((holds) => holds(core));
    toLine('shapes.c', 'main: loop');
    return pass;
  });
  expect(results).toEqual([
    [false, false],
    [false, false],
    [true, true],
  ]);
  expect(() => source.condition('width', core.pc)).toThrow('no variable');
});

test('completions offer what is in scope', () => {
  const offered = (text: string) =>
    view.source.completions(text, view.core).map(({ label, start }) => text.slice(0, start) + label);
  expect(offered('1 + wi')).toEqual(['1 + width', '1 + wide']);
  expect(offered('-s->corners[width - 6].')).toEqual(['-s->corners[width - 6].x', '-s->corners[width - 6].y']);
  expect(offered('(s->ne')).toEqual(['(s->next']);
  expect(offered('seqstat.ex')).toEqual(['seqstat.EXCAUSE']);
  expect(offered('TSC')).toEqual(['TSCALE']);
  expect(offered('nothing.')).toEqual([]);
});

describe('in assembly', () => {
  test('a label is its contents, and in a load its address', async () => {
    view = await inspect(
      assemblyFile(
        'P0.H = HI(data); P0.L = LO(data); R0 = [P0++]; R1 = W[P0++] (Z); here: R0 = [P0];\n.data\n.align 4\ncount: .long 7\n.text',
      ),
    );
    view.toLabel('here');
    check(`
      count + 1 => 8
      [count] => 0x00000007
      [data + 4] => 0x00000002
      data[2] => 0x00000003
      P0 == data + 6 && PC == here => 1`)();
    view.core.pod.setBreakpoints([]);
    view.machine.run(100);
    expect(view.show('SEQSTAT.EXCAUSE')).toBe('0x24 (Misaligned data access)');
  });
});
