/** Checks the adapter's messages against the protocol's types, which are generated from its schema. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from '../support/paths';

const TYPES = join(root, 'node_modules/@vscode/debugprotocol/lib/debugProtocol');
const DECLARATIONS = readFileSync(`${TYPES}.d.ts`, 'utf8');

/** Of a message that is the adapter's own extension, only the envelope is known. */
function typeOf({ type, success, command, event }) {
  if (type === 'response' && !success) return 'ErrorResponse';
  const capitalized = (word = '') => word.charAt(0).toUpperCase() + word.slice(1);
  const [name, envelope] = [String(command ?? event), capitalized(type)];
  if (name.startsWith('blackfin')) return envelope;
  return capitalized(name) + envelope;
}

/** Messages that differ only in values that no type tells apart become the same text, and are checked once. */
function shapeOf(message: object) {
  return JSON.stringify(message, (key, value) => {
    // The types say `number` where the schema says `integer`.
    if (typeof value === 'number') return Number.isInteger(value) || key === 'percentage' ? 0 : 'a fraction';
    if (typeof value === 'string') return DECLARATIONS.includes(`'${value}'`) ? value : '';
    return Array.isArray(value) ? [...new Set(value.map(shapeOf))].map((shape) => JSON.parse(shape)) : value;
  });
}

/** The compiler's complaints, each with its message. A property that the protocol does not have is one too. */
export function mismatchesIn(messages): string[] {
  if (messages.length === 0) return [];
  const lines = [
    `import type { DebugProtocol } from ${JSON.stringify(TYPES)};`,
    ...new Set(messages.map((message) => `(${shapeOf(message)}) satisfies DebugProtocol.${typeOf(message)};`)),
  ];
  const cwd = mkdtempSync(join(tmpdir(), 'bfin-test-'));
  writeFileSync(join(cwd, 'messages.ts'), lines.join('\n'));
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--lib', 'es5', '--pretty', 'false', 'messages.ts'];
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const { status, stdout, stderr } = spawnSync(process.execPath, [tsc, ...flags], { cwd, encoding: 'utf8' });
  rmSync(cwd, { recursive: true });
  if (status === 0) return [];
  const complaints = (stdout + stderr).split(/^(?=messages\.ts)/m);
  return complaints.map((text) => `${text}${lines[Number(/\((\d+),/.exec(text)?.[1]) - 1]}`);
}
