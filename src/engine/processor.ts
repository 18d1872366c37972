import type { Program } from './ir';
import type { Hazards, Scoreboard } from './scoreboard';

export const LONGEST_INSTRUCTION = 8;

/** A meaning that many addresses share. */
export class Operation {
  /** Where the evaluator keeps its compiled form, which is valid while `generation` is the evaluator's. */
  routine = 0;
  generation = -1;
  /** Its routine needs JavaScript only at times, and before it has changed anything. */
  standsAlone = false;
  /** The assumptions that the evaluator has seen fail. */
  surprises = 0;

  /** `lift` runs again for the translator: keeping the IR of all cold code would cost too much memory. */
  constructor(
    readonly length: number,
    readonly lift: (surprises?: number) => Program,
  ) {}
}

/** The bits of a context that decide what may be fetched; the others only bear on timing. */
export const MODE_BITS = 1;

/** An instruction as it runs in one context. */
export interface Fetched {
  readonly operation: Operation;
  /** The value of its `Op.Operand`. */
  readonly operand: number;
  /** Its cycles when it goes on to the next instruction or loops back, and when it jumps. */
  readonly cycles: number;
  readonly jumpCycles: number;
  /** The context that follows it; `jumpContext` after a jump, `indirectContext` after `Processor.read`. */
  readonly nextContext: number;
  readonly jumpContext: number;
  readonly indirectContext: number;
  /** Where its `loop` exit is likely to lead. */
  readonly loopTop: number | undefined;
  /** As in its `Shape`. */
  readonly isLocal: boolean;
  /** `Processor.before` must see it each time. */
  readonly intercepted: boolean;
}

/** An operand is `((opcode << left) >> right) & mask | fill`, where the opcode has its first halfword on top. */
export interface OperandField {
  /** Its bits in the opcode. */
  readonly bits: number;
  readonly left: number;
  readonly right: number;
  readonly mask: number;
  readonly fill: number;
}

/** What some bytes on a plain page stand for, with any operand. */
export interface Shape {
  readonly operation: Operation;
  readonly hazards: Hazards;
  readonly field: OperandField | undefined;
  /** The operand is still to be added to the offset of the one place in `hazards`. */
  readonly placesMove: boolean;
  /** It holds only for an address that `Processor.fetch` has seen, and not for the same bytes elsewhere. */
  readonly isLocal: boolean;
}

/** From `Processor.resolve`: the access goes through `read` or `write`. */
export const INDIRECT = 0;
/** From `Processor.resolve`: the processor has dealt with a fault, and the instruction is abandoned. */
export const FAULTED = -1;

/** What the engine needs from the model of a processor. Addresses are unsigned. */
export interface Processor {
  /** It numbers the contexts. */
  readonly scoreboard: Scoreboard;
  /** How far away the bytes may be that bear on an instruction's cycles. */
  readonly reach: number;
  /** Changes nothing that a program can see. Undefined where the fetch would fault. */
  fetch(address: number, context: number): Fetched | undefined;
  /** Where a page is in the arena, if all of it can be fetched and nothing about it bears on its instructions. */
  plainPage(address: number, mode: number): number | undefined;
  /** Whether `plainPage` for one page of an aligned span stands for all of them. */
  isUniform(start: number, size: number): boolean;
  /** For an address on a plain page. Unless `Engine.distinguish` was called for it, only its bytes decide. */
  shapeAt(address: number): Shape;
  /** Execution has come to an address that `fetch` refused. */
  fetchFailed(address: number): void;
  /** Returns false to keep an intercepted instruction from running. */
  before(address: number): boolean;
  /** The slow path of an access: an offset in the arena, `INDIRECT` or `FAULTED`. */
  resolve(address: number, size: number, write: boolean, tag: number): number;
  read(address: number, size: number): number;
  write(address: number, size: number, value: number): void;
  trap(code: number, first: number, second: number): void;
  /** `address` is the instruction's; the PC is already past it. */
  service(code: number, first: number, second: number, address: number): void;
  query(code: number): number;
}
