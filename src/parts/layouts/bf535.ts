/**
 * The peripherals of the BF535. Those that its header shows to have the later parts' registers use their models.
 * The others are known by name alone.
 */

import { half, range, word } from '../builders';
import type { PeripheralBlock } from '../part';
import { WIDE_EBIU } from '../tables/ebiu';
import { flags } from '../tables/flags';
import { merged, place, type Table, unprefixed } from '../tables/place';
import { POWER } from '../tables/power';
import { resetControl } from '../tables/reset';
import { rtc } from '../tables/rtc';
import { sic } from '../tables/sic';
import { SPI, SPI_PINS, spi } from '../tables/spi';
import { UART, uart } from '../tables/uart';
import { listed, unmodelled } from '../tables/unmodelled';
import { watchdog } from '../tables/watchdog';

/** Its 16-bit registers lie side by side, where the later parts leave a gap after each. */
const packed = (table: Table): Table =>
  Object.fromEntries(Object.entries(table).map(([key, shape]) => [key, { ...shape, address: shape.address / 2 }]));

const named = (name: string, description: string, offset: number, names: string, suffix = ''): PeripheralBlock =>
  unmodelled(description, listed(description, 16, 0, 2, names), {
    name: name + suffix,
    offset,
    nameOf: (key) => `${name}_${key}${suffix}`,
  });

const dmaNames = (config: string, status: string): string =>
  `CURR_PTR ${config} START_ADDR_HI START_ADDR_LO COUNT NEXT_DESCR DESCR_RDY ${status}`;

const dmaPair = (name: string, offset: number, config: string): PeripheralBlock[] =>
  ['_RX', '_TX'].map((suffix, side) =>
    named(name, `DMA of ${name}`, offset + 0x200 + 0x100 * side, dmaNames(config, 'IRQSTAT'), suffix),
  );

function serialPorts(port: number): PeripheralBlock[] {
  const { GCTL: _absent, ...uartTable } = UART;
  const [uartAt, sportAt, spiAt] = [0x1800, 0x2800, 0x3000].map((first) => first + 0x400 * port);
  const channels = ['MTCS', 'MRCS'].flatMap((name) => range(8).map((group) => name + group)).join(' ');
  const spiName = `SPI${port}`;
  return [
    uart(
      {
        name: `UART${port}`,
        offset: uartAt,
        interrupts: { receive: 10 + 2 * port, transmit: 11 + 2 * port, error: 10 + 2 * port },
        wiring: { port },
      },
      packed(uartTable),
    ),
    ...dmaPair(`UART${port}`, uartAt, 'CONFIG'),
    spi(
      {
        name: spiName,
        offset: spiAt,
        nameOf: (key) => `${spiName}_${key === 'STAT' ? 'ST' : key}`,
        interrupts: { data: 8 + port, error: 8 + port },
        wiring: { ...SPI_PINS, port, selectInput: port },
      },
      packed(SPI),
    ),
    { ...named(spiName, `DMA of ${spiName}`, spiAt + 0x200, dmaNames('CONFIG', 'DMA_INT')), name: `${spiName}_DMA` },
    named(
      `SPORT${port}`,
      'Synchronous serial port',
      sportAt,
      `TX_CONFIG RX_CONFIG TX RX TSCLKDIV RSCLKDIV TFSDIV RFSDIV STAT ${channels} MCMC1 MCMC2`,
    ),
    ...dmaPair(`SPORT${port}`, sportAt, 'CONFIG_DMA'),
  ];
}

function others(): PeripheralBlock[] {
  const { DF, PLL_OFF, STOPCK, PDWN, BYPASS } = POWER.PLL_CTL.fields;
  const { AMBCTL0, AMBCTL1 } = WIDE_EBIU;
  const [usb, pci, bus] = ['USB device', 'PCI bridge', 'External bus interface'];
  return [
    unmodelled(
      'Clocks and power modes',
      {
        PLL_CTL: word(0, 'PLL control', { DF, PLL_OFF, STOPCK, PDWN, BYPASS }),
        ...listed('Clocks and power modes', 16, 4, 2, 'PLL_STAT PLL_LOCKCNT PLL_IOCK'),
      },
      { name: 'PLL', offset: 0x400, nameOf: unprefixed },
    ),
    ...range(3).map((timer) =>
      named(
        `TIMER${timer}`,
        'General-purpose timer',
        0x2000 + 0x10 * timer,
        'STATUS CONFIG COUNTER_LO COUNTER_HI PERIOD_LO PERIOD_HI WIDTH_LO WIDTH_HI',
      ),
    ),
    ...['MDD', 'MDS'].map((name, side) =>
      named(name, 'Memory DMA', 0x3800 + 0x100 * side, 'DCP DCFG DSAH DSAL DCT DND DDR DI'),
    ),
    place(
      'unmodelled',
      bus,
      {
        AMGCTL: half(0, bus),
        AMBCTL0,
        AMBCTL1,
        ...listed(bus, 32, 0x1000, 4, 'SDGCTL SDBCTL'),
        ...listed(bus, 16, 0x100a, 4, 'SDRRC SDSTAT'),
      },
      { name: 'EBIU', offset: 0x3c00 },
    ),
    unmodelled(
      pci,
      { CTL: half(0, pci), ...listed(pci, 32, 4, 4, 'STAT ICTL MBAP IBAP CBAP TMBAP TIBAP') },
      { name: 'PCI', offset: 0x4000 },
    ),
    unmodelled(
      usb,
      {
        ...listed(usb, 16, 0, 2, 'ID FRM FRMAT EPBUF STAT CTRL GINTR GMASK'),
        ...listed(usb, 16, 0x40, 2, 'DMACFG DMABL DMABH DMACT DMAIRQ'),
        ...merged(8, (end) =>
          listed(usb, 16, 0x80 + 10 * end, 2, `INTR${end} MASK${end} EPCFG${end} EPADR${end} EPLEN${end}`),
        ),
      },
      { name: 'USBD', offset: 0x4400 },
    ),
    unmodelled(
      'System bus',
      {
        DMA_DBP: half(0x80, 'High half of DMA descriptor addresses'),
        ...listed('DMA bus comparator', 32, 0x84, 4, 'DB_ACOMP DB_CCOMP'),
        CHIPID: word(0xc0, 'Part and silicon revision'),
      },
      { name: 'SBIU', offset: 0x4800, nameOf: unprefixed },
    ),
  ];
}

export function bf535Peripherals(): PeripheralBlock[] {
  const sources =
    'RTC RESERVED1 USB PCI SPORT0_RX SPORT0_TX SPORT1_RX SPORT1_TX SPI0 SPI1 UART0_RX UART0_TX UART1_RX UART1_TX TIMER0 TIMER1 TIMER2 PFA PFB MDMA WDOG';
  return [
    resetControl(0x410, 0, {}),
    sic({
      name: 'SIC',
      offset: 0xc00,
      core: 0,
      assignment: 0x04,
      mask: 0x10,
      status: 0x14,
      wakeup: 0x18,
      assignments: [0x11110000, 0x44333322, 0x00066554],
      sources: sources.split(' ').map((name) => [`${name}_IRQ`, name.replace('_', ' ')]),
    }),
    watchdog({ name: 'WDOG', offset: 0x1000, interrupts: { expired: 20 } }),
    rtc(0x1400, 0),
    flags({ name: 'FIO', offset: 0x2400, interrupts: { a: 17, b: 18 } }, 'PF', {
      DIR: 0,
      FLAG_C: 4,
      FLAG_S: 6,
      MASKA_C: 8,
      MASKA_S: 0xa,
      MASKB_C: 0xc,
      MASKB_S: 0xe,
      POLAR: 0x10,
      EDGE: 0x14,
      BOTH: 0x18,
    }),
    ...range(2).flatMap(serialPorts),
    ...others(),
  ];
}
