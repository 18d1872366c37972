/** Range lists and location lists, in the forms of DWARF 2 to 4 and of DWARF 5. */
import { covers, type Range } from '../search';
import { At } from './constants';
import { Cursor, DamagedData } from './cursor';
import type { Entry } from './entry';
import type { Attribute } from './forms';
import type { Unit } from './unit';

interface Item extends Range {
  readonly expression?: Buffer;
}

export function readRanges(entry: Entry): Range[] {
  const list = entry.attribute(At.Ranges);
  if (list) return readList(entry.unit, list, false).filter(({ start, end }) => end > start);
  const start = entry.number(At.LowPc);
  const high = entry.attribute(At.HighPc);
  if (start === undefined || typeof high?.value !== 'number') return [];
  const end = high.kind === 'address' ? high.value : start + high.value;
  return end > start ? [{ start, end }] : [];
}

/**
 * The expression that a location attribute gives at `pc`; undefined where the object has no place. At a function's
 * entry an empty range counts too, as in GDB: it holds the value from before the first statement.
 */
export function expressionAt(entry: Entry, name: number, pc: number, isEntry = false): Buffer | undefined {
  const attribute = entry.attribute(name);
  if (!attribute || attribute.kind === 'block') return attribute?.value;
  return readList(entry.unit, attribute, true).find((item) => covers(item, pc) || (isEntry && item.start === pc))
    ?.expression;
}

function readList(unit: Unit, { kind, value }: Attribute, isLocation: boolean): Item[] {
  if (typeof value !== 'number') throw new DamagedData('a list is not given by its offset');
  if (unit.version < 5) {
    return readEarlyList(unit, new Cursor(unit.dwarf.section(isLocation ? 'loc' : 'ranges'), value), isLocation);
  }
  const cursor = new Cursor(unit.dwarf.section(isLocation ? 'loclists' : 'rnglists'), value);
  if (kind === 'list-index') {
    const base = unit.tableBase(isLocation ? At.LoclistsBase : At.RnglistsBase);
    cursor.offset = base + new Cursor(cursor.bytes, base + 4 * value).u32();
  }
  return readTaggedList(unit, cursor, isLocation);
}

function readEarlyList(unit: Unit, cursor: Cursor, isLocation: boolean): Item[] {
  const items: Item[] = [];
  let base = unit.baseAddress;
  for (
    let start = cursor.u32(), end = cursor.u32();
    start !== 0 || end !== 0;
    start = cursor.u32(), end = cursor.u32()
  ) {
    if (start === 0xffffffff) base = end;
    else
      items.push({
        start: base + start,
        end: base + end,
        expression: isLocation ? cursor.take(cursor.u16()) : undefined,
      });
  }
  return items;
}

const RANGE_KINDS = [
  'end',
  'base-index',
  'indexes',
  'index-length',
  'offsets',
  'base',
  'addresses',
  'address-length',
] as const;
const LOCATION_KINDS = [...RANGE_KINDS.slice(0, 5), 'default', ...RANGE_KINDS.slice(5), 'views'] as const;

function readTaggedList(unit: Unit, cursor: Cursor, isLocation: boolean): Item[] {
  const items: Item[] = [];
  const defaults: Item[] = [];
  let base = unit.baseAddress;
  const indexed = (): number => unit.addressAt(cursor.uleb());
  const add = (start: number, end: number, list = items): void => {
    list.push({ start, end, expression: isLocation ? cursor.take(cursor.uleb()) : undefined });
  };
  for (;;) {
    const code = cursor.u8();
    const kind = (isLocation ? LOCATION_KINDS : RANGE_KINDS).at(code);
    if (kind === 'end') return items.concat(defaults);
    if (kind === 'base-index') base = indexed();
    else if (kind === 'base') base = cursor.u32();
    else if (kind === 'indexes') add(indexed(), indexed());
    else if (kind === 'offsets') add(base + cursor.uleb(), base + cursor.uleb());
    else if (kind === 'addresses') add(cursor.u32(), cursor.u32());
    else if (kind === 'default') add(0, 2 ** 32, defaults);
    else if (kind === 'views') {
      cursor.uleb();
      cursor.uleb();
    } else if (kind) {
      const start = kind === 'index-length' ? indexed() : cursor.u32();
      add(start, start + cursor.uleb());
    } else throw new DamagedData(`unknown list entry ${code}`);
  }
}
