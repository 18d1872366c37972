import { OPTIONS, type Option } from '../debug/options';
import { spellFlag } from './arguments';
import { COMMANDS } from './commands';

const WIDTH = 100;

const EXAMPLES = [
  'bfin-debug run examples/fir/fir.s',
  'bfin-debug run --model bf537 --files data program.elf input.txt',
  'bfin-debug gdbserver --port 2331 program.elf     then, in bfin-elf-gdb: target remote :2331',
];

function entry(title: string, description: string): string {
  const lines = description.match(new RegExp(`\\S.{0,${WIDTH - 7}}(?= |$)`, 'g')) ?? [];
  return [`  ${title}`, ...lines.map((line) => `      ${line}`)].join('\n');
}

export function helpText(): string {
  const commands = Object.entries(COMMANDS).map(([name, { usage, summary }]) =>
    entry(`bfin-debug ${name} ${usage}`.trim(), summary),
  );
  const options = Object.entries<Option>(OPTIONS).map(([name, option]) =>
    entry(`${spellFlag(name, option)} ${option.placeholder}`, option.description),
  );
  return [
    'An emulator and debugger for Blackfin processors.',
    ['Commands:', ...commands].join('\n'),
    'PROGRAM is an ELF (.dxe too), a boot stream, or assembly source.',
    ['OPTIONS:', ...options].join('\n'),
    ['Examples:', ...EXAMPLES.map((example) => `  ${example}`)].join('\n'),
  ].join('\n\n');
}
