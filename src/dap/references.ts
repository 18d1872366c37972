import { InputError } from '../parts/input-error';

/** Watching values while the program runs makes references that no stop clears. */
const MOST_REFERENCES = 100_000;

/** Numbers that stand for things during one stop. None is used twice, so a stale one is refused. */
export class References<Thing> {
  private readonly things = new Map<number, Thing>();
  private last = 0;

  constructor(private readonly kind: string) {}

  add(thing: Thing): number {
    this.things.set(++this.last, thing);
    this.things.delete(this.last - MOST_REFERENCES);
    return this.last;
  }

  get(reference: number): Thing {
    const thing = this.things.get(reference);
    if (thing === undefined) throw new InputError(`There is no ${this.kind} ${reference} at this stop`);
    return thing;
  }

  clear(): void {
    this.things.clear();
  }
}
