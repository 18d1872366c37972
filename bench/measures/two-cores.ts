/** The speed of the two-core example with a long queue. Both cores spin on shared memory all the time. */
import { resolve } from 'node:path';
import { launch } from '../../dist/index.js';

const ITEMS = 300_000n;

async function main(): Promise<void> {
  const program = resolve(__dirname, '../../examples/two-cores/queue.s');
  const dsp = await launch({ program, defines: [`ITEMS=${ITEMS}`], budget: 1e10 });
  const start = performance.now();
  const { cycles } = await dsp.runTo('print_number');
  const seconds = (performance.now() - start) / 1000;
  const sumOfSquares = (ITEMS * (ITEMS + 1n) * (2n * ITEMS + 1n)) / 6n;
  if (BigInt(dsp.register('R0')) !== BigInt.asUintN(32, sumOfSquares)) throw new Error('the sum is wrong');
  console.log(`${ITEMS} items in ${seconds.toFixed(2)} s: ${(cycles / seconds / 1e6).toFixed(0)} MHz on each core`);
}

main();
