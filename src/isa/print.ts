/** Instructions as text, spelled as the GNU disassembler spells them. */
import type { Instruction, Operation } from './decode';

/** Names an address, as `main+0x4`. */
export type Symbolize = (address: number) => string | undefined;

export const hex = (value: number): string => `${value < 0 ? '-' : ''}0x${Math.abs(value).toString(16)}`;

function printOperation({ row, fields }: Operation, pc: number, symbolize: Symbolize | undefined): string {
  let text = '';
  for (const piece of row.template) {
    if (typeof piece === 'string') text += piece;
    else if (piece.operand.type === 'choice') text += row.chosen(piece, fields);
    else if (!piece.operand.relative) text += hex(fields[piece.letters]);
    else {
      const address = (pc + fields[piece.letters]) >>> 0;
      const name = symbolize?.(address);
      text += name ? `${hex(address)} <${name}>` : hex(address);
    }
  }
  return text;
}

export function print(instruction: Instruction, pc: number, symbolize?: Symbolize): string {
  const { operations, refusal, length } = instruction;
  const texts = operations.map((operation) => (operation ? printOperation(operation, pc, symbolize) : 'ILLEGAL'));
  if (refusal?.cause !== 'illegal-combination') return `${texts.join(' || ')};`;
  return `${texts.join(' || ')};\t\t/* ILLEGAL ${length === 8 ? 'PARALLEL INSTRUCTION' : 'COMBINATION'} */`;
}
