/** Seeded C expressions, against the values that the real compiler gives them. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inspect } from '../debug/source/support';
import { gnuTool, scratchFolder } from '../support/paths';

const words = (list: string) => fc.constantFrom(...list.split(','));
const literal = words(
  "0,1,3,-7,255,40000,0x7FFFFFFF,0x80000000,2147483648,5u,9ll,0xFFFFFFFFFFFFFFFFull,-5000000000,'z',017",
);
const type = words('char,unsigned char,short,unsigned short,int,unsigned,long long,unsigned long long,_Bool');

// Division by zero and long shifts are left out, since C leaves them open.
const { whole } = fc.letrec((tie) => ({
  whole: fc.oneof(
    { maxDepth: 4 },
    literal,
    fc.tuple(tie('whole'), words('+,-,*,&,|,^,<,<=,>,>=,==,!=,&&,||'), tie('whole')).map((parts) => parts.join(' ')),
    fc.tuple(tie('whole'), words('/,%'), words('3,-7,5u,9ll')).map((parts) => parts.join(' ')),
    fc.tuple(tie('whole'), words('<<,>>'), words('1,17,31ll')).map(([a, shift, count]) => `((${a}) ${shift} ${count})`),
    fc.tuple(words('-,~,!,+'), tie('whole')).map(([operator, a]) => `${operator} (${a})`),
    fc.tuple(type, tie('whole')).map(([name, a]) => `(${name})(${a})`),
    fc.tuple(tie('whole'), tie('whole'), tie('whole')).map(([test, a, b]) => `(${test} ? ${a} : ${b})`),
  ),
}));
const real = fc
  .tuple(whole, words('+,-,*,/'), words('0.1f,0.1,3e5f'))
  .map(([a, operator, b]) => `(${a}) ${operator} ${b}`);

test('3000 expressions have the values and sizes that GCC gives them', async () => {
  const expressions = fc.sample(fc.oneof(whole, whole, real), { seed: 4, numRuns: 3000 });
  const folder = scratchFolder();
  const definitions = expressions.map((text, index) => `__typeof__(${text}) v${index} = ${text};`);
  writeFileSync(join(folder, 'a.c'), `${definitions.join('\n')}\nint main(void) { return 0; }\n`);
  execFileSync(gnuTool('gcc'), ['-g', '-w', '-fwrapv', '-msim', 'a.c', '-o', 'a.elf'], { cwd: folder });

  const { source, core } = await inspect(join(folder, 'a.elf'));
  const outcome = (text: string) =>
    `${source.evaluate(text, core).number()} in ${source.evaluate(text, core).size} bytes`;
  const differences = expressions.filter((text, index) => outcome(text) !== outcome(`v${index}`));
  expect(differences.map((text) => `${text}: ${outcome(text)}`)).toEqual([]);
});
