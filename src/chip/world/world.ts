/** What is wired to the chip's pins. Every read and write names its position, so that a run can be replayed. */

import type { Law } from '../peripherals/companding';
import type { Level } from '../peripherals/wires';

export const DEFAULT_CLOCK_INPUT = 25e6;
export const DEFAULT_PPI_CLOCK = 27e6;
export const DEFAULT_SAMPLE_RATE = 48000;
/** A program that still waits for data this long after its input file ended has finished. */
export const END_OF_INPUT_SECONDS = 0.1;

/** Something that happens to the chip from outside. */
export type Input =
  | { readonly kind: 'uart'; readonly bytes: readonly number[] }
  | { readonly kind: 'pin'; readonly name: string; readonly level: Level }
  /** Latches a core event, as RAISE does. */
  | { readonly kind: 'interrupt'; readonly core: number; readonly level: number };

export interface ScriptedInput {
  readonly seconds: number;
  readonly input: Input;
}

export interface WordFormat {
  readonly bits: number;
  /** Present where words are companded codes. */
  readonly law: Law | undefined;
  readonly channels: number;
}

export interface AudioSource {
  /** Frames a second, if the file says. */
  readonly rate: number | undefined;
  /** The word as it is on the wire. Undefined past the end. */
  word(frame: number, channel: number, format: WordFormat): number | undefined;
}

export interface Sink {
  /** Brings the file up to date. */
  flush(): void;
  /** Keeps only so many frames of sound, or samples of video. */
  cut(count: number): void;
}

export interface AudioSink extends Sink {
  /** The first description counts. */
  describe(format: WordFormat & { readonly rate: number }): void;
  put(frame: number, channel: number, word: number): void;
}

export interface VideoFormat {
  readonly bits: number;
  /** Samples in a line and lines in a frame, as the port is set up. A raw file has no shape of its own. */
  readonly samples: number;
  readonly lines: number;
}

export interface InputFormat extends VideoFormat {
  readonly itu656: boolean;
}

export interface VideoLine {
  readonly samples: ArrayLike<number>;
  readonly endsFrame: boolean;
  /** The rest matter for ITU-R 656, where a line begins with its EAV code. */
  readonly field: 0 | 1;
  readonly blanking: boolean;
  readonly activeStart: number;
}

export interface VideoSource {
  /** Undefined past the end. */
  line(index: number, format: InputFormat): VideoLine | undefined;
}

export interface VideoSink extends Sink {
  /** The first description counts. */
  describe(format: VideoFormat): void;
  put(index: number, sample: number): void;
}

export interface Terminal {
  write(character: number): void;
  /** What has been typed, up to `length` bytes. It never waits. */
  read(length: number): Uint8Array;
  /** Input may come at any time, whatever becomes of the host's own. */
  readonly isRemote?: boolean;
  close?(): void;
}

export interface World {
  /** CLKIN and PPI_CLK, in hertz. */
  readonly clockInput: number;
  readonly ppiClock: number;
  /** The frame rate of a codec whose input file names none. */
  readonly sampleRate: number;
  /** In order of time. */
  readonly script: readonly ScriptedInput[];
  /** On the asynchronous banks. */
  readonly flash?: Uint8Array;
  readonly spiFlash?: Uint8Array;
  /** By port. */
  readonly sports: readonly { readonly input?: AudioSource; readonly output?: AudioSink }[];
  readonly ppis: readonly { readonly input?: VideoSource; readonly output?: VideoSink }[];
  readonly terminal: Terminal;
}
