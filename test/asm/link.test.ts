import { spawnSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { assemble } from '../../src/asm/assemble';
import { cli, scratchFolder } from '../support/paths';
import { built, complaints } from './support';

test.each([
  ['program', 'RTS;', 'bf533', 0xffa00000],
  ['L1_code', 'RTS;', 'bf532', 0xffa08000],
  ['my_code', 'RTS;', 'bf533', 0xffa00000],
  ['data1', '.var x;', 'bf532', 0xff804000],
  ['data1', '.var x[10000];', 'bf533', 0],
  ['L1_data_a', '.var x;', 'bf533', 0xff800000],
  ['L1_data_b', '.var x;', 'bf533', 0xff900000],
  ['L1_scratchpad', '.var x;', 'bf533', 0xffb00000],
  ['L2_sram', '.var x;', 'bf561', 0xfeb00000],
  ['sdram0', '.var x;', 'bf533', 0],
  ['my_data', '.var x;', 'bf533', 0xff800000],
  ['mixed', '.var x; RTS;', 'bf533', 0],
])('section %s with %s on the %s', (name, text, model, address) => {
  expect(built(`.section ${name}; ${text}`, { model }).segment(name).address).toBe(address);
});

test('an option places a section, and the others keep clear of it', () => {
  const { address } = built('.section data1; .var a; .section table; .var b[2];', {
    sectionAddresses: { table: 0xff800000 },
  });
  expect([address('b'), address('a')]).toEqual([0xff800000, 0xff800008]);
});

test('sections that cannot be placed are named', () => {
  expect(complaints('.section L1_data_a; .var x[9000];')).toEqual([
    "1:1 section 'L1_data_a' needs 36,000 bytes, but on the ADSP-BF533 L1 data bank A has 32,768 free",
  ]);
  expect(complaints('.section a; .var x;', { sectionAddresses: { a: 2 } })).toEqual([
    expect.stringContaining('alignment'),
  ]);
  expect(complaints('.section a; .var x;', { sectionAddresses: { b: 0 } })).toEqual([
    expect.stringContaining("no section 'b'"),
  ]);
});

const two = (a: string, b: string) => [
  { path: 'a.s', text: a },
  { path: 'b.s', text: b },
];

test('sources share their globals and keep their locals', () => {
  const program = built(two('here: CALL f; JUMP here; .weak f; f: RTI', '.global f; f: here: JUMP here'));
  expect(program.listing()).toBe('CALL 0x8; JUMP.S 0x0; RTI; JUMP.S 0x8;');
  expect(complaints(two('CALL f', 'f: RTS'))).toEqual([
    "1:6 'f' is not defined; b.s has it, but does not declare it .global",
  ]);
  expect(complaints(two('.global f; f:', '.global f; f:'))).toEqual(["1:12 the global 'f' is also defined at a.s:1"]);
});

test('one source of several may leave its externs undefined', () => {
  const text = '.section program; .extern f; CALL f; CALL g;';
  expect(complaints(text, { partial: true })).toEqual(["1:43 'g' is not defined"]);
});

test.each([
  ['P0.H = 0xFF80; R0 = [P0];', 0],
  ['f: RTS; __start: NOP;', 2],
  ['init: SP += -4; JUMP _main; _main: RTS;', 0],
  ['.section program; boot: JUMP _main; .section L1_code; _main: RTS;', 0xffa00000],
])('%s starts where its author means it to', (text, entry) => {
  const { image } = built(text);
  expect([image.entry, image.symbols.named('__return_from_main')]).toEqual([entry, undefined]);
});

test('lines map to addresses, and a macro is one line', () => {
  const { image } = built('.macro two\nNOP\nNOP\n.endm\nR0 = 100\ntwo\n\nRTS');
  expect([0, 4, 6, 8, 10].map((address) => image.lines.at(address)?.line)).toEqual([5, 6, 6, 8, undefined]);
});

test('definitions come with their references, also when there are errors', () => {
  const text = '#define N 4\n.macro go to\nJUMP \\to\n.endm\nf: R0 = N; R1 = f\n  go f\nnonsense\nf.end:';
  const found = assemble([{ path: 'a.s', text }]).definitions();
  const place = ({ line, column, endColumn }) => `${line}:${column}-${endColumn}`;
  expect(found.map((each) => `${each.kind} ${each.name} ${[each.location, ...each.references].map(place)}`)).toEqual([
    'function f 5:1-2,5:17-18,6:6-7',
    'label f.end 8:1-6',
    'macro go 2:8-10,6:3-5',
    'define N 1:9-10,5:9-10',
  ]);
});

test('the command links sources, and run takes them directly', () => {
  const cwd = scratchFolder();
  const command = (...args: string[]) => spawnSync(process.execPath, [cli, ...args], { cwd, encoding: 'utf8' });
  writeFileSync(join(cwd, 'main.asm'), '.section program;\n.extern _f;\n_main: LINK 0; R0 = N; CALL _f; UNLINK; RTS;');
  writeFileSync(join(cwd, 'f.s'), '.text\n.global _f\n_f: R0 += 2\nRTS');
  expect(command('asm', 'main.asm', 'f.s', '-o', 'out.elf', '-DN=40').stderr).toBe('');
  expect(command('run', 'out.elf').status).toBe(42);
  expect(command('run', '-D', 'N=5', '--source', 'f.s', 'main.asm').status).toBe(7);
  const failed = command('asm', 'main.asm', '-o', 'bad.elf', '-D', 'N');
  expect(failed).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("main.asm:3:29: error: '_f' is not defined"),
  });
  expect(existsSync(join(cwd, 'bad.elf'))).toBe(false);
});
