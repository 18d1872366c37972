/** Where the cores of the parts differ. */
import type { Variant } from '../isa/row';
import { Excause, HardwareError } from '../parts/causes';

export interface CoreModel {
  readonly variant: Variant;
  /** Of a jump or a branch that is predicted and taken, and of a branch that goes against its prediction. */
  readonly jumpCycles: number;
  readonly mispredictedCycles: number;
  /** The data bank, 0 for A, that caches the addresses whose bank select bit is 0. */
  readonly firstCacheBank: number;
  readonly externalBusBytes: number;
  /** The bits of ASTAT that exist. */
  readonly astatBits: number;
  /** The exception for a fetch that nothing answers. Without one it is a hardware error. */
  readonly fetchError: number | undefined;
  /** HWERRCAUSE in place of all those for a bad address. */
  readonly addressError: number | undefined;
  /** A write to ILAT cancels the interrupts that IMASK enables, rather than those that it masks. */
  readonly cancelsEnabled: boolean;
  /** RTI takes RETI's low bit as the mark of self-nesting only while SYSCFG.SNEN is set. */
  readonly nestingMarkNeedsSnen: boolean;
  readonly hasTestRegisters: boolean;
}

const BF53X: CoreModel = {
  variant: 'bf53x',
  jumpCycles: 5,
  mispredictedCycles: 9,
  firstCacheBank: 1,
  externalBusBytes: 2,
  astatBits: -1,
  fetchError: undefined,
  addressError: undefined,
  cancelsEnabled: false,
  nestingMarkNeedsSnen: false,
  hasTestRegisters: true,
};

const MODELS: Readonly<Record<string, CoreModel>> = {
  bf561: { ...BF53X, firstCacheBank: 0, externalBusBytes: 4 },
  bf535: {
    ...BF53X,
    variant: 'bf535',
    jumpCycles: 4,
    mispredictedCycles: 7,
    externalBusBytes: 4,
    astatBits: 0x16f,
    fetchError: Excause.FetchError,
    addressError: HardwareError.ReservedMemory,
    cancelsEnabled: true,
    nestingMarkNeedsSnen: true,
    hasTestRegisters: false,
  },
};

/** `part` is a name such as `bf533`. */
export const coreModelOf = (part: string): CoreModel => MODELS[part] ?? BF53X;
