/** The extension's package.json. */
import project from '../../package.json';
import { VIEWS } from '../../src/debug/views/views';
import {
  BLACKFIN,
  Bundle,
  CHIP_VIEW_PREFIX,
  Command,
  HAS_PROFILE,
  IS_DEBUGGING,
  LIVE_WATCH_VIEW,
  PINS_VIEW,
  Setting,
} from '../names';
import { GRAMMAR_PATH, SCOPE_NAME } from './grammar';
import { CONFIGURATION_ATTRIBUTES, CONFIGURATION_SNIPPETS, INITIAL_CONFIGURATIONS } from './launch-schema';

const IN_SOURCE = `resourceLangId == ${BLACKFIN}`;
const IN_LIVE_WATCH = `view == ${LIVE_WATCH_VIEW}`;
const onRow = (ability: string): string => `view =~ /^blackfin\\./ && viewItem =~ /${ability}/`;

interface CommandEntry {
  readonly title: string;
  readonly icon?: string;
  /** When the palette lists it. By default never, as for a command that needs a row. */
  readonly palette?: string;
  readonly menus?: readonly { readonly menu: string; readonly when: string; readonly group?: string }[];
}

const rowMenu = (when: string, group?: string) => ({ menu: 'view/item/context', when, group });

const COMMANDS: Readonly<Record<string, CommandEntry>> = {
  [Command.DebugFile]: {
    title: 'Debug File',
    icon: 'debug-alt',
    palette: IN_SOURCE,
    menus: [{ menu: 'editor/title/run', when: IN_SOURCE, group: 'navigation@1' }],
  },
  [Command.RunFile]: {
    title: 'Run File',
    icon: 'play',
    palette: IN_SOURCE,
    menus: [{ menu: 'editor/title/run', when: IN_SOURCE, group: 'navigation@2' }],
  },
  [Command.OpenExamples]: { title: 'Open Examples', palette: 'true' },
  [Command.BackToLastWrite]: {
    title: 'Back to Last Write',
    menus: [{ menu: 'debug/variables/context', when: `debugType == ${BLACKFIN}`, group: 'z_commands' }],
  },
  [Command.ShowUart]: { title: 'Show UART Terminal', palette: IS_DEBUGGING },
  [Command.ToggleCycles]: {
    title: 'Toggle Cycles and Stalls',
    icon: 'dashboard',
    palette: IN_SOURCE,
    menus: [{ menu: 'editor/title', when: IN_SOURCE, group: 'navigation' }],
  },
  [Command.Plot]: {
    title: 'Plot',
    icon: 'graph-line',
    palette: IS_DEBUGGING,
    menus: [
      { menu: 'debug/variables/context', when: `debugType == ${BLACKFIN}`, group: 'z_commands' },
      rowMenu(onRow('expression')),
      rowMenu(`view == ${CHIP_VIEW_PREFIX}buffers && viewItem =~ /root/`, 'inline'),
    ],
  },
  [Command.Profile]: {
    title: 'Profile Program',
    palette: 'true',
    menus: [{ menu: 'editor/title/run', when: IN_SOURCE, group: 'navigation@3' }],
  },
  [Command.ClearProfile]: {
    title: 'Clear Profile',
    icon: 'clear-all',
    palette: HAS_PROFILE,
    menus: [{ menu: 'editor/title', when: HAS_PROFILE, group: 'navigation' }],
  },
  [Command.SetValue]: {
    title: 'Set Value',
    icon: 'edit',
    menus: [rowMenu(onRow('settable'), 'inline'), rowMenu(onRow('settable'))],
  },
  [Command.ShowCode]: { title: 'Show Code' },
  [Command.CopyValue]: { title: 'Copy Value', menus: [rowMenu(onRow('.*'))] },
  [Command.WatchRow]: { title: 'Add to Live Watch', menus: [rowMenu(onRow('expression'))] },
  [Command.AddLiveWatch]: {
    title: 'Add Live Watch',
    icon: 'add',
    palette: IS_DEBUGGING,
    menus: [{ menu: 'view/title', when: IN_LIVE_WATCH, group: 'navigation' }],
  },
  [Command.RemoveLiveWatch]: {
    title: 'Remove',
    icon: 'close',
    menus: [rowMenu(`${IN_LIVE_WATCH} && viewItem =~ /root/`, 'inline@9')],
  },
};

function commandContributions(): object {
  const menus: Record<string, object[]> = {};
  const commands = Object.entries(COMMANDS).map(([command, { title, icon, palette = 'false', menus: own = [] }]) => {
    for (const { menu, ...item } of [{ menu: 'commandPalette', when: palette }, ...own]) {
      menus[menu] = [...(menus[menu] ?? []), { command, ...item }];
    }
    return { command, title, category: 'Blackfin', icon: icon && `$(${icon})` };
  });
  return { commands, menus };
}

/** These start closed, so that the others fit. */
const LONG_VIEWS = ['events', 'trace', 'mmrs'];

function viewContributions(): object {
  const icon = '$(chip)';
  const view = (id: string, name: string, details?: object): object => ({
    id,
    name,
    icon,
    when: IS_DEBUGGING,
    ...details,
  });
  return {
    viewsContainers: { activitybar: [{ id: BLACKFIN, title: 'Blackfin', icon }] },
    views: {
      debug: [
        view(`${CHIP_VIEW_PREFIX}registers`, 'Registers'),
        view(LIVE_WATCH_VIEW, 'Live Watch', { visibility: 'collapsed' }),
      ],
      [BLACKFIN]: VIEWS.map(({ id, title }) =>
        id === PINS_VIEW.source
          ? view(PINS_VIEW.id, title, { type: 'webview' })
          : view(CHIP_VIEW_PREFIX + id, title, LONG_VIEWS.includes(id) ? { visibility: 'collapsed' } : {}),
      ),
    },
    viewsWelcome: [
      {
        view: LIVE_WATCH_VIEW,
        contents: `These values refresh while the program runs.\n[Add Expression](command:${Command.AddLiveWatch})`,
      },
    ],
  };
}

const SETTINGS = {
  [Setting.ShowCycles]: {
    type: 'boolean',
    default: false,
    description: 'Show the cycles and stalls of each assembly line beside it, as if all memory were L1.',
  },
  [Setting.DetectLanguage]: {
    type: 'boolean',
    default: true,
    scope: 'resource',
    description: 'Treat a .s, .asm or .inc file as Blackfin assembly when its text looks like it.',
  },
};

export function manifest() {
  return {
    name: project.name,
    publisher: project.name,
    version: project.version,
    license: project.license,
    displayName: 'Blackfin Debugger',
    description: 'Assemble, run and debug Blackfin programs on an emulator, with no toolchain',
    categories: ['Debuggers', 'Programming Languages', 'Snippets'],
    keywords: ['blackfin', 'bfin', 'dsp', 'assembly', 'emulator'],
    engines: { vscode: project.devDependencies['@types/vscode'].replace('~', '^') },
    main: Bundle.Host,
    extensionKind: ['workspace'],
    // Files are told by their text, and no activation event can say that one has been opened.
    activationEvents: ['onStartupFinished', `onDebugResolve:${BLACKFIN}`],
    capabilities: { untrustedWorkspaces: { supported: true }, virtualWorkspaces: false },
    contributes: {
      languages: [
        { id: BLACKFIN, aliases: ['Blackfin Assembly'], configuration: './syntaxes/language-configuration.json' },
      ],
      grammars: [{ language: BLACKFIN, scopeName: SCOPE_NAME, path: `./${GRAMMAR_PATH}` }],
      snippets: [{ language: BLACKFIN, path: './syntaxes/snippets.json' }],
      breakpoints: [BLACKFIN, 'c', 'cpp'].map((language) => ({ language })),
      debuggers: [
        {
          type: BLACKFIN,
          label: 'Blackfin',
          languages: [BLACKFIN],
          // For this runtime VS Code uses the Node.js that it is built on.
          runtime: 'node',
          program: `./${project.bin['bfin-debug']}`,
          args: ['dap'],
          configurationAttributes: CONFIGURATION_ATTRIBUTES,
          initialConfigurations: INITIAL_CONFIGURATIONS,
          configurationSnippets: CONFIGURATION_SNIPPETS,
        },
      ],
      configuration: { title: 'Blackfin', properties: SETTINGS },
      ...commandContributions(),
      ...viewContributions(),
    },
  };
}
