/** Any register by its code, as moves, pushes and pops name them. */
import type { Builder } from '../../engine/builder';
import type { I32, Slot } from '../../engine/ir';
import { getAstat, setAstat } from '../flags';
import { REGISTER_CODES } from '../operands';
import { CoreRegister, Service, Trap } from '../requests';
import { A, B, I, L, LB, LC, LT, M, OTHER_SP, P, R, RETE, RETI, RETN, RETS, RETX, SEQSTAT, USER_MODE } from '../state';
import { ones } from './values';

const SLOTS: ReadonlyMap<string, Slot<32>> = new Map([
  ...[...R, ...P, ...I, ...M, ...B, ...L, ...LC, ...LT, ...LB, RETS, RETI, RETX, RETN, RETE, SEQSTAT].map(
    (slot) => [slot.name, slot] as const,
  ),
  ['USP', OTHER_SP],
]);

export const codeOf = (name: string): number => REGISTER_CODES.indexOf(name);
export const isDataOrPointer = (code: number): boolean => code < 16;
const isAddressGenerator = (code: number): boolean => code >= 16 && code < 32;
const isAccumulator = (code: number): boolean => code >= 32 && code < 36;
const isProtected = (code: number): boolean => code >= 56;

/** Not every pair of registers has a path between them. */
export function canMove(to: number, from: number): boolean {
  if (isDataOrPointer(to) || isDataOrPointer(from) || isAccumulator(from) || REGISTER_CODES[to] === 'EMUDAT')
    return true;
  if (isAddressGenerator(from)) return isAddressGenerator(to) || isAccumulator(to);
  if (REGISTER_CODES[from] === 'USP') return !isAddressGenerator(to);
  return REGISTER_CODES[from] === 'EMUDAT' && !isAccumulator(to);
}

export const requireSupervisor = (ir: Builder): void => ir.trapIf(ir.get(USER_MODE), Trap.Protected);

export const extensionOf = (ir: Builder, unit: number): I32 => ir.narrow(ir.sar64(ir.get64(A[unit]), 32));
export const wordOf = (ir: Builder, unit: number): I32 => ir.narrow(ir.get64(A[unit]));

export function setExtension(ir: Builder, unit: number, value: I32): void {
  ir.set64(A[unit], ir.or64(ir.shl64(ir.widen(ir.signExtend8(value)), 32), ir.and64(ir.get64(A[unit]), ones(32))));
}

export function setWord(ir: Builder, unit: number, value: I32): void {
  ir.set64(A[unit], ir.or64(ir.and64(ir.get64(A[unit]), ~ones(32)), ir.widenUnsigned(value)));
}

/** Reads without the check of privilege, as the simulator's pseudo-instructions do. */
export function peekRegister(ir: Builder, code: number): I32 {
  const name = REGISTER_CODES[code] ?? '';
  const slot = SLOTS.get(name);
  if (slot) return ir.get(slot);
  if (isAccumulator(code)) return (code & 1 ? wordOf : extensionOf)(ir, (code >> 1) & 1);
  return name === 'ASTAT' ? getAstat(ir) : ir.query(CoreRegister[name as keyof typeof CoreRegister]);
}

export function getRegister(ir: Builder, code: number): I32 {
  if (isProtected(code)) requireSupervisor(ir);
  return peekRegister(ir, code);
}

export function setRegister(ir: Builder, code: number, value: I32): void {
  if (isProtected(code)) requireSupervisor(ir);
  const name = REGISTER_CODES[code] ?? '';
  const slot = SLOTS.get(name);
  if (slot === SEQSTAT) return;
  if (slot) {
    ir.set(slot, LT.includes(slot) ? ir.and(value, ~1) : value);
    if (LB.includes(slot)) ir.serviceIf(ir.ne(value, ir.get(slot)), Service.MovedLoopBottom, LB.indexOf(slot));
  } else if (isAccumulator(code)) (code & 1 ? setWord : setExtension)(ir, (code >> 1) & 1, value);
  else if (name === 'ASTAT') setAstat(ir, value);
  else ir.serviceIf(1, Service.WriteRegister, CoreRegister[name as keyof typeof CoreRegister], value);
}
