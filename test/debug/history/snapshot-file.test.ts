import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { REGISTER_NAMES } from '../../../src/core/registers';
import { InputError } from '../../../src/parts/input-error';
import { root, scratchFolder } from '../../support/paths';
import { assemblyFile, fixture, point } from '../session-support';
import { pack, unpack } from './snapshot-layout';
import { busyOptions, recording, stateOf } from './support';

const VERSION_1 = fixture('busy-v1.snapshot');
const scratchFile = (name = 'state.snapshot') => join(scratchFolder(), name);

function changed(change: (text) => void) {
  const content = unpack(readFileSync(VERSION_1));
  change(content.text);
  return pack(content);
}

function fileOf(bytes: Uint8Array | string) {
  const path = scratchFile();
  writeFileSync(path, bytes);
  return path;
}

/** A file keeps neither the engine's form of flags and jumps, nor the count of inputs. */
function visibleState(machine) {
  const { cores, board, ...rest } = stateOf(machine);
  return {
    ...rest,
    system: { ...board.system, inputs: undefined },
    cores: machine.cores.map((core) => ({
      ...cores[core.index],
      words: [REGISTER_NAMES.map((name) => core.readRegister(name)), core.lastJumps()],
      units: { ...cores[core.index].units, trace: core.trace.state.entries },
    })),
  };
}

test.each([
  ['bf533', 'fast'],
  ['bf561', 'exact'],
])('on a %s with %s timing, another machine goes on from a file as the first one does', async (model, timing) => {
  const options = { ...busyOptions(model), timing };
  const [first, second] = [await recording(options), await recording(options)];
  const path = scratchFile();
  for (const cycles of [45, 9000, 777]) {
    first.command('uart "abc"');
    first.runTo(first.machine.position + cycles);
    first.command(`snapshot save ${path}`);
    second.command(`snapshot load ${path}`);
    expect(visibleState(second.machine)).toEqual(visibleState(first.machine));
    for (const chip of [first, second]) chip.machine.run(5000);
    expect(visibleState(second.machine)).toEqual(visibleState(first.machine));
  }
  expect(second.seen.warnings).toEqual(timing === 'exact' ? [expect.stringMatching(/^SDRAM page misses/)] : []);
});

test('history starts at a loaded snapshot, and a reset goes to the start of the program', async () => {
  const chip = await recording({ ...busyOptions('bf533'), snapshot: VERSION_1 });
  const state = stateOf(chip.machine);
  chip.runTo(chip.machine.position + 5000);
  await chip.back('breakpoint');
  expect(stateOf(chip.machine)).toEqual(state);
  expect(chip.session.reset().pc).toBe(chip.address('__start'));
});

test('a file of version 1 opens, and its timer, DMA and UART go on', async () => {
  const chip = await recording({ ...busyOptions('bf533'), snapshot: VERSION_1 });
  const word = (label: string) => Buffer.from(chip.core.peek(chip.address(label), 4)).readUInt32LE();
  const { text } = unpack(readFileSync(VERSION_1));
  const [{ registers, clock }] = text.cores;
  for (const name of ['PC', 'SP', 'R2', 'R7', 'A0.W', 'ASTAT', 'LC0'])
    expect(chip.core.readRegister(name)).toBe(registers[name]);
  expect(chip.machine.clock).toBe(clock);

  // It was saved while the UART had yet to receive the end of "snapshot". The timer's period is 997.
  const ticks = word('ticks');
  chip.runTo(clock + 997 * 30);
  expect(word('ticks') - ticks).toBe(30);
  expect(chip.seen.uart).toMatch(/shot$/);
  expect(chip.core.readRegister('R7')).toBe([...Buffer.from('snapshot')].reduce((sum, code) => sum + code));
});

test.each(['evaluate', 'translate'])(
  '%s: a file of version 1 keeps dirty lines, and the order of their use',
  async (engine) => {
    const options = { program: fixture('cached.s'), timing: 'exact', engine, snapshot: fixture('cached-v1.snapshot') };
    const { machine, core } = await recording(options);
    expect(machine.run(1000)).toMatchObject({ kind: 'exit' });
    // The third line has pushed out the first, which was used longest ago.
    const inMemory = [0x10000, 0x20000].map((address) => machine.memory.view(address, 1)[0]);
    expect([core.readRegister('R2'), ...inMemory]).toEqual([20, 20, 0]);
  },
);

test('what a file leaves out has its reset value, and what is unknown is ignored', async () => {
  const snapshot = fileOf(
    changed((text) => {
      const [core] = text.cores;
      core.registers = { ...core.registers, R2: undefined, R99: 1 };
      core.units = { ...core.units, emulation: undefined, future: { on: true } };
      core.units.events.depth = undefined;
      text.peripherals = { ...text.peripherals, UART: undefined, CAN: {} };
      text.novelty = 1;
    }),
  );
  const chip = await recording({ ...busyOptions('bf533'), snapshot });
  expect([chip.core.readRegister('R2'), chip.core.eventDepth, chip.core.emulation.state.input]).toEqual([0, 0, 0]);
  const [UART_LCR, UART_LSR] = [0xffc0040c, 0xffc00414];
  expect([chip.core.peek(UART_LCR, 1)[0], chip.core.peek(UART_LSR, 1)[0]]).toEqual([0, 0x60]);
  expect(chip.machine.run(5000)).toBeUndefined();
});

test('a damaged or foreign file is refused with its cause, and the machine stays as it was', async () => {
  const chip = await recording(busyOptions('bf533'));
  chip.runTo(3000);
  const state = stateOf(chip.machine);
  const good = readFileSync(VERSION_1);
  const withByte = (index: number, value: number) => Buffer.from(good).fill(value, index, index + 1);
  const cases = [
    ['', 'it is not a bfin-debug snapshot'],
    [readFileSync(fixture('shapes.elf')), 'it is not a bfin-debug snapshot'],
    [withByte(8, 2), 'format version 2, and this bfin-debug reads up to 1'],
    [good.subarray(0, 10), 'cut short'],
    [good.subarray(0, -5), 'cut short'],
    [withByte(900, good[900] ^ 1), 'its bytes have changed'],
    [
      changed((text) => Object.assign(text.cores[0].registers, { R0: -1 })),
      'cores.0.registers.R0 is missing or not valid',
    ],
    [changed((text) => Object.assign(text.cores[0].units.trace, { entries: 5 })), 'trace.entries is a number'],
    [changed((text) => Object.assign(text.memory[0], { address: 0x90000000 })), 'no memory at 0x90000000'],
    [changed((text) => Object.assign(text.options, { model: 'x'.repeat(2000) })), 'options.model is missing or not'],
    [changed((text) => text.memory.pop()), 'not of the stated length'],
    [changed((text) => Object.assign(text.options, { model: 'bf537' })), '"model" was bf537, and is now bf533'],
  ];
  for (const [bytes, cause] of cases) {
    const path = fileOf(bytes);
    expect(() => chip.command(`snapshot load ${path}`)).toThrow(new RegExp(`^${path}: .*${cause}`));
  }
  expect(stateOf(chip.machine)).toEqual(state);
  await chip.back('breakpoint');
  expect(chip.machine.clock).toBe(0);
});

/** Stops an example, and gives a function that changes its peripherals' state in a file and runs on from that. */
async function tampering(program: string, option: string, input: string, cycles: number) {
  const example = (name: string) => join(root, 'examples', name);
  const chip = await recording({ program: example(program), [option]: example(input) });
  const path = scratchFile();
  chip.runTo(cycles);
  chip.command(`snapshot save ${path}`);
  return (name: string, change: (state) => void) => {
    const content = unpack(readFileSync(path));
    change(content.text.peripherals[name].state);
    chip.command(`snapshot load ${fileOf(pack(content))}`);
    return chip.machine.run(cycles);
  };
}

test('an impossible state of a SPORT neither crashes nor hangs the run', async () => {
  const runWith = await tampering('audio/audio.s', 'sport0In', 'audio/input.wav', 50_000);
  const runWithSide = (change: object) => runWith('SPORT0', ({ R }) => Object.assign(R, change));
  expect(() => runWithSide({ frameStart: -1e15 })).toThrow('100000 events of the peripherals are due at once');
  expect(() => runWithSide({ frames: 2 ** 53 })).toThrow('SPORT0 has too large a number');
  expect(runWithSide({ slot: -5 })).toBeUndefined();
});

test('an impossible burst of a PPI does not hang the run', async () => {
  const runWith = await tampering('ppi-filter/edges.s', 'ppi0In', 'ppi-filter/input.pgm', 3000);
  expect(runWith('PPI', (state) => Object.assign(state, { burstEnd: 2 ** 52 }))).toBeUndefined();
});

test('with another program, a snapshot runs its own code and says so', async () => {
  const chip = await recording({ program: assemblyFile('NOP;'), snapshot: VERSION_1 });
  expect(chip.seen.warnings).toEqual([expect.stringContaining('another program or build, "busy.s"')]);
  expect(chip.machine.run(30_000)).toBeUndefined();
  expect(chip.seen.uart).toMatch(/shot$/);
});

test('a failed save leaves the old file whole, and no other kind of file is replaced', async () => {
  const chip = await recording(busyOptions('bf533'));
  const old = readFileSync(VERSION_1);
  // The name fits a folder, but that of the new file, which is written beside it first, does not.
  const path = scratchFile('x'.repeat(255));
  writeFileSync(path, old);
  expect(() => chip.command(`snapshot save ${path}`)).toThrow(InputError);
  expect(readFileSync(path)).toEqual(old);
  expect(readdirSync(dirname(path))).toHaveLength(1);

  const source = fileOf('int main() {}');
  expect(() => chip.command(`snapshot save ${source}`)).toThrow('is not a snapshot');
  expect(readFileSync(source, 'utf8')).toBe('int main() {}');
  expect(() => chip.command(`snapshot save ${join(source, 'below')}`)).toThrow('its folder does not exist');
});

test('a file that was open is opened again at its position, in the folder that is granted', async () => {
  const call = (number: number, ...words) =>
    `${words.map((word, index) => `${point('R0', word)} [SP + ${4 * index}] = R0;`).join(' ')} R0 = SP; P0 = ${number}; EXCPT 0;`;
  const read = call(4, 3, 'data', 2);
  const program = assemblyFile(`SP += -16; ${call(2, 'name', 0)} ${read} EMUEXCPT; ${read} HLT; name: .string "a";`);
  const [mine, theirs, snapshot] = [scratchFolder(), scratchFolder(), scratchFile()];
  for (const folder of [mine, theirs]) writeFileSync(join(folder, 'a'), 'abcd');
  const first = await recording({ program, files: mine });
  await first.session.resume({ kind: 'continue' });
  first.command(`snapshot save ${snapshot}`);

  const second = await recording({ program, files: theirs, snapshot });
  await second.session.resume({ kind: 'continue' });
  expect(Buffer.from(second.core.peek(second.address('data'), 2)).toString()).toBe('cd');
  expect((await recording({ program, snapshot })).seen.warnings.join()).toContain('cannot be opened again');
});
