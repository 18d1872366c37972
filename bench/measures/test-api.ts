/** A thousand small tests through the API, each with a launch from source text; and what they leave behind. */
import { readdirSync } from 'node:fs';
import { launch } from '../../dist/index.js';

const TESTS = 1000;

async function main(): Promise<void> {
  const start = performance.now();
  for (let index = 0; index < TESTS; index++) {
    const dsp = await launch({ source: `_scale: R1 = ${index} (X); R0 *= R1; done: RTS;` });
    const { result } = await dsp.call('scale', [3]);
    if (result !== 3 * index) throw new Error(`test ${index} gave ${result}`);
    dsp.close();
  }
  const seconds = (performance.now() - start) / 1000;
  const handles = process.platform === 'linux' ? `, ${readdirSync('/proc/self/fd').length} open files` : '';
  console.log(
    `${TESTS} tests in ${seconds.toFixed(2)} s; peak ${(process.resourceUsage().maxRSS / 1024).toFixed(0)} MB${handles}`,
  );
}

main();
