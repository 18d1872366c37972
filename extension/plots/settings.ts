/** What a plot shows. The page's form has a field for each. */
import * as v from 'valibot';
import { InputError } from '../../src/parts/input-error';
import { NUMBER_FORMATS, PIXEL_FORMATS } from './formats';

export const MOST_SAMPLES = 2 ** 20;
const LONGEST_SIDE = 4096;

const namesOf = <Table extends object>(table: Table): (keyof Table & string)[] =>
  Object.keys(table) as (keyof Table & string)[];

export const CHOICES = {
  view: ['waveform', 'spectrum', 'image'],
  format: namesOf(NUMBER_FORMATS),
  window: ['Hann', 'none'],
  pixels: namesOf(PIXEL_FORMATS),
} as const;

const upTo = (label: string, most: number) => {
  const message = `${label} must be a whole number from 1 to ${most}`;
  return v.pipe(v.number(message), v.integer(message), v.minValue(1, message), v.maxValue(most, message));
};

const SETTINGS = v.object({
  /** An array, an address, `START..END`, or an I register. */
  source: v.pipe(v.optional(v.string(), ''), v.trim(), v.nonEmpty('Name an array, an address or an I register')),
  view: v.optional(v.picklist(CHOICES.view), 'waveform'),
  format: v.optional(v.picklist(CHOICES.format), 'fract16'),
  complex: v.optional(v.boolean(), false),
  /** An expression for the element to begin at. */
  start: v.optional(v.pipe(v.string(), v.trim()), ''),
  /** What lies before the start follows the end. */
  ring: v.optional(v.boolean(), false),
  stride: v.optional(upTo('Stride', 2 ** 16), 1),
  count: v.optional(upTo('Count', MOST_SAMPLES)),
  rate: v.optional(upTo('Rate', 10_000_000)),
  window: v.optional(v.picklist(CHOICES.window), 'Hann'),
  pixels: v.optional(v.picklist(CHOICES.pixels), 'grey'),
  width: v.optional(upTo('Width', LONGEST_SIDE)),
  height: v.optional(upTo('Height', LONGEST_SIDE)),
});

export type Settings = v.InferOutput<typeof SETTINGS>;

/** Fills in the defaults. Throws InputError. */
export function settingsFrom(given: unknown): Settings {
  const result = v.safeParse(SETTINGS, given);
  if (!result.success) throw new InputError(result.issues[0].message);
  return result.output;
}
