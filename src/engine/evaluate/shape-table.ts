/**
 * Instructions by their bytes, not by their address, where the interpreter can find them. So cold code needs JavaScript
 * only for an opcode that it has not met, and nothing is kept for each address.
 */
import { BUCKET_BYTES, BUCKET_LIMIT, Control, FIRST_WORDS_BYTES, type Layout, SHAPES_BYTES } from '../layout';
import type { Shape } from '../processor';
import { isPlace, RESOURCE_SHIFT, RESULT_STEP, resourceOf } from '../scoreboard';

/** Byte offsets in a shape's record. */
export enum ShapeField {
  Routine = 0,
  Length = 4,
  /** See `OperandField`. */
  Left = 8,
  Right = 12,
  Mask = 16,
  Fill = 20,
  Cycles = 24,
  JumpCycles = 28,
  /** One bit for each register. */
  Needs = 32,
  Overwrites = 40,
  WaitsFor = 48,
  /** Two places that it needs, laid out as results. */
  Places = 52,
  /** What each unit of the operand adds to the first of `Places`, and to the first of `Results`. */
  PlaceStep = 60,
  ResultStep = 64,
  /** In bytes. */
  ResultsSize = 68,
  Results = 72,
}

export const RECORD_RESULTS = 6;
const RECORD_PLACES = 2;
const RECORD_BYTES = ShapeField.Results + 4 * RECORD_RESULTS;

/** A bucket holds an opcode's two words, then its record, or 0 if it is empty. */
export const BUCKET_RECORD = 8;
export const HASH_FACTORS = [0x9e3779b1, 0x85ebca6b] as const;
export const HASH_SHIFT = 12;
const FIRST_SIZE = 1 << 8;

export const isToldByFirstWord = ({ operation: { length }, field }: Shape): boolean =>
  length === 2 || (length === 4 && ((field?.bits ?? 0) & 0xffff) === 0xffff);

export class ShapeTable {
  private readonly words: Int32Array;
  private readonly records = new Map<Shape, number>();
  recordsEnd: number;
  private buckets = 0;
  private bucketsUsed = 0;

  constructor(private readonly layout: Layout) {
    this.words = layout.arena.words;
    this.recordsEnd = layout.shapes;
    this.resize(FIRST_SIZE);
  }

  get isFull(): boolean {
    return this.recordsEnd + RECORD_BYTES > this.layout.shapes + SHAPES_BYTES || 2 * this.bucketsUsed >= BUCKET_LIMIT;
  }

  /** The operation must have its routine. Undefined if the shape does not fit a record. */
  recordOf(shape: Shape): number | undefined {
    return this.records.get(shape) ?? this.writeRecord(shape);
  }

  /** Files a record under an opcode: its first word with the first halfword on top, and its second as memory has it. */
  add(shape: Shape, record: number, first: number, second: number): void {
    const { words } = this;
    const { length } = shape.operation;
    const firstWords = this.layout.firstWords >> 2;
    if (isToldByFirstWord(shape)) {
      // Each value of the operand's bits in the first halfword.
      const varying = (shape.field?.bits ?? 0) >>> 16;
      const fixed = (first >>> 16) & ~varying;
      for (let bits = varying; bits > 0; bits = (bits - 1) & varying) words[firstWords + (fixed | bits)] = record;
      words[firstWords + fixed] = record;
      return;
    }
    if (2 * ++this.bucketsUsed > this.buckets) this.resize(Math.min(4 * this.buckets, BUCKET_LIMIT));
    words[firstWords + (first >>> 16)] = -length;
    this.fill(first, length > 4 ? second : 0, record);
  }

  clear(): void {
    const { arena, firstWords, buckets, shapes } = this.layout;
    arena.bytes.fill(0, firstWords, firstWords + FIRST_WORDS_BYTES);
    arena.bytes.fill(0, buckets, buckets + this.buckets * BUCKET_BYTES);
    this.records.clear();
    this.recordsEnd = shapes;
    this.bucketsUsed = 0;
  }

  private writeRecord(shape: Shape): number | undefined {
    const { operation, hazards, field, placesMove } = shape;
    const { words, recordsEnd: record } = this;
    const { needs, overwrites, results } = hazards;
    const at = record >> 2;
    words.fill(0, at, at + (RECORD_BYTES >> 2));
    let places = 0;
    for (const resource of needs) {
      if (!isPlace(resource)) words[at + (ShapeField.Needs >> 2) + (resource >> 5)] |= 1 << resource;
      else if (places === RECORD_PLACES) return undefined;
      else words[at + (ShapeField.Places >> 2) + places++] = resource << RESOURCE_SHIFT;
    }
    if (results.length > RECORD_RESULTS) return undefined;
    for (const register of overwrites) words[at + (ShapeField.Overwrites >> 2) + (register >> 5)] |= 1 << register;
    words[at + (ShapeField.Routine >> 2)] = operation.routine;
    words[at + (ShapeField.Length >> 2)] = operation.length;
    if (field) words.set([field.left, field.right, field.mask, field.fill], at + (ShapeField.Left >> 2));
    words[at + (ShapeField.Cycles >> 2)] = hazards.cycles;
    words[at + (ShapeField.JumpCycles >> 2)] = hazards.jumpCycles;
    words[at + (ShapeField.WaitsFor >> 2)] = hazards.waitsFor;
    const step = placesMove ? RESULT_STEP : 0;
    words[at + (ShapeField.PlaceStep >> 2)] = places > 0 ? step : 0;
    words[at + (ShapeField.ResultStep >> 2)] = isPlace(resourceOf(results[0] ?? 0)) ? step : 0;
    words[at + (ShapeField.ResultsSize >> 2)] = 4 * results.length;
    words.set(results, at + (ShapeField.Results >> 2));
    this.recordsEnd += RECORD_BYTES;
    this.records.set(shape, record);
    return record;
  }

  /** The interpreter probes in the same order. */
  private fill(low: number, high: number, record: number): void {
    const { words } = this;
    for (let index = (Math.imul(low, HASH_FACTORS[0]) ^ Math.imul(high, HASH_FACTORS[1])) >>> HASH_SHIFT; ; index++) {
      const at = (this.layout.buckets + (index & (this.buckets - 1)) * BUCKET_BYTES) >> 2;
      if (words[at + (BUCKET_RECORD >> 2)] !== 0) continue;
      words[at] = low;
      words[at + 1] = high;
      words[at + (BUCKET_RECORD >> 2)] = record;
      return;
    }
  }

  /** It starts small because each page that is touched costs the host a fault. */
  private resize(buckets: number): void {
    const { words } = this;
    const [start, stride] = [this.layout.buckets >> 2, BUCKET_BYTES >> 2];
    const old = words.slice(start, start + this.buckets * stride);
    words.fill(0, start, start + old.length);
    this.buckets = buckets;
    words[(this.layout.control + Control.BucketMask) >> 2] = buckets - 1;
    for (let at = 0; at < old.length; at += stride) {
      const record = old[at + (BUCKET_RECORD >> 2)];
      if (record !== 0) this.fill(old[at], old[at + 1], record);
    }
  }
}
