/** A debugger's access to an MMR has the MMR's width. */
import { InputError } from '../../parts/input-error';
import type { Register } from '../../parts/register';
import type { TargetCore } from '../target';

export const UNREADABLE = 'cannot be read';

export function readMmr(core: TargetCore, { address, width }: Register): number | undefined {
  const size = width / 8;
  const bytes = core.peek(address, size);
  return bytes.length === size ? Buffer.from(bytes).readUIntLE(0, size) : undefined;
}

export function checkFits(value: number, bits: number, name: string): void {
  if (Number.isInteger(value) && value >= 0 && value < 2 ** bits) return;
  throw new InputError(`${name} has ${bits === 1 ? '1 bit' : `${bits} bits`}, and cannot hold ${value}`);
}

export function writeMmr(core: TargetCore, { name, address, width }: Register, value: number): void {
  checkFits(value, width, name);
  const bytes = Buffer.alloc(width / 8);
  bytes.writeUIntLE(value, 0, bytes.length);
  if (core.poke(address, bytes) < bytes.length) throw new InputError(`${name} cannot be written`);
}
