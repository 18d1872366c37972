import { half, word } from '../builders';
import type { PeripheralBlock } from '../part';
import { type Placement, place, type Table } from './place';

/** Registers known by name alone, `spacing` bytes apart. A `-` in the list skips a place. */
export function listed(description: string, width: 16 | 32, first: number, spacing: number, names: string): Table {
  const shape = width === 16 ? half : word;
  return Object.fromEntries(
    names
      .split(' ')
      .flatMap((name, index) => (name === '-' ? [] : [[name, shape(first + spacing * index, description)]])),
  );
}

/** A peripheral with no model. Its names serve the headers, and the warning that a program gets on touching it. */
export const unmodelled = (description: string, table: Table, at: Placement): PeripheralBlock =>
  place('unmodelled', description, table, at);
