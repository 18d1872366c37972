import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { launchSession } from '../../src/debug/launch-session';
import { root, scratchFolder } from '../support/paths';

export const fixture = (name: string) => join(root, 'test/fixtures', name);

/** The line of shapes.c that carries a comment, such as `main: loop`. */
export function lineOf(comment: string) {
  const lines = readFileSync(fixture('shapes.c'), 'utf8').split('\n');
  const index = lines.findIndex((line) => line.includes(`/* ${comment} */`));
  if (index < 0) throw new Error(`shapes.c has no comment '${comment}'`);
  return index + 1;
}

export const point = (register: string, value: string | number) =>
  `${register}.H = HI(${value}); ${register}.L = LO(${value});`;

export const store = (address: string | number, value: string | number) =>
  `${point('P5', address)} ${point('R7', value)} [P5] = R7;`;

/** Leaves the reset handler for IVG15, where interrupts and exceptions can be taken. */
export const TO_IVG15 = `${store(0xffe0203c, 'at15')} ${point('R7', 0xffff)} STI R7; RAISE 15;
  ${point('P5', 'wait15')} RETI = P5; RTI; wait15: JUMP wait15; at15: [--SP] = RETI;`;

/** Runs the core timer, with its handler at the label `tick`. */
export const startTimer = (period: number) =>
  `${store(0xffe02018, 'tick')} ${store(0xffe03000, 1)} ${store(0xffe03004, period)} ${store(0xffe0300c, period)} ${store(0xffe03000, 7)}`;

/** `code` starts on line 1. It ends with HLT, and has 16 bytes at `data`. */
export function assemblyFile(code: string) {
  const path = join(scratchFolder(), 'program.s');
  writeFileSync(path, `.text; .global __start; __start: ${code}\nHLT;\n.data\n.align 4\ndata: .long 1, 2, 3, 4\n`);
  return path;
}

export async function debugFile(program: string, options = {}) {
  const said: string[] = [];
  const session = await launchSession({ program, ...options }, { output() {}, warn: (text) => said.push(text) });
  onTestFinished(() => session.close());
  session.on('notice', (text) => said.push(text)).on('log', (text) => said.push(text));
  const [core] = session.target.cores;
  const address = (label: string) => session.image.symbols.named(label).address;
  const codeAt = (addresses: number[], rest = {}) =>
    session.breakpoints.add({ trigger: { kind: 'code', addresses }, ...rest });
  const go = (kind = 'continue', rest = {}) => session.resume({ kind, core: 0, ...rest });
  return {
    session,
    core,
    said,
    address,
    go,
    register: (name: string) => core.readRegister(name),
    word: (at: number) => Buffer.from(core.peek(at, 4)).readUInt32LE(),
    breakAt: (label: string, rest = {}) => codeAt([address(label)], { label, ...rest }),
    watch: (offset: number, length: number, access = {}, rest = {}) =>
      session.breakpoints.add({
        trigger: { kind: 'data', address: address('data') + offset, length, read: false, write: true, ...access },
        ...rest,
      }),
    /** Runs to a label or a line of shapes.c, and leaves no breakpoint there. */
    async runTo(place: string | number) {
      const isLabel = typeof place === 'string';
      const breakpoint = codeAt(
        isLabel ? [address(place)] : session.source.breakpointsAtLine('shapes.c', place).addresses,
      );
      const stop = await go();
      session.breakpoints.remove(breakpoint);
      return stop;
    },
    /** The innermost frame that a user sees, as `name:line`. */
    where() {
      const { name, line } = session.source.frames(core, session.lastStop.hiddenFrames).next().value;
      return `${name}:${line}`;
    },
  };
}

export const debugCode = (code: string, options = {}) => debugFile(assemblyFile(code), options);
