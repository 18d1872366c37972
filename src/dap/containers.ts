/** What a variable reference stands for: a scope, a structured value, or a branch of a view. */
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Format, Variable } from '../debug/source/api';
import type { ViewNode } from '../debug/views/node';
import { hex } from '../parts/hex';
import { InputError } from '../parts/input-error';
import type { Workbench } from './workbench';

export type Container =
  | { readonly kind: 'scope'; variables(): Variable[] }
  | { readonly kind: 'value'; readonly parent: Variable }
  | { readonly kind: 'view'; nodes(): readonly ViewNode[]; evaluate(expression: string): Variable };

export type ValueFormat = { readonly hex?: boolean } | undefined;
export type Described = Omit<DebugProtocol.Variable, 'name'>;

export const formatOf = (format: ValueFormat): Format | undefined => (format?.hex ? 'hex' : undefined);

export function describeVariable(bench: Workbench, variable: Variable, format: ValueFormat): Described {
  const { named, indexed } = variable.childCount;
  const { memoryAddress } = variable;
  return {
    value: variable.text(formatOf(format)),
    type: variable.type,
    evaluateName: variable.expression || undefined,
    variablesReference: named + indexed > 0 ? bench.containers.add({ kind: 'value', parent: variable }) : 0,
    namedVariables: named || undefined,
    indexedVariables: indexed || undefined,
    memoryReference: memoryAddress === undefined ? undefined : hex(memoryAddress),
    presentationHint: variable.isWritable || named + indexed > 0 ? undefined : { attributes: ['readOnly'] },
  };
}

/** What the answer to an assignment may hold. */
export const asAssigned = ({ evaluateName: _, presentationHint: __, ...assigned }: Described): object => assigned;

/** A client finds a variable by its name, so one that an inner block hides is told apart. */
export function withDistinctNames(variables: readonly Variable[]): [string, Variable][] {
  const seen = new Map<string, number>();
  return variables.map((variable) => {
    const count = (seen.get(variable.name) ?? 0) + 1;
    seen.set(variable.name, count);
    return [count > 1 ? `${variable.name} #${count}` : variable.name, variable];
  });
}

export function nodeNamed(nodes: readonly ViewNode[], name: string): ViewNode {
  const node = nodes.find((each) => each.name === name);
  if (!node) throw new InputError(`There is no '${name}' here`);
  return node;
}

export function setNode(node: ViewNode, value: Variable): void {
  if (!node.set) throw new InputError(`${node.name} cannot be changed`);
  const number = value.number();
  if (typeof number === 'number' && !Number.isInteger(number)) throw new InputError(`${node.name} takes an integer`);
  node.set(Number(number));
}

export function variableNamed(container: Container, name: string): Variable {
  if (container.kind === 'view') {
    const { expression } = nodeNamed(container.nodes(), name);
    if (expression === undefined) throw new InputError(`${name} is not a value in memory`);
    return container.evaluate(expression);
  }
  const found = withDistinctNames(candidates(container, name)).find(([each]) => each === name);
  if (!found) throw new InputError(`There is no '${name}' here`);
  return found[1];
}

/** An array may be far too long to search. */
function candidates(container: Exclude<Container, { kind: 'view' }>, name: string): Variable[] {
  if (container.kind === 'scope') return container.variables();
  const { parent } = container;
  if (parent.childCount.indexed === 0) return parent.children();
  const indexIn = (text: string): number => Number(/-?\d+/.exec(text)?.[0]);
  const position = indexIn(name) - indexIn(parent.children(0, 1)[0].name);
  return position >= 0 && position < parent.childCount.indexed ? parent.children(position, 1) : [];
}
