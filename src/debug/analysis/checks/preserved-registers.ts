import { FP, L, P, R, RETS, SP } from '../../../isa/state';
import { hex } from '../../../parts/hex';
import type { Check, Scene } from './check';

/** A C function returns with these as it found them. The L registers are zero at both ends. */
const PRESERVED = [...R.slice(4), ...P.slice(3, 6), SP, FP, ...L];
const MOST_CALLS = 1 << 16;

interface Call {
  readonly callee: number;
  readonly returnAddress: number;
  readonly values: readonly number[];
}

export function preservedRegistersCheck({ core, image, places, report }: Scene): Check {
  const { engine } = core;
  let calls: Call[] = [];

  const compare = (address: number, { callee, values }: Call): void => {
    const name = image?.symbols.at(callee)?.symbol.name;
    // C cannot call a name without the underscore, so such a routine may have a convention of its own.
    if (name?.startsWith('_') === false) return;
    const changes = PRESERVED.flatMap((slot, index) =>
      engine.get(slot) === values[index]
        ? []
        : `${slot.name} was ${hex(values[index])} and is ${hex(engine.get(slot))}`,
    );
    if (changes.length > 0)
      report(
        address,
        `${places.symbolize(callee) ?? hex(callee)} did not preserve its caller's registers`,
        changes.join('\n'),
      );
  };

  return {
    after(address, { traits: { kind } }) {
      if (kind === 'call') {
        const values = PRESERVED.map((slot) => engine.get(slot));
        if (calls.push({ callee: core.pc, returnAddress: engine.get(RETS), values }) > MOST_CALLS)
          calls = calls.slice(MOST_CALLS / 2);
      } else if (kind === 'return') {
        const index = calls.findLastIndex(({ returnAddress }) => returnAddress === core.pc);
        if (index >= 0) compare(address, calls.splice(index)[0]);
      }
    },
    forget() {
      calls = [];
    },
  };
}
