/** What to say about the place under the pointer, as Markdown. */
import type { Definition } from '../../src/asm/assemble';
import { assembleInstruction } from '../../src/isa/assemble/instruction';
import { decodeBytes } from '../../src/isa/decode';
import { ASTAT_FLAGS } from '../../src/isa/flags';
import { hex } from '../../src/parts/hex';
import { InputError } from '../../src/parts/input-error';
import type { Fields, Register } from '../../src/parts/register';
import type { Analysis } from './analysis';
import { describeInstruction, type Encoded } from './describe-instruction';
import { codeBlock, plain, table } from './markdown';
import type { Position } from './question';
import { isInCommentOrString, uncommented, wordAt } from './text';
import type { Vocabulary } from './vocabulary';
import { isMnemonic } from './words';

/** A macro's line may stand for any number. */
const MOST_INSTRUCTIONS = 4;
const ACCESS = { rw: '', ro: ', read only', wo: ', write only', w1c: ', write 1 to clear' };

function fieldTable(fields: Fields = {}): string[] {
  const rows = Object.entries(fields)
    .sort(([, a], [, b]) => b.low - a.low)
    .map(([name, { low, width, description, access, values = {} }]) => {
      const meanings = Object.entries(values).map(([value, meaning]) => `${value} = ${meaning}`);
      const text = description + ACCESS[access] + (meanings.length ? ` (${meanings.join(', ')})` : '');
      return [width > 1 ? `${low + width - 1}:${low}` : `${low}`, name, text];
    });
  return rows.length ? [table(['Bits', 'Field', 'Meaning'], rows)] : [];
}

const describeMmr = ({ name, description, address, width, access, reset, fields }: Register): string[] => [
  `**${plain(name)}** ${plain(description)}`,
  `\`${hex(address)}\`, ${width} bits${ACCESS[access]}, \`${hex(reset, width / 4)}\` after reset`,
  ...fieldTable(fields),
];

function describeDefinition({ name, kind, value, size, detail = '' }: Definition): string[] {
  if (kind === 'define') return [codeBlock(`#define ${name} ${detail.trim()}`)];
  if (kind === 'macro') return [codeBlock(`.macro ${name} ${detail}`)];
  const place = value === undefined ? '' : kind === 'constant' ? ` = ${value}, ` : ' at ';
  const number = value === undefined ? '' : `\`${hex(value >>> 0)}\``;
  return [`${kind} **${plain(name)}**${place}${number}${size ? `, ${size} bytes` : ''}`];
}

function describeBuiltIn(word: string, { mmrs, header }: Vocabulary): string[] | undefined {
  const mmr = mmrs.get(word);
  if (mmr) return describeMmr(mmr);
  const define = header.get(word);
  if (!define) return undefined;
  const parameters = define.parameters ? `(${define.parameters.join(', ')})` : '';
  return [codeBlock(`#define ${word}${parameters} ${define.body}`), plain(define.description)];
}

function describeRegister(word: string, { coreRegisters }: Vocabulary): string[] {
  const name = word.toUpperCase();
  const register = coreRegisters.get(name) ?? coreRegisters.get(name.replace(/\.[LHB]$/, ''));
  const known = register ?? ASTAT_FLAGS.find((flag) => flag.name === name);
  return known ? [`**${plain(known.name)}** ${plain(known.description)}`, ...fieldTable(register?.fields)] : [];
}

/** While the file has errors, a statement without symbols can still be assembled alone. */
function assembledAlone(line: string, column: number): Encoded[] {
  const code = uncommented(line);
  const [statement] = code.slice(code.slice(0, column - 1).lastIndexOf(';') + 1).split(';');
  try {
    const bytes = assembleInstruction(statement.replace(/^(\s*[\w.$]+\s*:)+/, ''));
    const instruction = decodeBytes(bytes);
    return instruction ? [{ instruction, bytes }] : [];
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

function describeInstructions(analysis: Analysis, { line, column }: Position): string[] {
  const { image, part } = analysis;
  const found = image ? analysis.instructionsOn(line) : assembledAlone(analysis.lines[line - 1], column);
  const symbolize = (address: number): string | undefined => {
    const nearest = image?.symbols.at(address);
    return nearest?.offset === 0 ? nearest.symbol.name : undefined;
  };
  const texts: string[] = [];
  for (const encoded of found) {
    if (texts.length === MOST_INSTRUCTIONS) return [...texts, 'More instructions follow.'];
    texts.push(describeInstruction(encoded, part.name === 'bf535' ? 'bf535' : 'bf53x', symbolize));
  }
  return texts;
}

function describeMnemonic(word: string, { words }: Vocabulary): string[] {
  const rows = words.filter((each) => isMnemonic(each) && each.text === word.toUpperCase()).flatMap(({ rows }) => rows);
  return [...new Set(rows.map(({ source }) => plain(source.summary)))];
}

export function hoverAt(analysis: Analysis, position: Position, vocabulary: Vocabulary): string | undefined {
  const line = analysis.lines[position.line - 1] ?? '';
  if (position.column > uncommented(line).trimEnd().length + 1) return undefined;
  if (isInCommentOrString(line, position.column)) return undefined;
  const word = wordAt(line, position.column)?.text ?? '';
  const definition = analysis.definitionAt(position);
  const named = definition ? describeDefinition(definition) : describeBuiltIn(word, vocabulary);
  if (named) return named.join('\n\n');

  const instructions = describeInstructions(analysis, position);
  const sections = [
    describeRegister(word, vocabulary).join('\n\n'),
    ...(instructions.length ? instructions : [describeMnemonic(word, vocabulary).join('\n\n')]),
  ];
  return sections.filter(Boolean).join('\n\n---\n\n') || undefined;
}
