import type { Alarm, Scheduler } from '../core/surroundings';
import { InputError } from '../parts/input-error';

/** Far more than can fall due during one instruction. */
const MOST_RINGS = 100_000;

class Entry implements Alarm {
  due = Number.POSITIVE_INFINITY;

  constructor(
    readonly name: string,
    readonly ring: () => void,
    private readonly queue: EventQueue,
  ) {}

  set(cycle: number): void {
    this.queue.schedule(this, cycle);
  }

  cancel(): void {
    this.set(Number.POSITIVE_INFINITY);
  }
}

/** The one queue that serves timers, DMA and serial ports. Alarms that are due together ring in the order of their names. */
export class EventQueue implements Scheduler {
  /** When the next alarm is due. */
  next = Number.POSITIVE_INFINITY;
  private readonly entries = new Map<string, Entry>();
  private readonly active: Entry[] = [];
  private ringingAt: number | undefined;

  constructor(
    private readonly clock: () => number,
    /** The time of the next alarm has changed, and with it the end of a core's turn. */
    private readonly onNextChanged: () => void,
  ) {}

  get now(): number {
    return this.ringingAt ?? this.clock();
  }

  alarm(name: string, ring: () => void): Alarm {
    if (this.entries.has(name)) throw new Error(`two alarms are named ${name}`);
    const entry = new Entry(name, ring, this);
    this.entries.set(name, entry);
    return entry;
  }

  ringUntil(cycle: number): void {
    for (let rings = 0; this.next <= cycle; rings++) {
      if (rings === MOST_RINGS) this.giveUp();
      const entry = this.active[this.active.length - 1];
      this.ringingAt = entry.due;
      this.schedule(entry, Number.POSITIVE_INFINITY);
      entry.ring();
    }
    this.ringingAt = undefined;
  }

  save(): Record<string, number> {
    return Object.fromEntries(this.active.map(({ name, due }) => [name, due]));
  }

  restore(times: Readonly<Record<string, number>>): void {
    for (const entry of this.entries.values()) this.schedule(entry, times[entry.name] ?? Number.POSITIVE_INFINITY);
  }

  private giveUp(): never {
    this.ringingAt = undefined;
    throw new InputError(
      `Time cannot go on, since more than ${MOST_RINGS} events of the peripherals are due at once. Either a port is far faster than the core, or the state came from a damaged snapshot`,
    );
  }

  /** `active` is sorted with the next alarm last. There are few, so that beats a heap. */
  schedule(entry: Entry, due: number): void {
    const { active, next } = this;
    if (entry === active.at(-1)) active.pop();
    else if (entry.due !== Number.POSITIVE_INFINITY) active.splice(active.indexOf(entry), 1);
    entry.due = due;
    if (due !== Number.POSITIVE_INFINITY) {
      let at = active.length;
      for (; at > 0 && isBefore(active[at - 1], entry); at--) active[at] = active[at - 1];
      active[at] = entry;
    }
    this.next = active.length > 0 ? active[active.length - 1].due : Number.POSITIVE_INFINITY;
    if (this.next !== next) this.onNextChanged();
  }
}

function isBefore(a: Entry, b: Entry): boolean {
  return a.due < b.due || (a.due === b.due && a.name < b.name);
}
