/** Jumps, calls, hardware loops, events and synchronisation. */
import type { Builder } from '../../engine/builder';
import type { ExitKind, I32 } from '../../engine/ir';
import { requireSupervisor } from '../meanings/registers';
import { dreg } from '../meanings/values';
import { AccessTag, Service, Trap } from '../requests';
import { type Fields, family, type Meaning, type Row } from '../row';
import { CC, IMASK, LB, LC, LT, P, R, RETS, UNMASKABLE } from '../state';

const jump = family('jump');
const call = family('call');
const loop = family('loop-setup');

const CACHE_LINE = 32;

const nothing: Meaning = () => {};
const fromPc = (ir: Builder, offset: I32): I32 => ir.add(ir.pc(), offset);
const jumpBy: Meaning = (ir, _, { n }) => ir.exitIf(1, fromPc(ir, n));

function goTo(ir: Builder, target: I32, kind: ExitKind): void {
  ir.trapIf(ir.and(target, 1), Trap.OddTarget, target);
  ir.exitIf(1, target, kind);
}

function callTo(ir: Builder, target: I32, next: I32): void {
  ir.set(RETS, next);
  goTo(ir, target, 'call');
}

function setLoopBounds(ir: Builder, { u, t, b }: Fields): void {
  ir.set(LT[u], fromPc(ir, t));
  ir.set(LB[u], fromPc(ir, b));
}

const returnFrom = (code: string, name: string, event: number, what: string): Row =>
  family('event-return')(`0000 0000 0001 ${code}`, name, `Returns from ${what}`, (ir) => {
    requireSupervisor(ir);
    ir.serviceIf(1, Service.ReturnFromEvent, event);
  });

const cacheControl = (code: string, name: string, service: Service, summary: string): Row =>
  family('cache')(`0000 0010 01a${code} ppp`, `${name}[{p:preg}{a:/++}]`, summary, (ir, { a, p }) => {
    if (a) ir.set(P[p], ir.add(ir.get(P[p]), CACHE_LINE));
    ir.serviceIf(1, service, ir.get(P[p]));
  });

const LSETUP = 'LSETUP({t:ahead}, {b:ahead}) {u:LC0/LC1}';

export const FLOW: readonly Row[] = [
  family('nop')('0000 0000 0000 0000', 'NOP', 'Does nothing', nothing, { slots: [1, 2] }),

  jump('0010 nnnn nnnn nnnn', 'JUMP.S {n:target}', 'Jumps up to 4 KB away', jumpBy, {
    also: ['JUMP {n:target}'],
    open: true,
  }),
  jump('1110 0010 nnnn nnnn nnnn nnnn nnnn nnnn', 'JUMP.L {n:target}', 'Jumps up to 16 MB away', jumpBy, {
    also: ['JUMP {n:target}', 'JUMP.X {n:target}'],
    open: true,
  }),
  jump('0000 0000 0101 0ppp', 'JUMP ({p:preg})', 'Jumps to the address in a pointer register', (ir, { p }) =>
    goTo(ir, ir.get(P[p]), 'jump'),
  ),
  jump('0000 0000 1000 0ppp', 'JUMP (PC + {p:preg})', 'Jumps by the offset in a pointer register', (ir, { p }) =>
    goTo(ir, fromPc(ir, ir.get(P[p])), 'jump'),
  ),
  family('branch', { open: true })(
    '0001 cbnn nnnn nnnn',
    'IF {c:!/}CC JUMP {n:target}{b:/ (BP)}',
    'Jumps if CC is set, or clear; (BP) predicts that it will',
    (ir, { c }, { n }) => ir.exitIf(c ? ir.get(CC) : ir.isZero(ir.get(CC)), fromPc(ir, n)),
  ),
  call(
    '1110 0011 nnnn nnnn nnnn nnnn nnnn nnnn',
    'CALL {n:target}',
    'Calls a subroutine; the return address goes to RETS',
    (ir, _, { n, next }) => {
      ir.set(RETS, next);
      ir.exitIf(1, fromPc(ir, n), 'call');
    },
    { also: ['CALL.X {n:target}', 'CALL.L {n:target}'], open: true },
  ),
  call('0000 0000 0110 0ppp', 'CALL ({p:preg})', 'Calls the address in a pointer register', (ir, { p }, { next }) =>
    callTo(ir, ir.get(P[p]), next),
  ),
  call(
    '0000 0000 0111 0ppp',
    'CALL (PC + {p:preg})',
    'Calls by the offset in a pointer register',
    (ir, { p }, { next }) => callTo(ir, fromPc(ir, ir.get(P[p])), next),
  ),
  family('return')('0000 0000 0001 0000', 'RTS', 'Returns from a subroutine, to RETS', (ir) =>
    goTo(ir, ir.get(RETS), 'return'),
  ),
  returnFrom('0001', 'RTI', 5, 'an interrupt, to RETI'),
  returnFrom('0010', 'RTX', 3, 'an exception, to RETX'),
  returnFrom('0011', 'RTN', 2, 'an NMI, to RETN'),
  returnFrom('0100', 'RTE', 0, 'emulation, to RETE'),

  loop(
    '1110 0000 100u tttt 0... 00bb bbbb bbbb',
    LSETUP,
    "Sets a hardware loop's top and bottom, and keeps its count",
    setLoopBounds,
  ),
  loop(
    '1110 0000 1h1u tttt 0ppp 00bb bbbb bbbb',
    `${LSETUP} = {p:preg}{h:/ >> 0x1}`,
    "Sets a hardware loop's top, bottom and count",
    (ir, fields) => {
      setLoopBounds(ir, fields);
      ir.set(LC[fields.u], ir.shr(ir.get(P[fields.p]), fields.h));
    },
  ),

  family('idle')('0000 0000 0010 0000', 'IDLE', 'Waits for a wake-up event', (ir) => ir.serviceIf(1, Service.Idle)),
  family('csync')('0000 0000 0010 0011', 'CSYNC', 'Waits until the core has finished all earlier work', nothing),
  family('ssync')(
    '0000 0000 0010 0100',
    'SSYNC',
    'Waits until the core and the system have finished all earlier work',
    nothing,
  ),
  family('emuexcpt')('0000 0000 0010 0101', 'EMUEXCPT', 'Stops in the debugger, if one is attached', (ir) =>
    ir.serviceIf(1, Service.EmulationException),
  ),
  family('cli')(
    '0000 0000 0011 0ddd',
    'CLI {d:dreg}',
    'Saves IMASK in a register and masks all interrupts',
    (ir, { d }) => {
      requireSupervisor(ir);
      ir.set(R[d], ir.get(IMASK));
      ir.set(IMASK, UNMASKABLE);
    },
  ),
  family('sti')('0000 0000 0100 0sss', 'STI {s:dreg}', 'Restores IMASK from a register', (ir, { s }) => {
    requireSupervisor(ir);
    ir.serviceIf(1, Service.SetInterruptMask, dreg(ir, s));
  }),
  family('raise')('0000 0000 1001 nnnn', 'RAISE {n:uimm}', 'Latches an interrupt', (ir, { n }) => {
    requireSupervisor(ir);
    ir.serviceIf(1, Service.Raise, n);
  }),
  family('excpt')('0000 0000 1010 nnnn', 'EXCPT {n:uimm}', 'Raises an exception with this EXCAUSE', (ir, { n }) =>
    ir.serviceIf(1, Service.Exception, n),
  ),
  family('testset')(
    '0000 0000 1011 0ppp',
    'TESTSET ({p:preg})',
    'Sets CC if a byte is zero, and sets its top bit, in one step',
    (ir, { p }) => {
      const byte = ir.load(1, ir.get(P[p]), AccessTag.Atomic);
      ir.set(CC, ir.isZero(byte));
      ir.store(1, ir.get(P[p]), ir.or(byte, 0x80), AccessTag.Atomic);
    },
    { where: ({ p }) => p < 6 },
  ),

  cacheControl('00', 'PREFETCH', Service.Prefetch, 'Brings a line into the data cache'),
  cacheControl('01', 'FLUSHINV', Service.FlushInvalidate, 'Writes a line of the data cache back, and drops it'),
  cacheControl('10', 'FLUSH', Service.Flush, 'Writes a line of the data cache back'),
  cacheControl('11', 'IFLUSH', Service.InstructionFlush, 'Drops a line of the instruction cache'),
];
