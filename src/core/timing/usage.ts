/** The facts of the vendor's note on multi-cycle instructions and latencies, applied to an instruction's IR. */
import type { Builder } from '../../engine/builder';
import { type Access, type I32, isNode, Op, type Program, type Slot, type Value } from '../../engine/ir';
import { CoreRegister } from '../../isa/requests';
import { B, I, L, LB, LC, LT, M, P, R, RETE, RETI, RETN, RETS, RETX, SEQSTAT } from '../../isa/state';
import type { Kind, Traits } from '../../isa/traits';

const JUMP_CYCLES = 5;
const MISPREDICTED_CYCLES = 9;
const LOOP_REPLAY_STALLS = 9;

/** The note gives SSYNC as more than 10 cycles, and TESTSET as 2 plus the memory's answer: these are the least. */
const CYCLES: Partial<Record<Kind, number>> = {
  multiply32: 3,
  'event-return': JUMP_CYCLES,
  csync: 10,
  ssync: 11,
  link: 3,
  unlink: 2,
  raise: 3,
  excpt: 3,
  sti: 3,
  testset: 2,
};

const MATH: readonly Kind[] = ['alu', 'shift', 'multiply', 'multiply32', 'video', 'search'];

interface Latency {
  readonly stalls: number;
  /** The kinds of instruction that wait; absent for all. */
  readonly waiting?: readonly Kind[];
  /** Completes a sentence that starts with the register's name. */
  readonly cause: string;
}

// biome-ignore format: a table
export const LATENCIES = {
  computed: { stalls: 1, waiting: ['video'], cause: 'was computed' },
  fromSystem: { stalls: 1, waiting: ['multiply', 'multiply32', 'video'], cause: 'was read from a system register' },
  fromSequencer: { stalls: 1, waiting: MATH, cause: 'was read from a sequencer register' },
  fromMmr: { stalls: 1, waiting: ['alu', 'shift', 'search'], cause: 'was loaded from an MMR' },
  movedIf: { stalls: 1, waiting: ['multiply', 'multiply32', 'video'], cause: 'was written by a conditional move' },
  searched: { stalls: 2, waiting: MATH, cause: 'was written by SEARCH' },
  fromData: { stalls: 4, cause: 'was written from a data register' },
  pointerMovedIf: { stalls: 4, cause: 'was written by a conditional move' },
  loaded: { stalls: 3, cause: 'was loaded from memory' },
  byteIndex: { stalls: 4, waiting: ['video'], cause: 'was written' },
  returnAddress: { stalls: 4, waiting: ['return', 'event-return'], cause: 'was written' },
  loopSetUp: { stalls: 6, waiting: ['loop-setup'], cause: 'was set up' },
  loopBound: { stalls: 2, waiting: ['loop-setup'], cause: 'had its top or bottom written' },
  stored: { stalls: 3, cause: 'was stored to' },
} satisfies Record<string, Latency>;

export type LatencyName = keyof typeof LATENCIES;

export const waitsFor = (kind: Kind, name: LatencyName): boolean =>
  (LATENCIES[name] as Latency).waiting?.includes(kind) ?? true;

/** A result that is not ready at once. `resource` is a register's name, or a place such as `[P0+4]`. */
export interface Result {
  readonly resource: string;
  readonly latency: LatencyName;
}

export interface Usage {
  readonly kind: Kind;
  /** Without stalls, when it goes on to the next instruction and when it jumps. */
  readonly cycles: number;
  readonly jumpCycles: number;
  readonly needs: readonly string[];
  readonly overwrites: readonly string[];
  readonly results: readonly Result[];
  /** The results that it has as well when its load turns out to be from an MMR. */
  readonly mmrResults: readonly Result[];
}

const RETURNS = [RETS, RETI, RETX, RETN, RETE];
const DAG = [...I, ...M, ...B, ...L];
const SEQUENCER = [...RETURNS, ...LC, ...LT, ...LB, SEQSTAT];
const TIMED = new Map<number, Slot>([...R, ...P, ...DAG, ...SEQUENCER].map((slot) => [slot.offset, slot]));

const isIn = (group: readonly Slot[], slot: Slot): boolean => group.includes(slot);

/** The nodes whose values come from memory. */
function loadedNodes({ nodes }: Program): Set<Value> {
  const loaded = new Set<Value>();
  for (const node of nodes)
    if (node.op === Op.Load || node.inputs.some((input) => loaded.has(input))) loaded.add(node as Value);
  return loaded;
}

/** Where an access goes, if that is a register plus a constant. */
function placeOf({ address }: Access): string | undefined {
  let offset = 0;
  let base: I32 = address;
  while (isNode(base) && (base.op === Op.Add || base.op === Op.Sub) && typeof base.inputs[1] === 'number') {
    offset += base.op === Op.Add ? base.inputs[1] : -base.inputs[1];
    base = base.inputs[0] as I32;
  }
  const name = isNode(base) && base.op === Op.Get ? TIMED.get(base.detail)?.name : undefined;
  return name && `[${name}${offset < 0 ? '' : '+'}${offset}]`;
}

function latenciesOf(kind: Kind, slot: Slot, loaded: boolean, reads: readonly Slot[], program: Program): LatencyName[] {
  const isMove = kind === 'move' || kind === 'pop';
  if (isIn(R, slot)) {
    if (loaded) return [];
    if (kind === 'search') return ['searched'];
    if (kind === 'conditional-move') return ['movedIf'];
    if (kind !== 'move') return MATH.includes(kind) ? ['computed'] : [];
    const isQueried = program.nodes.some(({ op, detail }) => op === Op.Query && detail !== CoreRegister.EMUDAT);
    if (isQueried || reads.some((read) => isIn(SEQUENCER, read))) return ['fromSequencer'];
    return reads.length === 0 ? ['fromSystem'] : [];
  }
  if (isIn(RETURNS, slot)) return isMove ? ['returnAddress'] : [];
  if (!isIn(P, slot) && !isIn(DAG, slot)) return [];
  if (loaded) return kind === 'unlink' ? [] : ['loaded'];
  if (kind === 'conditional-move') return ['pointerMovedIf'];
  if (kind !== 'move') return [];
  if (reads.some((read) => isIn(R, read))) return ['fromData'];
  return slot === I[0] || slot === I[1] ? ['byteIndex'] : [];
}

function cyclesOf({ kind, count, predictedTaken }: Traits): Pick<Usage, 'cycles' | 'jumpCycles'> {
  if (kind !== 'branch') return { cycles: count ?? CYCLES[kind] ?? 1, jumpCycles: JUMP_CYCLES };
  return predictedTaken
    ? { cycles: MISPREDICTED_CYCLES, jumpCycles: JUMP_CYCLES }
    : { cycles: 1, jumpCycles: MISPREDICTED_CYCLES };
}

export function usageOf(traits: Traits, program: Program): Usage {
  const { kind, loop } = traits;
  const reads: Slot[] = [];
  for (const { op, detail } of program.nodes) {
    const slot = op === Op.Get ? TIMED.get(detail) : undefined;
    if (slot) reads.push(slot);
  }
  // The core, not the IR, reads the return address of an event.
  const needs = (kind === 'event-return' ? RETURNS.slice(1) : reads).map(({ name }) => name);
  const overwrites: string[] = [];
  const results: Result[] = [];
  const mmrResults: Result[] = [];
  const fromMemory = program.accesses.length > 0 ? loadedNodes(program) : undefined;
  for (const [slot, value] of program.writes) {
    if (!TIMED.has(slot.offset)) continue;
    const resource = slot.name;
    const loaded = fromMemory?.has(value) ?? false;
    overwrites.push(resource);
    for (const latency of latenciesOf(kind, slot, loaded, reads, program)) results.push({ resource, latency });
    if (loaded && isIn(R, slot)) mmrResults.push({ resource, latency: 'fromMmr' });
    const unit = Math.max(LT.indexOf(slot as Slot<32>), LB.indexOf(slot as Slot<32>));
    if (unit >= 0 && !loop) results.push({ resource: `Loop ${unit}`, latency: 'loopBound' });
  }
  if (loop) {
    needs.push(`Loop ${loop.unit}`);
    results.push({ resource: `Loop ${loop.unit}`, latency: 'loopSetUp' });
  }
  for (const access of program.accesses.length <= 2 ? program.accesses : []) {
    const place = placeOf(access);
    if (place && access.value === undefined) needs.push(place);
    else if (place && !overwrites.some((name) => isPlaceVia(place, name)))
      results.push({ resource: place, latency: 'stored' });
  }
  return { kind, ...cyclesOf(traits), needs, overwrites, results, mmrResults };
}

export const isPlaceVia = (resource: string, register: string): boolean => resource.startsWith(register, 1);

/** Writing a loop register of a loop that is in use makes the sequencer fetch again. */
export function addLoopRegisterStalls(ir: Builder): void {
  for (const unit of [0, 1]) {
    if (ir.writes.has(LC[unit])) {
      ir.stallIf(ir.or(ir.ltu(1, ir.get(LC[unit])), ir.ltu(1, ir.latest(LC[unit]))), LOOP_REPLAY_STALLS);
    } else if (ir.writes.has(LT[unit]) || ir.writes.has(LB[unit])) ir.stallIf(ir.get(LC[unit]), LOOP_REPLAY_STALLS);
  }
}
