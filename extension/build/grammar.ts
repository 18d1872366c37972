/** The TextMate grammar, for both dialects. `npm run grammar` writes it to syntaxes/. */
import { FUNCTION_WORDS, instructionWords, LOOP_WORDS, type WordClass } from '../language/words';

export const GRAMMAR_PATH = 'syntaxes/blackfin.tmLanguage.json';
export const SCOPE_NAME = 'source.blackfin';

const NAME = String.raw`[A-Za-z_.$][\w.$]*`;
const NOT_AFTER_NAME = String.raw`(?<![\w.$])`;
const NOT_BEFORE_NAME = String.raw`(?![\w.$])`;
/** At the start of a line, or after a label or another statement. */
const STATEMENT_START = String.raw`(?:^|(?<=[;:])|(?<=\*/))\s*`;
const PREPROCESSOR = 'undef|ifdef|ifndef|if|elif|else|endif|pragma|line';

const scope = (name: string): { name: string } => ({ name: `${name}.blackfin` });
const rule = (name: string, match: string): object => ({ ...scope(name), match });
const captured = (...names: string[]): object => Object.fromEntries(names.map((name, at) => [at + 1, scope(name)]));
const include = (...names: string[]): object[] => names.map((name) => ({ include: `#${name}` }));

const either = (words: readonly string[]): string => `(?i:${[...words].sort().join('|').replaceAll('.', '\\.')})`;
const anyWord = (words: readonly string[]): string => NOT_AFTER_NAME + either(words) + NOT_BEFORE_NAME;

function comments(): object[] {
  return [{ ...scope('comment.block'), begin: '/\\*', end: '\\*/' }, rule('comment.line.double-slash', '//.*$')];
}

function preprocessor(): object[] {
  const keyword = 'keyword.control.directive';
  const start = (words: string): string => String.raw`^\s*(#\s*(?i:${words}))\b`;
  // In a directive `#` is an operator, and a backslash joins the next line.
  const body = { end: String.raw`(?<!\\\n)(?<=\n)`, patterns: [rule('keyword.operator', '#'), ...include('code')] };
  return [
    { match: String.raw`${start('include')}\s*(<[^>]*>|"[^"]*")?`, captures: captured(keyword, 'string.quoted.other') },
    { match: `${start('error|warning')}(.*)`, captures: captured(keyword, 'string.unquoted') },
    {
      begin: String.raw`${start('define')}\s*(\w*)`,
      beginCaptures: captured(keyword, 'entity.name.function.preprocessor'),
      ...body,
    },
    { match: start(PREPROCESSOR), captures: captured(keyword) },
  ];
}

function literals(): object[] {
  const patterns = [rule('constant.character.escape', String.raw`\\(?:[0-7]{1,3}|x\h+|.)`)];
  const number = (name: string, form: string): object => rule(name, String.raw`${NOT_AFTER_NAME}(?i:${form})(?![\w$])`);
  return [
    { ...scope('string.quoted.double'), begin: '"', end: '"|$', patterns },
    rule('string.quoted.single', String.raw`'(?:\\.|[^'\\])*'`),
    number('constant.numeric', String.raw`0x\h+|0b[01]+|[bhdo]#\h+`),
    number('entity.name.function.label', String.raw`\d+[bf]`),
    number('constant.numeric', String.raw`(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?:r|[ul]*)`),
  ];
}

function statements(): object[] {
  const directive = (words: string): string => String.raw`${STATEMENT_START}(\.(?i:${words}))${NOT_BEFORE_NAME}`;
  const keyword = 'storage.type.directive';
  const qualifiers = String.raw`((?:\s*/\s*\w+)*)`;
  return [
    { match: String.raw`${STATEMENT_START}(${NAME}|\d+\$?)\s*:`, captures: captured('entity.name.function.label') },
    {
      match: String.raw`${directive('section')}${qualifiers}\s*(${NAME})?`,
      captures: captured(keyword, 'storage.modifier', 'entity.name.type.section'),
    },
    {
      match: String.raw`${directive('macro')}\s*(${NAME})?`,
      captures: captured(keyword, 'entity.name.function.macro'),
    },
    { match: directive(String.raw`[a-z2-8]\w*`) + qualifiers, captures: captured(keyword, 'storage.modifier') },
  ];
}

function instructions(): object[] {
  const words = instructionWords();
  const of = (kind: WordClass): string[] => words.filter((word) => word.class === kind).map(({ text }) => text);
  const option = either(of('option'));
  const wholeRegisters = of('register').filter((name) => !/\.[LH]$/.test(name));
  return [
    {
      match: String.raw`\(\s*${option}(?:\s*,\s*${option})*\s*\)`,
      captures: { 0: { patterns: [rule('storage.modifier.option', String.raw`\w+`)] } },
    },
    // `R1:0` is a pair of registers, and `R7:4` a range.
    rule('variable.other.register', `${NOT_AFTER_NAME}(?i:[RP][0-7]:[0-7])${NOT_BEFORE_NAME}`),
    rule('variable.other.register', `${NOT_AFTER_NAME}${either(wholeRegisters)}(?i:\\.[LH])?${NOT_BEFORE_NAME}`),
    rule('storage.modifier.width', String.raw`${anyWord(of('width'))}(?=\s*\[)`),
    rule('support.function', String.raw`${anyWord(FUNCTION_WORDS)}(?=\s*\()`),
    rule('keyword.control', anyWord([...of('flow'), ...LOOP_WORDS])),
    rule('keyword.other.mnemonic', anyWord(of('mnemonic'))),
    rule('keyword.other.pseudo', anyWord(of('pseudo'))),
    rule('variable.other.flag', anyWord(of('flag'))),
    rule('keyword.control.parallel', String.raw`\|\|`),
    rule('variable.parameter', String.raw`\\(?:\w+|@|\(\))`),
    rule('keyword.operator', '[-+*/%=<>!~&|^]'),
    rule('variable.other.constant', String.raw`${NOT_AFTER_NAME}[A-Z_][A-Z\d_]+${NOT_BEFORE_NAME}`),
  ];
}

export function grammar(): object {
  return {
    information_for_contributors: 'Written by `npm run grammar`. Change extension/build/grammar.ts instead.',
    name: 'Blackfin Assembly',
    scopeName: SCOPE_NAME,
    patterns: [...include('preprocessor', 'statements', 'code'), rule('comment.line.number-sign', '#.*$')],
    repository: {
      preprocessor: { patterns: preprocessor() },
      statements: { patterns: statements() },
      code: { patterns: [...comments(), ...literals(), ...instructions()] },
    },
  };
}
