/**
 * Instructions by their bytes and context, not by their address, where the interpreter can find them. So cold code
 * needs JavaScript only for an opcode that it has not met in that context, and nothing is kept for each address.
 */
import { Control, type Layout, SHAPE_BYTES, SHAPE_LIMIT } from '../layout';
import type { Fetched } from '../processor';

/** Byte offsets in an entry. The first three are its key; an empty entry has no routine. */
export enum Shape {
  Low = 0,
  High = 4,
  /** The context, then one bit for lying across an eight-byte boundary. */
  Setting = 8,
  Routine = 12,
  Cycles = 16,
  JumpCycles = 18,
  NextContext = 20,
  JumpContext = 24,
  Index = 28,
}

export const HASH_FACTORS = [0x9e3779b1, 0x85ebca6b, 0xc2b2ae35] as const;
export const HASH_SHIFT = 12;
const FIRST_SIZE = 1 << 11;

export class ShapeTable {
  /** By `Shape.Index`. */
  instructions: Fetched[] = [];
  private size = 0;
  private readonly words: Int32Array;

  constructor(private readonly layout: Layout) {
    this.words = layout.arena.words;
    this.resize(FIRST_SIZE);
  }

  /** The operation must have its routine. `offset` is where its bytes are in the arena. */
  add(instruction: Fetched, offset: number, context: number): void {
    if (2 * this.instructions.length >= this.size) {
      if (this.size < SHAPE_LIMIT) this.resize(4 * this.size);
      else this.clear();
    }
    const { bytes, halves } = this.layout.arena;
    const { length, routine } = instruction.operation;
    const first = offset >> 1;
    const low = halves[first] | (length > 2 ? halves[first + 1] << 16 : 0);
    const high = length > 4 ? halves[first + 2] | (halves[first + 3] << 16) : 0;
    const entry = this.place(low, high, (context << 1) | +((offset & 7) + length > 8));
    if (this.words[(entry + Shape.Routine) >> 2] !== 0) return;
    bytes[this.layout.lengths + halves[first]] = length;
    this.words[(entry + Shape.Routine) >> 2] = routine;
    halves[(entry + Shape.Cycles) >> 1] = instruction.cycles;
    halves[(entry + Shape.JumpCycles) >> 1] = instruction.jumpCycles;
    this.words[(entry + Shape.NextContext) >> 2] = instruction.nextContext;
    this.words[(entry + Shape.JumpContext) >> 2] = instruction.jumpContext;
    this.words[(entry + Shape.Index) >> 2] = this.instructions.push(instruction) - 1;
  }

  clear(): void {
    this.layout.arena.bytes.fill(0, this.layout.shapes, this.layout.shapes + this.size * SHAPE_BYTES);
    this.instructions = [];
  }

  /** The entry with this key, which is made if there is none. The interpreter probes in the same order. */
  private place(low: number, high: number, setting: number): number {
    const { words } = this;
    const hash =
      Math.imul(low, HASH_FACTORS[0]) ^ Math.imul(high, HASH_FACTORS[1]) ^ Math.imul(setting, HASH_FACTORS[2]);
    for (let index = hash >>> HASH_SHIFT; ; index++) {
      const entry = this.layout.shapes + (index & (this.size - 1)) * SHAPE_BYTES;
      const at = entry >> 2;
      if (words[at + (Shape.Routine >> 2)] === 0) {
        words[at] = low;
        words[at + 1] = high;
        words[at + 2] = setting;
      }
      if (words[at] === low && words[at + 1] === high && words[at + 2] === setting) return entry;
    }
  }

  /** It starts small because each page that is touched costs the host a fault. */
  private resize(size: number): void {
    const { words } = this;
    const [start, stride] = [this.layout.shapes >> 2, SHAPE_BYTES >> 2];
    const old = words.slice(start, start + this.size * stride);
    words.fill(0, start, start + old.length);
    this.size = size;
    words[(this.layout.control + Control.ShapeMask) >> 2] = size - 1;
    for (let at = 0; at < old.length; at += stride) {
      if (old[at + (Shape.Routine >> 2)] === 0) continue;
      const entry = this.place(old[at], old[at + 1], old[at + 2]) >> 2;
      for (let word = Shape.Routine >> 2; word < stride; word++) words[entry + word] = old[at + word];
    }
  }
}
