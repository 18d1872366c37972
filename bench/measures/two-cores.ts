/** The speed of the two-core example with a long queue. Both cores spin on shared memory all the time. */
import { resolve } from 'node:path';
import { megahertz, ours } from '../measure';

const ITEMS = 1_000_000;
const sumOfSquares = (n: bigint): bigint => (n * (n + 1n) * (2n * n + 1n)) / 6n;

const run = ours(['-D', `ITEMS=${ITEMS}`, resolve(__dirname, '../../examples/two-cores/queue.s')]);
// The example prints 16 bits.
if (BigInt.asUintN(16, BigInt(run.stdout) - sumOfSquares(BigInt(ITEMS))) !== 0n)
  throw new Error(`the sum is ${run.stdout}`);
console.log(`${ITEMS} items in ${run.seconds.toFixed(2)} s: ${megahertz(run).toFixed(0)} MHz on each core`);
