/** Checks that a board cannot make. Each stops once at any one instruction. */
import type { Machine } from '../../../chip/machine';
import type { Core } from '../../../core/core';
import type { Image } from '../../../image/image';
import type { LaunchOptions } from '../../options';
import { Places } from '../../places';
import type { Check, Scene } from './check';
import { overflowCheck } from './overflow';
import { preservedRegistersCheck } from './preserved-registers';
import { stackBoundsCheck } from './stack-bounds';
import { checkUnwrittenMemory } from './unwritten-memory';

type CheckName = NonNullable<LaunchOptions['checks']>[number];

const AFTER_EACH_INSTRUCTION = { stack: stackBoundsCheck, registers: preservedRegistersCheck, overflow: overflowCheck };

function observe(core: Core, check: Check): void {
  let clock = core.engine.clock;
  core.observers.add((address) => {
    if (core.engine.clock <= clock) check.forget?.();
    clock = core.engine.clock;
    check.after(address, core.fetcher.knownAt(address));
  });
}

/** Returns a function that lets the checks stop again where they have stopped, for a new run of the program. */
export function startChecks(machine: Machine, image: Image | undefined, names: readonly CheckName[]): () => void {
  const reported = new Set<string>();
  const places = new Places(image);
  for (const name of new Set(names)) {
    const scenes = machine.cores.map(
      (core): Scene => ({
        core,
        image,
        places,
        report(pc, title, detail) {
          if (!reported.has(`${name} ${pc}`)) core.stop({ kind: 'check', title, detail }, pc);
          reported.add(`${name} ${pc}`);
        },
      }),
    );
    if (name === 'unwritten') checkUnwrittenMemory(machine, image, scenes);
    else for (const scene of scenes) observe(scene.core, AFTER_EACH_INSTRUCTION[name](scene));
  }
  return () => reported.clear();
}
