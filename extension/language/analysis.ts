/** One run of the assembler over a file as it stands in the editor. */
import { type Assembly, assemble, type Definition, type Location } from '../../src/asm/assemble';
import type { Image } from '../../src/image/image';
import { readImage } from '../../src/image/read';
import { decodeBytes, type Instruction } from '../../src/isa/decode';
import { partNamed } from '../../src/parts/catalog';
import { InputError } from '../../src/parts/input-error';
import type { Part } from '../../src/parts/part';
import { isSamePath, projectOf } from './project';
import type { Position, Question } from './question';
import { standaloneLines, uncommented, wordAt } from './text';

export interface Placed {
  readonly address: number;
  readonly bytes: Uint8Array;
  readonly instruction: Instruction;
}

export class Analysis {
  readonly path: string;
  readonly lines: readonly string[];
  readonly assembly: Assembly;
  private foundDefinitions: readonly Definition[] | undefined;
  private readImage: Image | undefined;

  constructor(question: Question) {
    const { sources, options } = projectOf(question);
    this.path = question.path;
    this.lines = standaloneLines(question.text);
    this.assembly = assemble(sources, options);
  }

  get part(): Part {
    return partNamed(this.assembly.model);
  }

  get definitions(): readonly Definition[] {
    this.foundDefinitions ??= this.assembly.definitions();
    return this.foundDefinitions;
  }

  /** Undefined while there are errors, or nothing to load. */
  get image(): Image | undefined {
    try {
      if (!this.assembly.failed) this.readImage ??= readImage(this.path, this.assembly.elf);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    return this.readImage;
  }

  isHere({ path }: Location): boolean {
    return path === this.path || isSamePath(path, this.path);
  }

  /** By the place of a use where that is known, since several files may define one name. */
  definitionAt({ line, column }: Position): Definition | undefined {
    const covers = (place: Location): boolean =>
      place.line === line && place.column <= column && column <= place.endColumn && this.isHere(place);
    const word = wordAt(this.lines[line - 1] ?? '', column)?.text;
    const named = this.definitions.filter(({ name }) => name.toLowerCase() === word?.toLowerCase());
    const used = named.find(({ location, references }) => covers(location) || references.some(covers));
    const exact = named.filter(({ name }) => name === word);
    return used ?? exact.find(({ location }) => this.isHere(location)) ?? exact[0];
  }

  /** The label that `1b` or `1f` means. The assembler lists no numeric labels, as they have no names. */
  numericLabelAt({ line, column }: Position): Location | undefined {
    const [, number, way] = /^(\d+)([bf])$/i.exec(wordAt(this.lines[line - 1] ?? '', column)?.text ?? '') ?? [];
    if (!number) return undefined;
    const label = new RegExp(`(?<![\\w.$])${number}(?=\\s*:)`, 'g');
    const places = this.lines.flatMap((text, row) =>
      [...uncommented(text).matchAll(label)].map(({ index }) => ({ line: row + 1, column: index + 1 })),
    );
    const isAfter = (place: Position): boolean => (place.line - line || place.column - column) > 0;
    const found = /f/i.test(way) ? places.find(isAfter) : places.findLast((place) => !isAfter(place));
    return found && { ...found, path: this.path, endColumn: found.column + number.length };
  }

  /** The instructions that a line became, by address. */
  *instructionsOn(line: number): Generator<Placed> {
    const { image } = this;
    for (const stretch of image?.lines.statementsAt(this.path, line) ?? []) {
      const { start, end } = stretch;
      const segment = image?.segments.find(({ address, data }) => start >= address && start < address + data.length);
      if (!segment || stretch.line !== line) return;
      for (let address = start; address < end; ) {
        const rest = segment.data.subarray(address - segment.address);
        const instruction = decodeBytes(rest);
        if (!instruction) break;
        yield { address, bytes: rest.subarray(0, instruction.length), instruction };
        address += instruction.length;
      }
    }
  }
}
