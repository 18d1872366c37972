import type { Machine } from '../chip/machine';
import type { Halt } from '../core/halt';
import { launch } from '../debug/launch';
import { Stride } from '../debug/run/stride';
import type { Image } from '../image/image';
import { InputError } from '../parts/input-error';
import { parseLaunch } from './arguments';
import { Terminal, tell } from './terminal';
import { RunTuning, tuneForEmulation } from './tuning';

/** How often output is flushed and signals are heard. */
const BREATH_MS = 20;
const [FIRST_PROGRESS_MS, PROGRESS_MS] = [2000, 500];

/** As a shell reports a process that a signal ended, and as `timeout` does for the cycle limit. */
const STATUS = { assertion: 2, limit: 124, interrupted: 130, aborted: 134, fault: 139 };

type Ending = Halt | 'limit' | 'interrupted';

async function runToEnd(machine: Machine, terminal: Terminal, maxCycles: number): Promise<Ending> {
  const [stride, tuning] = [new Stride(machine), new RunTuning()];
  let isInterrupted = false;
  let interrupted: Promise<void> | undefined;
  let [breathAt, progressAt] = [Date.now() + BREATH_MS, Date.now() + FIRST_PROGRESS_MS];
  while (!isInterrupted) {
    if (machine.clock >= maxCycles) return 'limit';
    const halt = stride.take(machine, maxCycles - machine.clock);
    tuning.consider(machine.cores[0].outsideCalls);
    const awaitsPort = machine.board.listens && machine.board.world.terminal.isRemote;
    if (halt && !(halt.kind === 'asleep' && (terminal.expectsInput || awaitsPort))) return halt;
    if (!halt && Date.now() < breathAt) continue;
    interrupted ??= new Promise<void>((resolve) => process.once('SIGINT', resolve)).then(() => {
      isInterrupted = true;
    });
    terminal.flush();
    // A program that sleeps waits for the user, who needs the line to type on.
    if (halt) terminal.status.hide();
    else if (Date.now() > progressAt) {
      progressAt = Date.now() + PROGRESS_MS;
      terminal.status.show(`Running: ${Math.round(machine.clock / 1e6)} million cycles`);
    }
    const input = (): Promise<unknown> =>
      awaitsPort ? new Promise((resolve) => setTimeout(resolve, BREATH_MS)) : terminal.nextInput();
    await (halt ? Promise.race([input(), interrupted]) : new Promise(setImmediate));
    breathAt = Date.now() + BREATH_MS;
    if (halt) progressAt = Date.now() + FIRST_PROGRESS_MS;
  }
  return 'interrupted';
}

async function report(ending: Ending, machine: Machine, image: Image | undefined): Promise<number> {
  if (typeof ending === 'object' && ending.kind === 'exit') return ending.status;
  const { explainHalt, wordsForPlace } = await import('../debug/explain');
  const { Places } = await import('../debug/places');
  if (typeof ending === 'string') {
    const title = ending === 'limit' ? 'Reached --max-cycles' : 'Interrupted';
    tell(wordsForPlace(`${title} after ${machine.clock} cycles`, machine.cores[0], new Places(image)).explanation);
    return STATUS[ending];
  }
  tell(explainHalt(ending, machine.cores[ending.core], image));
  return ending.kind === 'assertion' ? STATUS.assertion : ending.kind === 'abort' ? STATUS.aborted : STATUS.fault;
}

export async function main(args: readonly string[]): Promise<number> {
  const { options, values } = parseLaunch(args, { stats: { type: 'boolean' } });
  if (options.program === undefined) throw new InputError('run needs a PROGRAM');
  const terminal = new Terminal();
  tuneForEmulation();
  const { machine, image, analysis } = await launch(options, terminal, 'one-run');
  const started = process.uptime();
  try {
    const ending = await runToEnd(machine, terminal, options.maxCycles ?? Number.POSITIVE_INFINITY).finally(() =>
      terminal.status.hide(),
    );
    machine.board.flush();
    terminal.flush();
    const status = await report(ending, machine, image);
    analysis?.writeReports();
    return status;
  } finally {
    machine.close();
    const seconds = process.uptime() - started;
    const regions = machine.cores.reduce((sum, { engine }) => sum + engine.translator.made, 0);
    if (values.stats) {
      tell(
        `${machine.clock} cycles in ${seconds.toFixed(3)} s: ${(machine.clock / seconds / 1e6).toFixed(1)} MHz, ${regions} regions translated`,
      );
    }
  }
}
