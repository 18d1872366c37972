/** The WebAssembly binary format, as far as the translator needs it. */
import { Op } from './ir';

// biome-ignore format: a table
export enum Wasm {
  Block = 0x02, Loop = 0x03, If = 0x04, End = 0x0b, Br = 0x0c, BrIf = 0x0d, BrTable = 0x0e,
  CallIndirect = 0x11, ReturnCall = 0x12, ReturnCallIndirect = 0x13, LocalGet = 0x20, LocalSet = 0x21, LocalTee = 0x22,
  Load = 0x28, Load64 = 0x29, Load8 = 0x2d, Load16 = 0x2f, Store = 0x36, Store64 = 0x37, Store8 = 0x3a, Store16 = 0x3b,
  Const = 0x41, Const64 = 0x42, Eqz = 0x45, GeU = 0x4f, Rotr = 0x78,
}

// biome-ignore format: a table
const OPCODES: Partial<Record<Op, number>> = {
  [Op.Add]: 0x6a, [Op.Sub]: 0x6b, [Op.Mul]: 0x6c, [Op.And]: 0x71, [Op.Or]: 0x72, [Op.Xor]: 0x73,
  [Op.Shl]: 0x74, [Op.ShrS]: 0x75, [Op.ShrU]: 0x76, [Op.Eq]: 0x46, [Op.Ne]: 0x47, [Op.LtS]: 0x48, [Op.LtU]: 0x49,
  [Op.LeS]: 0x4c, [Op.LeU]: 0x4d, [Op.Clz]: 0x67, [Op.Popcnt]: 0x69, [Op.Extend8]: 0xc0, [Op.Extend16]: 0xc1, [Op.Select]: 0x1b,
  [Op.Add64]: 0x7c, [Op.Sub64]: 0x7d, [Op.Mul64]: 0x7e, [Op.And64]: 0x83, [Op.Or64]: 0x84, [Op.Xor64]: 0x85,
  [Op.Shl64]: 0x86, [Op.ShrS64]: 0x87, [Op.ShrU64]: 0x88, [Op.Eq64]: 0x51, [Op.LtS64]: 0x53, [Op.LtU64]: 0x54,
  [Op.Clz64]: 0x79, [Op.Select64]: 0x1b, [Op.WidenS]: 0xac, [Op.WidenU]: 0xad, [Op.Narrow]: 0xa7,
};

/** i32x4.splat, i16x8.extend_low_i8x16_u; then i16x8.sub, i16x8.abs, i64x2.extract_lane 0. */
const [BYTES_TO_LANES, LANE_DISTANCES] = [
  [0xfd, 0x11, 0xfd, 0x89, 1],
  [0xfd, 0x91, 1, 0xfd, 0x80, 1, 0xfd, 0x1d, 0],
];

const I32 = 0x7f;
const I64 = 0x7e;
const NO_RESULT = 0x40;
const PARAMETERS = 3;
const LONGEST_NUMBER = 5;
/** Of any size up to 4 GB. */
const SHARED_MEMORY = [2, 3, 0, 0x80, 0x80, 4];
const IMPORTS = { function: [0, 0], table: [1, 0x70, 0, 0] };

/** Stands for an open block or loop, as the target of a branch. */
export type Label = { readonly depth: number };

/** In a fragment, the block that it is pasted into. */
export const ENCLOSING: Label = { depth: 0 };

/** Code that closes every block that it opens. */
export interface Fragment {
  readonly code: Uint8Array;
  readonly hints: readonly number[];
}

class Bytes {
  length = 0;
  private buffer = new Uint8Array(1024);

  get content(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  byte(value: number): this {
    if (this.length === this.buffer.length) this.grow(1);
    this.buffer[this.length++] = value;
    return this;
  }

  pair(first: number, second: number): this {
    const { length } = this;
    if (length + 2 > this.buffer.length) this.grow(2);
    const { buffer } = this;
    buffer[length] = first;
    buffer[length + 1] = second;
    this.length = length + 2;
    return this;
  }

  unsigned(value: number): this {
    if (this.length + LONGEST_NUMBER > this.buffer.length) this.grow(LONGEST_NUMBER);
    const { buffer } = this;
    let rest = value;
    let at = this.length;
    for (; rest > 0x7f; rest >>>= 7) buffer[at++] = rest | 0x80;
    buffer[at] = rest;
    this.length = at + 1;
    return this;
  }

  append(bytes: ArrayLike<number>): this {
    if (this.length + bytes.length > this.buffer.length) this.grow(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  sized(bytes: ArrayLike<number>): this {
    return this.unsigned(bytes.length).append(bytes);
  }

  private grow(needed: number): void {
    const old = this.buffer;
    this.buffer = new Uint8Array(4 * old.length + needed);
    this.buffer.set(old);
  }
}

const name = (text: string): number[] => [text.length, ...Buffer.from(text)];

/** Writes a module with one function, `run(i32, i32, i32): i32`, which imports `host.memory`. */
export class FunctionWriter {
  private readonly code = new Bytes();
  /** Positions of branches, each with one more bit that is set if it is likely taken. */
  private readonly hints: number[] = [];
  private depth = 0;
  private spare: number | undefined;

  /** Writers may share their list of locals. */
  constructor(private readonly locals: (32 | 64)[] = []) {}

  newLocal(bits: 32 | 64): number {
    return PARAMETERS + this.locals.push(bits) - 1;
  }

  /** Takes out all that was written. */
  cut(): Fragment {
    const fragment = { code: this.code.content.slice(), hints: this.hints.splice(0) };
    this.code.length = 0;
    return fragment;
  }

  paste({ code, hints }: Fragment): this {
    for (const hint of hints) this.hints.push(hint + (this.code.length << 1));
    this.code.append(code);
    return this;
  }

  emit(opcode: Wasm, first?: number, second?: number): this {
    if (first === undefined) this.code.byte(opcode);
    else if (first <= 0x7f) this.code.pair(opcode, first);
    else this.code.byte(opcode).unsigned(first);
    if (second !== undefined) this.code.unsigned(second);
    return this;
  }

  apply(op: Op): this {
    if (op === Op.ByteDistances) return this.byteDistances();
    const opcode = OPCODES[op];
    if (opcode === undefined) throw new Error(`${Op[op]} is no WebAssembly operator`);
    this.code.byte(opcode);
    return this;
  }

  /** Applies an operator to the value on the stack and a constant. */
  compute(op: Op, constant: number): this {
    return this.constant(constant).apply(op);
  }

  get(local: number): this {
    return this.emit(Wasm.LocalGet, local);
  }

  set(local: number): this {
    return this.emit(Wasm.LocalSet, local);
  }

  tee(local: number): this {
    return this.emit(Wasm.LocalTee, local);
  }

  constant(value: number): this {
    if (value >= -0x40 && value <= 0x3f) return this.emit(Wasm.Const, value & 0x7f);
    this.code.byte(Wasm.Const);
    let rest = value | 0;
    for (; rest < -0x40 || rest > 0x3f; rest >>= 7) this.code.byte((rest & 0x7f) | 0x80);
    this.code.byte(rest & 0x7f);
    return this;
  }

  constant64(value: bigint): this {
    this.code.byte(Wasm.Const64);
    let rest = BigInt.asIntN(64, value);
    for (; rest < -0x40n || rest > 0x3fn; rest >>= 7n) this.code.byte(Number(rest & 0x7fn) | 0x80);
    this.code.byte(Number(rest & 0x7fn));
    return this;
  }

  /** A load or a store, at `offset` past the address on the stack. */
  access(opcode: Wasm, offset: number): this {
    return this.emit(opcode, 0, offset);
  }

  open(opcode: Wasm.Block | Wasm.Loop | Wasm.If): Label {
    this.code.pair(opcode, NO_RESULT);
    return { depth: ++this.depth };
  }

  close(): this {
    this.depth--;
    return this.emit(Wasm.End);
  }

  /** Says how the next branch usually goes, so that cold code is laid out of the way. */
  hint(likely: boolean): this {
    this.hints.push((this.code.length << 1) | +likely);
    return this;
  }

  branch(label: Label): this {
    return this.emit(Wasm.Br, this.depth - label.depth);
  }

  branchIf(label: Label): this {
    return this.emit(Wasm.BrIf, this.depth - label.depth);
  }

  /** The last label also takes any index past the end. */
  branchTable(labels: readonly Label[]): this {
    this.emit(Wasm.BrTable, labels.length - 1);
    for (const label of labels) this.code.unsigned(this.depth - label.depth);
    return this;
  }

  /**
   * Finds which of `starts` is the last at or below the value of `local`, by halving. Hosts that guard against Spectre
   * predict these branches, where they miss a jump through a table whenever its target changes. No case may fall through.
   */
  choose(
    local: number,
    starts: readonly number[],
    writeCase: (index: number) => void,
    first = 0,
    end = starts.length,
  ): this {
    if (end - first === 1) {
      writeCase(first);
      return this;
    }
    const middle = (first + end) >> 1;
    this.get(local).compute(Op.LtU, starts[middle]).open(Wasm.If);
    return this.choose(local, starts, writeCase, first, middle).close().choose(local, starts, writeCase, middle, end);
  }

  private byteDistances(): this {
    this.spare ??= this.newLocal(32);
    this.set(this.spare).code.append(BYTES_TO_LANES);
    this.get(this.spare).code.append(BYTES_TO_LANES).append(LANE_DISTANCES);
    return this;
  }

  /** `also` is imported as `host.also`; a function has the type of `run`. */
  toModule(also?: keyof typeof IMPORTS): Uint8Array {
    const index = +(also === 'function');
    const body = new Bytes().unsigned(this.locals.length);
    for (const bits of this.locals) body.pair(1, bits === 32 ? I32 : I64);
    const hints = new Bytes().append(name('metadata.code.branch_hint')).byte(1).byte(index).unsigned(this.hints.length);
    for (const hint of this.hints) hints.unsigned(body.length + (hint >> 1)).pair(1, hint & 1);
    body.append(this.code.content).byte(Wasm.End);
    const host = name('host');
    const imports = [
      ...host,
      ...name('memory'),
      ...SHARED_MEMORY,
      ...(also ? [...host, ...name('also'), ...IMPORTS[also]] : []),
    ];
    const sections: [id: number, content: ArrayLike<number>][] = [
      [1, [1, 0x60, PARAMETERS, I32, I32, I32, 1, I32]],
      [2, [also ? 2 : 1, ...imports]],
      [3, [1, 0]],
      [7, [1, ...name('run'), 0, index]],
      [0, hints.content],
      [10, new Bytes().byte(1).sized(body.content).content],
    ];
    const module = new Bytes().append([0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);
    for (const [id, content] of sections) module.byte(id).sized(content);
    return module.content;
  }
}

/** Some virtual machines hide the instructions that V8 needs for SIMD. */
export const HAS_VECTORS = WebAssembly.validate(
  new FunctionWriter().get(0).get(0).apply(Op.ByteDistances).apply(Op.Narrow).toModule(),
);

export const LOADS = { 1: Wasm.Load8, 2: Wasm.Load16, 4: Wasm.Load } as const;
export const STORES = { 1: Wasm.Store8, 2: Wasm.Store16, 4: Wasm.Store } as const;
