import { isSet, maskOf } from '../../parts/register';
import { EBIU } from '../../parts/tables/ebiu';
import { Peripheral } from './peripheral';

const { PSS, SRFS } = EBIU.SDGCTL.fields;
const { SDCI, SDSRA, SDRS } = EBIU.SDSTAT.fields;

/** The external bus. Its settings give external memory its timing; the memory itself always answers. */
export class Ebiu extends Peripheral {
  override write(key: string, value: number): void {
    this.store(key, value);
    if (key !== 'SDGCTL') return;
    const { registers } = this;
    // PSS is a command, and reads as 0.
    registers.SDGCTL = (value & ~maskOf(PSS)) >>> 0;
    if (isSet(value, PSS)) registers.SDSTAT = (registers.SDSTAT & ~maskOf(SDRS)) | maskOf(SDCI);
    registers.SDSTAT = (registers.SDSTAT & ~maskOf(SDSRA)) | (isSet(value, SRFS) ? maskOf(SDSRA) : 0);
  }
}
