/** The watchpoint unit's comparators: how its registers describe them, and when they match. */
import { WPDA, WPDACNT, WPDACTL, WPIA, WPIACNT, WPIACTL } from '../../parts/core-registers';
import { type Fields, fieldOf, type Register, withField } from '../../parts/register';

export type Bus = 'instruction' | 'data';

/** One setting of the unit, made on a debugger's behalf. */
export interface Comparator {
  readonly bus: Bus;
  readonly index: number;
  readonly address: number;
  /** From `address` to `last`, both included. It takes `index` and `index + 1`. */
  readonly range?: { readonly last: number; readonly inverted: boolean };
  /** Fires on this match, then counts again. */
  readonly count?: number;
  readonly read?: boolean;
  readonly write?: boolean;
}

/** A comparator, or a pair that forms a range, as the registers have enabled it. */
export interface Armed {
  readonly bus: Bus;
  /** Its bit in WPSTAT, and the bits of all the comparators that it takes. */
  readonly status: number;
  readonly takes: number;
  readonly address: number;
  /** A range excludes `address` and includes this. */
  readonly upper: number | undefined;
  readonly inverted: boolean;
  readonly counter: Register | undefined;
  readonly isEmulation: boolean;
  /** As in WPDACTL. Bit 0: writes, or DAG0; bit 1: reads, or DAG1. */
  readonly accesses: number;
  readonly sources: number;
}

const BUSES = {
  instruction: { control: WPIACTL, addresses: WPIA, counters: WPIACNT, letter: 'I', firstStatus: 0 },
  data: { control: WPDACTL, addresses: WPDA, counters: WPDACNT, letter: 'D', firstStatus: WPIA.length },
} as const;

function fieldsOf(bus: Bus, index: number) {
  const { control, letter } = BUSES[bus];
  const fields: Fields = control.fields;
  const pair = `${index & ~1}${index | 1}`;
  return {
    range: fields[`WP${letter}REN${pair}`],
    inverted: fields[`WP${letter}RINV${pair}`],
    enabled: fields[`WP${letter}AEN${index}`],
    counts: fields[`WP${letter}CNTEN${index}`],
    // Each bus has only some of these.
    emulation: fields[`EMUSW${index}`],
    accesses: fields[`WPDACC${index}`],
    sources: fields[`WPDSRC${index}`],
  };
}

export function armedBy(read: (register: Register) => number): Armed[] {
  if (!fieldOf(read(WPIACTL), WPIACTL.fields.WPPWR)) return [];
  return (['instruction', 'data'] as const).flatMap((bus) => {
    const { control, addresses, counters, firstStatus } = BUSES[bus];
    const value = read(control);
    return addresses.flatMap((register, index): Armed[] => {
      const fields = fieldsOf(bus, index);
      const isRange = fieldOf(value, fields.range) === 1;
      if (isRange ? index % 2 === 1 : !fieldOf(value, fields.enabled)) return [];
      const status = 1 << (firstStatus + index);
      return [
        {
          bus,
          status,
          takes: isRange ? status * 3 : status,
          address: read(register),
          upper: isRange ? read(addresses[index + 1]) : undefined,
          inverted: isRange && fieldOf(value, fields.inverted) === 1,
          counter: fieldOf(value, fields.counts) ? counters[index] : undefined,
          isEmulation: bus === 'data' || fieldOf(value, fields.emulation) === 1,
          accesses: bus === 'data' ? fieldOf(value, fields.accesses) : 0,
          sources: bus === 'data' ? fieldOf(value, fields.sources) : 0,
        },
      ];
    });
  });
}

/** The register values with which a pod would make these settings. */
export function registersFor(settings: readonly Comparator[]): Map<Register, number> {
  const values = new Map<Register, number>();
  if (settings.length > 0) values.set(WPIACTL, withField(0, WPIACTL.fields.WPPWR, 1));
  for (const { bus, index, address, range, count = 1, read = false, write = false } of settings) {
    const { control, addresses, counters } = BUSES[bus];
    const fields = fieldsOf(bus, index);
    let value = values.get(control) ?? 0;
    if (range) {
      // The lower bound is excluded, so a range from 0 has to be the outside of what lies above it.
      const [lower, upper, inverted] =
        address > 0 ? [address - 1, range.last, range.inverted] : [range.last, 0xffffffff, !range.inverted];
      values.set(addresses[index], lower).set(addresses[index + 1], upper);
      value = withField(withField(value, fields.range, 1), fields.inverted, +inverted);
    } else {
      values.set(addresses[index], address);
      value = withField(value, fields.enabled, 1);
    }
    if (count > 1) values.set(counters[index], count - 1);
    value = withField(value, fields.counts, +(count > 1));
    if (bus === 'instruction') value = withField(value, fields.emulation, 1);
    else value = withField(withField(value, fields.accesses, +write | (+read << 1)), fields.sources, 3);
    values.set(control, value);
  }
  return values;
}

/** Whether it matches any address from `first` to `last`. */
export function covers({ address, upper, inverted }: Armed, first: number, last = first): boolean {
  if (upper === undefined) return first <= address && address <= last;
  return inverted ? first <= address || last > upper : last > address && first <= upper;
}

export const seesAccess = ({ bus, accesses, sources }: Armed, write: boolean, dag1?: boolean): boolean =>
  bus === 'data' && (accesses & (write ? 1 : 2)) !== 0 && (dag1 === undefined || (sources & (dag1 ? 2 : 1)) !== 0);

export const statusOf = ({ bus, index }: Comparator): number => 1 << (BUSES[bus].firstStatus + index);
