/** The core's registers in groups, with their fields decoded, and what changed since the last stop. */

import { hex } from '../parts/hex';
import { InputError } from '../parts/input-error';
import { fieldOf, withField } from '../parts/register';
import type { Session } from './session';
import type { Frame } from './source/api';
import type { RegisterDescription, TargetCore } from './target';
import { checkFits } from './views/mmr-access';
import { fieldNode } from './views/mmrs';
import type { ViewNode } from './views/node';

export interface RegisterNode extends ViewNode {
  readonly changed?: boolean;
  children?(): RegisterNode[];
}

type Values = ReadonlyMap<string, number>;

export class RegisterView {
  /** By core. */
  private before: readonly Values[] = [];

  constructor(private readonly session: Session) {}

  /** Call it before the program goes on. */
  remember(): void {
    const { target, architecture } = this.session;
    this.before = target.cores.map(
      (core) => new Map(architecture.registers.map(({ name }) => [name, core.readRegister(name)])),
    );
  }

  /** With `caller`, the registers as that frame will find them, which cannot be changed. */
  nodes(core: TargetCore, caller?: Frame): RegisterNode[] {
    const { registers } = this.session.architecture;
    return [...new Set(registers.map(({ group }) => group))].map((name) => {
      const children = (): RegisterNode[] =>
        registers
          .filter(({ group }) => group === name)
          .map((register) =>
            caller ? this.shown(register, caller.readRegister(register.name)) : this.live(register, core),
          );
      const changed = children()
        .filter((child) => child.changed)
        .map((child) => child.name);
      const value = changed.length > 0 ? `${changed.join(' ')} changed` : '';
      return { name, value, changed: changed.length > 0, children };
    });
  }

  private live(register: RegisterDescription, core: TargetCore): RegisterNode {
    const { name, bits, fields } = register;
    const read = (): number => core.readRegister(name);
    const before = this.before.at(core.index)?.get(name) ?? read();
    const write = (next: number): void => core.writeRegister(name, next);
    const children = (): RegisterNode[] =>
      Object.entries(fields ?? {}).map(([fieldName, field]) => ({
        ...fieldNode(fieldName, field, read()),
        expression: `${name}.${fieldName}`,
        changed: fieldOf(read(), field) !== fieldOf(before, field),
        set(content) {
          checkFits(content, field.width, fieldName);
          write(withField(read(), field, content));
        },
      }));
    return {
      ...this.shown(register, read()),
      changed: read() !== before,
      ...(fields && { children }),
      set(next) {
        if (next < -(2 ** (bits - 1)) || next >= 2 ** bits)
          throw new InputError(`${name} has ${bits} bits, and cannot hold ${next}`);
        write(next >>> 0);
      },
    };
  }

  private shown(register: RegisterDescription, value: number | undefined): RegisterNode {
    const { name, description } = register;
    return {
      name,
      description,
      expression: name,
      value: value === undefined ? '<not saved>' : this.text(register, value),
    };
  }

  private text({ bits, isAddress, fields }: RegisterDescription, value: number): string {
    if (isAddress) return this.session.places.annotate(value);
    const signed = (value << (32 - bits)) >> (32 - bits);
    const digits = hex(Number(BigInt.asUintN(bits, BigInt(value))), bits / 4);
    if (!fields) return `${digits} (${signed})`;
    const set = Object.entries(fields).filter(([, field]) => fieldOf(value, field) !== 0);
    const words = set.map(([name, field]) => (field.width > 1 ? `${name}=${hex(fieldOf(value, field), 2)}` : name));
    return [digits, ...words].join(' ');
  }
}
