/** ITU-T G.711. Linear values have 14 bits for µ-law and 13 for A-law, as in the SPORT's registers. */

export interface Law {
  /** Bits in a linear value. */
  readonly bits: number;
  compress(linear: number): number;
  expand(code: number): number;
}

const MU_BIAS = 33;

export const MU_LAW: Law = {
  bits: 14,
  compress(linear) {
    const biased = Math.min(Math.abs(linear) + MU_BIAS, 0x1fff);
    const segment = 26 - Math.clz32(biased);
    return ~((linear < 0 ? 0x80 : 0) | (segment << 4) | ((biased >> (segment + 1)) & 15)) & 0xff;
  },
  expand(code) {
    const magnitude = ((2 * (~code & 15) + MU_BIAS) << ((~code >> 4) & 7)) - MU_BIAS;
    return code & 0x80 ? magnitude : 0 - magnitude;
  },
};

const EVEN_BITS = 0x55;

export const A_LAW: Law = {
  bits: 13,
  compress(linear) {
    const magnitude = Math.min(linear < 0 ? ~linear : linear, 0xfff);
    const segment = Math.max(0, 27 - Math.clz32(magnitude));
    return ((linear < 0 ? 0 : 0x80) | (segment << 4) | ((magnitude >> Math.max(1, segment)) & 15)) ^ EVEN_BITS;
  },
  expand(code) {
    const plain = code ^ EVEN_BITS;
    const segment = (plain >> 4) & 7;
    const step = 2 * (plain & 15) + 1;
    const magnitude = segment === 0 ? step : (step + 32) << (segment - 1);
    return plain & 0x80 ? magnitude : -magnitude;
  },
};
