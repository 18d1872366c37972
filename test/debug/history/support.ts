import { createHash } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { pagesOf } from '../../../src/core/memory/page-store';
import { runCommand } from '../../../src/debug/commands/commands';
import { launchSession } from '../../../src/debug/launch-session';
import { fixture } from '../session-support';

/** Timer interrupts, DMA, UART input and output, and on a BF561 a second core. */
export const busyOptions = (model: 'bf533' | 'bf561') => ({
  program: fixture('busy.s'),
  model,
  defines: model === 'bf561' ? ['TWO_CORES'] : [],
});

/** A session with a console, and the machine behind it. */
export async function recording(options) {
  const seen = { stdout: '', uart: '', stderr: '', warnings: [] as string[], typed: '', asked: 0 };
  const session = await launchSession(options, {
    output(stream, bytes) {
      seen[stream] += Buffer.from(bytes).toString('latin1');
    },
    warn: (text) => seen.warnings.push(text),
    input(length) {
      seen.asked++;
      const text = seen.typed.slice(0, length);
      seen.typed = seen.typed.slice(length);
      return text === '' ? undefined : Buffer.from(text, 'latin1');
    },
  });
  onTestFinished(() => session.close());
  const { machine, recorder } = session.target;
  return {
    session,
    machine,
    recorder,
    seen,
    core: machine.cores[0],
    address: (label: string) => session.image.symbols.named(label).address,
    command: (line: string) => runCommand(session, line, machine.cores[0]),
    back: (to: string, rest = {}) => session.resume({ kind: 'back', core: 0, to, ...rest }),
    /** Forward, to the first end of an instruction that is not before a position. */
    runTo(position: number) {
      while (machine.position < position) {
        const left = position - machine.position;
        if (machine.position < recorder.frontier) recorder.advance(position, undefined);
        else recorder.run(Math.ceil(left / machine.cores.length));
      }
    },
  };
}

/** Translated code merges states of the pipeline that are alike to the next instruction, so only their effect counts. */
function effectOfPipeline({ fetcher, pipeline, engine: { pc, context } }) {
  const { usage, operation } = fetcher.knownAt(pc);
  const { cycles, nextContext } = pipeline.time(usage, context, fetcher.arrivalOf(pc, operation.length, context));
  return { cycles, next: pipeline.stateOf(nextContext) };
}

/** All of a machine's state, with a digest in the place of memory. */
export function stateOf(machine) {
  const { memory, alarms, cores: saved, ...rest } = machine.save();
  const cores = saved.map((core, index) => ({ ...core, pipeline: effectOfPipeline(machine.cores[index]) }));
  const pages = [...pagesOf(memory)].filter(([, bytes]) => bytes.some(Boolean)).sort(([a], [b]) => a - b);
  const digest = pages.reduce((hash, [offset, bytes]) => hash.update(`${offset}`).update(bytes), createHash('sha1'));
  // A replay knows of inputs that the first run had not been sent yet.
  return { ...rest, cores, alarms: { ...alarms, inputs: undefined }, memory: digest.digest('hex') };
}
