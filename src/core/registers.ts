/** A core's registers by name, as a debugger sees them. */
import type { Slot } from '../engine/ir';
import { readAstat, writeAstat } from '../isa/flags';
import { A, B, I, L, LB, LC, LT, M, OTHER_SP, P, R, RETE, RETI, RETN, RETS, RETX, SEQSTAT, SP } from '../isa/state';
import { InputError } from '../parts/input-error';
import type { Core } from './core';

interface Accessor {
  read(core: Core): number;
  write(core: Core, value: number): void;
}

type Entry = readonly [string, Accessor];

const plain = (slot: Slot<32>, convert = (value: number): number => value): Entry => [
  slot.name,
  { read: ({ engine }) => engine.get(slot), write: ({ engine }, value) => engine.set(slot, convert(value)) },
];

const loopRegister = (slot: Slot<32>): Entry => [
  slot.name,
  {
    read: ({ engine }) => engine.get(slot),
    write: (core, value) => {
      core.engine.set(slot, value);
      core.fetcher.noteLoopRegisters();
    },
  },
];

const accumulator = ({ name, offset }: Slot<64>): Entry[] => [
  plain({ name: `${name}.X`, bits: 32, offset: offset + 4 }, (value) => (value << 24) >> 24),
  plain({ name: `${name}.W`, bits: 32, offset }),
];

const userStack = (core: Core): Slot<32> => (core.isUser ? SP : OTHER_SP);

const ACCESSORS: ReadonlyMap<string, Accessor> = new Map<string, Accessor>([
  ...[...R, ...P, ...I, ...M, ...B, ...L].map((slot) => plain(slot)),
  ...A.flatMap(accumulator),
  [
    'ASTAT',
    {
      read: ({ engine, model }) => (readAstat((slot) => engine.get(slot)) & model.astatBits) >>> 0,
      write: ({ engine }, value) => writeAstat((slot, held) => engine.set(slot, held), value),
    },
  ],
  plain(RETS),
  ...[0, 1].flatMap((unit) => [LC[unit], LT[unit], LB[unit]].map(loopRegister)),
  ['CYCLES', { read: ({ cycles }) => cycles.low, write: ({ cycles }, value) => cycles.setLow(value) }],
  ['CYCLES2', { read: ({ cycles }) => cycles.high, write: ({ cycles }, value) => cycles.setHigh(value) }],
  [
    'USP',
    {
      read: (core) => core.engine.get(userStack(core)),
      write: (core, value) => core.engine.set(userStack(core), value),
    },
  ],
  plain(SEQSTAT),
  ['SYSCFG', { read: ({ state }) => state.syscfg, write: (core, value) => core.setSyscfg(value) }],
  ...[RETI, RETX, RETN, RETE].map((slot) => plain(slot)),
  [
    'PC',
    {
      read: (core) => core.pc,
      write: (core, value) => {
        core.pc = value;
      },
    },
  ],
]);

/** In the order of GDB's `g` packet. */
export const REGISTER_NAMES: readonly string[] = [...ACCESSORS.keys()];

export function accessorOf(name: string): Accessor {
  const accessor = ACCESSORS.get(name) ?? ACCESSORS.get(name.toUpperCase());
  if (!accessor) throw new InputError(`There is no register named ${name}`);
  return accessor;
}
