/** Video instructions. Their sources are R1:0 or R3:2; (R) swaps the two registers of each pair. */
import * as meanings from '../meanings/video';
import { family, type Row } from '../row';
import { ALU, sameDestination } from './alu';

const video = family('video', { slots: [0], alignsLoads: true });

const SOURCES = '({s:bytes}, {t:bytes})';
const REVERSED = '{r:/ (R)}';

export const VIDEO: readonly Row[] = [
  video(
    `${ALU}01 0010 1100 .... .... ....`,
    'DISALGNEXCPT',
    "Makes the bundle's 32-bit loads ignore the low two address bits",
    () => {},
  ),
  video(
    `${ALU}01 0010 00r0 .... ..ss sttt`,
    `SAA ${SOURCES}${REVERSED}`,
    "Adds the distances of four pairs of bytes to the accumulators' halves",
    meanings.subtractAbsoluteAccumulate,
  ),
  video(
    `${ALU}01 0100 0ur0 ddd. ..ss sttt`,
    `{d=dreg} = BYTEOP1P ${SOURCES}{ur:/ (R)/ (T)/ (T, R)}`,
    'Averages four pairs of bytes; (T) truncates',
    meanings.averagePairs,
  ),
  video(
    `${ALU}h1 0110 0ur0 ddd. ..ss sttt`,
    `{d=dreg} = BYTEOP2P ${SOURCES} ({uh:RNDL/RNDH/TL/TH}{r:/, R})`,
    'Averages two squares of four bytes',
    meanings.averageQuads,
  ),
  video(
    `${ALU}h1 0111 00r0 ddd. ..ss sttt`,
    `{d=dreg} = BYTEOP3P ${SOURCES} ({h:LO/HI}{r:/, R})`,
    'Adds bytes to two signed halves, and clips the sums to bytes',
    meanings.addAndClip,
  ),
  video(
    `${ALU}01 0101 0or0 ddde eess sttt`,
    `({e=dreg}, {d=dreg}) = {o:BYTEOP16P/BYTEOP16M} ${SOURCES}${REVERSED}`,
    'Adds or subtracts four pairs of bytes, into halves',
    meanings.addBytes,
    { clash: sameDestination },
  ),
  video(
    `${ALU}01 1000 0000 ddd. ..ss sttt`,
    '{d=dreg} = BYTEPACK ({s:dreg}, {t:dreg})',
    'Packs the low bytes of four halves',
    meanings.packBytes,
  ),
  video(
    `${ALU}01 1000 01r0 ddde eess s0.0`,
    `({e=dreg}, {d=dreg}) = BYTEUNPACK {s:bytes}${REVERSED}`,
    'Spreads four bytes over four halves',
    meanings.unpackBytes,
    {
      clash: sameDestination,
    },
  ),
];
