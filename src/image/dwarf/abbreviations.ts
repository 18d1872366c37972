import { Form } from './constants';
import { type Cursor, DamagedData } from './cursor';

/** The shape that entries with one code share. */
export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly names: readonly number[];
  readonly forms: readonly number[];
  /** The values of attributes that take no room in an entry, at the same indexes. */
  readonly constants: readonly number[];
}

/** Reads only as far as the codes asked for: most units are opened for their first entry alone. */
export class Abbreviations {
  private readonly known = new Map<number, Abbreviation>();
  private isComplete = false;

  constructor(private readonly cursor: Cursor) {}

  get(code: number): Abbreviation {
    for (;;) {
      const abbreviation = this.known.get(code);
      if (abbreviation) return abbreviation;
      if (this.isComplete) throw new DamagedData(`unknown abbreviation ${code}`);
      this.readNext();
    }
  }

  private readNext(): void {
    const { cursor } = this;
    this.isComplete = true;
    const code = cursor.uleb();
    if (code === 0) return;
    const tag = cursor.uleb();
    const hasChildren = cursor.u8() !== 0;
    const names: number[] = [];
    const forms: number[] = [];
    const constants: number[] = [];
    for (let name = cursor.uleb(), form = cursor.uleb(); name !== 0; name = cursor.uleb(), form = cursor.uleb()) {
      names.push(name);
      forms.push(form);
      constants.push(form === Form.ImplicitConst ? cursor.sleb() : 0);
    }
    this.known.set(code, { tag, hasChildren, names, forms, constants });
    this.isComplete = false;
  }
}
