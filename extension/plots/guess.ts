/** The first settings of a plot, from the type of what it shows. */
import type { DebugProtocol } from '@vscode/debugprotocol';
import { FRACTION_TYPEDEFS } from '../../src/debug/source/values/dwarf-types';
import type { Adapter } from '../views/sources';
import { NUMBER_FORMATS } from './formats';
import { evaluate, integerOf } from './region';
import { type Settings, settingsFrom } from './settings';

const MOST_DIMENSIONS = 8;
const COMPLEX_MEMBERS = /^(re,im|real,imag|r,i|i,q)$/i;

async function membersOf(adapter: Adapter, variablesReference: number): Promise<DebugProtocol.Variable[]> {
  const args = { variablesReference, start: 0, count: 3 };
  return (await adapter.request<DebugProtocol.VariablesResponse['body']>('variables', args)).variables;
}

/** A typedef may hide anything, so casts tell what kind of number it is. */
async function formatOf(adapter: Adapter, type: string, size: number): Promise<string> {
  const bits = 8 * size;
  if (FRACTION_TYPEDEFS.has(type.replace(/(const|volatile) /g, ''))) return `fract${bits}`;
  if (await integerOf(adapter, `(${type})0.5 != 0`)) return `float${bits}`;
  return (await integerOf(adapter, `(${type})-1 < 0`)) ? `int${bits}` : `uint${bits}`;
}

async function layoutOf(adapter: Adapter, source: string): Promise<object> {
  let [element, depth] = [`(${source})[0]`, 0];
  let value = await evaluate(adapter, element);
  let width: number | undefined;
  while (value.indexedVariables && depth++ < MOST_DIMENSIONS) {
    width ??= value.indexedVariables;
    element += '[0]';
    value = await evaluate(adapter, element);
  }
  // The words of an assembly label show in hex, and their size says nothing of the data.
  if (value.result.startsWith('0x')) return {};
  const members = value.variablesReference ? await membersOf(adapter, value.variablesReference) : [];
  const complex = COMPLEX_MEMBERS.test(members.map(({ name }) => name).join());
  const type = members[0]?.type ?? value.type ?? '';
  const [elementSize, size] = await Promise.all([element, type].map((each) => integerOf(adapter, `sizeof(${each})`)));
  const format = await formatOf(adapter, type, size);
  // Of any other structure, the first member is shown.
  return format in NUMBER_FORMATS ? { format, complex, stride: elementSize / (complex ? 2 * size : size), width } : {};
}

/** What has no type gets the defaults. */
export async function guessSettings(adapter: Adapter, source: string): Promise<Settings> {
  const plain = settingsFrom({ source });
  try {
    return settingsFrom({ source, ...(await layoutOf(adapter, source)) });
  } catch {
    return plain;
  }
}
