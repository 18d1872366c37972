/**
 * Runs a machine so that it can be put back to any earlier position. A run follows from a snapshot, the journal and
 * the board's log of inputs; each edit by a debugger is a snapshot of its own, which a replay takes up on its way.
 */
import type { Machine } from '../../chip/machine';
import type { Core } from '../../core/core';
import type { Halt } from '../../core/halt';
import type { Listener } from '../../core/surroundings';
import { PAGE_SIZE } from '../../engine/page-table';
import { InputError } from '../../parts/input-error';
import { type Checkpoint, Checkpoints } from './checkpoints';
import { Journal } from './journal';

/** A step back replays up to this much. Each page to be copied lengthens it, so that copying stays a small share. */
const INTERVAL_MS = 10;
const INTERVAL_MS_FOR_A_PAGE = 0.03;
/** The host's clock is read no more often than this. */
const CYCLES_BETWEEN_LOOKS = 10_000;

function processorMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export class Recorder implements Listener {
  /** While a search moves the machine about, nothing else may change it. */
  isSearching = false;
  /** The latest position that the run has reached. */
  frontier = 0;
  private readonly checkpoints = new Checkpoints();
  private readonly journal: Journal;
  private isMoving = false;
  private needsRestart = true;
  /** Where an edit was made that has no checkpoint yet. */
  private editedAt: number | undefined;
  private nextEdit: Checkpoint | undefined;
  private lookAt = 0;
  private markedAtMs = 0;
  private markedAtProcessorMs = 0;

  constructor(
    readonly machine: Machine,
    /** In bytes. */
    readonly budget: number,
  ) {
    this.journal = new Journal(machine.files, (message) => machine.warn(message));
    machine.files = this.journal;
    machine.listener = this;
    // Otherwise a replay would have peripherals at times when the run had none yet.
    machine.board.system;
  }

  /** The earliest position that is still known. */
  get start(): number {
    this.catchUp();
    return this.checkpoints.first.position;
  }

  get usage(): { bytes: number; checkpoints: number } {
    return { bytes: this.checkpoints.bytes + this.journal.bytes, checkpoints: this.checkpoints.count };
  }

  /** As `Machine.run`. */
  run(cycles: number): Halt | undefined {
    const isDue = this.isDue();
    // A checkpoint must lie right after an instruction, and a run that keeps halting might never end there.
    const halt = this.move(Infinity, () => this.machine.run(isDue ? 1 : cycles));
    if (isDue && !halt) this.mark();
    return halt?.kind === 'asleep' && this.machine.position < this.frontier ? undefined : halt;
  }

  /** As `Machine.step`. */
  step(core: Core): Halt | undefined {
    for (;;) {
      const { position } = this.machine;
      const halt = this.move(Infinity, () => this.machine.step(core));
      if (!halt && this.isDue()) this.mark();
      // A replay stops at each edit and at its end, whether or not the core has had its turn.
      const wasCutShort = halt?.kind === 'asleep' && !core.isAsleep && this.machine.position > position;
      if (!wasCutShort || core.state.awaitsHost) return halt;
    }
  }

  /** As `Machine.advance`, within what is recorded. */
  advance(limit: number, stepped: Core | undefined): Halt | undefined {
    const { machine } = this;
    const { position } = machine;
    const halt = this.move(limit, () => machine.advance(machine.clock + CYCLES_BETWEEN_LOOKS, stepped));
    if (!halt && machine.position > position && this.isDue()) this.mark();
    return halt;
  }

  checkpointAt(position: number): Checkpoint {
    this.catchUp();
    return this.checkpoints.at(position);
  }

  capture(): Checkpoint {
    const { position } = this.machine;
    return { position, end: position, isEdit: false, state: this.machine.save(), journal: this.journal.mark };
  }

  load({ state, journal, end }: Checkpoint): void {
    this.isMoving = true;
    this.machine.restore(state);
    this.isMoving = false;
    this.journal.mark = journal;
    this.nextEdit = this.checkpoints.editAfter(end);
    this.restartInterval();
  }

  /** Makes a checkpoint. Nothing may have happened since the last instruction, not even an alarm that is due. */
  mark(): Checkpoint {
    const latest = this.checkpointAt(this.machine.position);
    const checkpoint = latest.end >= this.machine.position ? latest : this.capture();
    if (checkpoint !== latest) this.keep(checkpoint);
    return checkpoint;
  }

  willEdit(): void {
    if (this.isMoving) return;
    if (this.isSearching)
      throw new InputError('The program is running backwards, and cannot be changed until it stops');
    if (this.needsRestart) this.catchUp();
    this.willLeaveTurn();
  }

  willLeaveTurn(): void {
    if (this.editedAt !== undefined) return;
    const { machine } = this;
    // In the present, inputs that are on their way must stay.
    if (machine.position < this.frontier) machine.board.forgetFuture();
    this.journal.forgetFuture();
    this.checkpoints.forgetFrom(machine.position + 1);
    this.frontier = this.editedAt = machine.position;
    this.nextEdit = undefined;
  }

  restored(): void {
    if (!this.isMoving) this.needsRestart = true;
  }

  /** Records what was done to the machine since it last moved. */
  catchUp(): void {
    const { checkpoints, editedAt, machine } = this;
    if (this.needsRestart) {
      this.needsRestart = false;
      this.editedAt = this.nextEdit = undefined;
      this.frontier = machine.position;
      this.journal.reopen(this.journal.openFiles());
      machine.board.forgetFuture();
      checkpoints.forgetFrom(0);
      this.keep(this.capture());
    } else if (editedAt !== undefined) {
      this.editedAt = undefined;
      const latest = checkpoints.at(editedAt);
      const position = latest.end >= editedAt ? latest.position : editedAt;
      checkpoints.forgetFrom(position);
      this.keep({ ...this.capture(), position, isEdit: true });
    }
  }

  private move(limit: number, action: () => Halt | undefined): Halt | undefined {
    const { machine } = this;
    this.catchUp();
    if (machine.position < this.frontier) machine.barrier = Math.min(limit, this.nextEdit?.position ?? this.frontier);
    this.isMoving = true;
    try {
      return action();
    } finally {
      this.isMoving = false;
      machine.barrier = Infinity;
      if (this.nextEdit && machine.position >= this.nextEdit.position) this.load(this.nextEdit);
      this.frontier = Math.max(this.frontier, machine.position);
    }
  }

  private isDue(): boolean {
    const { position, memory } = this.machine;
    if (position < this.lookAt) return false;
    const interval = INTERVAL_MS + (INTERVAL_MS_FOR_A_PAGE * memory.pages.pendingBytes) / PAGE_SIZE;
    // Time spent stopped is no work to replay. The processor's time says so, but is dearer to read.
    if (performance.now() - this.markedAtMs >= interval) {
      const worked = processorMs() - this.markedAtProcessorMs;
      if (worked >= interval) return true;
      this.markedAtMs = performance.now() - worked;
    }
    this.lookAt = position + CYCLES_BETWEEN_LOOKS;
    return false;
  }

  private restartInterval(): void {
    this.lookAt = this.machine.position + CYCLES_BETWEEN_LOOKS;
    this.markedAtMs = performance.now();
    this.markedAtProcessorMs = processorMs();
  }

  private keep(checkpoint: Checkpoint): void {
    const { checkpoints, journal, budget } = this;
    const { position } = this.machine;
    checkpoints.add(checkpoint);
    // A replay must not lose the ground that it stands on, or is heading for.
    const dropOldest = (): boolean => !this.isSearching && position >= this.frontier && checkpoints.dropOldest();
    while (checkpoints.isCrowded || this.usage.bytes > budget) {
      const isJournalLarge = journal.bytes > budget / 2;
      if (!((isJournalLarge && dropOldest()) || checkpoints.thin(position) || dropOldest())) break;
      journal.forgetBefore(checkpoints.first.journal);
    }
    this.restartInterval();
  }
}
