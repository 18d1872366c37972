import type { Program } from './ir';

export const LONGEST_INSTRUCTION = 8;

/** A meaning that many addresses share. */
export class Operation {
  /** Where the evaluator keeps its compiled form, which is valid while `generation` is the evaluator's. */
  routine = 0;
  generation = -1;
  /** The assumptions that the evaluator has seen fail. */
  surprises = 0;

  /** `lift` runs again for each translation: keeping the IR of all cold code would cost too much memory. */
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
  /** Its cycles when it goes on to the next instruction or loops back, and when it jumps. */
  readonly cycles: number;
  readonly jumpCycles: number;
  /** The context that follows it; `jumpContext` after a jump, `indirectContext` after `Processor.read`. */
  readonly nextContext: number;
  readonly jumpContext: number;
  readonly indirectContext: number;
  /** Where its `loop` exit is likely to lead. */
  readonly loopTop: number | undefined;
  /** `Processor.before` must see it each time. */
  readonly intercepted: boolean;
  /** On a plain page it stands for the same bytes and context at any address that is not `Engine.distinguish`ed. */
  readonly isShared: boolean;
}

/** From `Processor.resolve`: the access goes through `read` or `write`. */
export const INDIRECT = 0;
/** From `Processor.resolve`: the processor has dealt with a fault, and the instruction is abandoned. */
export const FAULTED = -1;

/** What the engine needs from the model of a processor. Addresses are unsigned. */
export interface Processor {
  /** Changes nothing that a program can see. Undefined where the fetch would fault. */
  fetch(address: number, context: number): Fetched | undefined;
  /** Where a page is in the arena, if all of it can be fetched and nothing about it bears on its instructions. */
  plainPage(address: number, context: number): number | undefined;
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
