/** The options of a launch. One table gives the command line's flags, the launch attributes, and their help. */
import { ENGINE_MODES } from '../engine/engine';
import { MODELS } from '../parts/catalog';
import { InputError } from '../parts/input-error';

export interface Option<T = unknown> {
  readonly description: string;
  /** What the help shows after the flag. */
  readonly placeholder: string;
  /** Its JSON schema, without the description. */
  readonly schema: Readonly<Record<string, unknown>>;
  /** The flag may be given several times, and the attribute is an array. */
  readonly isList?: boolean;
  /** Where the flag is not the attribute's name in kebab case. */
  readonly flag?: string;
  /** Throws a phrase that says what is expected. */
  parse(value: unknown): T;
}

const expected = (what: string): never => {
  throw new InputError(what);
};

const choice = <const T extends string>(values: readonly T[], description: string): Option<T> => ({
  description,
  placeholder: values.join('|'),
  schema: { type: 'string', enum: values },
  parse: (value) =>
    values.find((each) => each === String(value).toLowerCase()) ?? expected(`one of ${values.join(', ')}`),
});

const text = (placeholder: string, description: string): Option<string> => ({
  description,
  placeholder,
  schema: { type: 'string' },
  parse: (value) => (typeof value === 'string' || typeof value === 'number' ? String(value) : expected('a string')),
});

const count = (placeholder: string, description: string): Option<number> => ({
  description,
  placeholder,
  schema: { type: ['number', 'string'] },
  parse: (value) => {
    const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
    return typeof number === 'number' && Number.isSafeInteger(number) && number >= 0
      ? number
      : expected('a whole number');
  },
});

const address = (description: string): Option<number> => {
  const number = count('ADDRESS', description);
  return {
    ...number,
    parse: (value) => (number.parse(value) < 2 ** 32 ? number.parse(value) : expected('a 32-bit address')),
  };
};

const setting = (placeholder: string, form: RegExp, description: string): Option<string> => ({
  description,
  placeholder,
  schema: { type: 'string', pattern: form.source },
  parse: (value) => (typeof value === 'string' && form.test(value) ? value : expected(placeholder)),
});

const list = <T>(item: Option<T>, flag?: string): Option<readonly T[]> => ({
  ...item,
  flag,
  isList: true,
  schema: { type: 'array', items: item.schema },
  parse: (value) => (Array.isArray(value) ? value : [value]).map(item.parse),
});

const HERTZ_UNITS: Readonly<Record<string, number>> = { '': 1, k: 1e3, m: 1e6 };

const frequency = (description: string): Option<number> => ({
  description,
  placeholder: 'HZ',
  schema: { type: ['number', 'string'] },
  parse: (value) => {
    const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?(?:([km]?)hz)?$/i.exec(String(value)) ?? [];
    const hertz = Math.round(Number(amount) * HERTZ_UNITS[unit.toLowerCase()]);
    return hertz >= 1e3 && hertz <= 1e9 ? hertz : expected('a frequency from 1kHz to 1000MHz, such as 27MHz or 48000');
  },
});

const uart: Option<'stdio' | 'none' | number> = {
  description:
    "The UART's terminal: the console, nothing, or a TCP port on 127.0.0.1 (0 takes a free one). Default: stdio.",
  placeholder: 'stdio|none|PORT',
  schema: { type: ['string', 'number'], examples: ['stdio', 'none', 5000] },
  parse: (value) => {
    const word = String(value).toLowerCase();
    if (word === 'stdio' || word === 'none') return word;
    return /^\d{1,5}$/.test(word) && Number(word) < 65536 ? Number(word) : expected('stdio, none or a port number');
  },
};

export const OPTIONS = {
  model: choice(MODELS, 'The part. Default: the one that the program names, else bf533.'),
  environment: choice(
    ['virtual', 'operating'],
    'virtual serves EXCPT 0 as a system call and stops at other exceptions; operating is the bare chip. Default: virtual for each event until the program installs a handler for it.',
  ),
  breakpoints: choice(
    ['auto', 'hardware'],
    "hardware refuses what does not fit a board's watchpoint unit. Default: auto.",
  ),
  timing: choice(['fast', 'exact'], 'exact adds caches, slow memory and bank collisions. Default: fast.'),
  engine: choice(ENGINE_MODES, 'How code runs; the results are the same. Default: auto, which translates hot code.'),
  files: text('DIR', 'The host folder that the program may use. Default: none.'),
  maxCycles: count('N', 'Stops the program after this many cycles.'),
  history: count(
    'MB',
    'The memory that a debug session may use for going back in time; 0 turns that off. Default: 128.',
  ),
  profile: text('FILE', 'Counts every cycle, and writes where they went as a .cpuprofile.'),
  coverage: text('FILE', 'Writes line and branch coverage as lcov.'),
  checks: list(
    choice(
      ['unwritten', 'stack', 'registers', 'overflow'],
      'Stops at a read of memory that was never written, a stack that leaves its bounds, a call that does not preserve registers, or an overflow.',
    ),
    'check',
  ),
  snapshot: text('FILE', 'Starts from a saved snapshot, and not from reset.'),
  test: text(
    'NAME',
    'Runs this test_* function in the place of main, and stops at ASSERT comments that fail. main: the whole program.',
  ),
  loadAddress: address('Loads the program, a raw binary, at this address and starts it there.'),
  symbols: text('FILE', 'An ELF file with the symbols and debug data of a program that has none of its own.'),
  start: choice(
    ['reset', 'called'],
    'called leaves the chip as a boot monitor does, and a return ends the run. Default: reset.',
  ),
  uart,
  clockInput: frequency('The frequency of CLKIN. Default: 25MHz.'),
  sdram: count('MB', 'The size of SDRAM. Default: 128.'),
  flash: text('FILE', 'A flash image on the asynchronous banks, from 0x20000000.'),
  spiFlash: text('FILE', 'A flash image on SPI.'),
  script: text('FILE', 'Timed changes of pins, UART input and interrupts.'),
  sport0In: text('FILE', 'What SPORT0 receives: WAV or raw.'),
  sport0Out: text('FILE', 'Records what SPORT0 sends: WAV or raw.'),
  sport1In: text('FILE', 'What SPORT1 receives.'),
  sport1Out: text('FILE', 'Records what SPORT1 sends.'),
  sampleRate: frequency("The frame rate of a SPORT's codec, unless its input is a WAV file. Default: 48kHz."),
  ppi0In: text('FILE', 'What the PPI receives: PGM, PPM, PNG or raw.'),
  ppi0Out: text('FILE', 'Records what the PPI sends: PGM, PPM, PNG or raw.'),
  ppi1In: text('FILE', "What the BF561's PPI1 receives."),
  ppi1Out: text('FILE', "Records what the BF561's PPI1 sends."),
  ppiClock: frequency('The frequency of PPI_CLK. Default: 27MHz.'),
  sources: list(text('FILE', 'Another assembly source to link with the program.'), 'source'),
  includeDirectories: list(text('DIR', "A folder to search for an assembly source's includes."), 'I'),
  defines: list(
    setting('NAME[=VALUE]', /^[A-Za-z_]\w*(=.*)?$/, 'A macro for the preprocessor of assembly sources.'),
    'D',
  ),
  sectionAddresses: list(
    setting('NAME=0xADDRESS', /^[^=]+=(0|0[xX][\da-fA-F]{1,8})$/, 'Puts a section of assembly sources at an address.'),
    'section-start',
  ),
} satisfies Record<string, Option>;

export type LaunchOptions = {
  readonly [Name in keyof typeof OPTIONS]?: ReturnType<(typeof OPTIONS)[Name]['parse']>;
} & {
  /** An ELF, a boot stream or assembly source. */
  readonly program?: string;
  readonly args?: readonly string[];
  /** What relative paths start from. */
  readonly cwd?: string;
};

const PROGRAM_OPTIONS = { program: text('', ''), args: list(text('', '')), cwd: text('', '') };

export const flagOf = (name: string, { flag }: Option): string =>
  flag ?? name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** Takes what it knows from launch attributes or parsed flags. `spell` gives an option's name for an error. */
export function optionsFromAttributes(
  attributes: object,
  spell = (name: string, _option: Option): string => `"${name}"`,
): LaunchOptions {
  const options: Record<string, unknown> = {};
  for (const [name, option] of Object.entries<Option>({ ...OPTIONS, ...PROGRAM_OPTIONS })) {
    const value: unknown = Reflect.get(attributes, name);
    try {
      if (value !== undefined && value !== null) options[name] = option.parse(value);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`${spell(name, option)} must be ${error.message}, not ${JSON.stringify(value)}`);
    }
  }
  return options;
}
