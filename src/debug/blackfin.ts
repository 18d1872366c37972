/** The Blackfin's registers and instructions, as a debugger shows them. */
import { decodeBytes } from '../isa/decode';
import { ASTAT_FLAGS } from '../isa/flags';
import { print } from '../isa/print';
import { type Kind, traitsOf } from '../isa/traits';
import { bit } from '../parts/builders';
import { SEQSTAT_FIELDS, SYSCFG_FIELDS } from '../parts/causes';
import type { Architecture, Flow, RegisterDescription } from './target';

export const LONGEST_INSTRUCTION = 8;

type Details = Partial<Pick<RegisterDescription, 'bits' | 'isAddress' | 'fields'>>;
const ADDRESS: Details = { isAddress: true };

const group = (name: string, rows: [names: string, description: string, details?: Details][]): RegisterDescription[] =>
  rows.flatMap(([names, description, details]) =>
    names.split(' ').map((register) => ({ name: register, group: name, bits: 32, description, ...details })),
  );

const ASTAT_FIELDS = Object.fromEntries(ASTAT_FLAGS.map((flag) => [flag.name, bit(flag.bit, flag.description)]));

const REGISTERS = [
  ...group('Data', [['R0 R1 R2 R3 R4 R5 R6 R7', 'Data register']]),
  ...group('Pointers', [
    ['P0 P1 P2 P3 P4 P5', 'Pointer register', ADDRESS],
    ['SP', 'Stack pointer', ADDRESS],
    ['FP', 'Frame pointer', ADDRESS],
    ['USP', 'Stack pointer of user mode', ADDRESS],
  ]),
  ...group('Accumulators', [
    ['A0.X', 'Bits 39 to 32 of A0', { bits: 8 }],
    ['A0.W', 'Bits 31 to 0 of A0'],
    ['A1.X', 'Bits 39 to 32 of A1', { bits: 8 }],
    ['A1.W', 'Bits 31 to 0 of A1'],
  ]),
  ...group('Address generators', [
    ['I0 I1 I2 I3', 'Index', ADDRESS],
    ['M0 M1 M2 M3', 'Modifier'],
    ['B0 B1 B2 B3', 'Base of a circular buffer', ADDRESS],
    ['L0 L1 L2 L3', 'Length of a circular buffer'],
  ]),
  ...group('Loops', [
    ['LC0 LC1', 'Loop count'],
    ['LT0 LT1', 'Loop top', ADDRESS],
    ['LB0 LB1', 'Loop bottom', ADDRESS],
  ]),
  ...group('Sequencer', [
    ['PC', 'Program counter', ADDRESS],
    ['RETS', 'Return from a subroutine', ADDRESS],
    ['RETI', 'Return from an interrupt', ADDRESS],
    ['RETX', 'Return from an exception', ADDRESS],
    ['RETN', 'Return from an NMI', ADDRESS],
    ['RETE', 'Return from emulation', ADDRESS],
  ]),
  ...group('Status', [
    ['ASTAT', 'Arithmetic status', { fields: ASTAT_FIELDS }],
    ['SEQSTAT', 'Sequencer status', { fields: SEQSTAT_FIELDS }],
    ['SYSCFG', 'System configuration', { fields: SYSCFG_FIELDS }],
    ['CYCLES', 'Cycle count, low word'],
    ['CYCLES2', 'Cycle count, high word'],
  ]),
];

const FLOWS: readonly Flow[] = ['jump', 'branch', 'call', 'return', 'event-return', 'loop-setup'];
const flowOf = (kind: Kind): Flow => FLOWS.find((flow) => flow === kind) ?? 'next';

export const BLACKFIN: Architecture = {
  registers: REGISTERS,

  disassemble(memory, address, symbolize) {
    const bytes = memory.peek(address, LONGEST_INSTRUCTION);
    const instruction = decodeBytes(bytes);
    if (!instruction) return undefined;
    const { kind, targetOffset, loop } = traitsOf(instruction);
    const offset = targetOffset ?? loop?.topOffset;
    return {
      address,
      bytes: bytes.slice(0, instruction.length),
      get text() {
        return print(instruction, address, symbolize).replace(/\t+/g, ' ');
      },
      flow: flowOf(kind),
      target: offset === undefined ? undefined : (address + offset) >>> 0,
      fault: instruction.refusal?.reason,
    };
  },
};
