import { createHash } from 'node:crypto';
import { parseLaunch } from '../../src/cli/arguments';
import { pagesOf } from '../../src/core/memory/page-store';
import { REGISTER_NAMES } from '../../src/core/registers';
import { loadCatalogue } from '../../src/debug/catalogue';
import { launch } from '../../src/debug/launch';
import { stampOf } from './catalogue';

/**
 * Runs the words of `bfin-debug run` in this process, and returns its result with all that it leaves behind. Only the
 * default engine gets the catalogue of opcodes, so the others are a check on that too.
 */
export async function runToEnd(cwd: string, words: string[], catalogue: string) {
  const { options } = parseLaunch(words, {});
  let stdout = '';
  const output = (stream: string, bytes: Uint8Array) => {
    if (stream === 'stdout') stdout += Buffer.from(bytes).toString('latin1');
  };
  const { machine } = await launch({ ...options, cwd }, { output, warn() {} });
  if ((options.engine ?? 'auto') === 'auto') loadCatalogue(machine.cores[0], catalogue, stampOf(catalogue));
  const halt = machine.run(2e10);
  const memory = createHash('sha1');
  for (const [offset, bytes] of [...pagesOf(machine.save().memory)].sort(([a], [b]) => a - b))
    memory.update(`${offset}`).update(bytes);
  machine.close();
  return {
    result: { status: halt?.kind === 'exit' ? halt.status : (halt?.kind ?? 'runs on'), stdout },
    state: {
      clock: machine.clock,
      registers: REGISTER_NAMES.map((name) => machine.cores[0].readRegister(name)),
      jumps: machine.cores[0].lastJumps(),
      memory: memory.digest('hex'),
    },
  };
}
