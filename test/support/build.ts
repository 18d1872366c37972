import { execFileSync } from 'node:child_process';

/** Tests that start the command must see today's source. */
export default function setup() {
  if (!process.env.BFIN_NO_BUILD) execFileSync(process.execPath, ['scripts/build.mjs'], { stdio: 'inherit' });
}
