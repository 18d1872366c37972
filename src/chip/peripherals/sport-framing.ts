/** What a SPORT's registers say about one direction: the shape and the pace of its frames. */

import { range } from '../../parts/builders';
import { fieldOf, isSet } from '../../parts/register';
import { SPORT, SportFormat } from '../../parts/tables/sport';
import { A_LAW, type Law, MU_LAW } from './companding';

// Both directions have their fields at the same places.
const { ITCLK, TDTYPE, ITFS, TFSR, DITFS } = SPORT.TCR1.fields;
const { SLEN, TXSE, TSFSE, TRFST } = SPORT.TCR2.fields;
const { WOFF, WSIZE } = SPORT.MCMC1.fields;
const { MCMEN, MCDTXPE, MCDRXPE } = SPORT.MCMC2.fields;

/** As the registers' names begin. */
export type Direction = 'T' | 'R';

export interface Slot {
  /** When it begins, in slot times from the frame sync. */
  readonly position: number;
  /** Its channel in a file. Undefined for a disabled slot that only pads the DMA buffer. */
  readonly channel: number | undefined;
}

export interface Framing {
  readonly bits: number;
  readonly signExtends: boolean;
  readonly law: Law | undefined;
  /** Words in a slot: 2 with the secondary line. */
  readonly lines: number;
  readonly slots: readonly Slot[];
  /** Slots that carry data. A file has this many channels for each line. */
  readonly channels: number;
  /** Slot times in a frame. */
  readonly positions: number;
  /** In system clocks. Undefined where the device outside sets the pace. */
  readonly ticks: { readonly slot: number; readonly frame: number } | undefined;
  /** No frame begins until there is a word to send. */
  readonly waitsForData: boolean;
  readonly multichannel: boolean;
}

function windowSlots(registers: Record<string, number>, direction: Direction, byDma: boolean): Slot[] {
  const padded = byDma && !isSet(registers.MCMC2, direction === 'T' ? MCDTXPE : MCDRXPE);
  let channels = 0;
  return range(8 * (fieldOf(registers.MCMC1, WSIZE) + 1)).flatMap((index) => {
    const enabled = ((registers[`M${direction}CS${index >> 5}`] >>> (index & 31)) & 1) === 1;
    const slot = { position: fieldOf(registers.MCMC1, WOFF) + index, channel: enabled ? channels++ : undefined };
    return enabled || padded ? [slot] : [];
  });
}

export function framingOf(registers: Record<string, number>, direction: Direction, byDma: boolean): Framing {
  const [first, second] = [registers[`${direction}CR1`], registers[`${direction}CR2`]];
  const multichannel = isSet(registers.MCMC2, MCMEN);
  const bits = fieldOf(second, SLEN) + 1;
  const format = fieldOf(first, TDTYPE);
  const stereo = !multichannel && isSet(second, TSFSE);
  const plainSlots = range(stereo ? 2 : 1).map((position) => ({
    position,
    channel: stereo ? position ^ fieldOf(second, TRFST) : 0,
  }));
  const slots = multichannel ? windowSlots(registers, direction, byDma) : plainSlots;
  const positions = multichannel
    ? fieldOf(registers.MCMC1, WOFF) + 8 * (fieldOf(registers.MCMC1, WSIZE) + 1)
    : slots.length;

  // In multichannel mode the receiver's clock and frame sync serve both directions.
  const pacer = multichannel ? 'R' : direction;
  const pace = registers[`${pacer}CR1`];
  const framed = multichannel || isSet(pace, TFSR);
  const bitTicks = 2 * (registers[`${pacer}CLKDIV`] + 1);
  const syncBits = framed ? registers[`${pacer}FSDIV`] + 1 : 1;
  // A frame sync that comes while data still moves is ignored.
  const untilSync = (busyBits: number): number => Math.ceil(busyBits / syncBits) * syncBits * bitTicks;
  const slot = multichannel ? bits * bitTicks : untilSync(bits);
  const frame = multichannel ? untilSync(positions * bits) : positions * slot;

  return {
    bits,
    signExtends: format === SportFormat.SignExtend,
    law: format === SportFormat.MuLaw ? MU_LAW : format === SportFormat.ALaw ? A_LAW : undefined,
    lines: isSet(second, TXSE) ? 2 : 1,
    slots,
    channels: slots.filter(({ channel }) => channel !== undefined).length,
    positions,
    ticks: isSet(pace, ITCLK) && (!framed || isSet(pace, ITFS)) ? { slot, frame } : undefined,
    waitsForData: direction === 'T' && !multichannel && isSet(first, ITFS) && !isSet(first, DITFS),
    multichannel,
  };
}
