import { EBIU } from '../../parts/tables/ebiu';
import type { Core } from '../core';
import type { Cell } from '../mmr-space';
import { BusCosts, type BusSettings } from './bus-costs';

const KEYS = ['AMGCTL', 'AMBCTL0', 'AMBCTL1', 'SDGCTL'] as const;
/** The ratio is endless while the system clock is stopped. The PLL's dividers give at most this. */
const HIGHEST_RATIO = 15;

/** The settings that exact timing builds into fetched code, which has to go when they change. */
export class ExactTiming {
  private registers: readonly (Cell | undefined)[] | undefined;
  private settings: BusSettings | undefined;
  private known: BusCosts | undefined;

  constructor(private readonly core: Core) {}

  get costs(): BusCosts {
    if (!this.known) this.catchUp();
    return this.known as BusCosts;
  }

  get isStale(): boolean {
    const { settings } = this;
    if (settings?.ratio !== this.ratio || settings.cachesData !== this.core.data.cache.isOn) return true;
    return KEYS.some((key, index) => settings[key] !== this.register(index));
  }

  catchUp(): void {
    const { surroundings, model, data } = this.core;
    const [AMGCTL, AMBCTL0, AMBCTL1, SDGCTL] = KEYS.map((_, index) => this.register(index));
    this.settings = { ratio: this.ratio, AMGCTL, AMBCTL0, AMBCTL1, SDGCTL, cachesData: data.cache.isOn };
    this.known = new BusCosts(surroundings.part.memories, model, this.settings);
  }

  private get ratio(): number {
    return Math.min(this.core.surroundings.clockRatio, HIGHEST_RATIO);
  }

  private register(index: number): number {
    this.registers ??= this.findRegisters();
    return this.registers[index]?.peek() ?? EBIU[KEYS[index]].reset;
  }

  private findRegisters(): (Cell | undefined)[] {
    const { data, surroundings } = this.core;
    const ebiu = surroundings.part.peripherals().find(({ kind }) => kind === 'ebiu');
    return KEYS.map((key) => ebiu && data.mmrAt(ebiu.registers[key].address));
  }
}
