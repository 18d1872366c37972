import { PAGE_BITS, PAGE_SIZE } from './page-table';
import { type Fetched, LONGEST_INSTRUCTION, MODE_BITS, type Processor } from './processor';

/** A place where translated code leaves an instruction to the evaluator. */
export interface Handover {
  readonly step: Step;
  /** The cycles that have passed, and are not yet taken off the budget. */
  readonly cycles: number;
  /** The operation's `surprises` when it was translated. */
  readonly surprises: number;
  /** As in its `Template`. */
  readonly findsWords: boolean;
}

/** A piece of translated code. */
export interface Region {
  readonly index: number;
  /** The steps at which it can be entered. */
  readonly heads: readonly Step[];
  readonly steps: ReadonlySet<Step>;
  /** It has a way back to one of its own blocks. */
  readonly loops: boolean;
  readonly handovers: readonly Handover[];
  /** As the layout was when it was made. */
  readonly isFlat: boolean;
  /** It looks at the budget before each instruction, and not once for a block. */
  readonly stopsAnywhere: boolean;
  /** How often it was left for the evaluator while it lacked what would help: single words, or `stopsAnywhere`. */
  detours: number;
}

/** An instruction at one address, in one context. Addresses are signed here, which keeps them small integers. */
export class Step {
  /** How often control came here other than from the instruction before. */
  heat = 0;
  /** The region that can be entered here, and at which block. */
  region: Region | undefined = undefined;
  block = 0;

  constructor(
    readonly address: number,
    readonly context: number,
    readonly instruction: Fetched,
    /** The same address in another context. */
    readonly sibling: Step | undefined,
  ) {}
}

interface CodePage {
  readonly steps: (Step | undefined)[];
  readonly regions: Set<Region>;
  readonly contexts: Set<number>;
}

interface Listener {
  /** The page has one more instruction. */
  pageHoldsCode(address: number): void;
  stepIsStale(address: number): void;
  regionIsStale(region: Region): void;
}

const indexInPage = (address: number): number => (address & (PAGE_SIZE - 1)) >> 1;

/** Fetched instructions by address, and the regions that were made from them. */
export class CodeCache {
  size = 0;
  /** Rises whenever a step is dropped. */
  version = 0;
  private readonly pages = new Map<number, CodePage>();
  private lastNumber = -1;
  private lastPage: CodePage | undefined;

  constructor(
    private readonly processor: Processor,
    private readonly listener: Listener,
  ) {}

  /** Only what has been fetched before. */
  find(address: number, context: number): Step | undefined {
    let step = this.pageOf(address)?.steps[indexInPage(address)];
    while (step !== undefined && (step.context !== context || step.address !== address)) step = step.sibling;
    return step;
  }

  fetch(address: number, context: number): Step | undefined {
    const known = this.find(address, context);
    if (known !== undefined) return known;
    const instruction = this.processor.fetch(address >>> 0, context);
    if (instruction === undefined) return undefined;
    // An instruction can reach into the next page, where a write must be noticed too.
    const last = address + instruction.operation.length - 1;
    if ((last ^ address) >>> PAGE_BITS) this.claim(last).contexts.add(context & MODE_BITS);
    const { steps, contexts } = this.claim(address);
    contexts.add(context & MODE_BITS);
    const step = new Step(address, context, instruction, steps[indexInPage(address)]);
    steps[indexInPage(address)] = step;
    this.size++;
    return step;
  }

  /** For a whole page: whether it ever had an instruction. For part of one: whether any overlaps these bytes. */
  holdsCode(first: number, length = PAGE_SIZE): boolean {
    if (!this.pages.has(first >>> PAGE_BITS)) return false;
    if (length === PAGE_SIZE) return true;
    for (let offset = 2 - LONGEST_INSTRUCTION; offset < length; offset += 2)
      if (this.reaches(first + offset, offset)) return true;
    return false;
  }

  isIntercepted(address: number): boolean {
    return this.pageOf(address)?.steps[indexInPage(address)]?.instruction.intercepted ?? false;
  }

  /** In any context. */
  startsRegion(address: number): boolean {
    let step = this.pageOf(address)?.steps[indexInPage(address)];
    while (step !== undefined && step.region === undefined) step = step.sibling;
    return step !== undefined;
  }

  addRegion(region: Region): void {
    for (const step of region.steps) this.pageOf(step.address)?.regions.add(region);
  }

  removeRegion(region: Region): void {
    for (const step of region.steps) this.pageOf(step.address)?.regions.delete(region);
  }

  /** Forgets the instructions that overlap these bytes, and tells `onDrop` of each address. */
  drop(start: number, length: number, onDrop?: (address: number) => void): void {
    const end = start + length;
    for (let address = (start & ~1) - LONGEST_INSTRUCTION + 2, offset = address - (start | 0); start + offset < end; ) {
      const page = this.pageOf(address);
      if (page !== undefined && this.reaches(address, offset)) {
        this.dropAt(page, indexInPage(address));
        onDrop?.(address | 0);
      }
      const stride = page === undefined ? PAGE_SIZE - (address & (PAGE_SIZE - 1)) : 2;
      address += stride;
      offset += stride;
    }
  }

  dropWhere(isStale: (step: Step) => boolean): void {
    for (const page of this.pages.values()) {
      page.steps.forEach((step, index) => {
        if (step !== undefined && isStale(step)) this.dropAt(page, index);
      });
    }
  }

  /** Drops what was fetched from a page in a context, with the instructions that reach into that page. */
  dropPagesWhere(isStale: (address: number, context: number) => boolean): void {
    for (const [number, { contexts }] of this.pages) {
      const address = number * PAGE_SIZE;
      if (![...contexts].some((context) => isStale(address, context))) continue;
      contexts.clear();
      this.drop(address, PAGE_SIZE);
    }
  }

  clear(): void {
    for (const { steps, regions } of this.pages.values()) {
      for (const region of regions) this.listener.regionIsStale(region);
      for (const step of steps) if (step !== undefined) this.listener.stepIsStale(step.address);
    }
    this.pages.clear();
    this.lastNumber = -1;
    this.size = 0;
  }

  /** Whether there is an instruction at `address`, which is `offset` into some bytes, and it does not end before them. */
  private reaches(address: number, offset: number): boolean {
    const step = this.pageOf(address)?.steps[indexInPage(address)];
    return step !== undefined && offset + step.instruction.operation.length > 0;
  }

  private dropAt(page: CodePage, index: number): void {
    for (let step = page.steps[index]; step !== undefined; step = step.sibling) {
      this.size--;
      this.listener.stepIsStale(step.address);
      for (const region of page.regions) if (region.steps.has(step)) this.listener.regionIsStale(region);
    }
    page.steps[index] = undefined;
    this.version++;
  }

  private pageOf(address: number): CodePage | undefined {
    const number = address >>> PAGE_BITS;
    if (number !== this.lastNumber) {
      this.lastNumber = number;
      this.lastPage = this.pages.get(number);
    }
    return this.lastPage;
  }

  private claim(address: number): CodePage {
    this.listener.pageHoldsCode(address >>> 0);
    const known = this.pageOf(address);
    if (known !== undefined) return known;
    const page = {
      steps: new Array<Step | undefined>(PAGE_SIZE / 2).fill(undefined),
      regions: new Set<Region>(),
      contexts: new Set<number>(),
    };
    this.pages.set(address >>> PAGE_BITS, page);
    this.lastPage = page;
    return page;
  }
}
