/** What the vendor's `defBF5xx.h` defines for a part, made from the register tables. */

import { SEQSTAT_FIELDS, SYSCFG_FIELDS } from './causes';
import {
  CORE_REGISTERS,
  DBGSTAT,
  DCPLB_DATA,
  DMEM_CONTROL,
  DSPID,
  DTEST_COMMAND,
  EMUDAT,
  IMEM_CONTROL,
  ITEST_COMMAND,
} from './core-registers';
import { quirksOf } from './header-quirks';
import { hex } from './hex';
import { type Constants, type Part, systemRegistersOf } from './part';
import { type Fields, maskOf } from './register';
import { choices, counted, merged } from './tables/place';

export interface Definition {
  readonly name: string;
  /** Present on a macro that takes arguments. */
  readonly parameters?: readonly string[];
  readonly body: string;
  readonly description: string;
}

function coreConstants(): Constants {
  const { TEST_WRITE, TEST_DATA, TEST_DW, TEST_MB, TEST_BNKSEL } = DTEST_COMMAND.fields;
  const { ILOC } = IMEM_CONTROL.fields;
  return {
    'MK_BMSK_(x)': '(1 << (x))',
    DCPLB_FAULT_STATUS: 'DCPLB_STATUS',
    CODE_FAULT_STATUS: 'ICPLB_STATUS',
    CODE_FAULT_ADDR: 'ICPLB_FAULT_ADDR',
    ...choices(DMEM_CONTROL.fields.DMC, { ASRAM_BSRAM: 0, ACACHE_BSRAM: 2, ACACHE_BCACHE: 3 }),
    ...merged(2, (index) => ({ [`DMC${index}_P`]: DMEM_CONTROL.fields.DMC.low + index })),
    ...merged(4, (way) => ({ [`ILOC${way}`]: 1 << (ILOC.low + way), [`ILOC${way}_P`]: ILOC.low + way })),
    ...choices(DCPLB_DATA[0].fields.PAGE_SIZE, {
      PAGE_SIZE_1KB: 0,
      PAGE_SIZE_4KB: 1,
      PAGE_SIZE_1MB: 2,
      PAGE_SIZE_4MB: 3,
    }),
    ...choices(TEST_WRITE, { TEST_READ: 0 }),
    ...choices(TEST_DATA, { TEST_TAG: 0 }),
    ...choices(TEST_BNKSEL, { TEST_BNKSELA: 0, TEST_BNKSELB: 1 }),
    ...counted(TEST_DW, 'TEST_DW', 0, 3),
    ...counted(TEST_MB, 'TEST_MB', 0, 3),
    ...counted(ITEST_COMMAND.fields.TEST_WAY, 'TEST_WAY', 0, 3),
    'TEST_SET(x)': '(((x) & 31) << 5)',
  };
}

function* fieldDefinitions(owner: string, fields: Fields, prefix = ''): Generator<Definition> {
  for (const [key, field] of Object.entries(fields)) {
    const description = `${owner}: ${field.description}`;
    yield { name: prefix + key, body: hex(maskOf(field)), description };
    if (field.width === 1) yield { name: `${prefix}${key}_P`, body: String(field.low), description };
  }
}

function* constantDefinitions(owner: string, constants: Constants): Generator<Definition> {
  for (const [head, value] of Object.entries(constants)) {
    const [name, ...parameters] = head.split(/[(,)]/).filter(Boolean);
    const body = typeof value === 'number' ? hex(value) : value;
    yield { name, body, description: owner, ...(parameters.length > 0 && { parameters }) };
  }
}

/** `astat` gives the fields of ASTAT, which belong to the instruction set. */
export function headerOf(part: Part, astat: Fields = {}): Definition[] {
  const byName = new Map<string, Definition>();
  const offer = (definitions: Iterable<Definition>): void => {
    for (const definition of definitions) if (!byName.has(definition.name)) byName.set(definition.name, definition);
  };
  // EMUDAT is also the name of a system register, which a definition would hide.
  const registers = [...CORE_REGISTERS.filter((register) => register !== EMUDAT), ...systemRegistersOf(part)];
  offer(registers.map(({ name, address, description }) => ({ name, body: hex(address), description })));
  // A constant or macro goes before a field of the same name.
  const quirks = quirksOf(part.name);
  offer(constantDefinitions(part.title, quirks.constants));
  offer(constantDefinitions('Core', coreConstants()));
  for (const block of part.peripherals()) offer(constantDefinitions(block.description, block.constants?.() ?? {}));
  for (const register of registers) {
    if (register !== DSPID && register !== DBGSTAT) offer(fieldDefinitions(register.name, register.fields));
  }
  for (const [name, fields] of Object.entries({ ASTAT: astat, SEQSTAT: SEQSTAT_FIELDS, SYSCFG: SYSCFG_FIELDS })) {
    offer(fieldDefinitions(name, fields, `${name}_`));
  }
  return [...byName.values()].filter(({ name }) => !quirks.without.includes(name));
}
