/** A whole machine to the content of a snapshot file, and back. */
import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import type { Machine, MachineSnapshot } from '../../chip/machine';
import type { SystemState } from '../../chip/peripherals/system';
import type { Memory } from '../../core/memory/memory';
import { copyOfPages, type MemoryCopy, pagesOf } from '../../core/memory/page-store';
import { PAGE_SIZE } from '../../engine/page-table';
import type { Image } from '../../image/image';
import { hex } from '../../parts/hex';
import { InputError } from '../../parts/input-error';
import { damaged, fromJson, toJson } from './plain-data';
import { coreStateFrom, describeCore, finishCore } from './snapshot-core';
import type { Snapshot, SnapshotText } from './snapshot-schema';
import { describeSystem, systemStateFrom } from './snapshot-system';

/** An alarm waits for the end of an instruction or a turn, but never this long. */
const MOST_CYCLES_OVERDUE = 1 << 20;

const sha256 = (pieces: readonly (Uint8Array | string)[]): string =>
  pieces.reduce((hash, piece) => hash.update(piece), createHash('sha256')).digest('hex');

const digestOf = ({ segments }: Image): string => sha256(segments.flatMap(({ address, data }) => [hex(address), data]));

/** A file is named by its digest, since it may lie elsewhere for a colleague. */
function optionsOf({ part, timing, environment, options, board: { world } }: Machine): SnapshotText['options'] {
  const file = (content: Uint8Array | string | undefined): string =>
    content === undefined ? 'none' : `a file with the digest ${sha256([content]).slice(0, 12)}`;
  return {
    model: part.name,
    sdram: (part.memories.find(({ kind }) => kind === 'sdram')?.size ?? 0) >> 20,
    timing,
    environment,
    start: options.start ?? 'reset',
    clockInput: world.clockInput,
    ppiClock: world.ppiClock,
    sampleRate: world.sampleRate,
    flash: world.flash ? 'a file' : 'none',
    spiFlash: file(world.spiFlash),
    script: world.script.length > 0 ? `a file of ${world.script.length} events` : 'none',
  };
}

function describeMemory({ banks }: Memory, copy: MemoryCopy): { spans: SnapshotText['memory']; bytes: Uint8Array } {
  const zeros = Buffer.alloc(PAGE_SIZE);
  const pages = [...pagesOf(copy)].filter(([, bytes]) => !zeros.equals(bytes)).sort(([a], [b]) => a - b);
  const spans: SnapshotText['memory'] = [];
  const pieces: Uint8Array[] = [];
  for (const bank of banks) {
    for (const [offset, bytes] of pages.filter(([each]) => each >= bank.offset && each < bank.offset + bank.size)) {
      const address = bank.start + offset - bank.offset;
      const piece = bytes.subarray(0, bank.offset + bank.size - offset);
      const last = spans.at(-1);
      if (last && last.address + last.length === address) last.length += piece.length;
      else spans.push({ address, length: piece.length });
      pieces.push(piece);
    }
  }
  return { spans, bytes: Buffer.concat(pieces) };
}

function memoryFrom({ text, memory: bytes }: Snapshot, memory: Memory): MemoryCopy {
  if (text.memory.reduce((sum, { length }) => sum + length, 0) !== bytes.length)
    throw damaged('its memory is not of the stated length');
  const pages = new Map<number, Uint8Array>();
  let taken = 0;
  for (const span of text.memory) {
    const end = span.address + span.length;
    for (let { address } = span; address < end; ) {
      const bank = memory.bankAt(address);
      if (!bank) throw damaged(`the part has no memory at ${hex(address)}`);
      const offset = bank.offset + address - bank.start;
      const within = offset % PAGE_SIZE;
      const length = Math.min(PAGE_SIZE - within, end - address, bank.start + bank.size - address);
      const page = pages.get(offset - within) ?? new Uint8Array(PAGE_SIZE);
      page.set(bytes.subarray(taken, taken + length), within);
      pages.set(offset - within, page);
      address += length;
      taken += length;
    }
  }
  return copyOfPages(pages);
}

export function describeMachine(machine: Machine, image: Image | undefined): Snapshot {
  const { system } = machine.board;
  const { memory, cores, alarms, board, bootBlock } = machine.save();
  const { spans, bytes } = describeMemory(machine.memory, memory);
  const text: SnapshotText = {
    options: optionsOf(machine),
    program: image && { name: basename(image.path), sha256: digestOf(image) },
    memory: spans,
    cores: machine.cores.map((core) => describeCore(core, cores[core.index])),
    ...describeSystem(system, board.system as SystemState, alarms),
    flash: toJson(board.flash),
    bootBlock,
    openFiles: [...machine.files.openFiles()],
  };
  return { text, memory: bytes };
}

function checkOptions({ options }: SnapshotText, machine: Machine): void {
  const differences = Object.entries(optionsOf(machine))
    .filter(([name, value]) => (options[name] ?? value) !== value)
    .map(([name, value]) => `"${name}" was ${options[name]}, and is now ${value}`);
  if (differences.length > 0)
    throw new InputError(`the snapshot needs the options that it was saved with: ${differences.join('; ')}`);
}

function stateFrom(snapshot: Snapshot, machine: Machine): MachineSnapshot {
  const { text } = snapshot;
  const { board, start = machine.save() } = machine;
  if (text.cores.length !== machine.cores.length) throw damaged(`it has ${text.cores.length} cores`);
  const { system, alarms } = systemStateFrom(text, board.system, board.atPowerUp as SystemState);
  const clock = Math.min(...text.cores.map((core) => core.clock));
  if (Object.values(alarms).some((cycle) => cycle < clock - MOST_CYCLES_OVERDUE)) throw damaged('an event is overdue');
  return {
    memory: memoryFrom(snapshot, machine.memory),
    cores: text.cores.map((core, index) => coreStateFrom(core, start.cores[index], `cores.${index}.units`)),
    alarms,
    board: { system, flash: fromJson(text.flash, start.board.flash, 'flash') },
    bootBlock: text.bootBlock,
  };
}

/** Throws InputError, and then leaves the machine as it was. */
export function restoreMachine(snapshot: Snapshot, machine: Machine, image: Image | undefined): void {
  const { text } = snapshot;
  checkOptions(text, machine);
  const state = stateFrom(snapshot, machine);
  const before = machine.save();
  try {
    machine.restore(state);
  } catch {
    machine.restore(before);
    throw damaged('its units contradict one another');
  }
  machine.board.forgetFuture();
  machine.files.reopen(text.openFiles);
  for (const core of machine.cores) finishCore(core, text.cores[core.index]);
  if (machine.memory.spy) {
    machine.memory.setSpy(undefined);
    machine.host.warn('A snapshot does not say what was ever written, so the check of unwritten memory is now off');
  }
  if (text.program && text.program.sha256 !== (image && digestOf(image))) {
    machine.host.warn(
      `The snapshot was saved from ${image ? 'another program or build' : 'a program'}, ${JSON.stringify(text.program.name)}. It holds its own code, but symbols, lines and a reset come from the program that is launched`,
    );
  }
}
