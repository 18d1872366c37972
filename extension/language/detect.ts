/** Tells Blackfin assembly from that of other processors, which has the same file names. */

const SAMPLE_CHARACTERS = 64 * 1024;

const HEADER = /^\s*[#.]\s*include\s*[<"][\w/\\]*?(?:blackfin|BF5\d\d)\w*\.h/im;

/** Forms that only the Blackfin has. Its relatives and Hexagon also write `R0 = R1 + R2;` and `R0.L = ...`. */
const OWN_FORMS: readonly RegExp[] = [
  /\.L\s*=\s*LO\s*\(/i,
  /\bLSETUP\s*\(/i,
  /\bLOOP_BEGIN\s+\w+\s*;/i,
  /\bIF\s*!?\s*CC\s+(?:JUMP|[RP]\d\s*=)/i,
  /\bCC\s*=\s*(?:[RPA]\d\s*(?:==|<)|!?\s*BITTST)/i,
  /\[\s*--\s*SP\s*\]\s*=/i,
  /=\s*[WB]?\s*\[\s*(?:[PI]\d|SP|FP)\s*(?:\+\+|--|[+-]\s*\w+)?\s*\]\s*(?:\([XZ]\)\s*)?(?:;|\|\|)/i,
  /^\s*[WB]?\s*\[\s*(?:[PI]\d|SP|FP)[^\]\n]{0,40}\]\s*=\s*[RP]\d/im,
  /\b(?:P[0-5]|[IBLM][0-3]|SP|FP)\.[LH]\s*=/i,
  /\bR[0-7]\.[LH]\s*=\s*[\w(-][^;\n]{0,80};/i,
  /\bA[01]\s*[+-]?=\s*R[0-7]\.[LH]\s*\*/i,
  /\bA[01]\s*=\s*A[01]\s*=\s*0|\bR[0-7]\s*[+-]\|[+-]\s*R[0-7]|\bBIT(?:SET|CLR|TGL)\s*\(\s*R[0-7]\s*,/i,
  /\bR[0-7]\s*=\s*[\w-]+\s*\([XZ]\)/i,
  /\b(?:[CS]SYNC|UNLINK|EMUEXCPT|(?:EXCPT|RAISE|LINK)\s+\d+)\s*;|\bDBGA\s*\(/i,
];

/** A short program may have none of those: it then takes an assignment to a register, and one more hint. */
const ASSIGNMENT = /^\s*(?:[\w.$]+:\s*)?[RP][0-7]\s*[+-]?=[^;\n#$]{1,80};/im;
const HINT = /\b(?:HLT|RTS|RTI);|\b(?:blackfin|bfin|BF5\d\d)\b/i;
/** SHARC and ADSP-21xx sources have those too. */
const RELATIVES = /\b[DP]M\s*\(|\bdef(?:21|ts)\d+/i;

export function looksLikeBlackfin(text: string): boolean {
  const sample = text.slice(0, SAMPLE_CHARACTERS).replace(/\s+/g, (gap) => (gap.includes('\n') ? '\n' : ' '));
  if (HEADER.test(sample)) return true;
  if (RELATIVES.test(sample)) return false;
  return OWN_FORMS.some((form) => form.test(sample)) || (ASSIGNMENT.test(sample) && HINT.test(sample));
}
