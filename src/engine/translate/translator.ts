import type { CodeCache, Region, Step } from '../code-cache';
import type { Entries } from '../entries';
import type { Heat } from '../heat';
import type { Layout } from '../layout';
import { packEntry, type Switchboard } from '../switchboard';
import { Locals } from './locals';
import { planRegion, type Source } from './plan';
import { RegionWriter } from './region-writer';
import { Templates } from './template';

/** Past this many translated instructions or regions, all regions are dropped, which bounds the memory for code. */
const MOST_STEPS = 150_000;
const MOST_REGIONS = 4000;

/** Makes regions, and keeps the tables through which they call each other. */
export class Translator {
  /** How many regions were made. */
  made = 0;
  /** By index. */
  readonly regions = new Map<number, Region>();

  private readonly locals = new Locals();
  private readonly templates: Templates;
  private steps = 0;

  constructor(
    private readonly layout: Layout,
    private readonly cache: CodeCache,
    private readonly heat: Heat,
    private readonly entries: Entries,
    private readonly switchboard: Switchboard,
  ) {
    this.templates = new Templates(layout, this.locals);
  }

  translate(entry: Step, source: Source): Region | undefined {
    if (this.steps > MOST_STEPS || this.regions.size >= MOST_REGIONS) this.discardAll();
    const { version } = this.cache;
    const { blocks, members } = planRegion(entry, source, this.templates);
    // Fetching one instruction can change what is known of another, as a loop's set-up does of its bottom.
    if (this.cache.version !== version) {
      entry.heat = 0;
      return undefined;
    }
    if (blocks.length === 0) return undefined;
    const { memory } = this.layout.arena;
    const index = this.switchboard.reserve();
    const writer = new RegionWriter(this.layout, this.locals, blocks, index, source.stopsAnywhere);
    const host = { memory, also: this.switchboard.forward };
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(writer.write()), { host });
    const region: Region = {
      index,
      loops: members.some(({ step, ways }) => ways.some(([way]) => way?.planned && way.address <= step.address)),
      handovers: writer.handovers,
      isFlat: this.layout.isFlat,
      stopsAnywhere: source.stopsAnywhere,
      detours: 0,
      heads: blocks.flatMap(([head]) => head.twins),
      steps: new Set(members.map(({ step }) => step)),
    };
    this.switchboard.connect(index, exports.run);
    this.regions.set(index, region);
    this.cache.addRegion(region);
    this.steps += region.steps.size;
    this.made++;
    for (const { address } of region.steps) this.heat.cool(address);
    for (const [{ twins, block }] of blocks) {
      for (const head of twins) {
        head.region = region;
        head.block = block;
        this.heat.mark(head.address);
        this.publish(head, region);
      }
    }
    return region;
  }

  /** Puts `head` in the table through which control comes to regions. */
  publish(head: Step, region: Region): void {
    this.entries.put(head.address, head.context, packEntry(region.index, head.block));
  }

  discard(region: Region): void {
    if (this.regions.get(region.index) !== region) return;
    this.regions.delete(region.index);
    for (const head of region.heads) {
      this.entries.remove(head.address, head.context);
      if (head.region === region) head.region = undefined;
      head.heat = 0;
    }
    this.cache.removeRegion(region);
    this.switchboard.release(region.index);
    this.steps -= region.steps.size;
  }

  discardAll(): void {
    for (const region of this.regions.values()) this.discard(region);
  }
}
