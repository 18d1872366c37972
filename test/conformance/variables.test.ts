/**
 * Stacks, lines and values at seeded stops, against what the real GDB prints at the same stops over our stub.
 * A record of the calls that really ran is the judge of the stack: GDB is excused only where it contradicts that.
 */
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BLACKFIN } from '../../src/debug/blackfin';
import { launch } from '../../src/debug/launch';
import { openSource } from '../../src/debug/source/source';
import { casesOf, tortureBuild } from '../support/corpus';
import { cli, corpusPath, gnuTool, scratchFolder } from '../support/paths';

const run = promisify(execFile);
const PROGRAMS = Number(process.env.BFIN_VARIABLE_PROGRAMS ?? 50);
const STOPS_A_PROGRAM = 8;
const INSTRUCTIONS = 3000;
const FRAMES = 6;
const ELEMENTS = 4;
/** On complex integers, and on locations that mix typed and untyped operands. */
const GDB_GIVES_UP = /has unknown type|Incompatible types on DWARF stack/;

const passing = casesOf('torture').filter(({ gnu }) => gnu.status === 0);
const spread = Array.from({ length: PROGRAMS }, (_, index) => passing[Math.floor((index * passing.length) / PROGRAMS)]);

async function start(program) {
  const warnings = [];
  const { machine, image } = await launch({ program }, { output() {}, warn: (text) => warnings.push(text) });
  return { machine, core: machine.cores[0], source: openSource(image, 'bf533'), warnings };
}

/** Each instruction as it is about to run, with the calls in progress. */
function* instructions({ machine, core, source }) {
  const main = source.symbols.named('main').address;
  let isInMain = false;
  let calls = [];
  for (let count = 0; count < INSTRUCTIONS; count += isInMain ? 1 : 0) {
    const { pc } = core;
    isInMain ||= pc === main;
    yield { pc, calls, isInMain };
    const { flow, text } = BLACKFIN.disassemble(core, pc);
    // A longjmp loads SP, and from there on the record of calls no longer holds.
    if (machine.step(core) || text.startsWith('SP = [P')) return;
    if (flow === 'call') calls = [{ returnAddress: core.readRegister('RETS'), cfa: core.readRegister('SP') }, ...calls];
    if (flow === 'return' && calls[0].returnAddress !== core.pc) return;
    if (flow === 'return') calls = calls.slice(1);
    if (calls.length > 0 && core.readRegister('SP') > calls[0].cfa) return;
  }
}

/** GDB hides an inlined call while it stands at the first instruction of one of its ranges. */
const isComparable = ({ source }, pc, file) =>
  basename(source.lines.at(pc)?.file ?? '') === file &&
  !source.inlinedAt(pc).some(({ ranges }) => ranges.some((range) => range.start === pc));

function leavesOf(variable, depth = 0) {
  const { named, indexed } = variable.childCount;
  const isScalar = !/^[{"]/.test(variable.text()) && named + indexed === 0;
  // GDB has no members for a complex number, and neither debugger has a value for an array without a length.
  if (variable.expression === '' || /complex|\[0?\]/.test(variable.type)) return [];
  const own =
    isScalar || variable.type.endsWith('*')
      ? [{ expression: variable.expression, text: variable.text(), type: variable.type }]
      : [];
  const children = depth < 3 ? variable.children(Math.max(indexed - ELEMENTS, 0), 2 * ELEMENTS) : [];
  return [...own, ...children.flatMap((child) => leavesOf(child, depth + 1)).slice(0, 24)];
}

const upToMain = (frames) => frames.slice(0, frames.findIndex(({ name }) => name === 'main') + 1 || undefined);

function observe({ source, core }) {
  return upToMain([...source.frames(core)]).map((frame, index) => {
    const [locals, statics] = ['locals', 'statics'].map(
      (kind) =>
        (index < FRAMES &&
          frame
            .scopes()
            .find((scope) => scope.kind === kind)
            ?.variables()) ||
        [],
    );
    const names = locals.map(({ name }) => name.split(' ')[0]);
    const visible = index === 0 ? statics.filter(({ name }) => !names.includes(name)).slice(0, ELEMENTS) : [];
    const { kind, name, pc, cfa, file, line } = frame;
    const place = line ? `${name} at ${basename(file)}:${line}` : name.replace(/^_/, '');
    return { kind, pc, cfa, place, names, leaves: [...locals, ...visible].flatMap((each) => leavesOf(each)) };
  });
}

/** The output of each command, errors included. */
async function askGdb(program, commands) {
  const setUp = [
    'set print frame-arguments none',
    'set print frame-info location-and-address',
    'set width 0',
    'set backtrace past-main on',
    'set remotetimeout 120',
  ];
  const connect = `target remote | ${process.execPath} ${cli} gdbserver --stdio ${program}`;
  const script = [...setUp, connect, ...commands.flatMap((command) => ['echo \\n@@@\\n', command]), 'echo \\n@@@\\n'];
  const args = ['-batch', '-nx', ...script.flatMap((command) => ['-ex', command]), program];
  const { stdout } = await run('sh', ['-c', 'exec "$@" 2>&1', 'sh', gnuTool('gdb'), ...args], { maxBuffer: 1 << 26 });
  expect(stdout).not.toContain('The program is not being run');
  return stdout
    .split('\n@@@\n')
    .slice(1)
    .map((text) => text.trim());
}

/** Either debugger's text for a scalar, as a number or a word. */
function meaning(text, type) {
  if (/optimized out/.test(text)) return 'optimized out';
  if (/^<no memory|^(<error: )?Cannot access memory/.test(text)) return 'no memory';
  if (/nan/.test(text) && !text.includes('0x0')) return 'nan';
  const plain = text.replace(/^\(.*?\) (?=0x|<)/, '');
  if (/^0x/.test(plain)) return BigInt(plain.split(' ')[0]);
  if (/^-?\d+( '|$)/.test(plain) && !/float|double/.test(type)) return BigInt(plain.split(' ')[0]);
  return /^-?\d/.test(plain) ? Number(plain) : plain;
}

const isSame = (a, b) =>
  a === b ||
  (['number', 'bigint'].includes(typeof a) && typeof a !== typeof b && isSame(Number(a), Number(b))) ||
  (typeof a === 'number' &&
    typeof b === 'number' &&
    Math.fround(a) === Math.fround(b) &&
    Math.abs(a - b) <= Math.abs(b) * 1e-7);

function gdbFrames(backtrace) {
  return [...backtrace.matchAll(/^#\d+ +(?:0x(\w+) in )?(.*?) \(.*?\)(?: at (.*))?$/gm)].map(([, pc, name, place]) => ({
    name,
    pc: Number.parseInt(pc, 16),
    place: place ? `${name} at ${basename(place)}` : name,
  }));
}

async function compare(program, file, seed, tally) {
  const scout = await start(program);
  const places = [...instructions(scout)].flatMap(({ pc, isInMain }, index) =>
    isInMain && isComparable(scout, pc, file) ? [index] : [],
  );
  const chosen = new Set(
    places.length ? fc.sample(fc.noBias(fc.constantFrom(...places)), { seed, numRuns: STOPS_A_PROGRAM }) : [],
  );

  const ours = await start(program);
  const [stops, commands] = [[], []];
  const ask = (command) => commands.push(command) - 1;
  let [index, sinceStop] = [0, []];
  for (const { pc, calls } of instructions(ours)) {
    if (!chosen.has(index++)) {
      sinceStop.push(pc);
      continue;
    }
    const passes = sinceStop.filter((each) => each === pc).length;
    sinceStop = [];
    for (const command of [`tbreak *${pc}`, `ignore $bpnum ${passes}`, 'continue']) ask(command);
    const frames = observe(ours);
    const backtrace = ask('backtrace');
    const questions = frames.slice(0, FRAMES).map(({ leaves }, level) => ({
      select: ask(`frame ${level}`),
      frameInfo: ask('info frame'),
      names: [ask('info args'), ask('info locals')],
      values: leaves.map(({ expression }) => ask(`output ${expression}`)),
    }));
    stops.push({ pc, calls, frames, backtrace, questions });
  }
  expect(ours.warnings).toEqual([]);
  const answers = await askGdb(program, commands);
  for (const stop of stops)
    judge(
      `${file} at 0x${stop.pc.toString(16)}`,
      readFileSync(corpusPath('torture', `src/${file}`), 'latin1'),
      stop,
      answers,
      tally,
    );
}

function judge(where, sourceText, { calls, frames, backtrace, questions }, answers, tally) {
  const differ = (what, mine, theirs) =>
    tally.differences.push(`${where}: ${what} is ${mine} here, and ${theirs} in GDB`);
  const real = frames.filter(({ kind }) => kind === 'call');
  expect
    .soft(
      real.map(({ cfa }) => cfa),
      where,
    )
    .toEqual(calls.slice(0, real.length).map(({ cfa }) => cfa));
  expect
    .soft(
      real.slice(1).map(({ pc }) => pc),
      where,
    )
    .toEqual(calls.slice(0, real.length - 1).map((call) => call.returnAddress));

  const theirs = upToMain(gdbFrames(answers[backtrace]));
  const isMisplaced = (level) =>
    frames[level].kind !== 'tail' &&
    Number(/frame at (0x\w+)/.exec(answers[questions[level].frameInfo])?.[1]) !== frames[level].cfa;
  const [stack, theirStack] = [frames, theirs].map((list) => list.map(({ place }) => place).join(' < '));
  const missesCall = calls
    .slice(0, real.length - 1)
    .some((call) => !theirs.some(({ pc }) => pc === call.returnAddress));
  if (isMisplaced(0) || missesCall) {
    tally.gdbFaults++;
    if (frames[0].place !== theirs[0].place) differ('the place', frames[0].place, theirs[0].place);
    return;
  }
  tally.stops++;
  if (stack !== theirStack) return void differ('the stack', stack, theirStack);
  for (const [level, { names, values }] of questions.entries()) {
    if (isMisplaced(level)) break;
    const listed = names.flatMap((answer) => [...answers[answer].matchAll(/^(\S+) = /gm)].map(([, name]) => name));
    // GDB lists labels too, and leaves out constant arrays, whose values are compared all the same.
    const missing = listed.filter(
      (name) => !frames[level].names.includes(name) && !new RegExp(`\\b${name}\\s*:`).test(sourceText),
    );
    if (missing.length > 0) differ(`the list of variables in frame ${level}`, frames[level].names, listed);
    for (const [index, { expression, text, type }] of frames[level].leaves.entries()) {
      const answer = answers[values[index]];
      // For a register that a call may change, GDB shows what the callee has in it now.
      if (level > 0 && text === '<not saved>') continue;
      if (GDB_GIVES_UP.test(answer)) continue;
      tally.values++;
      if (!isSame(meaning(text, type), meaning(answer, type))) differ(`${expression} in frame ${level}`, text, answer);
    }
  }
}

test.each(['-O0', '-O2'])('stacks, lines and values at %s', async (level) => {
  const program = join(scratchFolder(), 'program.elf');
  const tally = { stops: 0, values: 0, gdbFaults: 0, differences: [] };
  for (const [seed, { name, source }] of spread.entries()) {
    if (level !== '-O2') await run(gnuTool('gcc'), tortureBuild(source, level, program));
    await compare(level === '-O2' ? corpusPath('torture', `${name}.elf`) : program, basename(source), seed, tally);
  }
  console.log(
    `${level}: ${tally.stops} stops and ${tally.values} values compared; GDB's stack was wrong at ${tally.gdbFaults} more`,
  );
  expect(tally.differences).toEqual([]);
  expect(tally.stops).toBeGreaterThanOrEqual(200);
});
