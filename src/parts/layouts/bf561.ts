/** The peripherals of the BF561. */

import { range } from '../builders';
import type { PeripheralBlock } from '../part';
import { dmaChannels, dmaRequest, dmaTraffic, memoryDma } from '../tables/dma';
import { ebiu } from '../tables/ebiu';
import { flags } from '../tables/flags';
import { power } from '../tables/power';
import { ppi } from '../tables/ppi';
import { dualResetControl } from '../tables/reset';
import { type SicLayout, sic } from '../tables/sic';
import { SPI_PINS, spi } from '../tables/spi';
import { sport } from '../tables/sport';
import { timers } from '../tables/timers';
import { uart } from '../tables/uart';
import { watchdog } from '../tables/watchdog';

const DMA1 = { controller: 0, error: 1, busBytes: 4 };
const DMA2 = { controller: 1, error: 2, busBytes: 4 };
const IMDMA = { controller: 2, error: 3, busBytes: 4 };

const source = (name: string, description: string) => [`${name}_IRQ`, description] as const;
const reserved = (number: number) => source(`RESERVED${number}`, 'Reserved');

const sources = (): SicLayout['sources'] => [
  source('PLL_WAKEUP', 'PLL wake-up'),
  ...['DMA1', 'DMA2', 'IMDMA', 'PPI0', 'PPI1', 'SPORT0', 'SPORT1', 'SPI', 'UART'].map((name) =>
    source(`${name}_ERR`, `${name} error`),
  ),
  reserved(10),
  ...['DMA1', 'DMA2'].flatMap((name) =>
    range(12).map((channel) => source(`${name}_${channel}`, `${name} channel ${channel}`)),
  ),
  ...range(12).map((timer) => source(`TIMER${timer}`, `Timer ${timer}`)),
  ...range(3).flatMap((group) =>
    ['A', 'B'].map((line) =>
      source(`FIO${group}_${line}`, `Flags ${16 * group} to ${16 * group + 15}, interrupt ${line}`),
    ),
  ),
  ...['MDMA1', 'MDMA2', 'IMDMA'].flatMap((name) =>
    range(2).map((stream) => source(`${name}_${stream}`, `${name} stream ${stream}`)),
  ),
  source('WDOG', "This core's watchdog"),
  reserved(60),
  reserved(61),
  ...range(2).map((line) => source(`SUPP${line}`, `Supplemental interrupt ${line}`)),
];

function ownedBy(core: number): PeripheralBlock[] {
  const [letter, base] = ['AB'[core], 0x1000 * core];
  return [
    sic({
      name: `SIC${letter}`,
      offset: base + 0x100,
      core,
      sources: sources(),
      mask: 0x0c,
      status: 0x14,
      wakeup: 0x1c,
      assignment: 0x24,
      assignments: [0x00000000, 0x11111000, 0x21111111, 0x22222222, 0x33333222, 0x43333333, 0x21144444, 0x00006552],
    }),
    watchdog({ name: `WDOG${letter}`, offset: base + 0x200, interrupts: { expired: 59 }, wiring: { core } }),
  ];
}

export function bf561Peripherals(): PeripheralBlock[] {
  const serial = (pmap: number): number => dmaRequest(DMA2.controller, pmap);
  const twelveFrom = (first: number): number[] => range(12).map((channel) => first + channel);
  return [
    power(0x27bb, 5),
    dualResetControl(),
    ...range(2).flatMap(ownedBy),
    uart({
      name: 'UART',
      offset: 0x400,
      interrupts: { error: 9 },
      wiring: { port: 0, receive: serial(5), transmit: serial(6) },
    }),
    spi({ name: 'SPI', offset: 0x500, interrupts: { error: 8 }, wiring: { ...SPI_PINS, port: 0, data: serial(4) } }),
    timers({ name: 'TMRS8', offset: 0x600, first: 0, count: 8, firstInterrupt: 35, statusWidth: 32, clockPin: 15 }),
    timers({ name: 'TMRS4', offset: 0x1600, first: 8, count: 4, firstInterrupt: 43, statusWidth: 32, clockPin: 15 }),
    ...[0x700, 0x1500, 0x1700].map((offset, group) =>
      flags({
        name: `FIO${group}`,
        offset,
        interrupts: { a: 47 + 2 * group, b: 48 + 2 * group },
        wiring: { firstPin: 16 * group },
      }),
    ),
    sport(0, 6, serial(0)),
    sport(1, 7, serial(2)),
    ebiu(true),
    ...range(2).map((port) =>
      ppi(
        {
          name: `PPI${port}`,
          offset: 0x1000 + 0x300 * port,
          interrupts: { error: 4 + port },
          wiring: { port, data: dmaRequest(DMA1.controller, port), lineTimer: 8 + 2 * port, readClears: 1 },
        },
        true,
      ),
    ),
    dmaTraffic('DMA1', 0x1b00),
    ...dmaChannels({
      ...DMA1,
      prefix: 'DMA1_',
      offset: 0x1c00,
      interrupts: twelveFrom(11),
      peripherals: ['PPI0', 'PPI1'],
    }),
    ...memoryDma('MDMA1', 0x1f00, DMA1, 53),
    dmaTraffic('DMA2', 0xb00),
    ...dmaChannels({
      ...DMA2,
      prefix: 'DMA2_',
      offset: 0xc00,
      interrupts: twelveFrom(23),
      peripherals: ['SPORT0RX', 'SPORT0TX', 'SPORT1RX', 'SPORT1TX', 'SPI', 'UARTRX', 'UARTTX'],
    }),
    ...memoryDma('MDMA2', 0xf00, DMA2, 55),
    ...memoryDma('IMDMA', 0x1800, IMDMA, 57, true),
  ];
}
