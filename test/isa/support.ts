import { expect } from 'vitest';
import type { Machine } from '../../src/chip/machine';
import type { Core } from '../../src/core/core';
import { startMachine } from '../../src/debug/launch';
import { assembleInstruction } from '../../src/isa/assemble/instruction';
import { ASTAT_FLAGS } from '../../src/isa/flags';

/** By name: registers, flags of ASTAT, the 40 bits of A0 and A1, and words of memory such as `[0x2000]`. */
export type State = Record<string, number>;

const CODE = 0x1000;

/** A core that runs one short program after another. */
export class Bench {
  private constructor(
    readonly machine: Machine,
    readonly core = machine.cores[0],
  ) {}

  static async start(engine: 'evaluate' | 'translate', model = 'bf533', environment = 'virtual') {
    return new Bench(await startMachine({ engine, model, environment }, undefined, { output() {}, warn() {} }));
  }

  read(name: string): number {
    const flag = ASTAT_FLAGS.find((known) => known.name === name);
    if (flag) return (this.read('ASTAT') >>> flag.bit) & 1;
    if (/^A[01]$/.test(name)) return (this.read(`${name}.X`) & 0xff) * 2 ** 32 + this.read(`${name}.W`);
    if (name.startsWith('[')) return Buffer.from(this.core.peek(Number(name.slice(1, -1)), 4)).readUInt32LE();
    return this.core.readRegister(name);
  }

  write(name: string, value: number) {
    const flag = ASTAT_FLAGS.find((known) => known.name === name);
    if (flag) this.write('ASTAT', (this.read('ASTAT') & ~(1 << flag.bit)) | (value << flag.bit));
    else if (/^A[01]$/.test(name)) {
      this.write(`${name}.X`, Math.floor(value / 2 ** 32));
      this.write(`${name}.W`, value);
    } else if (name.startsWith('['))
      this.core.poke(Number(name.slice(1, -1)), new Uint8Array(Uint32Array.of(value).buffer));
    else this.core.writeRegister(name, value >>> 0);
  }

  run(code: Uint8Array, given: State, prepare?: (core: Core) => void) {
    this.machine.reset();
    prepare?.(this.core);
    this.core.poke(CODE, Buffer.concat([code, assembleInstruction('HLT')]));
    this.core.pc = CODE;
    for (const [name, value] of Object.entries(given)) this.write(name, value);
    return this.machine.run(10_000);
  }
}

/** Instructions between semicolons. The first is at 0x1000. */
export function assembled(source: string) {
  let code = Buffer.alloc(0);
  for (const text of source.split(';')) code = Buffer.concat([code, assembleInstruction(text, CODE + code.length)]);
  return code;
}

export type Example = [source: string, given: State, expected: State];

const inHex = (names: string[], get: (name: string) => number) =>
  Object.fromEntries(names.map((name) => [name, get(name).toString(16)]));

export const checkOn =
  (...benches: Bench[]) =>
  (...[source, given, expected]: Example) => {
    const names = Object.keys(expected);
    for (const bench of benches) {
      expect(bench.run(assembled(source), given)).toMatchObject({ kind: 'exit' });
      expect(inHex(names, (name) => bench.read(name))).toEqual(inHex(names, (name) => expected[name]));
    }
  };
