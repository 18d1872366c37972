import { execFile } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { bundled } from '../support/bundled';
import { type Case, casesOf, commandOf } from '../support/corpus';
import { cli, corpusPath } from '../support/paths';

/** docs/core.md gives the evidence against each. */
const CONTRADICT_THE_MANUALS = ['c_interr_timer_tscale', 'cec-ifetch'];
/** Its timer is faster than its handler can be fetched from SDRAM: see docs/core.md. */
const STARVES_WITH_EXACT_TIMING = 'c_progctrl_clisti_interr';
/** It records the BF535's core: see docs/instruction-set.md. */
const OTHER_MODELS = { se_undefinedinstruction3: ['--model', 'bf535'] };
/** They rewrite their own code for every opcode. The long ones take hours, and run with BFIN_SWEEPS=1. */
const SWEEPS = ['se_all16bitopcodes', 'se_all64bitg1opcodes', 'se_all64bitg2opcodes'];
const LONG_SWEEPS = ['se_all32bitopcodes', 'se_all64bitg0opcodes'];

const { runToEnd } = bundled('test/support/run-to-end.ts');
const runCase = (set: string, each: Case, ...flags: string[]) =>
  runToEnd(corpusPath(set, '.'), commandOf(each, ...flags));

const sim = casesOf('sim');
const named = (names: string[]) => sim.filter(({ name }) => names.includes(name));
const ordinary = sim.filter(({ name }) => ![...CONTRADICT_THE_MANUALS, ...SWEEPS, ...LONG_SWEEPS].includes(name));
const compiled = (set: string) => casesOf(set).filter(({ gnu }) => gnu.status === 0);
const flagsOf = ({ name }: Case) => OTHER_MODELS[name] ?? [];

/** The programs that fail on the GNU simulator print what the others do when they pass. */
const expectedOf = ({ gnu }: Case) => (gnu.status === 0 ? gnu : { status: 0, stdout: 'pass\n' });

function runCommand(set: string, each: Case) {
  const options = { cwd: corpusPath(set, '.'), encoding: 'latin1' } as const;
  return new Promise((resolve) => {
    execFile(process.execPath, [cli, 'run', ...commandOf(each, ...flagsOf(each))], options, (error, stdout) =>
      resolve({ status: error?.code ?? 0, stdout }),
    ).stdin.end();
  });
}

test('the corpus is whole', () => {
  expect([sim.length, compiled('torture').length, compiled('bench').length]).toEqual([831, 1567, 4]);
});

describe.each([
  ['sim', ordinary],
  ['torture', compiled('torture')],
  ['bench', compiled('bench')],
])('%s', (set, cases) => {
  test.each(cases)('$name passes, and ends in the same state on each engine', async (each) => {
    const evaluated = await runCase(set, each, ...flagsOf(each), '--engine', 'evaluate');
    expect(evaluated.result).toEqual(expectedOf(each));
    for (const engine of ['translate', 'auto'])
      expect(await runCase(set, each, ...flagsOf(each), '--engine', engine)).toEqual(evaluated);
  });

  test.each(cases.filter(({ name }) => name !== STARVES_WITH_EXACT_TIMING))(
    '$name passes with exact timing',
    async (each) => {
      expect((await runCase(set, each, ...flagsOf(each), '--timing', 'exact')).result).toEqual(expectedOf(each));
    },
  );
});

describe('through the command', () => {
  const withOptions = ordinary.filter(({ options, args }) => options.length + args.length > 0);
  test.each([...withOptions, ...named(SWEEPS)])('$name', async (each) => {
    expect(await runCommand('sim', each)).toEqual(expectedOf(each));
  });

  test.runIf(process.env.BFIN_SWEEPS).each(named(LONG_SWEEPS))('$name', { timeout: 0 }, async (each) => {
    expect(await runCommand('sim', each)).toEqual(expectedOf(each));
  });
});

test.each(named(CONTRADICT_THE_MANUALS))('$name still disagrees with the manuals', async (each) => {
  expect((await runCase('sim', each)).result.status).not.toBe(0);
});
