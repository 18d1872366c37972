/** The attributes of launch.json. Those that are also flags of the command line come from the option table. */
import { OPTIONS, type Option } from '../../src/debug/options';
import { BLACKFIN } from '../names';

/** A variable that VS Code fills in. */
const variable = (name: string): string => `\${${name}}`;
const FOLDER = variable('workspaceFolder');

const options = Object.fromEntries(
  Object.entries<Option>(OPTIONS).map(([name, { schema, description }]) => [name, { ...schema, description }]),
);

const common = {
  cwd: { type: 'string', description: 'What relative paths start from.', default: FOLDER },
  sourceFileMap: {
    type: 'object',
    additionalProperties: { type: 'string' },
    description: 'Folders that the debug data names, and where each is now.',
    default: { 'C:\\project': FOLDER },
  },
};

const stopOnEntry = (byDefault: boolean, description: string): object => ({
  type: 'boolean',
  description: `${description} Default: ${byDefault}.`,
  default: !byDefault,
});

export const CONFIGURATION_ATTRIBUTES = {
  launch: {
    required: ['program'],
    properties: {
      program: {
        type: 'string',
        description: 'An assembly source, an ELF or .dxe executable, or a boot stream.',
        default: variable('file'),
      },
      args: { type: 'array', items: { type: 'string' }, description: "The program's arguments." },
      stopOnEntry: stopOnEntry(false, "Stops on the program's first line."),
      ...common,
      ...options,
    },
  },
  attach: {
    required: ['port'],
    properties: {
      port: { type: 'integer', minimum: 1, maximum: 0xffff, description: 'The port of the GDB remote server.' },
      host: { type: 'string', description: 'The host of the GDB remote server.', default: '127.0.0.1' },
      program: { type: 'string', description: 'The executable that the target runs, for its symbols and lines.' },
      stopOnEntry: stopOnEntry(true, 'Leaves the target stopped once attached.'),
      ...common,
      model: options.model,
      breakpoints: options.breakpoints,
    },
  },
};

const launch = (name: string, attributes: object): object => ({
  type: BLACKFIN,
  request: 'launch',
  name,
  ...attributes,
});

export const INITIAL_CONFIGURATIONS = [launch('Debug this file', { program: variable('file'), stopOnEntry: true })];

/** In a snippet, a leading ^ marks text that is inserted as it is, and a backslash keeps a variable from being a tab stop. */
const inFolder = (stop: number, path: string): string => `^"\\${FOLDER}/${variable(`${stop}:${path}`)}"`;

export const CONFIGURATION_SNIPPETS = [
  {
    label: 'Blackfin: Assembly file',
    description: 'Assembles the file in the editor and debugs it.',
    body: launch('Debug this file', { program: `^"\\${variable('file')}"`, stopOnEntry: true }),
  },
  {
    label: 'Blackfin: Assembly project',
    description: 'Assembles and links several sources, and debugs them.',
    body: launch('Debug the project', {
      program: inFolder(1, 'main.asm'),
      sources: [inFolder(2, 'filter.asm')],
      includeDirectories: [inFolder(3, 'include')],
      stopOnEntry: true,
    }),
  },
  {
    label: 'Blackfin: Executable',
    description: 'Debugs an ELF, a .dxe or a boot stream. Add preLaunchTask to build it first.',
    body: launch('Debug the program', { program: inFolder(1, 'program.elf') }),
  },
  {
    label: 'Blackfin: Attach',
    description: 'Attaches to a GDB remote server, such as bfin-debug gdbserver.',
    body: { type: BLACKFIN, request: 'attach', name: 'Attach', port: 2000, program: inFolder(1, 'program.elf') },
  },
];
