/** The part of the interpreter for an address that has a `Step`: it goes into a region, or runs a shape on loan. */
import { ANY_CONTEXT, EntryField, findEntry, type Lookup, loadEntry } from '../entries';
import { HOT } from '../heat';
import { Op } from '../ir';
import { Control, Relative } from '../layout';
import { BARE_CONTEXTS } from '../scoreboard';
import { callRegion, NOT_TRANSLATED } from '../switchboard';
import { type Label, Wasm } from '../wasm';
import { CONTROL, type Registers, Stop } from './registers';

function lookupWith({ pc, scratch: [, , , context, entry] }: Registers): Lookup {
  return { address: pc, context, entry, base: CONTROL, offset: Relative.Entries };
}

/** Falls through if no region starts here. Only JavaScript can number a context with results, or list those. */
export function visitRegion(registers: Registers, fetch: Label): void {
  const { out, pc } = registers;
  const lookup = lookupWith(registers);
  const { context, entry } = lookup;
  const none = out.open(Wasm.Block);
  registers.field(Control.ResultsEnd).get(CONTROL).apply(Op.Ne).branchIf(none);
  registers.field(Control.Jumped).compute(Op.Shl, 1);
  registers.field(Control.ModeBit).compute(Op.ShrU, 1).apply(Op.Or).set(context);
  findEntry(out, lookup, none);
  loadEntry(out, lookup, EntryField.Value).set(entry);
  registers.store(Control.RegionResult, () =>
    callRegion(out, Wasm.CallIndirect, entry, () => {
      registers.field(Control.Budget);
      registers.field(Control.JumpCursor);
    }),
  );
  registers.field(Control.RegionResult).compute(Op.Ne, NOT_TRANSLATED);
  registers.field(Control.Context).tee(context).constant(BARE_CONTEXTS).emit(Wasm.GeU).apply(Op.Or);
  registers.stopIf(Stop.Region);
  registers.store(Control.Jumped, () => out.get(context).compute(Op.ShrU, 1));
  registers.store(Control.HeatLimit, () => out.constant(HOT));
  registers.field(Control.Pc).set(pc).branch(fetch).close();
}

/** Sets `shape`, or branches to `missing`. */
export function takeLoan(registers: Registers, missing: Label): void {
  const { out } = registers;
  const lookup = lookupWith(registers);
  out.constant(ANY_CONTEXT).set(lookup.context);
  findEntry(out, lookup, missing);
  loadEntry(out, lookup, EntryField.Runs).emit(Wasm.Eqz);
  registers.stopIf(Stop.Heat);
  out.get(lookup.entry);
  loadEntry(out, lookup, EntryField.Runs)
    .compute(Op.Sub, 1)
    .access(Wasm.Store, lookup.offset + EntryField.Runs);
  loadEntry(out, lookup, EntryField.Value).set(registers.shape);
}
