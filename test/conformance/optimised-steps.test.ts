import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { debugFile } from '../debug/session-support';
import { casesOf } from '../support/corpus';
import { corpusPath, gnuTool, scratchFolder } from '../support/paths';

function compiled(level: string, text: string) {
  const [source, program] = ['program.c', 'program.elf'].map((name) => join(scratchFolder(), name));
  writeFileSync(source, text);
  execFileSync(gnuTool('gcc'), ['-g', level, '-msim', '-mcpu=bf533-any', source, '-o', program], { stdio: 'pipe' });
  return debugFile(program);
}

const TAIL_CALL = `volatile int sink;
__attribute__((noipa)) int inner(int n) { return sink = n; }
__attribute__((noipa)) int outer(int n) {
  return inner(n + 1);
}
int main(void) {
  sink += outer(1);
  return sink - 4;
}`;

test.each([
  ['over', /^main:/],
  ['into', /^inner:2$/],
])('a step %s a tail call', async (kind, place) => {
  const { runTo, go, where } = await compiled('-O2', TAIL_CALL);
  await runTo('outer');
  while (where().startsWith('outer')) await go(kind);
  expect(where()).toMatch(place);
});

test('a step over a call that longjmp leaves ends where it lands', async () => {
  const { runTo, go, where } = await compiled(
    '-O0',
    `#include <setjmp.h>
    jmp_buf back, near;
    void stays(void) { if (!setjmp(near)) longjmp(near, 1); }
    void leaves(void) { longjmp(back, 1); }
    int main(void) {
      if (setjmp(back))
        return 0;
      stays();
      leaves();
      return 1;
    }`,
  );
  await runTo('main');
  const places = [];
  for (let step = 0; step < 4; step++) places.push((await go('over')).reason === 'step' && where());
  expect(places).toEqual(['main:6', 'main:8', 'main:9', 'main:6']);
});

const PROGRAMS = Number(process.env.BFIN_STEP_PROGRAMS ?? 60);
const passing = casesOf('torture').filter(({ gnu }) => gnu.status === 0);

test.each(fc.sample(fc.constantFrom(...passing.map(({ name }) => name)), { seed: 2, numRuns: PROGRAMS }))(
  'at -O2, over goes no deeper, out goes up, and the program still passes: %s',
  async (name) => {
    const { runTo, go, session, core } = await debugFile(corpusPath('torture', `${name}.elf`));
    const calls = () =>
      [...session.source.frames(core, session.lastStop.hiddenFrames)].filter(({ kind }) => kind === 'call');
    let stop = await runTo('main');
    for (const kind of fc.sample(fc.constantFrom('into', 'into', 'into', 'over', 'over', 'out'), {
      seed: 3,
      numRuns: 60,
    })) {
      const before = calls();
      if (stop.reason === 'exit' || before.at(-1).name !== 'main') break;
      if (kind === 'out' && before.length === 1) continue;
      const isInlined = session.source.inlinedAt(core.pc).length > stop.hiddenFrames;
      stop = await go(kind);
      if (stop.reason !== 'step' || kind === 'into') continue;
      const most = kind === 'out' && !isInlined ? before.length - 1 : before.length;
      expect(
        calls().length,
        `${kind} from ${before[0].pc.toString(16)} to ${core.pc.toString(16)}`,
      ).toBeLessThanOrEqual(most);
    }
    expect(stop.reason === 'exit' ? stop : await go()).toMatchObject({ reason: 'exit', status: 0 });
  },
);
