/** Breakpoints on data. A `dataId` is `PLACE/SIZE/LABEL`, where the place is an address or `symbol+offset`. */
import * as v from 'valibot';
import { hex } from '../../parts/hex';
import { InputError } from '../../parts/input-error';
import type { Resolved } from '../breakpoint-lists';
import { variableNamed } from '../containers';
import type { Debuggee } from '../debuggee';
import { addressIn, type Handlers, handler, integer, optional } from '../request';
import type { Workbench } from '../workbench';
import { CONDITIONS, listOf, replaceList } from './breakpoints';
import { evaluateIn } from './evaluate';

const ACCESS_TYPES = ['write', 'read', 'readWrite'] as const;

interface Query {
  readonly name: string;
  readonly variablesReference?: number;
  readonly frameId?: number;
  readonly bytes?: number;
  readonly asAddress?: boolean;
}

export function bytesMeant(bench: Workbench, query: Query): { address: number; size: number; label: string } {
  const { name, variablesReference, frameId, bytes, asAddress } = query;
  if (asAddress) {
    const address = addressIn(name);
    return {
      address,
      size: bytes ?? 1,
      label: bytes && bytes > 1 ? `${hex(address)}..${hex(address + bytes - 1)}` : hex(address),
    };
  }
  const { address, size, expression } = variablesReference
    ? variableNamed(bench.containers.get(variablesReference), name)
    : evaluateIn(bench, name, frameId, true);
  if (address === undefined) throw new InputError(`${name} is not in memory`);
  if (size === 0 && bytes === undefined) throw new InputError(`The size of ${name} is not known`);
  return { address, size: bytes ?? size, label: expression || name };
}

function resolve({ session }: Debuggee, dataId: string, accessType: string): Resolved {
  const [, symbol, offset, size, label] = /^(?:([^/]+)\+)?(0x[\da-f]+)\/(\d+)\/(.*)$/is.exec(dataId) ?? [];
  if (label === undefined) throw new InputError(`'${dataId}' did not come from dataBreakpointInfo`);
  const base = symbol === undefined ? 0 : session.source.symbols.named(symbol)?.address;
  if (base === undefined) throw new InputError(`The program has no symbol '${symbol}'`);
  const [read, write] = [accessType !== 'write', accessType !== 'read'];
  return { trigger: { kind: 'data', address: base + Number(offset), length: Number(size), read, write }, label };
}

export const DATA_BREAKPOINT_REQUESTS: Handlers = {
  dataBreakpointInfo: handler(
    {
      name: v.string(),
      variablesReference: optional(integer),
      frameId: optional(integer),
      bytes: optional(v.pipe(integer, v.minValue(1))),
      asAddress: optional(v.boolean()),
    },
    (bench, query) => {
      const { symbols } = bench.debuggee.session.source;
      try {
        const { address, size, label } = bytesMeant(bench, query);
        // By its symbol, a static object is found again after a rebuild.
        const at = query.asAddress ? undefined : symbols.at(address);
        const isStatic =
          at !== undefined && at.offset < Math.max(at.symbol.size, 1) && symbols.named(at.symbol.name) === at.symbol;
        const place = isStatic ? `${at.symbol.name}+${hex(at.offset, 1)}` : hex(address);
        return {
          dataId: `${place}/${size}/${label}`,
          description: label,
          accessTypes: ACCESS_TYPES,
          canPersist: isStatic || query.asAddress === true,
        };
      } catch (error) {
        if (error instanceof InputError) return { dataId: null, description: error.message };
        throw error;
      }
    },
  ),

  setDataBreakpoints: handler(
    {
      breakpoints: listOf(
        v.object({ dataId: v.string(), accessType: optional(v.picklist(ACCESS_TYPES)), ...CONDITIONS }),
      ),
    },
    (bench, { breakpoints }) => {
      const wishes = breakpoints.map((asked) => ({
        asked,
        resolve: (debuggee: Debuggee) => resolve(debuggee, asked.dataId, asked.accessType ?? 'write'),
      }));
      return replaceList(bench, 'data', 'data breakpoint', wishes);
    },
  ),
};
