/** The tree of scopes and values. */
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as v from 'valibot';
import type { Variable } from '../../debug/source/api';
import type { ViewNode } from '../../debug/views/node';
import { VIEWS } from '../../debug/views/views';
import { hex } from '../../parts/hex';
import {
  asAssigned,
  type Container,
  type Described,
  describeVariable,
  nodeNamed,
  setNode,
  variableNamed,
  withDistinctNames,
} from '../containers';
import { type Handlers, handler, integer, natural, optional, valueFormat } from '../request';
import type { Workbench } from '../workbench';

/** For a client that does not page. */
const MOST_CHILDREN_AT_ONCE = 10_000;

type ViewContainer = Extract<Container, { kind: 'view' }>;

function describeNode(bench: Workbench, node: ViewNode, { evaluate }: ViewContainer): Described {
  const { children, expression } = node;
  return {
    value: node.value,
    type: node.description,
    evaluateName: expression,
    variablesReference: children ? bench.containers.add({ kind: 'view', nodes: children, evaluate }) : 0,
    memoryReference: node.address === undefined ? undefined : hex(node.address),
    presentationHint: node.set || children ? undefined : { attributes: ['readOnly'] },
  };
}

export const VARIABLE_REQUESTS: Handlers = {
  scopes: handler({ frameId: integer }, (bench, { frameId }) => {
    const { session, registers } = bench.debuggee;
    const frame = bench.frames.get(frameId);
    const { core } = frame;
    const scope = (name: string, container: Container, expensive: boolean, hint?: string): DebugProtocol.Scope => ({
      name,
      presentationHint: hint,
      variablesReference: bench.containers.add(container),
      expensive,
    });
    const evaluate = (expression: string): Variable => session.source.evaluate(expression, frame, { readOnly: true });
    const view = (nodes: () => readonly ViewNode[]): Container => ({ kind: 'view', nodes, evaluate });
    const isInnermost = frame.pc === core.pc && frame.readRegister('SP') === core.readRegister('SP');
    const returned = isInnermost && core.index === session.lastStop.core ? bench.returned : undefined;

    const own = frame.scopes().map((each) => {
      const isLocal = each.kind === 'locals';
      const variables = (): Variable[] => [...(isLocal && returned ? [returned] : []), ...each.variables()];
      return scope(each.name, { kind: 'scope', variables }, each.kind === 'globals', isLocal ? 'locals' : undefined);
    });
    const registerNodes = (): ViewNode[] => registers.nodes(core, isInnermost ? undefined : frame);
    return {
      scopes: [
        ...own,
        scope('Registers', view(registerNodes), false, 'registers'),
        ...VIEWS.map((each) =>
          scope(
            each.title,
            view(() => each.nodes(session, core)),
            true,
          ),
        ),
      ],
    };
  }),

  variables: handler(
    {
      variablesReference: integer,
      filter: optional(v.picklist(['indexed', 'named'])),
      start: optional(natural),
      count: optional(natural),
      format: valueFormat,
    },
    (bench, { variablesReference, filter, start = 0, count, format }) => {
      const container = bench.containers.get(variablesReference);
      const isIndexed = container.kind === 'value' && container.parent.childCount.indexed > 0;
      if (filter && isIndexed !== (filter === 'indexed')) return { variables: [] };
      const most = Math.min(count || Infinity, MOST_CHILDREN_AT_ONCE);
      if (container.kind === 'view') {
        const nodes = container.nodes().slice(start, start + most);
        return { variables: nodes.map((node) => ({ name: node.name, ...describeNode(bench, node, container) })) };
      }
      const page =
        container.kind === 'value'
          ? withDistinctNames(container.parent.children(start, most))
          : withDistinctNames(container.variables()).slice(start, start + most);
      return { variables: page.map(([name, variable]) => ({ name, ...describeVariable(bench, variable, format) })) };
    },
  ),

  setVariable: handler(
    { variablesReference: integer, name: v.string(), value: v.string(), format: valueFormat },
    (bench, { variablesReference, name, value, format }) => {
      const container = bench.containers.get(variablesReference);
      if (container.kind === 'view') {
        setNode(nodeNamed(container.nodes(), name), container.evaluate(value));
        bench.noteWrite();
        return asAssigned(describeNode(bench, nodeNamed(container.nodes(), name), container));
      }
      variableNamed(container, name).set(value);
      bench.noteWrite();
      return asAssigned(describeVariable(bench, variableNamed(container, name), format));
    },
  ),
};
