/** The names that the manifest and the code share. Users' settings and key bindings rely on them. */

/** The debug type and the language id. */
export const BLACKFIN = 'blackfin';

/** The context key that holds while a Blackfin session is the active one. */
export const IS_DEBUGGING = 'blackfin.debugging';
/** The one that holds while a profile is shown beside the lines. */
export const HAS_PROFILE = 'blackfin.hasProfile';

export const Command = {
  DebugFile: 'blackfin.debugFile',
  RunFile: 'blackfin.runFile',
  OpenExamples: 'blackfin.openExamples',
  BackToLastWrite: 'blackfin.backToLastWrite',
  ShowUart: 'blackfin.showUart',
  ToggleCycles: 'blackfin.toggleCycles',
  Plot: 'blackfin.plot',
  Profile: 'blackfin.profile',
  ClearProfile: 'blackfin.clearProfile',
  SetValue: 'blackfin.setValue',
  CopyValue: 'blackfin.copyValue',
  ShowCode: 'blackfin.showCode',
  AddLiveWatch: 'blackfin.addLiveWatch',
  WatchRow: 'blackfin.watchRow',
  RemoveLiveWatch: 'blackfin.removeLiveWatch',
} as const;

export const Setting = { DetectLanguage: 'blackfin.detectLanguage', ShowCycles: 'blackfin.showCycles' } as const;

/** A view that shows the adapter's view of the same id. */
export const CHIP_VIEW_PREFIX = 'blackfin.chip.';
/** This one of the adapter's views is drawn, and not listed. */
export const PINS_VIEW = { id: 'blackfin.pins', source: 'pins' } as const;
export const LIVE_WATCH_VIEW = 'blackfin.liveWatch';

/** The bundles, within the extension. */
export const Bundle = { Host: 'extension.js', Language: 'language.js', Tests: 'tests.js' } as const;
/** The script and the style sheet of a plot, in media/, without their endings. */
export const PLOT_PAGE = 'plot';
