/** The names that a source may use without defining them. */
import { BLACKFIN } from '../../src/debug/blackfin';
import { ASTAT_FLAGS } from '../../src/isa/flags';
import { bit } from '../../src/parts/builders';
import { CORE_REGISTERS } from '../../src/parts/core-registers';
import { type Definition, headerOf } from '../../src/parts/header';
import { type Part, systemRegistersOf } from '../../src/parts/part';
import type { Register } from '../../src/parts/register';
import { instructionWords, type Word } from './words';

const byName = <T extends { name: string }>(all: readonly T[]): Map<string, T> =>
  new Map(all.map((each) => [each.name, each]));

const ASTAT_FIELDS = Object.fromEntries(ASTAT_FLAGS.map((flag) => [flag.name, bit(flag.bit, flag.description)]));

export class Vocabulary {
  readonly words: readonly Word[] = instructionWords();
  readonly coreRegisters = byName(BLACKFIN.registers);
  readonly mmrs: ReadonlyMap<string, Register>;
  /** What the built-in `defBF5xx.h` defines. */
  readonly header: ReadonlyMap<string, Definition>;

  constructor(part: Part) {
    this.mmrs = byName([...CORE_REGISTERS, ...systemRegistersOf(part)]);
    this.header = byName(headerOf(part, ASTAT_FIELDS));
  }
}
