import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, scratchFolder } from '../support/paths';

const disasm = (...args: string[]) => spawnSync(process.execPath, [cli, 'disasm', ...args], { encoding: 'utf8' });

test('lists code under its labels, and data among it does not swallow one', () => {
  const path = join(scratchFolder(), 'program.s');
  writeFileSync(path, '.text\n__start: CALL helper;\n.short 0xe300\nhelper: MNOP || R0 = [P0++]; RTS;\n');
  const { stdout, status } = disasm(path);
  expect(status).toBe(0);
  expect(
    stdout
      .trim()
      .split(/\n+/)
      .map((line) => line.trim().replace(/\s+/g, ' ')),
  ).toEqual([
    'Disassembly of section .text:',
    '00000000 <__start>:',
    '0: 00 e3 03 00 CALL 0x6 <helper>;',
    '4: 00 e3 .byte 0x0, 0xe3;',
    '00000006 <helper>:',
    '6: 03 c8 00 18 00 90 00 00 MNOP || R0 = [P0++] || NOP;',
    'e: 10 00 RTS;',
  ]);
});

test.each([
  [[], /needs one PROGRAM/],
  [['missing.elf'], /missing\.elf/],
])('%j gives one line', (args, message) => {
  const { stderr, status } = disasm(...args);
  expect(status).toBe(1);
  expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(message)]);
});
