import { Op } from './ir';
import { FunctionWriter, Wasm } from './wasm';

const BLOCK_BITS = 16;
/** Regions are spread over this many copies of the call, so that each copy mostly has one target, which the host predicts. */
const LINES = 32;

export const packEntry = (region: number, block: number): number => (region << BLOCK_BITS) | block;
export const regionIn = (packed: number): number => packed >> BLOCK_BITS;
export const placeIn = (packed: number): number => packed & ((1 << BLOCK_BITS) - 1);

/** What a region returns when no region has the PC. Otherwise it returns the number of a handover, packed. */
export const NOT_TRANSLATED = -1;

/** Runs from a packed entry, where a region's own function takes a block. */
type Forward = (entry: number, budget: number, jumpCursor: number) => number;

/** Writes a call of the region and block that the local `packed` names, in a module that imports the table. */
export function callRegion(
  out: FunctionWriter,
  call: Wasm.CallIndirect | Wasm.ReturnCallIndirect,
  packed: number,
  pushBudgetAndCursor: () => void,
): FunctionWriter {
  out.get(packed).compute(Op.And, (1 << BLOCK_BITS) - 1);
  pushBudgetAndCursor();
  return out.get(packed).compute(Op.ShrU, BLOCK_BITS).emit(call, 0, 0);
}

/**
 * Carries control to a region. Regions do not import its table themselves, because V8 gives every instance that imports
 * a table a copy of it.
 */
export class Switchboard {
  readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: 0 });
  private readonly free: number[] = [];
  private forwarder: Forward | undefined;

  constructor(private readonly memory: WebAssembly.Memory) {}

  get forward(): Forward {
    this.forwarder ??= this.makeForwarder();
    return this.forwarder;
  }

  reserve(): number {
    return this.free.pop() ?? this.table.grow(1);
  }

  connect(index: number, run: unknown): void {
    this.table.set(index, run);
  }

  release(index: number): void {
    this.table.set(index, null);
    this.free.push(index);
  }

  private makeForwarder(): Forward {
    // Later versions of V8 read branch hints unasked. It is read once for a module, so it is safe to set while others compile.
    if (process.versions.v8.startsWith('11.'))
      process.getBuiltinModule?.('node:v8').setFlagsFromString('--experimental-wasm-branch-hinting');
    const out = new FunctionWriter();
    const line = out.newLocal(32);
    out
      .get(0)
      .compute(Op.ShrU, BLOCK_BITS)
      .compute(Op.And, LINES - 1)
      .set(line);
    const lines = Array.from({ length: LINES }, (_, index) => index);
    out.choose(line, lines, () => callRegion(out, Wasm.ReturnCallIndirect, 0, () => out.get(1).get(2)));
    const module = new WebAssembly.Module(out.toModule('table'));
    return new WebAssembly.Instance(module, { host: { memory: this.memory, also: this.table } }).exports.run as Forward;
  }
}
