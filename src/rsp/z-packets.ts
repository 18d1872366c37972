/** The digit after `Z` and `z`. */
export const ZType = { Software: 0, Hardware: 1, Write: 2, Read: 3, Access: 4 } as const;

/** The field of a stop reply that reports each kind of watchpoint. */
export const WATCH_STOP_REASONS: Readonly<Record<number, string>> = {
  [ZType.Write]: 'watch',
  [ZType.Read]: 'rwatch',
  [ZType.Access]: 'awatch',
};
