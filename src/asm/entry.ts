/** Where a program starts. */
import type { Build } from './build';
import { Reader } from './reader';
import type { Position } from './section';
import { sourceFromText } from './source-file';
import type { AsmSymbol } from './symbols';
import { Unit } from './unit';

/** Calls the routine, then hands its result to the `exit` system call. */
const startUp = (section: string, routine: string): string => `
  .section ${JSON.stringify(section)};
  .global __start;
  __start:
    SP.L = ldf_stack_end; SP.H = ldf_stack_end;
    FP = SP;
    SP += -12;
    CALL ${routine};
  __start.end:
  __return_from_main:
    [--SP] = R0;
    R0 = SP;
    P0 = 1;
    EXCPT 0;
    HLT;
  __return_from_main.end:
`;

export interface Entry {
  readonly position: Position;
  /** The code that was added to call `_main`. */
  readonly startUp?: Unit;
}

function addStartUp(build: Build, main: AsmSymbol, { fragment }: Position): Entry | undefined {
  const file = sourceFromText('<start-up>', startUp(fragment.section.name, main.name));
  const unit = new Unit(build, file);
  unit.symbols.get(main.name).position = main.position;
  new Reader(unit).read(file);
  return unit.firstInstruction && { position: unit.firstInstruction.position, startUp: unit };
}

/** Undefined for a program with no instruction. */
export function chooseEntry(build: Build, units: readonly Unit[]): Entry | undefined {
  const label = (name: string, mustBeGlobal: boolean): AsmSymbol | undefined => {
    const found = units.map((unit) => unit.symbols.find(name)).filter((symbol) => symbol?.position);
    return found.find((symbol) => symbol?.binding !== 'local') ?? (mustBeGlobal ? undefined : found[0]);
  };
  const named = label('__start', false) ?? label('_start', false) ?? label('_START', false) ?? label('start', true);
  if (named?.position) return { position: named.position };

  const main = label('_main', false) ?? label('main', true);
  const first = (unit: Unit | undefined): Entry | undefined => unit?.firstInstruction;
  if (!main?.position) return first(units.find(first));
  // Code that leads to `_main`, or that has no label and so can only be run from its top, is the program's own start-up.
  const caller = units.find((unit) => unit.symbols.find(main.name)?.reachedFromEarlierCode);
  const owner = units.find((unit) => unit.symbols.find(main.name) === main && !unit.firstInstruction?.labelled);
  return first(caller ?? owner) ?? addStartUp(build, main, main.position);
}
