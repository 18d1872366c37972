import { PAGE_BITS, PAGE_SIZE } from '../../engine/page-table';
import { Excause } from '../../parts/causes';
import {
  DCPLB_ADDR,
  DCPLB_DATA,
  DCPLB_FAULT_ADDR,
  DCPLB_STATUS,
  DMEM_CONTROL,
  ICPLB_ADDR,
  ICPLB_DATA,
  ICPLB_FAULT_ADDR,
  ICPLB_STATUS,
  IMEM_CONTROL,
} from '../../parts/core-registers';
import { type Field, fieldOf, maskOf, type Register } from '../../parts/register';
import type { Cell, MmrSpace } from '../mmr-space';

const PAGE_SIZES = [1, 4, 1024, 4096].map((pages) => pages * PAGE_SIZE);
const FIELDS = DCPLB_DATA[0].fields;
const STATUS = DCPLB_STATUS.fields;

export interface Attempt {
  readonly address: number;
  readonly user: boolean;
  readonly write: boolean;
  readonly dag1: boolean;
}

interface Side {
  readonly control: Register;
  readonly enable: Field;
  readonly addresses: readonly Register[];
  readonly properties: readonly Register[];
  readonly status: Register;
  readonly faultAddress: Register;
  readonly causes: { readonly multiple: number; readonly violation: number; readonly miss: number };
}

export const DATA_SIDE: Side = {
  control: DMEM_CONTROL,
  enable: DMEM_CONTROL.fields.ENDCPLB,
  addresses: DCPLB_ADDR,
  properties: DCPLB_DATA,
  status: DCPLB_STATUS,
  faultAddress: DCPLB_FAULT_ADDR,
  causes: { multiple: Excause.DataCplbMultiple, violation: Excause.DataProtection, miss: Excause.DataCplbMiss },
};

export const INSTRUCTION_SIDE: Side = {
  control: IMEM_CONTROL,
  enable: IMEM_CONTROL.fields.ENICPLB,
  addresses: ICPLB_ADDR,
  properties: ICPLB_DATA,
  status: ICPLB_STATUS,
  faultAddress: ICPLB_FAULT_ADDR,
  causes: { multiple: Excause.FetchCplbMultiple, violation: Excause.FetchProtection, miss: Excause.FetchCplbMiss },
};

/** The sixteen CPLBs of the data side or of the instruction side, with their control and fault registers. */
export class Protection {
  readonly control: Cell;
  private readonly addresses: readonly Cell[];
  private readonly properties: readonly Cell[];
  private readonly status: Cell;
  private readonly faultAddress: Cell;
  /** The answers of `matches`, by page. With the data cache on, every access asks several times. */
  private readonly known = new Map<number, number>();

  /** `changed` is called when an access that was allowed may no longer be. */
  constructor(
    mmrs: MmrSpace,
    private readonly side: Side,
    changed: () => void,
  ) {
    const entry = (register: Register): Cell =>
      mmrs.bind(register, {
        written: () => {
          this.restored();
          if (this.isEnabled) changed();
        },
      });
    this.control = mmrs.bind(side.control, { written: changed });
    this.addresses = side.addresses.map(entry);
    this.properties = side.properties.map(entry);
    this.status = mmrs.bind(side.status);
    this.faultAddress = mmrs.bind(side.faultAddress);
  }

  get isEnabled(): boolean {
    return fieldOf(this.control.value, this.side.enable) === 1;
  }

  restored(): void {
    if (this.known.size > 0) this.known.clear();
  }

  /** The valid entries that cover an address, one bit each; none while the CPLBs are off. */
  matches(address: number): number {
    if (!this.isEnabled) return 0;
    const known = this.known.get(address >>> PAGE_BITS);
    if (known !== undefined) return known;
    let matches = 0;
    for (let index = 0; index < this.properties.length; index++) {
      const properties = this.properties[index].value;
      if (!has(properties, FIELDS.CPLB_VALID)) continue;
      if (((address ^ this.addresses[index].value) & -sizeOf(properties)) === 0) matches |= 1 << index;
    }
    this.known.set(address >>> PAGE_BITS, matches);
    return matches;
  }

  /** Whether the same entries cover every page of an aligned span. */
  isUniform(start: number, size: number): boolean {
    const liesWithin = ({ value }: Cell, index: number): boolean =>
      has(value, FIELDS.CPLB_VALID) && sizeOf(value) < size && ((start ^ this.addresses[index].value) & -size) === 0;
    return !this.isEnabled || !this.properties.some(liesWithin);
  }

  /** The xCPLB_DATA that governs an address, or 0. */
  propertiesAt(address: number): number {
    return this.propertiesOf(this.matches(address));
  }

  /** The EXCAUSE with which the CPLBs refuse an access, if they do. `hasDefault`: the address needs no entry. */
  refusal({ address, user, write }: Attempt, hasDefault: boolean): number | undefined {
    if (!this.isEnabled) return undefined;
    const matches = this.matches(address);
    if (matches === 0) return hasDefault ? undefined : this.side.causes.miss;
    if (matches & (matches - 1)) return this.side.causes.multiple;
    const properties = this.propertiesOf(matches);
    if (!write) return user && !has(properties, FIELDS.CPLB_USER_RD) ? this.side.causes.violation : undefined;
    const isCleanWriteBack =
      has(properties, FIELDS.CPLB_L1_CHBL) && !has(properties, FIELDS.CPLB_WT) && !has(properties, FIELDS.CPLB_DIRTY);
    const isWritable = has(properties, user ? FIELDS.CPLB_USER_WR : FIELDS.CPLB_SUPV_WR) && !isCleanWriteBack;
    return isWritable ? undefined : this.side.causes.violation;
  }

  /** Fills the fault registers, and returns the status. */
  recordFault({ address, user, write, dag1 }: Attempt, isIllegalAddress = false): number {
    const flag = (field: Field, isSet: boolean): number => (isSet ? maskOf(field) : 0);
    this.faultAddress.value = address;
    this.status.value =
      this.matches(address) |
      flag(STATUS.FAULT_RW, write) |
      flag(STATUS.FAULT_USERSUPV, !user) |
      flag(STATUS.FAULT_DAG, dag1) |
      flag(STATUS.FAULT_ILLADDR, isIllegalAddress);
    return this.status.value;
  }

  private propertiesOf(matches: number): number {
    return matches === 0 ? 0 : this.properties[31 - Math.clz32(matches)].value;
  }
}

const sizeOf = (properties: number): number => PAGE_SIZES[fieldOf(properties, FIELDS.PAGE_SIZE)];

function has(properties: number, field: Field): boolean {
  return ((properties >>> field.low) & 1) === 1;
}
