/** Compiled programs with both caches on: any fault in a line's bytes shows in their results. */
import { expect, test } from 'vitest';
import { launch } from '../../src/debug/launch';
import { type Case, casesOf } from '../support/corpus';
import { corpusPath } from '../support/paths';

const [DMEM_CONTROL, IMEM_CONTROL, DCPLB_ADDR0, ICPLB_ADDR0] = [0xffe00004, 0xffe01004, 0xffe00100, 0xffe01100];
const CACHED_4MB = 0x3101d;
const POLICIES = { 'write-back': 0x80, 'write-through': 0x4000 };
/** The program with its heap, and the stack. */
const PAGES = [0, 0x400000, 0x7800000, 0x7c00000];

async function runCached(set: string, { name }: Case, policy: number, engine: 'evaluate' | 'translate') {
  let stdout = '';
  const output = (stream: string, bytes: Uint8Array) => {
    if (stream === 'stdout') stdout += Buffer.from(bytes).toString('latin1');
  };
  const options = { program: `${name}.elf`, cwd: corpusPath(set, '.'), timing: 'exact', engine } as const;
  const { machine } = await launch(options, { output, warn() {} });
  const set32 = (address: number, value: number) => machine.cores[0].mmrs.at(address).write(value);
  for (const [index, page] of PAGES.entries()) {
    for (const first of [DCPLB_ADDR0, ICPLB_ADDR0]) {
      set32(first + 4 * index, page);
      set32(first + 0x100 + 4 * index, CACHED_4MB | policy);
    }
  }
  set32(DMEM_CONTROL, 0xf);
  set32(IMEM_CONTROL, 7);
  const halt = machine.run(2e9);
  machine.close();
  return { status: halt?.kind === 'exit' ? halt.status : halt?.kind, stdout, clock: machine.clock };
}

const passing = (set: string) => casesOf(set).filter(({ gnu }) => gnu.status === 0);
const cases = [
  ...passing('bench').flatMap((each) => (each.name === 'video' ? [] : [{ set: 'bench', each }])),
  ...passing('torture').flatMap((each, index) => (index % 25 === 0 ? [{ set: 'torture', each }] : [])),
];

test.each(Object.keys(POLICIES).flatMap((policy) => cases.map((each) => ({ ...each, policy }))))(
  '$each.name passes with $policy, in the same cycles on both engines',
  async ({ set, each, policy }) => {
    const evaluated = await runCached(set, each, POLICIES[policy], 'evaluate');
    expect(evaluated).toMatchObject(each.gnu);
    expect(await runCached(set, each, POLICIES[policy], 'translate')).toEqual(evaluated);
  },
);
