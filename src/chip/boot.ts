/** What the boot ROM and a boot monitor do for a program. Their own code is not here: hooks in the ROM stand for it. */

import { IN_SERVICE } from '../core/private-ir';
import type { Image } from '../image/image';
import { Level } from '../parts/causes';
import { EVT } from '../parts/core-registers';
import { InputError } from '../parts/input-error';
import { type MemoryKind, memoryAt, type Part } from '../parts/part';
import { checkSegment, loadImage, loadSegment, setStacks } from './loader';
import type { Machine } from './machine';
import { consoleOf } from './peripherals/uart';

/** Places in the ROM, past the entry points that the vendor documents. */
const RomOffset = { AfterInit: 0x100, AfterCall: 0x110, HardwareError: 0x120 } as const;
/** `JUMP.S 0` and `RTI`. */
const [JUMP_TO_ITSELF, RETURN_FROM_INTERRUPT] = [Uint8Array.of(0x00, 0x20), Uint8Array.of(0x11, 0x00)];
const MONITOR_LEVEL = 15;
const MONITOR_BAUD = 115200;

function regionOf(part: Part, kind: MemoryKind): { start: number; end: number } {
  const { start = 0, size = 0 } = part.memories.find((region) => region.kind === kind) ?? {};
  return { start, end: start + size };
}

/** Loads blocks up to the next init block, and calls that; after the last block, starts the program. */
function continueBoot(machine: Machine, { path, blocks = [], entry }: Image): void {
  const [core] = machine.cores;
  while (machine.bootBlock < blocks.length) {
    const block = blocks[machine.bootBlock++];
    loadSegment(machine, path, block);
    if (!block.init) continue;
    core.writeRegister('RETS', regionOf(machine.part, 'rom').start + RomOffset.AfterInit);
    core.pc = block.address;
    return;
  }
  core.pc = entry;
}

/** Init blocks run on the core like any code, so they take their time and can be debugged. */
function bootFromStream(machine: Machine, image: Image): void {
  for (const segment of image.segments) checkSegment(machine.part, image.path, segment);
  const [core] = machine.cores;
  core.pod.setHook(regionOf(machine.part, 'rom').start + RomOffset.AfterInit, () => {
    continueBoot(machine, image);
    core.engine.interrupt();
    return false;
  });
  core.writeRegister('SP', regionOf(machine.part, 'scratchpad').end);
  machine.bootBlock = 0;
  continueBoot(machine, image);
}

/** Leaves the chip as a monitor does when it calls a program. */
function startCalled(machine: Machine, image: Image | undefined): void {
  if (image?.blocks?.some(({ init }) => init)) {
    throw new InputError(`${image.path} has an init block, so it needs the boot ROM and cannot start as called`);
  }
  const [core] = machine.cores;
  const { system } = machine.board;
  const rom = regionOf(machine.part, 'rom').start;
  const uart = consoleOf(system);
  uart.setUp(MONITOR_BAUD);

  // A monitor has its own handler, and keeps it masked: programs that run on real boards do cause such errors.
  machine.memory.write(rom + RomOffset.HardwareError, RETURN_FROM_INTERRUPT);
  core.pod.setHook(rom + RomOffset.HardwareError, () => true);
  core.mmrs.at(EVT[Level.HardwareError].address)?.write(rom + RomOffset.HardwareError);
  core.engine.set(IN_SERVICE, 1 << MONITOR_LEVEL);
  core.events.setMask(1 << MONITOR_LEVEL);

  // Back in the monitor, interrupts go on, and may have more to send.
  const returned = rom + RomOffset.AfterCall;
  machine.memory.write(returned, JUMP_TO_ITSELF);
  core.writeRegister('RETS', returned);
  core.pod.setHook(returned, () => {
    if (uart.isSending) return true;
    core.stop({ kind: 'exit', status: 0 }, returned);
    return false;
  });
}

/** GCC's library for a board has nowhere to exit to, so its `_exit` spins. */
function endAtExit(machine: Machine, { symbols }: Image): void {
  const [core] = machine.cores;
  const exit = symbols.named('__exit')?.address;
  if (exit === undefined || Buffer.compare(core.peek(exit, JUMP_TO_ITSELF.length), JUMP_TO_ITSELF) !== 0) return;
  core.pod.setHook(exit, () => {
    if (consoleOf(machine.board.system).isSending) return true;
    core.stop({ kind: 'exit', status: core.readRegister('R0') & 0xff }, exit);
    return false;
  });
}

/** Loads the program and leaves the machine at its first instruction, now and after each reset that boots. */
export function boot(machine: Machine, image: Image | undefined, start: 'reset' | 'called'): void {
  machine.entry = image?.entry ?? machine.entry;
  machine.boot = () => {
    setStacks(machine);
    if (image?.blocks) bootFromStream(machine, image);
    else if (image) loadImage(machine, image);
    if (image?.format === 'elf' && !machine.isHosted && machine.environment !== 'operating') endAtExit(machine, image);
    if (start === 'called') startCalled(machine, image);
  };
  machine.boot();
}

/** A boot stream comes from a board with flash, unless it loads something where the flash would be. */
export const needsFlash = (image: Image | undefined, part: Part): boolean =>
  image?.blocks?.every(({ address }) => memoryAt(part, address)?.kind !== 'async') ?? false;
