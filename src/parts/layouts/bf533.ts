/** The peripherals of the BF531, BF532 and BF533. */

import { range } from '../builders';
import type { PeripheralBlock } from '../part';
import { dmaChannels, dmaTraffic, memoryDma } from '../tables/dma';
import { ebiu } from '../tables/ebiu';
import { flags } from '../tables/flags';
import { power } from '../tables/power';
import { ppi } from '../tables/ppi';
import { resetControl } from '../tables/reset';
import { rtc } from '../tables/rtc';
import { SINGLE_CORE_SIC, sic } from '../tables/sic';
import { SPI_PINS, spi } from '../tables/spi';
import { sport } from '../tables/sport';
import { timers } from '../tables/timers';
import { uart } from '../tables/uart';
import { watchdog } from '../tables/watchdog';

const DMA_PERIPHERALS = ['PPI', 'SPORT0RX', 'SPORT0TX', 'SPORT1RX', 'SPORT1TX', 'SPI', 'UARTRX', 'UARTTX'];

export function bf533Peripherals(): PeripheralBlock[] {
  const dma = { controller: 0, error: 1, busBytes: 2 };
  return [
    power(0x27a5, 5),
    resetControl(0x100, 1, { BMODE_BYPASS: 0, BMODE_FLASH: 1, BMODE_SPIHOST: 2, BMODE_SPIMEM: 3 }),
    sic({
      ...SINGLE_CORE_SIC,
      assignments: [0x10000000, 0x33322221, 0x66655444],
      sources: [
        ['PLL_WAKEUP_IRQ', 'PLL wake-up'],
        ...['DMA', 'PPI', 'SPORT0', 'SPORT1', 'SPI', 'UART'].map(
          (name) => [`${name}_ERR_IRQ`, `${name} error`] as const,
        ),
        ['RTC_IRQ', 'Real-time clock'],
        ...DMA_PERIPHERALS.map((name, channel) => [`DMA${channel}_IRQ`, `DMA channel ${channel} (${name})`] as const),
        ...range(3).map((timer) => [`TIMER${timer}_IRQ`, `Timer ${timer}`] as const),
        ['PFA_IRQ', 'Flag interrupt A'],
        ['PFB_IRQ', 'Flag interrupt B'],
        ['MDMA0_IRQ', 'Memory DMA stream 0'],
        ['MDMA1_IRQ', 'Memory DMA stream 1'],
        ['WDOG_IRQ', 'Watchdog'],
      ],
    }),
    watchdog({ name: 'WDOG', offset: 0x200, interrupts: { expired: 23 } }),
    rtc(0x300, 7),
    uart({ name: 'UART', offset: 0x400, interrupts: { error: 6 }, wiring: { port: 0, receive: 6, transmit: 7 } }),
    spi({ name: 'SPI', offset: 0x500, interrupts: { error: 5 }, wiring: { ...SPI_PINS, port: 0, data: 5 } }),
    timers({ name: 'TIMER', offset: 0x600, first: 0, count: 3, firstInterrupt: 16, statusWidth: 16, clockPin: 1 }),
    flags({ name: 'FIO', offset: 0x700, interrupts: { a: 19, b: 20 } }),
    sport(0, 3, 1),
    sport(1, 4, 3),
    ebiu(),
    dmaTraffic('DMA', 0xb00),
    ...dmaChannels({
      ...dma,
      prefix: 'DMA',
      offset: 0xc00,
      interrupts: range(8).map((channel) => 8 + channel),
      peripherals: DMA_PERIPHERALS,
    }),
    ...memoryDma('MDMA', 0xe00, dma, 21),
    ppi({
      name: 'PPI',
      offset: 0x1000,
      interrupts: { error: 2 },
      wiring: { port: 0, data: 0, lineTimer: 1, readClears: 1 },
    }),
  ];
}
