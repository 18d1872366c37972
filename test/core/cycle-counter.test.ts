import { expect, test } from 'vitest';
import { withEachEngine } from './support';

withEachEngine(({ boot }) => {
  test('an assertion can be made on CYCLES', async () => {
    const { go } = await boot('R7 = 5; CYCLES = R7; DBGAL (CYCLES, 5); DBGAL (CYCLES, 6);');
    expect(go()).toMatchObject({ kind: 'assertion', actual: 5, expected: 6 });
  });
});
