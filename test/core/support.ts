import { describe, expect } from 'vitest';
import { assembleOrThrow } from '../../src/asm/assemble';
import { loadImage } from '../../src/chip/loader';
import { startMachine } from '../../src/debug/launch';
import { readImage } from '../../src/image/read';

export const L1_CODE = 0xffa00000;
export const L1_DATA = 0xff800000;
export const SCRATCHPAD = 0xffb00000;

export const point = (register: string, value: string | number) =>
  `${register}.H = HI(${value}); ${register}.L = LO(${value});`;

/** Both use P5, and the stores R7. */
export const store = (address: string | number, value: string | number) =>
  `${point('P5', address)} ${point('R7', value)} [P5] = R7;`;
export const store16 = (address: string | number, value: string | number) =>
  `${point('P5', address)} R7.L = ${value}; W[P5] = R7;`;
export const load = (register: string, address: string | number) => `${point('P5', address)} ${register} = [P5];`;

/** Leaves the reset handler for user mode. */
export const TO_USER = `${point('P5', 'user')} RETI = P5; RTI; user:`;

/** Leaves the reset handler for IVG15, with every interrupt enabled. */
export const TO_IVG15 = `${store('EVT15', 'at15')} R7 = -1; STI R7; RAISE 15;
  ${point('P5', 'wait15')} RETI = P5; RTI; wait15: JUMP wait15; at15: [--SP] = RETI;`;

/** An exception handler that ends the run. `CAUGHT` goes after the program's code. */
export const CATCH = store('EVT3', 'caught');
export const CAUGHT = 'HLT; caught: HLT;';

export const COUNT_CYCLES = 'R7 = SYSCFG; BITSET (R7, 1); SYSCFG = R7;';

/** A few written pages stay open across a snapshot, and many are closed. */
export const OTHER_PAGES = [0, 60];
export const writePages = (core, count: number) => core.poke(0x80000, new Uint8Array(1024 * count).fill(1));

/** Making a machine costs far more than a test, so a file has one for each set of options, and `boot` blanks it. */
const machines = new Map();

async function blankMachine(options) {
  const { testPath } = expect.getState();
  if (machines.get('file') !== testPath) machines.clear();
  machines.set('file', testPath);
  const key = JSON.stringify(options);
  if (!machines.has(key)) {
    const host = {
      warnings: [],
      printed: [],
      output: (_, bytes) => host.printed.push(...bytes),
      warn: (text) => host.warnings.push(text),
    };
    machines.set(key, {
      host,
      machine: await startMachine({ environment: 'operating', uart: 'none', ...options }, undefined, host),
    });
  }
  const { machine, host } = machines.get(key);
  machine.reset();
  machine.warnings.clear();
  machine.cores[0].pod.attached = false;
  return { machine, ...Object.assign(host, { warnings: [], printed: [] }) };
}

/** The code runs from L1. `.text` starts a part of it in SDRAM, at address 0. */
export async function boot(code: string, options = {}) {
  const text = `#include <blackfin.h>\n.section L1_code\n.global __start\n__start:\n${code}\nHLT;\n`;
  const image = readImage('program.elf', assembleOrThrow([{ path: 'program.s', text }], options));
  const { machine, warnings, printed } = await blankMachine(options);
  loadImage(machine, image);
  const [core] = machine.cores;
  const at = (label: string) => image.symbols.named(label).address;
  const wordAt = (address: number) => Buffer.from(core.peek(address, 4)).readUInt32LE();
  return {
    machine,
    core,
    image,
    warnings,
    at,
    wordAt,
    printed: () => Buffer.from(printed).toString(),
    go: () => machine.run(1_000_000),
    read: (...names: string[]) => names.map((name) => core.readRegister(name)),
    excause: () => core.readRegister('SEQSTAT') & 0x3f,
    hardwareError: () => (core.readRegister('SEQSTAT') >> 14) & 0x1f,
  };
}

/** Runs to an HLT. */
export async function run(code: string, options = {}) {
  const program = await boot(code, options);
  const halt = program.go();
  expect(halt).toMatchObject({ kind: 'exit' });
  return { ...program, end: halt.pc };
}

/** Runs a file's tests in both back ends. */
export function withEachEngine(tests: (engine: { boot: typeof boot; run: typeof run; cycles: typeof cycles }) => void) {
  describe.each(['evaluate', 'translate'])('%s', (engine) =>
    tests({
      boot: (code, options) => boot(code, { engine, ...options }),
      run: (code, options) => run(code, { engine, ...options }),
      cycles: (setUp, code, options) => cycles(setUp, code, { engine, ...options }),
    }),
  );
}

/** What CYCLES shows for `code`, which starts on a multiple of 8 with the pipeline at rest. It may use R0 to R5. */
export async function cycles(setUp: string, code: string, options = {}) {
  const { read } = await run(
    `${COUNT_CYCLES} ${setUp}\nSSYNC; JUMP measured; .align 8\nmeasured: NOP; NOP; NOP; R6 = CYCLES;\n${code}\nR7 = CYCLES;`,
    options,
  );
  const [before, after] = read('R6', 'R7');
  return after - before - 1;
}
