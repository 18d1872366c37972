import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { assembleOrThrow } from '../../src/asm/assemble';
import { readElf } from '../../src/image/elf';
import { assembleInstruction } from '../../src/isa/assemble/instruction';
import { decode } from '../../src/isa/decode';
import { print } from '../../src/isa/print';
import { TABLE } from '../../src/isa/table';
import { casesOf } from '../support/corpus';
import { corpusPath, gnuTool, root, scratchFolder } from '../support/paths';
import { encodingOf, seeded } from '../support/random-instructions';

const gnu = (tool: string, ...args: string[]) =>
  spawnSync(gnuTool(tool), args, { encoding: 'latin1', timeout: 60_000, maxBuffer: 1 << 26 });

const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');

const sources = casesOf('sim').filter(({ source }) => /\.s$/i.test(source));

test.each(sources)('$name has the bytes that the GNU tools give it, and runs alike', (each) => {
  const reference = readElf(each.name, readFileSync(corpusPath('sim', `${each.name}.elf`)));
  const build = (sectionAddresses = {}) =>
    assembleOrThrow([{ path: corpusPath('sim', each.source) }], { model: 'bf537', sectionAddresses });
  const elf = build();
  const own = readElf(each.name, elf);
  const addresses = Object.fromEntries(reference.segments.map(({ name, address }) => [name, address]));
  // GNU ld gives no address to a section without flags. Words that change when those move are their addresses.
  const unplaced = own.segments.filter(({ name }) => !(name in addresses));
  const movedTo = (base: number) => {
    const moved = Object.fromEntries(unplaced.map(({ name }, index) => [name, base + index * 0x100000]));
    return readElf(each.name, build({ ...addresses, ...moved }));
  };
  const isInPlace = own.segments.every(({ name, address }) => address === addresses[name]);
  const image = isInPlace ? own : movedTo(0x1000000);
  const other = unplaced.length ? movedTo(0x2004400) : image;
  expect(image.entry).toBe(reference.entry);
  for (const { name } of reference.segments) {
    const [ours, moved, theirs] = [image, other, reference].map(
      ({ segments }) => segments.find((s) => s.name === name)?.data ?? [],
    );
    // The two pad the end of a section differently.
    const word = (bytes: ArrayLike<number>, at: number) => (bytes[at] ?? 0) | ((bytes[at + 1] ?? 0) << 8);
    for (let at = 0; at < Math.max(ours.length, theirs.length); at += 2) {
      if (word(ours, at) === word(theirs, at) || word(ours, at) !== word(moved, at)) continue;
      expect(word(ours, at).toString(16), `${name}+0x${at.toString(16)}`).toBe(word(theirs, at).toString(16));
    }
  }
  // A status that is no number is a run that was cut off.
  if (typeof each.gnu.status !== 'number') return;
  const path = join(scratchFolder(), 'program.elf');
  writeFileSync(path, elf);
  const { status, stdout } = gnu('run', ...each.options, path, ...each.args);
  expect({ status, stdout }).toEqual(each.gnu);
});

test('text that GNU as takes gets the encoding that it chooses', () => {
  const random = seeded(3);
  const rows = TABLE.filter(
    (row) => !row.placeholders.some(({ operand }) => operand.type === 'number' && operand.relative),
  );
  const texts = [
    ...new Set(rows.flatMap((row) => Array.from({ length: 40 }, () => print(decode(...encodingOf(random, row)), 0)))),
  ];
  const [source, object, binary] = ['all.s', 'all.o', 'all.bin'].map(
    (
      (folder) => (name) =>
        join(folder, name)
    )(scratchFolder()),
  );
  const assembled = (lines: string[]) => {
    writeFileSync(source, lines.map((text) => `.align 4; ${text}\n`).join(''));
    return gnu('as', source, '-o', object).stderr;
  };
  const refused = new Set(Array.from(assembled(texts).matchAll(/:(\d+): Error/g), (match) => Number(match[1]) - 1));
  // GNU as drops the register of DBGCMPLX, though its disassembler shows one.
  const taken = texts.filter((text, index) => !refused.has(index) && !text.startsWith('DBGCMPLX'));
  expect(assembled(taken)).not.toContain('Error');
  expect(taken.length).toBeGreaterThan(texts.length * 0.9);
  gnu('objcopy', '-O', 'binary', object, binary);
  const bytes = readFileSync(binary);
  const different = taken.flatMap((text, index) => {
    const [ours, theirs] = [
      hex(assembleInstruction(text)).padEnd(8, '0'),
      hex(bytes.subarray(4 * index, 4 * index + 4)),
    ];
    return ours === theirs ? [] : [`${text} ${ours}, not ${theirs}`];
  });
  expect(different).toEqual([]);
});

test('GDB and binutils read the symbols and lines', () => {
  const folder = scratchFolder();
  const [source, elf] = ['sum.asm', 'sum.elf'].map((name) => join(folder, name));
  const lines = [
    '.section data1;',
    '.var total[2] = 7, 9;',
    '.section program;',
    '.global _main;',
    '_main:',
    'R0 = 1;',
  ];
  writeFileSync(
    source,
    [...lines, 'CALL _twice;', 'RTS;', '_main.end:', '_twice: R0 <<= 1;', 'RTS;', '_twice.end:'].join('\n'),
  );
  expect(spawnSync(process.execPath, [join(root, 'dist/cli.js'), 'asm', source, '-o', elf]).status).toBe(0);
  expect(gnu('readelf', '-a', '-w', elf).stderr).toBe('');
  expect(gnu('objdump', '-t', elf).stdout).toMatch(/g +F program\t00000008 _main/);
  expect(gnu('objdump', '-dl', elf).stdout).toMatch(/sum\.asm:7\n.*CALL 0x[\da-f]+ <_twice>/);
  const commands = ['info line sum.asm:11', 'x/2dw &total', 'list _twice,+0', 'break sum.asm:7'];
  const { stdout, stderr } = gnu('gdb', '-batch', '-nx', ...commands.flatMap((command) => ['-ex', command]), elf);
  expect(stderr).toBe('');
  expect(stdout).toMatch(/Line 11 of ".*sum\.asm" starts at address 0x[\da-f]+ <_?twice\+2>/);
  expect(stdout).toMatch(/0xff800000.*:\t7\t9/);
  expect(stdout).toContain('10\t_twice: R0 <<= 1;');
  expect(stdout).toMatch(/Breakpoint 1 at 0x[\da-f]+: file .*sum\.asm, line 7\./);
});
