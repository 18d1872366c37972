import type { Session } from '../session';
import type { TargetCore } from '../target';

/** One row of a view, as plain data. It is good until the target runs. */
export interface ViewNode {
  readonly name: string;
  readonly value: string;
  /** What the row is, for a tooltip. */
  readonly description?: string;
  /** Code that the row stands for. */
  readonly address?: number;
  /** An expression for the same value. */
  readonly expression?: string;
  children?(): ViewNode[];
  /** Throws InputError if the value is refused. */
  set?(value: number): void;
}

export type ViewNodes = (session: Session, core: TargetCore) => ViewNode[];

export const placeNode = (session: Session, name: string, address: number): ViewNode => ({
  name,
  value: session.places.describe(address),
  address,
});

/** A table, with the children of each row below it down to `depth`. */
export function nodesToText(nodes: readonly ViewNode[], depth = 0): string {
  const width = Math.max(...nodes.map(({ name }) => name.length));
  const rows = nodes.flatMap((node) => {
    const children = depth > 0 ? (node.children?.() ?? []) : [];
    const row = `${node.name.padEnd(width)}  ${node.value}`.trimEnd();
    return children.length > 0 ? [row, nodesToText(children, depth - 1).replace(/^/gm, '  ')] : [row];
  });
  return rows.join('\n');
}
