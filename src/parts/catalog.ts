/** The parts that are modelled. */

import { InputError } from './input-error';
import { bf533Peripherals } from './layouts/bf533';
import { bf535Peripherals } from './layouts/bf535';
import { bf537Peripherals } from './layouts/bf537';
import { bf561Peripherals } from './layouts/bf561';
import { MB, MEMORY_MAPS } from './memory-maps';
import type { Part, PeripheralBlock } from './part';

export const MODELS = ['bf531', 'bf532', 'bf533', 'bf535', 'bf537', 'bf561'] as const;
export type Model = (typeof MODELS)[number];
export const DEFAULT_MODEL: Model = 'bf533';

function part(name: Model, resetAddress: number, sdramLimit: number, place: () => PeripheralBlock[]): Part {
  const memories = MEMORY_MAPS[name];
  let placed: PeripheralBlock[] | undefined;
  return {
    name,
    title: `ADSP-${name.toUpperCase()}`,
    cores: memories.filter(({ kind }) => kind === 'scratchpad').length,
    memories,
    sdramLimit,
    resetAddress,
    peripherals: () => {
      placed ??= place();
      return placed;
    },
  };
}

const PARTS: readonly Part[] = [
  part('bf531', 0xffa08000, 128 * MB, bf533Peripherals),
  part('bf532', 0xffa08000, 128 * MB, bf533Peripherals),
  part('bf533', 0xffa00000, 128 * MB, bf533Peripherals),
  part('bf535', 0xf0000000, 512 * MB, bf535Peripherals),
  part('bf537', 0xffa00000, 512 * MB, bf537Peripherals),
  part('bf561', 0xffa00000, 512 * MB, bf561Peripherals),
];

/** Takes `bf533`, `BF533` and `ADSP-BF533` alike. */
export const findPart = (model: string): Part | undefined =>
  PARTS.find(({ name }) => name === model.toLowerCase().replace(/^adsp-/, ''));

export function partNamed(model: string): Part {
  const found = findPart(model);
  if (!found) throw new InputError(`Unknown model "${model}"; the models are ${MODELS.join(', ')}`);
  return found;
}

/** The part on a board with another amount of SDRAM. */
export function withSdram(base: Part, megabytes: number | undefined): Part {
  if (megabytes === undefined) return base;
  const size = megabytes * MB;
  if (size < MB || size > base.sdramLimit) {
    throw new InputError(`The ${base.title} takes 1 to ${base.sdramLimit / MB} MB of SDRAM, not ${megabytes}`);
  }
  return { ...base, memories: base.memories.map((memory) => (memory.kind === 'sdram' ? { ...memory, size } : memory)) };
}
