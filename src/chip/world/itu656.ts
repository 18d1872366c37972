/** ITU-R BT.656 streams, as lines that each begin with their EAV code. */

import type { VideoLine } from './world';

const [BLANK_CHROMA, BLANK_LUMA] = [0x80, 0x10];
const CODE_LENGTH = 4;

function code(field: number, blanking: number, ending: number): number[] {
  const protection =
    ((blanking ^ ending) << 3) | ((field ^ ending) << 2) | ((field ^ blanking) << 1) | (field ^ blanking ^ ending);
  return [0xff, 0, 0, 0x80 | (field << 6) | (blanking << 5) | (ending << 4) | protection];
}

const blank = (samples: number): number[] =>
  Array.from({ length: samples }, (_, index) => (index & 1 ? BLANK_LUMA : BLANK_CHROMA));

/** A picture is sent in a 525-line frame if it fits, else in a 625-line one, else with as much blanking as that has. */
export const linesInFrame = (height: number): number => (height <= 507 ? 525 : Math.max(625, height + 49));

/** Line `index` of a frame. Field 1 carries the even rows. `rowAt` gives a row as Cb Y Cr Y. */
export function frameLine(index: number, width: number, height: number, rowAt: (row: number) => number[]): VideoLine {
  const total = linesInFrame(height);
  const firstField = Math.floor(total / 2);
  const field = index < firstField ? 0 : 1;
  // Each field's blanking comes before its rows.
  const row = 2 * (index - (field ? total : firstField) + Math.ceil((height - field) / 2)) + field;
  const blanking = row < 0;
  const gap = blank(total === 525 ? 268 : 280);
  const samples = [...code(field, +blanking, 1), ...gap, ...code(field, +blanking, 0)].concat(
    blanking ? blank(2 * width) : rowAt(row),
  );
  return { samples, field, blanking, activeStart: gap.length + 2 * CODE_LENGTH, endsFrame: index === total - 1 };
}

/** The lines of a recorded stream, from the start of its first field 1. `shift` brings a sample down to 8 bits. */
export function linesOfStream(stream: Uint8Array | Uint16Array, shift: number): VideoLine[] {
  const codes: { at: number; flags: number }[] = [];
  for (let at = 0; at + CODE_LENGTH <= stream.length; at++) {
    if (stream[at] >> shift === 0xff && stream[at + 1] === 0 && stream[at + 2] === 0)
      codes.push({ at, flags: stream[at + 3] >> shift });
  }
  const starts = codes.flatMap((each, index) => (each.flags & 0x10 ? [{ ...each, active: codes[index + 1]?.at }] : []));
  const lines = starts.map(({ at, flags, active }, index): VideoLine => {
    const next = starts[index + 1];
    const samples = stream.subarray(at, next?.at);
    const field = flags & 0x40 ? 1 : 0;
    const activeStart = Math.min(samples.length, (active ?? Infinity) - at + CODE_LENGTH);
    return {
      samples,
      field,
      blanking: (flags & 0x20) !== 0,
      activeStart,
      endsFrame: !next || (field === 1 && !(next.flags & 0x40)),
    };
  });
  const first = lines.findIndex(({ field }) => field === 0);
  return first < 0 ? [] : lines.slice(first);
}
