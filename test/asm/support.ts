import { expect } from 'vitest';
import { type AssembleOptions, assemble, assembleOrThrow, type Source } from '../../src/asm/assemble';
import { readElf } from '../../src/image/elf';
import { decodeBytes } from '../../src/isa/decode';
import { print } from '../../src/isa/print';

type Program = string | Source[];

const sourcesOf = (program: Program) => (typeof program === 'string' ? [{ path: 'test.asm', text: program }] : program);

/** The program as the debugger's ELF reader sees it. */
export function built(program: Program, options?: AssembleOptions) {
  const image = readElf('test.elf', assembleOrThrow(sourcesOf(program), options));
  const segment = (name?: string) => {
    const found = image.segments.find((each) => name === undefined || each.name === name);
    if (!found) throw new Error(`there is no section ${name}`);
    return found;
  };
  return {
    image,
    segment,
    address: (name: string) => image.symbols.named(name)?.address,
    hex: (name?: string) => Buffer.from(segment(name).data).toString('hex'),
    /** The instructions, without the NOPs that pad the section's end. */
    listing(name?: string) {
      const { data, address } = segment(name);
      const texts: string[] = [];
      for (let at = 0, next = decodeBytes(data); next; at += next.length, next = decodeBytes(data, at)) {
        texts.push(print(next, address + at));
      }
      while (texts.at(-1) === 'NOP;') texts.pop();
      return texts.join(' ');
    },
  };
}

/** Each diagnostic as `line:column message`. */
export const complaints = (program: Program, options?: AssembleOptions) =>
  assemble(sourcesOf(program), options).diagnostics.map(({ line, column, message }) => `${line}:${column} ${message}`);

/** Sections are padded to a multiple of four bytes. */
export function expectBytes(program: Program, spaced: string) {
  const hex = spaced.replaceAll(' ', '');
  expect(built(program).hex()).toBe(hex.padEnd(Math.ceil(hex.length / 8) * 8, '0'));
}
