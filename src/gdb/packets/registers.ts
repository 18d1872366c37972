import { REGISTER_NAMES } from '../../core/registers';
import type { TargetCore } from '../../debug/target';
import { MalformedPacket, parseNumber, wordFromHex, wordToHex } from '../../rsp/hex';
import { type Handlers, OK } from './handler';

function registerNamed(text: string): string {
  const name: string | undefined = REGISTER_NAMES[parseNumber(text)];
  if (name === undefined) throw new MalformedPacket('there is no such register');
  return name;
}

/** Some registers are one (SP and USP, in user mode), so one that `G` leaves alone must not undo the other. */
function writeChanged(core: TargetCore, values: readonly number[]): void {
  const before = REGISTER_NAMES.map((name) => core.readRegister(name));
  REGISTER_NAMES.forEach((name, index) => {
    if (values[index] !== before[index]) core.writeRegister(name, values[index]);
  });
}

export const REGISTER_PACKETS: Handlers = {
  g: ({ core }) => REGISTER_NAMES.map((name) => wordToHex(core.readRegister(name))).join(''),
  G: ({ core }, text) => {
    const values = (text.match(/.{1,8}/gs) ?? []).map(wordFromHex);
    if (values.length !== REGISTER_NAMES.length) throw new MalformedPacket('expected every register');
    writeChanged(core, values);
    return OK;
  },
  p: ({ core }, text) => wordToHex(core.readRegister(registerNamed(text))),
  P: ({ core }, text) => {
    const [number, value = ''] = text.split('=');
    core.writeRegister(registerNamed(number), wordFromHex(value));
    return OK;
  },
};
