/** Commands that look inside an emulated core. */
import { Core } from '../../core/core';
import { describeTiming } from '../../core/timing/instruction-timing';
import { timeNextInstruction } from '../../core/timing/next-instruction';
import { hex } from '../../parts/hex';
import { InputError } from '../../parts/input-error';
import { type Command, type Invocation, parseInteger } from './command';

function emulated({ core }: Invocation): Core {
  if (core instanceof Core) return core;
  throw new InputError('This command needs the emulator; a remote server may have it under "monitor"');
}

export const CORE_COMMANDS: readonly Command[] = [
  {
    name: 'why',
    usage: 'why',
    summary: 'The cycles of the instruction at the PC, and the reason for each stall',
    run(invocation) {
      const core = emulated(invocation);
      const timing = timeNextInstruction(core);
      if (!timing) throw new InputError(`No instruction can be fetched at ${hex(core.pc)}`);
      const { architecture, places } = invocation.session;
      const text = architecture.disassemble(core, core.pc, (address) => places.symbolize(address))?.text;
      return [`${places.describe(core.pc)}: ${text}`, ...describeTiming(timing)].join('\n');
    },
  },
  {
    name: 'emudat',
    usage: 'emudat WORD',
    summary: 'Give the program a word to read from EMUDAT',
    run(invocation) {
      if (invocation.text === '') return undefined;
      const word = parseInteger(invocation.text);
      emulated(invocation).emulation.send(word);
      return `EMUDAT holds ${hex(word)} for the program`;
    },
  },
];
