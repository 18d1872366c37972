import { SP } from '../../../isa/state';
import type { Kind } from '../../../isa/traits';
import { hex } from '../../../parts/hex';
import type { Check, Scene } from './check';

/** The names that the vendor's and GNU's linker files give to the ends of the stack. */
const MARKS = [
  ['ldf_stack_space', 'ldf_stack_end'],
  ['__stack_start', '__stack_end'],
];

/** These move along a stack. Any other write to SP chooses a stack. */
const MOVES: readonly Kind[] = ['push', 'pop', 'push-multiple', 'pop-multiple', 'link', 'unlink', 'pointer', 'store'];

interface Bounds {
  readonly low: number;
  readonly high: number;
  readonly name: string;
}

/** The stack whose newest word is at `pointer`: between the linker's marks, else a variable, else the free memory around it. */
function boundsAround({ core, image }: Scene, pointer: number): Bounds | undefined {
  const symbols = image?.symbols;
  for (const names of MARKS) {
    const [low, high] = names.map((name) => symbols?.named(name)?.address);
    if (low !== undefined && high !== undefined && low < pointer && pointer <= high)
      return { low, high, name: names.join(' to ') };
  }
  const segments = image?.segments ?? [];
  if (segments.some(({ address, size }) => address < pointer && pointer <= address + size)) {
    const symbol = symbols?.at(pointer - 1)?.symbol;
    if (!symbols || !symbol) return undefined;
    return {
      low: symbol.address,
      high: symbol.size > 0 ? symbol.address + symbol.size : symbols.endOf(symbol),
      name: symbol.name,
    };
  }
  const bank = core.surroundings.memory.bankAt(pointer - 1);
  if (!bank) return undefined;
  const low = segments.reduce(
    (most, { address, size }) => (address < pointer ? Math.max(most, address + size) : most),
    bank.start,
  );
  const high = segments.reduce(
    (least, { address }) => (address >= pointer ? Math.min(least, address) : least),
    bank.start + bank.size,
  );
  return { low, high, name: `the free part of ${bank.name}` };
}

export function stackBoundsCheck(scene: Scene): Check {
  const { core, report } = scene;
  let pointer = core.engine.get(SP);
  let isUser = core.isUser;
  let bounds = boundsAround(scene, pointer);
  const isInside = (): boolean => !bounds || (bounds.low <= pointer && pointer <= bounds.high);

  return {
    after(address, { traits: { kind } }) {
      if (core.engine.get(SP) === pointer) return;
      const [wasInside, wasUser] = [isInside(), isUser];
      // `R0 = [SP++]` is encoded as a load, like `SP = [P0]`.
      const moves =
        MOVES.includes(kind) ||
        (kind === 'load' && core.engine.get(SP) - pointer <= 4 && core.engine.get(SP) > pointer);
      pointer = core.engine.get(SP);
      isUser = core.isUser;
      if (bounds && isInside()) return;
      if (!bounds || wasUser !== isUser || !moves) bounds = boundsAround(scene, pointer);
      else if (wasInside) {
        const { low, high, name } = bounds;
        const detail = `SP = ${hex(pointer)}; the stack is ${name}, from ${hex(low)} up to ${hex(high)}`;
        report(address, pointer < low ? 'Stack overflow' : 'Stack underflow', detail);
      }
    },
    forget() {
      pointer = core.engine.get(SP);
      bounds = boundsAround(scene, pointer);
    },
  };
}
