import { store } from './support';

/** Bits of xCPLB_DATA, and values of DMEM_CONTROL. */
export const [OPEN, PRIORITY, CACHED, THROUGH, ALLOCATE, MB, MB4] = [
  0x1d, 0x100, 0x1000, 0x4000, 0x8000, 0x20000, 0x30000,
];
/** Write-back, with the page marked dirty. */
export const BACK = CACHED | 0x80;
export const [ONE_BANK, TWO_BANKS, BIT_23] = [0xb, 0xf, 0x10];

export const cplb = (side: string, index: number, address: number, data: number) =>
  store(`${side}CPLB_ADDR${index}`, address) + store(`${side}CPLB_DATA${index}`, data);
