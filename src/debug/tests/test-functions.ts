/** Functions named `test_*` are a program's tests. */
import type { Machine } from '../../chip/machine';
import type { Image } from '../../image/image';
import type { ProgramSymbol } from '../../image/symbols';
import { InputError } from '../../parts/input-error';
import { explainHalt } from '../explain';
import { beginCall } from './call';

/** The name of the test that is the whole program. */
export const WHOLE_PROGRAM = 'main';
const START_UP_CYCLES = 100_000_000;

export interface TestFunction {
  readonly name: string;
  readonly address: number;
  readonly file: string | undefined;
  readonly line: number | undefined;
}

/** In the order of their sources. */
export function testsOf({ symbols, segments, lines }: Image): TestFunction[] {
  const isCode = ({ address, kind }: ProgramSymbol): boolean =>
    kind !== 'object' &&
    kind !== 'absolute' &&
    segments.some((each) => each.executable && address >= each.address && address < each.address + each.size);
  // A label within a function of known size is one of its own.
  const isEntry = ({ address }: ProgramSymbol): boolean => symbols.routineAt(address)?.start === address;
  return symbols.all
    .filter((symbol) => /^_?test_\w+$/.test(symbol.name) && isCode(symbol) && isEntry(symbol))
    .map(({ name, address }) => ({
      name: name.replace(/^_/, ''),
      address,
      file: lines.at(address)?.file,
      line: lines.at(address)?.line,
    }))
    .sort((a, b) => (a.file ?? '').localeCompare(b.file ?? '') || (a.line ?? a.address) - (b.line ?? b.address));
}

function runStartUp(machine: Machine, image: Image, main: number): void {
  const [core] = machine.cores;
  core.pod.setBreakpoints([main]);
  const halt = machine.run(START_UP_CYCLES);
  core.pod.setBreakpoints([]);
  if (halt?.kind === 'breakpoint') return;
  const cause = halt
    ? explainHalt(halt, machine.cores[halt.core], image)
    : `It was still running after ${START_UP_CYCLES} cycles`;
  throw new InputError(`${image.path}: the start-up code did not reach main\n${cause}`);
}

/** Leaves the machine at the start of a test, which takes the place of `main`. Its return ends the run. */
export function enterTest(machine: Machine, image: Image, name: string): void {
  if (name === WHOLE_PROGRAM) return;
  const tests = testsOf(image);
  const test = tests.find((each) => each.name === name.replace(/^_/, ''));
  if (!test)
    throw new InputError(
      `${image.path} has no test named ${name}; it has ${tests.map((each) => each.name).join(', ') || 'none'}`,
    );
  const main = image.symbols.named('main')?.address;
  if (main !== undefined) runStartUp(machine, image, main);
  const [core] = machine.cores;
  const call = beginCall(core, test.address, []);
  core.pod.setHook(call.returnAddress, () => {
    if (!call.hasReturned()) return true;
    core.stop({ kind: 'exit', status: 0 }, core.pc);
    return false;
  });
  machine.markStart();
}
