/** Calls a function of the program from outside, by the C convention. */
import type { Core } from '../../core/core';
import { BLACKFIN } from '../blackfin';

const REGISTER_ARGUMENTS = 3;
/** A loop or a circular buffer of the interrupted code must not act on the function. */
const CLEARED = ['LC0', 'LC1', 'L0', 'L1', 'L2', 'L3'];

export interface Call {
  /** Where the core stood: that is sure to be memory that it may run. */
  readonly returnAddress: number;
  /** For a core at `returnAddress`, which the function may also pass on its way. */
  hasReturned(): boolean;
}

/** `below` is where the call's stack begins. */
export function beginCall(core: Core, address: number, args: readonly number[], below = core.readRegister('SP')): Call {
  const returnAddress = core.pc;
  const { jumpCursor } = core.engine;
  // The caller keeps room for the arguments that travel in registers too.
  const words = Uint32Array.from({ length: Math.max(args.length, REGISTER_ARGUMENTS) }, (_, index) => args[index] ?? 0);
  const stack = ((below & ~3) >>> 0) - words.byteLength;
  core.poke(stack, new Uint8Array(words.buffer));
  for (const [index, value] of args.slice(0, REGISTER_ARGUMENTS).entries()) core.writeRegister(`R${index}`, value);
  for (const name of CLEARED) core.writeRegister(name, 0);
  core.writeRegister('SP', stack);
  core.writeRegister('RETS', returnAddress);
  core.pc = address;
  return {
    returnAddress,
    hasReturned() {
      const [jump] = core.lastJumps();
      const isBack =
        core.engine.jumpCursor !== jumpCursor && jump.to === returnAddress && core.readRegister('SP') >= stack;
      // A stand-in returns from the hook at its function's first instruction.
      return isBack && (core.pod.hasHook(jump.from) || BLACKFIN.disassemble(core, jump.from)?.flow === 'return');
    },
  };
}

/** For a core at a function's first instruction. */
export function argumentOf(core: Core, index: number): number {
  if (index < REGISTER_ARGUMENTS) return core.readRegister(`R${index}`) | 0;
  const bytes = core.peek(core.readRegister('SP') + 4 * index, 4);
  return bytes.length === 4 ? Buffer.from(bytes).readInt32LE() : 0;
}
