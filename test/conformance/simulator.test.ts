/**
 * Random instructions on edge-heavy values, in one ELF that both simulators run. Each case loads all registers from
 * its own record, runs, and stores them back; the program then prints the records and its data memory.
 */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decode } from '../../src/isa/decode';
import { ASTAT_FLAGS } from '../../src/isa/flags';
import { print } from '../../src/isa/print';
import { cli, gnuTool, scratchFolder } from '../support/paths';
import {
  COMPUTING_ROWS,
  edgeState,
  encodingOf,
  MEMORY_ROWS,
  pick,
  type Random,
  randomBundle,
  seeded,
} from '../support/random-instructions';
import { gnuRefuses, SETTLED } from './settled';

const INSTRUCTIONS = Number(process.env.BFIN_RANDOM_INSTRUCTIONS ?? 80_000);
const SEED = Number(process.env.BFIN_RANDOM_SEED ?? 1);
const BATCH = 40_000;

/** Room for the longest offsets, on both sides of the middle. */
const MEMORY = { start: 0x1000000, size: 0x41000, middle: 0x1020000 };
const NAMES = Object.keys(edgeState(seeded(0)));
const RND_MOD = 0x100;

/** The harness's own registers, those that only the core keeps, and ways to set RND_MOD, which GNU ignores. */
const OUT_OF_BOUNDS = /SP|L[CTB][01]|RET|CYCLES|SEQSTAT|SYSCFG|EMUDAT|^ASTAT =|^RND_MOD/;

interface Drawn {
  words: number[];
  text: string;
}

function draw(wordsOf: () => number[], isWanted: (text: string) => boolean = () => true): Drawn {
  for (;;) {
    const words = wordsOf();
    const text = print(decode(words[0], words[1], words[2], words[3]), 0).slice(0, -1);
    if (!OUT_OF_BOUNDS.test(text) && !gnuRefuses(text, words) && isWanted(text)) return { words, text };
  }
}

const isAgreed = (text: string) => !SETTLED.some((kind) => kind.text.test(text.split(' || ')[0]));

/** In a bundle, GNU lets a later slot see what an earlier one wrote, to some registers and to memory. */
function slotsAreIndependent(text: string) {
  if (/\] = .* \|\| R.*\[/.test(text)) return false;
  const registers = text.split(' || ').flatMap((slot) => {
    const named = slot.replace(/R(\d):(\d)/g, 'R$1 R$2 I0 I1').replace('SEARCH', 'P0');
    return [...new Set(named.match(/[RPI]\d|FP/g))];
  });
  return new Set(registers).size === registers.length;
}

function randomCase(random: Random) {
  const computing = () => encodingOf(random, pick(random, COMPUTING_ROWS));
  const kind = random() % 16;
  const state = edgeState(random, kind < 4 ? MEMORY.middle : undefined);
  state.ASTAT = (state.ASTAT & ~RND_MOD) >>> 0;
  if (kind < 2) return { state, code: [draw(() => encodingOf(random, pick(random, MEMORY_ROWS)))] };
  if (kind < 4)
    return {
      state,
      code: [
        draw(
          () => randomBundle(random),
          (text) => isAgreed(text) && slotsAreIndependent(text),
        ),
      ],
    };
  if (kind < 7) return { state, code: Array.from({ length: 8 }, () => draw(computing, isAgreed)) };
  return { state, code: [draw(computing)] };
}

type Case = ReturnType<typeof randomCase>;

function build(cases: Case[], random: Random) {
  const folder = scratchFolder();
  const [source, data, object, elf] = ['cases.s', 'data.bin', 'cases.o', 'cases.elf'].map((name) => join(folder, name));
  const memory = Array.from({ length: MEMORY.size / 4 }, random);
  const words = Uint32Array.from([...memory, ...cases.flatMap(({ state }) => Object.values(state))]);
  writeFileSync(data, words);
  writeFileSync(
    source,
    `.global __start
    __start: SP.L = records; SP.H = records;
    ${cases.map(({ code }) => `CALL load; .short ${code.flatMap((each) => each.words)}; CALL store;`).join('\n')}
    P1.L = arguments; P1.H = arguments;
    write: R0 = P1; P0 = 5; EXCPT 0;
    R1 = [P1 + 4]; R1 = R1 + R0; [P1 + 4] = R1;
    R1 = [P1 + 8]; R1 = R1 - R0; [P1 + 8] = R1;
    CC = AZ; IF !CC JUMP write; HLT;
    load: ${NAMES.map((name) => `${name} = [SP++];`).join(' ')} RTS;
    store: ${NAMES.map((name) => `[--SP] = ${name};`)
      .reverse()
      .join(' ')} P0 = ${4 * NAMES.length}; SP = SP + P0; RTS;
    .data
    memory: .incbin "${data}"
    .set records, memory + ${MEMORY.size}
    arguments: .long 1, memory, ${words.byteLength}\n`,
  );
  execFileSync(gnuTool('as'), [source, '-o', object]);
  execFileSync(gnuTool('ld'), [object, '-o', elf, `-Tdata=0x${MEMORY.start.toString(16)}`]);
  return elf;
}

/** The registers and flags that differ after a case, less those that are settled. */
function unsettled({ state, code }: Case, ours: Buffer, theirs: Buffer, offset: number) {
  const names = NAMES.flatMap((name, index) => {
    const bits = ours.readInt32LE(offset + 4 * index) ^ theirs.readInt32LE(offset + 4 * index);
    const flags = name === 'ASTAT' ? ASTAT_FLAGS.filter(({ bit }) => (bits >> bit) & 1).map((flag) => flag.name) : [];
    return flags.length > 0 ? flags : bits ? [name] : [];
  });
  const settled = SETTLED.filter(({ text, when }) => {
    const match = text.exec(code[0].text);
    return match && (!when || when(state, match));
  });
  return names.filter((name) => !settled.some(({ differs }) => differs === 'all' || differs.test(name)));
}

test.each(Array.from({ length: Math.ceil(INSTRUCTIONS / BATCH) }, (_, batch) => batch))(
  'batch %i agrees with the GNU simulator',
  (batch) => {
    const random = seeded(SEED * 1000 + batch);
    const cases: Case[] = [];
    for (let count = 0; count < BATCH; count += cases[cases.length - 1].code.length) cases.push(randomCase(random));
    const elf = build(cases, random);
    const theirs = execFileSync(gnuTool('run'), [elf], { maxBuffer: 2 ** 28 });
    const ours = execFileSync(process.execPath, [cli, 'run', elf], { maxBuffer: 2 ** 28 });
    const disagreements = cases.flatMap((each, index) => {
      const names = unsettled(each, ours, theirs, MEMORY.size + 4 * NAMES.length * index);
      if (names.length === 0) return [];
      const text = each.code.map((drawn) => drawn.text).join('; ');
      const given = NAMES.filter((name) => text.includes(name.slice(0, 2))).map(
        (name) => `${name}=${each.state[name].toString(16)}`,
      );
      return [`${names} after ${text}, from ${given}`];
    });
    expect(disagreements.slice(0, 20)).toEqual([]);
    expect(ours.subarray(0, MEMORY.size).equals(theirs.subarray(0, MEMORY.size))).toBe(true);
  },
);
