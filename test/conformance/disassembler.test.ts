import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readImage } from '../../src/image/read';
import { decode, type Instruction, instructionLength } from '../../src/isa/decode';
import { print } from '../../src/isa/print';
import { TABLE } from '../../src/isa/table';
import { traitsOf } from '../../src/isa/traits';
import { casesOf } from '../support/corpus';
import { corpusPath, gnuTool, scratchFolder } from '../support/paths';
import { bytesOf, encodingOf, randomBundle, seeded } from '../support/random-instructions';

/** Each instruction gets this many bytes, so that objdump finds its start whatever it made of the one before. */
const STRIDE = 16;

const decodeWords = ([w0, w1, w2, w3]: number[]) => decode(w0, w1, w2, w3);

/** Where objdump is wrong; docs/instruction-set.md has the evidence. */
function objdumpErrs(instruction: Instruction, ours: string, theirs: string) {
  const { loop } = traitsOf(instruction);
  if (loop) return loop.topOffset >= 0x10 || loop.bottomOffset >= 0x400;
  if (/^DBGA/.test(ours)) return (instruction.operations[0]?.fields.r ?? 0) >= 32;
  if (theirs.includes('ILLEGAL')) return /^\[--SP\] = SP|^MNOP|= A1 \(M|^R\d = R.*IU\)/.test(ours);
  return /(<<|>>>) -0x/.test(theirs) || />>> 0x20 \(V, S/.test(ours);
}

function differences(encodings: number[][]) {
  const path = join(scratchFolder(), 'code.bin');
  const code = Buffer.alloc(encodings.length * STRIDE);
  for (const [index, words] of encodings.entries()) code.set(bytesOf(words), index * STRIDE);
  writeFileSync(path, code);
  const listing = execFileSync(gnuTool('objdump'), ['-Dz', '-b', 'binary', '-m', 'bfin', path], {
    maxBuffer: 2 ** 30,
    encoding: 'latin1',
  });
  const found = [];
  let compared = 0;
  for (const [, address, text] of listing.matchAll(/^ *(\w*0):\t[^\t\n]+\t([^;\n]*;)/gm)) {
    const pc = Number.parseInt(address, 16);
    const instruction = decodeWords(encodings[pc / STRIDE]);
    const [ours, theirs] = [print(instruction, pc), text.replaceAll('0x0x', '0x').replace(/ \/\*.*?\*\//, '')];
    // Without an ELF, objdump's addresses have 64 bits.
    const same = ours === theirs.replace(/0xffffffff(?=\w{8})/g, '0x');
    if (!same && !objdumpErrs(instruction, ours, theirs)) found.push(`${ours} is ${theirs} there`);
    compared++;
  }
  expect(compared).toBe(encodings.length);
  return found.slice(0, 20);
}

test('every defined 16-bit opcode prints as objdump prints it', () => {
  const opcodes = Array.from({ length: 0x10000 }, (_, word) => [word]).filter(
    ([word]) => instructionLength(word) === 2 && !decode(word).refusal,
  );
  expect(opcodes.length).toBeGreaterThan(35_000);
  expect(differences(opcodes)).toEqual([]);
});

test('so do samples of every 32-bit row, and of bundles', () => {
  const random = seeded(2);
  const long = TABLE.filter((row) => row.pattern.length === 4).flatMap((row) =>
    Array.from({ length: 300 }, () => encodingOf(random, row)),
  );
  expect(differences([...long, ...Array.from({ length: 30_000 }, () => randomBundle(random))])).toEqual([]);
});

test.each(['sim', 'torture', 'bench'])('so does every instruction of the %s corpus', (set) => {
  const distinct = new Map<string, number[]>();
  for (const { name } of casesOf(set)) {
    const path = corpusPath(set, `${name}.elf`);
    for (const { data } of readImage(path, readFileSync(path)).segments.filter(({ executable }) => executable)) {
      const all = new Uint16Array(Uint8Array.from(data).buffer, 0, data.length >> 1);
      for (let at = 0; at < all.length; at += instructionLength(all[at]) / 2) {
        const key = String.fromCharCode(...all.subarray(at, at + instructionLength(all[at]) / 2));
        if (!distinct.has(key))
          distinct.set(
            key,
            key.split('').map((word) => word.charCodeAt(0)),
          );
      }
    }
  }
  const defined = [...distinct.values()].filter(
    (words) => words.length * 2 === instructionLength(words[0]) && !decodeWords(words).refusal,
  );
  expect(defined.length).toBeGreaterThan(1000);
  expect(differences(defined)).toEqual([]);
});
