/** The register tables, and the built-in headers that are made from them, against the vendor's headers. */
import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { MODELS, partNamed } from '../../src/parts/catalog';
import { CORE_REGISTERS } from '../../src/parts/core-registers';
import { headerOf } from '../../src/parts/header';
import { systemRegistersOf } from '../../src/parts/part';
import { gnuTool } from '../support/paths';

const preprocess = (input: string, ...flags: string[]) =>
  execFileSync(gnuTool('gcc'), ['-E', '-P', '-w', '-x', 'assembler-with-cpp', ...flags, '-'], {
    input,
    encoding: 'utf8',
    maxBuffer: 1e8,
  });

/** The constant expressions of these headers mean the same in JavaScript. */
const valuesOf = (prelude: string, uses: string[]) =>
  preprocess(`${prelude}\n${uses.map((use) => `@@ ${use}`).join('\n')}`)
    .split('@@')
    .slice(1)
    .map((expression, index) => `${uses[index]} = ${new Function(`return (${expression.trim()}) >>> 0`)()}`);

/** Registers in the BF535's header that no manual at hand describes, and which have no table. */
const UNDESCRIBED = /^(MISR_|L1_?(SBAR|CSR)|UART\d_(MSR|IRCR)|SYSMMR_BASE)/;

describe.each(MODELS)('the %s', (model) => {
  const part = partNamed(model);
  const include = `#define _LANGUAGE_ASM\n#include <def${model.toUpperCase()}.h>`;
  const vendors = () =>
    new Map(
      [...preprocess(include, '-dM').matchAll(/^#define (\w+)\S* (.*)$/gm)].map(([, name, body]) => [name, body]),
    );

  test("has a register at each of the header's system addresses, and no others", () => {
    const header = [...vendors()].filter(([name, body]) => /^0xFFC0\w{4}$/i.test(body) && !UNDESCRIBED.test(name));
    const sorted = (addresses: number[]) => [...new Set(addresses)].sort().map((address) => address.toString(16));
    expect(sorted(systemRegistersOf(part).map(({ address }) => address))).toEqual(
      sorted(header.map(([, body]) => Number(body))),
    );
  });

  test('gives each name that the header has the same value', () => {
    const [names, ours] = [vendors(), headerOf(part)];
    const prelude = ours
      .map(({ name, parameters, body }) => `#define ${name}${parameters ? `(${parameters})` : ''} ${body}`)
      .join('\n');
    // ICTL stands for a macro with a parameter, so it has no value.
    const shared = ours.filter(({ name }) => names.has(name) && name !== 'ICTL');
    const uses = shared.map(
      ({ name, parameters }) => name + (parameters ? `(${parameters.map((_, index) => 9 + index)})` : ''),
    );
    expect(uses.length).toBeGreaterThan(names.size / 3);
    expect(valuesOf(prelude, uses)).toEqual(valuesOf(include, uses));
    const unnamed = [...CORE_REGISTERS, ...systemRegistersOf(part)]
      .filter(({ name }) => !names.has(name))
      .map(({ name }) => name);
    expect(unnamed.filter((name) => !/^(EVT_OVERRIDE|EMUDAT|IPRIO|RTC_PREN)$/.test(name))).toEqual([]);
  });

  test("has the widths of the header's C pointers", () => {
    const pointers = preprocess(`#include <cdef${model.toUpperCase()}.h>`, '-dM');
    const widths = new Map(
      [...pointers.matchAll(/^#define p(\w+) (.*)$/gm)].map(([, name, type]) => [name, /short/.test(type) ? 16 : 32]),
    );
    const checked = systemRegistersOf(part).filter(({ name }) => widths.has(name));
    expect(checked.length).toBeGreaterThan(150);
    expect(checked.filter(({ name, width }) => widths.get(name) !== width).map(({ name }) => name)).toEqual([]);
  });
});
