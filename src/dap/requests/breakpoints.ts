/** Breakpoints on code, and on exceptions. */
import { basename } from 'node:path';
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as v from 'valibot';
import type { Trigger } from '../../debug/breakpoints/breakpoint';
import { EVENT_FILTERS } from '../../debug/event-filters';
import { InputError } from '../../parts/input-error';
import type { Wish } from '../breakpoint-lists';
import type { Debuggee } from '../debuggee';
import { addressIn, type Handlers, handler, integer, natural, optional, optionalText, sourcePath } from '../request';
import type { Workbench } from '../workbench';

const MOST_IN_A_LIST = 1000;
const appliesTo = ['source', 'instruction'];

export const BREAKPOINT_MODES: DebugProtocol.BreakpointMode[] = [
  { mode: 'unit', label: 'Watchpoint unit', description: 'Takes a comparator if one is free', appliesTo },
  { mode: 'emulator', label: 'Emulator', description: 'Leaves the comparators to others', appliesTo },
];

export const CONDITIONS = { condition: optionalText, hitCondition: optionalText };

export const listOf = <Item extends v.GenericSchema>(item: Item): v.GenericSchema<unknown, v.InferOutput<Item>[]> =>
  v.pipe(v.array(item), v.maxLength(MOST_IN_A_LIST));

export function replaceList(bench: Workbench, list: string, reason: string, wishes: readonly Wish[]): object {
  bench.afterReply(() => bench.client.send('blackfin/changed'));
  return { breakpoints: bench.breakpoints.replace(list, reason, wishes) };
}

/** The code of a line, or of the next one that has any. */
export function codeAtLine(debuggee: Debuggee, path: string, line: number): { line: number; addresses: number[] } {
  const file = debuggee.programFile(path);
  if (file === undefined) throw new InputError(`The program has no lines from this ${basename(path)}`);
  const found = debuggee.session.source.breakpointsAtLine(file, line);
  if (!found) throw new InputError('There is no code at or after this line');
  return found;
}

const codeAt = (addresses: number[], mode?: string): Trigger => ({
  kind: 'code',
  addresses,
  software: mode === 'emulator',
});

export const BREAKPOINT_REQUESTS: Handlers = {
  setBreakpoints: handler(
    {
      source: sourcePath,
      breakpoints: optional(
        listOf(v.object({ line: natural, logMessage: optionalText, mode: optionalText, ...CONDITIONS })),
      ),
      lines: optional(listOf(natural)),
    },
    (bench, { source: { path }, breakpoints, lines = [] }) => {
      const { client } = bench;
      const asks: { line: number; mode?: string; condition?: string }[] =
        breakpoints ?? lines.map((line) => ({ line }));
      const wishes = asks.map(
        (asked): Wish => ({
          asked,
          resolve(debuggee) {
            const { line, addresses } = codeAtLine(debuggee, path, client.fromClientLine(asked.line));
            const name = basename(path.replaceAll('\\', '/'));
            const shown = { source: { name, path }, line: client.toClientLine(line) };
            return { trigger: codeAt(addresses, asked.mode), label: `${name}:${line}`, shown };
          },
        }),
      );
      // Windows spells one path in many ways.
      const list = /^[a-z]:|\\/i.test(path) ? path.replaceAll('\\', '/').toLowerCase() : path;
      return replaceList(bench, `source ${list}`, 'breakpoint', wishes);
    },
  ),

  setFunctionBreakpoints: handler(
    { breakpoints: listOf(v.object({ name: v.string(), ...CONDITIONS })) },
    (bench, { breakpoints }) => {
      const wishes = breakpoints.map(
        (asked): Wish => ({
          asked,
          resolve(debuggee) {
            const name = asked.name.trim();
            const addresses = /^\d/.test(name)
              ? [addressIn(name)]
              : debuggee.session.source.breakpointsAtFunction(name);
            if (addresses.length === 0) throw new InputError(`The program has no function or label '${name}'`);
            return { trigger: codeAt(addresses), label: name, shown: debuggee.locationAt(addresses[0]) };
          },
        }),
      );
      return replaceList(bench, 'functions', 'function breakpoint', wishes);
    },
  ),

  setInstructionBreakpoints: handler(
    {
      breakpoints: listOf(
        v.object({ instructionReference: v.string(), offset: optional(integer), mode: optionalText, ...CONDITIONS }),
      ),
    },
    (bench, { breakpoints }) => {
      const wishes = breakpoints.map(
        (asked): Wish => ({
          asked,
          resolve: () => ({ trigger: codeAt([addressIn(asked.instructionReference, asked.offset)], asked.mode) }),
        }),
      );
      return replaceList(bench, 'instructions', 'instruction breakpoint', wishes);
    },
  ),

  setExceptionBreakpoints: handler(
    {
      filters: listOf(v.string()),
      filterOptions: optional(listOf(v.object({ filterId: v.string(), condition: optionalText }))),
    },
    (bench, { filters, filterOptions = [] }) => {
      const wishes = [
        ...filters.map((id) => ({ id })),
        ...filterOptions.map(({ filterId, condition }) => ({ id: filterId, condition })),
      ];
      const breakpoints = bench.breakpoints.setFilters(wishes).map((refusal, index) => {
        const { id } = wishes[index];
        const message = EVENT_FILTERS.some((filter) => filter.id === id) ? refusal : `There is no filter '${id}'`;
        return { verified: message === undefined, message };
      });
      return { breakpoints };
    },
  ),

  breakpointLocations: handler(
    { source: sourcePath, line: natural, endLine: optional(natural) },
    ({ debuggee, client }, { source, line, endLine = line }) => {
      const file = debuggee.programFile(source.path);
      const statements = file === undefined ? [] : debuggee.session.source.lines.statementsIn(file);
      const lines = new Set(statements.map((statement) => client.toClientLine(statement.line)));
      return {
        breakpoints: [...lines].filter((each) => each >= line && each <= endLine).map((each) => ({ line: each })),
      };
    },
  ),
};
