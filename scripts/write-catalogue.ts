// For the build: `write-catalogue OUT STAMP`.
import { writeFileSync } from 'node:fs';
import { makeCatalogue } from '../src/debug/catalogue';
import { startMachine } from '../src/debug/launch';

const [path, stamp] = process.argv.slice(2);

startMachine({ uart: 'none' }, undefined, { output: () => {}, warn: () => {} }).then(({ cores: [core] }) =>
  writeFileSync(path, makeCatalogue(core, core.pc, stamp)),
);
