import { bit, bits, EITHER_WIDTH, half, READ_ONLY, range, status, sticky, word } from '../builders';
import type { Constants, PeripheralBlock } from '../part';
import { choices, counted, merged, place } from './place';

export const Flow = { Stop: 0, Autobuffer: 1, Array: 4, SmallList: 6, LargeList: 7 } as const;

export const DMA_CHANNEL = {
  NEXT_DESC_PTR: word(0x00, 'The next descriptor', {}, EITHER_WIDTH),
  START_ADDR: word(0x04, 'Start of the buffer', {}, EITHER_WIDTH),
  CONFIG: half(0x08, 'DMA configuration; a write starts the channel', {
    DMAEN: bit(0, 'The channel is on'),
    WNR: bit(1, 'Direction', { 0: 'reads memory', 1: 'writes memory' }),
    WDSIZE: bits(3, 2, 'Element size', { 0: '8 bits', 1: '16 bits', 2: '32 bits', 3: 'reserved' }),
    DMA2D: bit(4, 'Two-dimensional'),
    RESTART: bit(5, 'Empties the FIFO before starting'),
    DI_SEL: bit(6, 'Interrupts after', { 0: 'the whole buffer', 1: 'each row' }),
    DI_EN: bit(7, 'Interrupts when done'),
    NDSIZE: bits(11, 8, '16-bit words in the next descriptor'),
    FLOW: bits(14, 12, 'What follows', {
      0: 'stop',
      1: 'autobuffer',
      4: 'descriptor array',
      6: 'small list',
      7: 'large list',
    }),
  }),
  X_COUNT: half(0x10, 'Elements in a row; 0 is 65536', {}, { reset: 1 }),
  X_MODIFY: half(0x14, 'Signed step between elements, in bytes', {}, { reset: 2 }),
  Y_COUNT: half(0x18, 'Rows', {}, { reset: 1 }),
  Y_MODIFY: half(0x1c, 'Signed step from the last element of a row to the next row', {}, { reset: 2 }),
  CURR_DESC_PTR: word(0x20, 'The next descriptor word to be read', {}, EITHER_WIDTH),
  CURR_ADDR: word(0x24, 'The next element', {}, EITHER_WIDTH),
  IRQ_STATUS: half(0x28, 'DMA status', {
    DMA_DONE: sticky(0, 'A buffer or row is done'),
    DMA_ERR: sticky(1, 'An error stopped the channel'),
    DFETCH: status(2, 'Reading a descriptor'),
    DMA_RUN: status(3, 'Running'),
  }),
  PERIPHERAL_MAP: half(0x2c, 'What the channel serves', {
    CTYPE: status(6, 'Kind', { 0: 'peripheral', 1: 'memory' }),
    PMAP: bits(15, 12, 'Peripheral'),
  }),
  CURR_X_COUNT: half(0x30, 'Elements left in the row'),
  CURR_Y_COUNT: half(0x38, 'Rows left'),
};

const CHANNEL_SPACING = 0x40;

/** A peripheral's DMA request line: its PMAP value on one of the part's controllers. */
export const dmaRequest = (controller: number, pmap: number): number => 16 * controller + pmap;

export interface DmaController {
  /** Its number among the part's controllers. */
  readonly controller: number;
  readonly error: number;
  /** The width of its buses. */
  readonly busBytes: number;
}

interface ChannelLayout extends DmaController {
  /** A channel's name is this and its number. */
  readonly prefix: string;
  readonly offset: number;
  /** One for each channel. */
  readonly interrupts: readonly number[];
  /** By PMAP value. */
  readonly peripherals: readonly string[];
}

function constants(peripherals: readonly string[]): Constants {
  const { WDSIZE, NDSIZE, FLOW } = DMA_CHANNEL.CONFIG.fields;
  return {
    ...choices(WDSIZE, { WDSIZE_8: 0, WDSIZE_16: 1, WDSIZE_32: 2 }),
    ...counted(NDSIZE, 'NDSIZE_', 0, 9),
    ...choices(FLOW, {
      FLOW_STOP: Flow.Stop,
      FLOW_AUTO: Flow.Autobuffer,
      FLOW_ARRAY: Flow.Array,
      FLOW_SMALL: Flow.SmallList,
      FLOW_LARGE: Flow.LargeList,
    }),
    ...choices(
      DMA_CHANNEL.PERIPHERAL_MAP.fields.PMAP,
      merged(peripherals.length, (pmap) => ({ [`PMAP_${peripherals[pmap]}`]: pmap })),
    ),
  };
}

export function dmaChannels({
  prefix,
  offset,
  controller,
  error,
  interrupts,
  peripherals,
}: ChannelLayout): PeripheralBlock[] {
  const { fields } = DMA_CHANNEL.PERIPHERAL_MAP;
  const PMAP = { ...fields.PMAP, values: { ...peripherals } };
  return interrupts.map((data, channel) => {
    const PERIPHERAL_MAP = { ...DMA_CHANNEL.PERIPHERAL_MAP, reset: channel << PMAP.low, fields: { ...fields, PMAP } };
    const at = {
      name: `${prefix}${channel}`,
      offset: offset + CHANNEL_SPACING * channel,
      interrupts: { data, error },
      wiring: { controller },
    };
    return place(
      'dma-channel',
      'Peripheral DMA channel',
      { ...DMA_CHANNEL, PERIPHERAL_MAP },
      at,
      channel ? undefined : () => constants(peripherals),
    );
  });
}

/**
 * Two streams, each a destination channel and then its source. The second stream's interrupt follows the first's.
 * An `internal` controller runs at the core clock, and reaches only L1 and L2.
 */
export function memoryDma(
  prefix: string,
  offset: number,
  { controller, error, busBytes }: DmaController,
  firstInterrupt: number,
  internal = false,
): PeripheralBlock[] {
  const { PERIPHERAL_MAP, ...common } = DMA_CHANNEL;
  const table = internal ? common : { ...common, PERIPHERAL_MAP: { ...PERIPHERAL_MAP, ...READ_ONLY, reset: 0x40 } };
  return range(4).map((channel) => {
    const [stream, source] = [channel >> 1, channel & 1];
    return place(source ? 'dma-source' : 'dma-destination', `Memory DMA ${source ? 'source' : 'destination'}`, table, {
      name: `${prefix}_${source ? 'S' : 'D'}${stream}`,
      offset: offset + CHANNEL_SPACING * channel,
      interrupts: { data: firstInterrupt + stream, error },
      wiring: { stream: 2 * controller + stream, busBytes, internal: Number(internal) },
    });
  });
}

const TRAFFIC = {
  TC_PER: half(0x0c, 'How long DMA keeps to one direction on each bus'),
  TC_CNT: half(0x10, 'What is left of those periods', {}, READ_ONLY),
};

export const dmaTraffic = (name: string, offset: number): PeripheralBlock =>
  place('dma-traffic', 'DMA traffic control', TRAFFIC, { name, offset }, () => ({
    [`${name}_TCPER`]: `${name}_TC_PER`,
    [`${name}_TCCNT`]: `${name}_TC_CNT`,
  }));
