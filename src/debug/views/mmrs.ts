/** The memory-mapped registers by unit, with their fields decoded. */
import { partNamed } from '../../parts/catalog';
import { CORE_REGISTER_GROUPS, EMUDAT, TBUF, WPDACTL, WPIACTL } from '../../parts/core-registers';
import { hex } from '../../parts/hex';
import { InputError } from '../../parts/input-error';
import { CORE_MMR_START } from '../../parts/part';
import { type Field, fieldOf, maskOf, type Register, withField } from '../../parts/register';
import type { Session } from '../session';
import type { TargetCore } from '../target';
import { checkFits, readMmr, UNREADABLE, writeMmr } from './mmr-access';
import type { ViewNode, ViewNodes } from './node';

interface Group {
  readonly name: string;
  readonly description: string;
  readonly registers: readonly Register[];
}

export const mmrGroups = (session: Session): Group[] => [
  ...Object.entries(CORE_REGISTER_GROUPS).map(([name, registers]) => ({ name, description: 'Core MMRs', registers })),
  ...partNamed(session.target.model)
    .peripherals()
    .map(({ name, description, registers }) => ({ name, description, registers: Object.values(registers) })),
];

export const mmrNodes: ViewNodes = (session, core) =>
  mmrGroups(session).map((group) => ({
    name: group.name,
    value: '',
    description: group.description,
    children: () => group.registers.map((register) => listedNode(session, core, register, group)),
  }));

/** A board's FIFOs and status bits change when they are read, so a list does not read them unasked. */
const mayChangeWhenRead = (session: Session, register: Register): boolean =>
  !session.target.unit && (register.address < CORE_MMR_START || register === TBUF || register === EMUDAT);

function listedNode(session: Session, core: TargetCore, register: Register, group: Group): ViewNode {
  const { name, description } = register;
  const first = group.registers.find(({ address, access }) => address === register.address && access !== 'wo');
  if (register.access !== 'wo' && first && first !== register) {
    return { name, description, value: `at the address of ${first.name}` };
  }
  if (register.access === 'wo' || !mayChangeWhenRead(session, register)) return registerNode(session, core, register);
  return { name, description, value: 'expand to read', children: () => [registerNode(session, core, register)] };
}

export function registerNode(session: Session, core: TargetCore, register: Register): ViewNode {
  const { name, access, fields, width } = register;
  const description = `${register.description} (${hex(register.address)})`;
  const writable = access !== 'ro' && { set: (value: number) => writeMmr(core, register, value) };
  const value = access === 'wo' ? undefined : readMmr(core, register);
  if (value === undefined)
    return { name, description, value: access === 'wo' ? 'write-only' : UNREADABLE, ...writable };
  const entries = Object.entries(fields).sort(([, a], [, b]) => a.low - b.low);
  const flags = entries.filter(([, field]) => field.width === 1 && fieldOf(value, field)).map(([flag]) => flag);
  const children = (): ViewNode[] =>
    entries.map(([fieldName, field]) => ({
      ...fieldNode(fieldName, field, value),
      expression: `${name}.${fieldName}`,
      ...(writable &&
        field.access !== 'ro' && { set: (content: number) => setField(session, core, register, fieldName, content) }),
    }));
  return {
    name,
    description,
    value: [hex(value, width / 4), ...flags].join(' '),
    expression: name,
    ...writable,
    ...(entries.length > 0 && { children }),
  };
}

export function fieldNode(name: string, field: Field, registerValue: number): ViewNode {
  const content = fieldOf(registerValue, field);
  const number = field.width > 4 ? hex(content, Math.ceil(field.width / 4)) : `${content}`;
  const meaning = field.values?.[content];
  const place = field.width === 1 ? `bit ${field.low}` : `bits ${field.low + field.width - 1}:${field.low}`;
  return { name, value: meaning ? `${number} (${meaning})` : number, description: `${field.description} (${place})` };
}

function setField(session: Session, core: TargetCore, register: Register, name: string, content: number): void {
  const field = register.fields[name];
  checkFits(content, field.width, name);
  const isOverlaid = register === WPIACTL || register === WPDACTL;
  if (isOverlaid && session.breakpoints.all.some(({ comparators }) => comparators.length > 0)) {
    throw new InputError(`${register.name} shows the debugger's comparators too, so it can only be written whole`);
  }
  const before = readMmr(core, register);
  if (before === undefined) throw new InputError(`${register.name} ${UNREADABLE}`);
  // Writing back a sticky bit that is set would clear it.
  const sticky = Object.values(register.fields).filter(({ access }) => access === 'w1c');
  const kept = sticky.reduce((value, each) => value & ~maskOf(each), before);
  if (field.access === 'w1c' && content & ~fieldOf(before, field)) throw new InputError(`${name} can only be cleared`);
  writeMmr(core, register, withField(kept, field, field.access === 'w1c' ? ~content : content));
}
