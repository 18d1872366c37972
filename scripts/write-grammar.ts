// Writes the TextMate grammar from the encoding table.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GRAMMAR_PATH, grammar } from '../extension/build/grammar';

writeFileSync(join(__dirname, '..', GRAMMAR_PATH), `${JSON.stringify(grammar(), undefined, 2)}\n`);
