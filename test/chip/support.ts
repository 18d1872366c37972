import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { launch } from '../../src/debug/launch';
import { systemRegistersOf } from '../../src/parts/part';
import { scratchFolder } from '../support/paths';

export const [BANK_A, BANK_B] = [0xff800000, 0xff900000];
/** Core cycles for each system clock after reset, when CLKIN is 25 MHz: 250 MHz and 50 MHz. */
export const RATIO = 5;

export function fileWith(name: string, content: string | Uint8Array = '') {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

export const halves = (values: number[]) => Buffer.from(Uint16Array.from(values).buffer);
export const halvesIn = (bytes: Uint8Array) => [...new Uint16Array(Uint8Array.from(bytes).buffer)];
export const halvesOfFile = (path: string) => halvesIn(readFileSync(path));
export const upTo = (count: number, first = 0) => Array.from({ length: count }, (_, index) => first + index);

/** A machine, with its system MMRs by name. Without a program its core only spins. */
export async function chip(options = {}) {
  const seen = { uart: '', stdout: '', stderr: '', warnings: [] as string[], typed: Buffer.alloc(0) };
  const { machine, image } = await launch(options, {
    output(stream, bytes) {
      seen[stream] += Buffer.from(bytes).toString('latin1');
    },
    warn: (message) => seen.warnings.push(message),
    input(length) {
      const bytes = seen.typed.subarray(0, length);
      seen.typed = seen.typed.subarray(length);
      return bytes;
    },
  });
  onTestFinished(() => machine.close());
  const [core] = machine.cores;
  if (!image) core.poke(core.pc, Uint8Array.of(0x00, 0x20));
  const registers = new Map(systemRegistersOf(machine.part).map((register) => [register.name, register]));
  const cell = (name: string) => machine.systemMmrs.at(registers.get(name).address);
  const cycles = (count: number) => {
    const halt = machine.run(count);
    if (halt) throw new Error(`the machine stopped: ${JSON.stringify(halt)}`);
  };
  return {
    machine,
    core,
    seen,
    cycles,
    symbol: (name: string) => image.symbols.named(name).address,
    /** Writes in the order given. */
    set(values: Record<string, number>) {
      for (const [name, value] of Object.entries(values)) cell(name).write(value);
    },
    /** As the program reads it. */
    read: (name: string) => cell(name).read(cell(name).register.width / 8),
    /** As a debugger does. */
    peek: (name: string) => cell(name).peek(),
    /** The spinning core's jump takes five cycles, so this is exact at the reset clock rates. */
    ticks: (count: number) => cycles(count * RATIO),
    drive(name: string, level: 0 | 1) {
      machine.board.send({ kind: 'pin', name, level });
      cycles(2 * RATIO);
    },
    type(text: string) {
      seen.typed = Buffer.concat([seen.typed, Buffer.from(text, 'latin1')]);
    },
  };
}

export const set16 = (register: string, value: string | number) =>
  `P5.H = HI(${register}); P5.L = LO(${register}); R7 = (${value}) (Z); W[P5] = R7;`;

export const get16 = (target: string, register: string) =>
  `P5.H = HI(${register}); P5.L = LO(${register}); ${target} = W[P5] (Z);`;

/** A program in L1, which ends with HLT. */
export const programOf = (code: string, header = 'defBF533.h') =>
  fileWith('program.s', `#include <${header}>\n.section L1_code\n.global __start\n__start:\n${code}\nHLT;\n`);

export const chipRunning = (code: string, options = {}) => chip({ program: programOf(code), ...options });
