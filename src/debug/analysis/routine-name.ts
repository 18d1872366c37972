import type { DebugData } from '../../image/image';

export const routineName = (program: DebugData | undefined, address: number): string =>
  program?.symbols.routineAt(address)?.symbol.name ?? '(no symbol)';
