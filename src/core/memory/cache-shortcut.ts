/**
 * What translated code does by itself while the data cache is on: every access that needs no line to be filled. The
 * evaluator never goes this way, so `DataCache` stays the reference that tests hold it to.
 */
import type { Arena } from '../../engine/arena';
import type { Builder } from '../../engine/builder';
import { type Access, type I32, Op, type Route } from '../../engine/ir';
import type { Layout } from '../../engine/layout';
import { PAGE_NOTES, PAGE_SIZE } from '../../engine/page-table';
import { AccessTag } from '../../isa/requests';
import { WRITES_DONE } from '../private-ir';
import { atLeastZero, costAt, posted, uncachedRead } from '../timing/access-stalls';
import { type BusCosts, LINE_BYTES } from '../timing/bus-costs';
import { type CacheTags, DIRTY, KEY_BITS, VALID, WORDS_IN_LINE } from './cache-tags';
import { byteMaskOf } from './cached-bytes';

export const SETS_IN_SUB_BANK = 64;
const SETS_IN_PAGE = PAGE_SIZE / LINE_BYTES;

/** In the page table's entry for a page outside L1. For a cached page, the set of its first line is added. */
export enum PageNote {
  Outside = 1,
  Cached = 2,
  /** An access that misses fills its line. */
  Allocates = 4,
  /** A write goes on to memory. */
  Posts = 8,
}

/** Words that mirror the latest fill while it lasts. */
enum FillWord {
  Key,
  Address,
  First,
  Burst,
}

export const shortcutBytes = (lines: number): number => PAGE_SIZE + Int32Array.BYTES_PER_ELEMENT * lines;

/** One access, looked up. `line` is a byte offset into the tables that go by line, and is valid even for a miss. */
interface Lookup {
  readonly access: Access;
  readonly page: I32;
  readonly isHit: I32;
  readonly line: I32;
  readonly key: I32;
}

const has = (ir: Builder, page: I32, note: PageNote): I32 => ir.and(page, note);
const wordAt = (ir: Builder, table: Int32Array, offset: I32): I32 => ir.arenaWord(ir.add(offset, table.byteOffset));
const bytesOf = (ir: Builder, { address, size }: Access): I32 => ir.shl(byteMaskOf(0, size), address);

export class CacheShortcut {
  /** By line: where its bytes are in the arena. */
  readonly places: Int32Array;
  private readonly fill: Int32Array;

  constructor(
    arena: Arena,
    private readonly tags: CacheTags,
  ) {
    this.places = arena.allocateWords(tags.tags.length);
    this.fill = arena.allocateWords(FillWord.Burst + 1);
  }

  /** Must follow each fill, and come before each run: translated code has only the low 32 bits of the clock. */
  noteTime(now: number): void {
    const { fill, tags } = this;
    fill[FillWord.Key] = now < tags.fillEnd ? (tags.fill.address & -LINE_BYTES) | VALID : 0;
    fill[FillWord.Address] = tags.fill.address;
    fill[FillWord.First] = tags.fill.first;
    fill[FillWord.Burst] = tags.fill.burst;
  }

  /** Gives each access its route, and returns the cycles that they add. */
  add(ir: Builder, layout: Layout, costs: BusCosts): I32 {
    // What a store of CYCLES writes depends on the stalls, which only the evaluator knows by then.
    const staysInL1 = ir.nodes.some(({ op }) => op === Op.Clock);
    let stalls: I32 = 0;
    let previous: Lookup | undefined;
    ir.accesses.forEach((access, index) => {
      const table = access.value === undefined ? layout.reads : layout.writes;
      const page = ir.arenaWord(table.entryOf(ir, access.address));
      if (staysInL1 || access.tag & AccessTag.Atomic) {
        ir.accesses[index] = {
          ...access,
          route: { distance: ir.select(has(ir, page, PageNote.Outside), 0, page), mirror: 0 },
        };
        return;
      }
      const lookup = this.lookUp(ir, access, page);
      const first = access.tag & AccessTag.Dag1 ? previous : undefined;
      const now = ir.add(ir.clockAtStart(), stalls);
      const own =
        access.value === undefined
          ? this.readStalls(ir, lookup, first, now, costs)
          : writeStalls(ir, lookup, now, costs);
      stalls = ir.add(ir.add(stalls, own), first ? collides(ir, first, lookup) : 0);
      ir.accesses[index] = { ...access, route: this.routeOf(ir, lookup) };
      this.keepTags(ir, lookup);
      previous = lookup;
    });
    return stalls;
  }

  private lookUp(ir: Builder, access: Access, page: I32): Lookup {
    const { address } = access;
    const set = ir.or(ir.and(page, PAGE_NOTES & -SETS_IN_PAGE), ir.and(ir.shr(address, 5), SETS_IN_PAGE - 1));
    const firstWay = ir.shl(set, 3);
    const key = ir.or(ir.and(address, -LINE_BYTES), VALID);
    const differs = (line: I32): I32 => ir.ne(ir.and(wordAt(ir, this.tags.tags, line), KEY_BITS), key);
    const line = ir.add(firstWay, ir.shl(differs(firstWay), 2));
    return { access, page, line, key, isHit: ir.select(differs(line), 0, has(ir, page, PageNote.Cached)) };
  }

  private routeOf(ir: Builder, { access, page, line, isHit }: Lookup): Route {
    const { address, size, value } = access;
    const toMemory = ir.and(page, ~PAGE_NOTES);
    const toLine = ir.sub(wordAt(ir, this.places, line), ir.and(address, -LINE_BYTES));
    const ifMiss = ir.select(has(ir, page, PageNote.Allocates), 0, toMemory);
    if (value !== undefined) {
      const distance = ir.select(isHit, toLine, ifMiss);
      return { distance, mirror: ir.select(has(ir, page, PageNote.Posts), toMemory, distance) };
    }
    // The evaluator tells the user of a stale read.
    const wordBy = (distance: I32): I32 => ir.arenaWord(ir.select(isHit, ir.add(ir.and(address, -4), distance), 0));
    const differences = ir.xor(wordBy(toLine), wordBy(toMemory));
    const differs = size === 4 ? differences : ir.and(ir.shr(differences, ir.shl(address, 3)), 2 ** (8 * size) - 1);
    const unwritten = ir.and(ir.not(wordAt(ir, this.tags.written, line)), bytesOf(ir, access));
    return { distance: ir.select(isHit, ir.select(ir.select(unwritten, differs, 0), 0, toLine), ifMiss), mirror: 0 };
  }

  private readStalls(ir: Builder, lookup: Lookup, first: Lookup | undefined, now: I32, costs: BusCosts): I32 {
    const { access, isHit, key } = lookup;
    const { address, size } = access;
    const fill = (word: FillWord): I32 => wordAt(ir, this.fill, 4 * word);
    const order = ir.and(ir.sub(ir.shr(address, 3), ir.shr(fill(FillWord.Address), 3)), WORDS_IN_LINE - 1);
    const arrival = ir.add(fill(FillWord.First), ir.mul(fill(FillWord.Burst), order));
    const waits = ir.select(ir.eq(key, fill(FillWord.Key)), atLeastZero(ir, ir.sub(arrival, ir.add(now, 1))), 0);
    const uncached = (isSecond: boolean): I32 =>
      costAt(ir, costs, address, (memory) => uncachedRead(memory, size, isSecond));
    const alone = uncached(false);
    return ir.select(
      isHit,
      waits,
      first ? ir.select(has(ir, first.page, PageNote.Outside), uncached(true), alone) : alone,
    );
  }

  private keepTags(ir: Builder, { access, page, line, isHit }: Lookup): void {
    const { tags, ranks, written } = this.tags;
    const update = (table: Int32Array, at: I32, keep: I32, set: I32): void =>
      void ir.updates.push({ offset: ir.add(at, table.byteOffset), keep, set });
    update(ranks, line, -1, ir.ne(isHit, 0));
    update(ranks, ir.xor(line, 4), ir.isZero(isHit), 0);
    if (access.value === undefined) return;
    const staysInLine = ir.select(has(ir, page, PageNote.Posts), 0, isHit);
    update(tags, line, -1, ir.select(staysInLine, DIRTY, 0));
    update(written, line, -1, ir.select(staysInLine, bytesOf(ir, access), 0));
  }
}

function writeStalls(ir: Builder, { access: { address, size }, page }: Lookup, now: I32, costs: BusCosts): I32 {
  const posts = has(ir, page, PageNote.Posts);
  const { done, waits } = posted(ir, ir.latest(WRITES_DONE), now, {
    cycles: costAt(ir, costs, address, (memory) => memory.write(size)),
    room: costAt(ir, costs, address, (memory) => memory.bufferedWrites * memory.write(size)),
    longest: costs.longestBacklog,
  });
  ir.set(WRITES_DONE, ir.select(posts, done, ir.latest(WRITES_DONE)));
  return ir.select(posts, waits, 0);
}

function collides(ir: Builder, { page: first }: Lookup, { page: second }: Lookup): I32 {
  const isApart = ir.and(ir.xor(first, second), PAGE_NOTES & -SETS_IN_SUB_BANK);
  return ir.select(isApart, 0, ir.ne(has(ir, ir.and(first, second), PageNote.Cached), 0));
}
