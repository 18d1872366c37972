import { posix } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { wordsForPlace } from '../debug/explain';
import { type Host, launchImage, readProgram } from '../debug/launch';
import type { LaunchOptions } from '../debug/options';
import { Session } from '../debug/session';
import type { Motion, Stop } from '../debug/stop';
import type { Image } from '../image/image';
import { InputError } from '../parts/input-error';
import { BoundedTarget } from './bounded-target';

export const DEFAULT_BUDGET = 100_000_000;
const MOST_FRAMES = 20;
/** A program that prints without end keeps only this much. */
const MOST_OUTPUT = 1 << 24;

class Console implements Host {
  text = '';
  /** How much was dropped from the front of `text`. */
  dropped = 0;
  readonly warnings: string[] = [];
  private readonly decoder = new StringDecoder();

  output(_stream: string, bytes: Uint8Array): void {
    this.text += this.decoder.write(Buffer.from(bytes));
    if (this.text.length <= MOST_OUTPUT) return;
    this.dropped += this.text.length - MOST_OUTPUT / 2;
    this.text = this.text.slice(-MOST_OUTPUT / 2);
  }

  warn(message: string): void {
    this.warnings.push(message);
  }
}

/** A session for a test: what the API and the runner of `test_*` functions share. */
export class Harness {
  private constructor(
    readonly session: Session,
    readonly target: BoundedTarget,
    readonly console: Console,
  ) {}

  /** `program` is an image that has been read, or the text of an assembly source. */
  static async start(options: LaunchOptions, program?: Image | string): Promise<Harness> {
    const console = new Console();
    const image = typeof program === 'object' ? program : await readProgram(options, console, program);
    const { machine, analysis } = await launchImage(options, image, console);
    const target = new BoundedTarget(machine, undefined, 0, analysis);
    const session = new Session(target, image, options.breakpoints);
    session.on('notice', (text) => console.warn(text));
    return new Harness(session, target, console);
  }

  /** A stop with the reason `pause` means that the wait has run out, or that `isDone`. */
  async resume(motion: Motion, budget: number, isDone?: () => boolean): Promise<Stop> {
    if (typeof budget !== 'number' || !(budget >= 0))
      throw new InputError(`A budget is a number of cycles, not ${budget}`);
    const { target } = this;
    Object.assign(target, { deadline: target.machine.clock + budget, isDone, isAsleep: false });
    const stop = await this.session.resume(motion);
    target.machine.board.flush();
    if (stop.reason !== 'pause') return stop;
    const title = isDone?.()
      ? 'The output came'
      : target.isAsleep
        ? 'Nothing can wake the idle core'
        : `The budget of ${budget} cycles ran out`;
    return { ...stop, ...wordsForPlace(title, target.cores[0], this.session.places) };
  }

  /** One line a frame, innermost first. */
  stackOf({ core, reason, hiddenFrames }: Stop): string[] {
    const lines: string[] = [];
    if (reason === 'exit') return lines;
    for (const { name, file, line, pc } of this.session.source.frames(this.target.cores[core], hiddenFrames)) {
      const place = file ? `${posix.basename(file)}:${line}` : `0x${pc.toString(16)}`;
      if (lines.push(`  in ${name} (${place})`) === MOST_FRAMES) break;
    }
    return lines;
  }
}
