import { readProgram } from '../debug/launch';
import type { Segment } from '../image/image';
import type { SymbolTable } from '../image/symbols';
import { decodeBytes } from '../isa/decode';
import { hex, print } from '../isa/print';
import { InputError } from '../parts/input-error';
import { parseLaunch } from './arguments';
import { Terminal } from './terminal';

const digits = (value: number, count: number): string => value.toString(16).padStart(count, '0');

/** A name comes from the file, and must not drive the terminal. */
const printable = (name: string): string => name.replace(/\p{Cc}/gu, '?');

function* listing({ name, address, data }: Segment, symbols: SymbolTable): Generator<string> {
  const symbolize = (target: number): string | undefined => {
    const found = symbols.at(target);
    return found && printable(found.symbol.name) + (found.offset ? `+${hex(found.offset)}` : '');
  };
  const isLabelled = (offset: number): boolean => symbols.at(address + offset)?.offset === 0;
  yield `\nDisassembly of section ${printable(name)}:`;
  for (let offset = 0; offset < data.length; ) {
    const pc = address + offset;
    if (isLabelled(offset)) yield `\n${digits(pc, 8)} <${symbolize(pc)}>:`;
    const instruction = pc & 1 ? undefined : decodeBytes(data, offset);
    // Data among the code may look like an instruction that runs over the next label, which would then be lost.
    let length = 1;
    while (length < (instruction?.length ?? 0) && !isLabelled(offset + length)) length++;
    const bytes = [...data.subarray(offset, offset + length)];
    const text =
      instruction?.length === length ? print(instruction, pc, symbolize) : `.byte ${bytes.map(hex).join(', ')};`;
    const column = bytes.map((byte) => digits(byte, 2)).join(' ');
    yield `${pc.toString(16).padStart(8)}:\t${column.padEnd(23)}\t${text}`;
    offset += length;
  }
}

export async function main(args: readonly string[]): Promise<number> {
  const { options, positionals } = parseLaunch(args, {}, false);
  const terminal = new Terminal();
  const image = positionals.length === 1 ? await readProgram(options, terminal) : undefined;
  if (!image) throw new InputError('disasm needs one PROGRAM');
  const code = image.segments.filter(({ executable, data }) => executable && data.length > 0);
  if (code.length === 0) throw new InputError(`${image.path} holds no code`);
  for (const segment of code) {
    for (const line of listing(segment, image.symbols)) terminal.output('stdout', Buffer.from(`${line}\n`));
  }
  terminal.flush();
  return 0;
}
