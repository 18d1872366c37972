/** What the files that run the corpus share. They are several so that they run side by side. */
import { expect, test } from 'vitest';
import { bundled } from '../support/bundled';
import { type Case, commandOf } from '../support/corpus';
import { catalogue, corpusPath } from '../support/paths';

/** Its timer is faster than its handler can be fetched from SDRAM: see docs/core.md. */
const STARVES_WITH_EXACT_TIMING = 'c_progctrl_clisti_interr';
/** It records the BF535's core: see docs/instruction-set.md. */
const OTHER_MODELS = { se_undefinedinstruction3: ['--model', 'bf535'] };

const { runToEnd } = bundled('test/support/run-to-end.ts');
export const runCase = (set: string, each: Case, ...flags: string[]) =>
  runToEnd(corpusPath(set, '.'), commandOf(each, ...flags), catalogue);
export const flagsOf = ({ name }: Case) => OTHER_MODELS[name] ?? [];

/** The programs that fail on the GNU simulator print what the others do when they pass. */
export const expectedOf = ({ gnu }: Case) => (gnu.status === 0 ? gnu : { status: 0, stdout: 'pass\n' });

export function testOnEachEngine(set: string, cases: Case[]) {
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
}
