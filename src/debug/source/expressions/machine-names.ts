/** The names of the chip's registers, core and memory-mapped. */
import { findPart } from '../../../parts/catalog';
import { CORE_REGISTERS } from '../../../parts/core-registers';
import { systemRegistersOf } from '../../../parts/part';
import { type Fields, maskOf, type Register } from '../../../parts/register';
import { BLACKFIN } from '../../blackfin';
import type { RegisterDescription } from '../../target';
import { MemoryPlace, notSaved, registerPlace } from '../values/places';
import { type IntegerType, type Member, raw } from '../values/types';
import { member } from './access';
import type { Located, Operand } from './operand';

const part = (name: string, offset: number, type: IntegerType): Member => ({ name, offset, type, isHidden: true });

const halves = (signed: boolean): Member[] => [part('L', 0, raw(2, signed)), part('H', 2, raw(2, signed))];

function fieldMembers(fields: Fields, size: number): Member[] {
  const all = Object.entries(fields);
  const writeAsZero = all.reduce((mask, [, field]) => (field.access === 'w1c' ? mask | maskOf(field) : mask), 0) >>> 0;
  return all.map(([name, { low, width, values }]) => ({
    name: name.toUpperCase(),
    type: raw(4, false, { name: `uint${8 * size}_t:${width}`, bits: width, meanings: values }),
    offset: 0,
    bits: { size, low, width, writeAsZero },
  }));
}

function coreRegister({ name, fields = {}, isAddress }: RegisterDescription): Located {
  const signed = /^[RM]\d$/.test(name);
  const members = [...fieldMembers(fields, 4), ...halves(signed), part('B', 0, raw(1, signed))];
  return {
    type: raw(4, signed, { members: () => members, isAddress }),
    place: (frame) => registerPlace(frame, name),
    value: (frame) => {
      const value = frame.read(name);
      if (value === undefined) throw notSaved(name);
      return signed ? value | 0 : value;
    },
  };
}

const ACCUMULATOR_PARTS = [part('W', 0, raw(4, true)), part('X', 4, raw(1, true)), ...halves(true)];
const ACCUMULATOR = raw(8, true, { bits: 40, members: () => ACCUMULATOR_PARTS });

function mappedRegister({ address, width, fields }: Register): Located {
  const members = fieldMembers(fields, width / 8);
  return {
    type: raw(width / 8, false, { members: () => members }),
    place: ({ core }) => new MemoryPlace(core, address),
  };
}

export class MachineNames {
  private byName?: ReadonlyMap<string, () => Operand>;

  constructor(private readonly model: string) {}

  get names(): string[] {
    return [...this.table.keys()];
  }

  /** In any letter case, with or without GDB's `$`. */
  named(name: string): Operand | undefined {
    return this.table.get(name.replace(/^\$/, '').toUpperCase())?.();
  }

  private get table(): ReadonlyMap<string, () => Operand> {
    if (!this.byName) {
      const table = new Map<string, () => Operand>();
      const chip = findPart(this.model);
      for (const register of BLACKFIN.registers) {
        if (!register.name.includes('.')) table.set(register.name, () => coreRegister(register));
      }
      for (const name of ['A0', 'A1'])
        table.set(name, () => ({ type: ACCUMULATOR, place: (frame) => registerPlace(frame, name) }));
      const status = table.get('ASTAT');
      if (status) table.set('CC', () => member(status(), 'CC'));
      for (const register of [...CORE_REGISTERS, ...(chip ? systemRegistersOf(chip) : [])]) {
        table.set(register.name.toUpperCase(), () => mappedRegister(register));
      }
      this.byName = table;
    }
    return this.byName;
  }
}
