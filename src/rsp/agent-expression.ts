/** GDB's agent expressions: the bytecode in which it hands breakpoint conditions to a stub. */

export interface AgentContext {
  /** By GDB's number; undefined if there is no such register. */
  register(index: number): number | undefined;
  /** Short where memory ends. */
  read(address: number, length: number): Uint8Array;
}

export class AgentError extends Error {
  override readonly name = 'AgentError';
}

/** Bytecode can loop, and the program must not hang on a condition. */
const STEP_LIMIT = 10_000;

type Binary = (a: bigint, b: bigint) => bigint;

const unsigned = (value: bigint): bigint => BigInt.asUintN(64, value);
const truth = (holds: boolean): bigint => (holds ? 1n : 0n);
const shiftCount = (value: bigint): bigint => (value < 0n || value > 64n ? 64n : value);

function divisor(value: bigint): bigint {
  if (value === 0n) throw new AgentError('division by zero');
  return value;
}

const BINARY: Readonly<Record<number, Binary | undefined>> = Object.fromEntries<Binary>([
  [0x02, (a, b) => a + b],
  [0x03, (a, b) => a - b],
  [0x04, (a, b) => a * b],
  [0x05, (a, b) => a / divisor(b)],
  [0x06, (a, b) => unsigned(a) / unsigned(divisor(b))],
  [0x07, (a, b) => a % divisor(b)],
  [0x08, (a, b) => unsigned(a) % unsigned(divisor(b))],
  [0x09, (a, b) => a << shiftCount(b)],
  [0x0a, (a, b) => a >> shiftCount(b)],
  [0x0b, (a, b) => unsigned(a) >> shiftCount(b)],
  [0x0f, (a, b) => a & b],
  [0x10, (a, b) => a | b],
  [0x11, (a, b) => a ^ b],
  [0x13, (a, b) => truth(a === b)],
  [0x14, (a, b) => truth(a < b)],
  [0x15, (a, b) => truth(unsigned(a) < unsigned(b))],
]);

enum Op {
  LogicalNot = 0x0e,
  BitNot = 0x12,
  SignExtend = 0x16,
  Ref8 = 0x17,
  Ref16 = 0x18,
  Ref32 = 0x19,
  Ref64 = 0x1a,
  IfGoto = 0x20,
  Goto = 0x21,
  Const8 = 0x22,
  Const16 = 0x23,
  Const32 = 0x24,
  Const64 = 0x25,
  Register = 0x26,
  End = 0x27,
  Dup = 0x28,
  Pop = 0x29,
  ZeroExtend = 0x2a,
  Swap = 0x2b,
  Pick = 0x32,
  Rotate = 0x33,
}

/** The value of an expression, as a signed 64-bit integer. Throws AgentError. */
export const evaluateAgentExpression = (code: Uint8Array, context: AgentContext): bigint =>
  new Evaluation(code, context).run();

class Evaluation {
  private readonly stack: bigint[] = [];
  private position = 0;

  constructor(
    private readonly code: Uint8Array,
    private readonly context: AgentContext,
  ) {}

  run(): bigint {
    for (let step = 0; step < STEP_LIMIT; step++) {
      const opcode = this.operand(1);
      if (opcode === Op.End) return this.pop();
      const result = this.execute(opcode);
      if (result !== undefined) this.stack.push(BigInt.asIntN(64, result));
    }
    throw new AgentError(`it has not ended after ${STEP_LIMIT} operations`);
  }

  /** Returns what the operation pushes last. */
  private execute(opcode: number): bigint | undefined {
    const binary = BINARY[opcode];
    if (binary) {
      const b = this.pop();
      return binary(this.pop(), b);
    }
    switch (opcode) {
      case Op.LogicalNot:
        return truth(this.pop() === 0n);
      case Op.BitNot:
        return ~this.pop();
      case Op.SignExtend:
        return BigInt.asIntN(this.operand(1), this.pop());
      case Op.ZeroExtend:
        return BigInt.asUintN(this.operand(1), this.pop());
      case Op.Ref8:
      case Op.Ref16:
      case Op.Ref32:
      case Op.Ref64:
        return this.load(1 << (opcode - Op.Ref8));
      case Op.Const8:
      case Op.Const16:
      case Op.Const32:
        return BigInt(this.operand(1 << (opcode - Op.Const8)));
      case Op.Const64:
        return (BigInt(this.operand(4)) << 32n) | BigInt(this.operand(4));
      case Op.Register:
        return this.register(this.operand(2));
      case Op.Goto:
      case Op.IfGoto: {
        const target = this.operand(2);
        if (opcode === Op.Goto || this.pop() !== 0n) this.position = target;
        return undefined;
      }
      case Op.Pop:
        this.pop();
        return undefined;
      case Op.Dup:
        return this.pick(0);
      case Op.Pick:
        return this.pick(this.operand(1));
      case Op.Swap:
        return this.sinkTop(1);
      case Op.Rotate:
        return this.sinkTop(2);
      default:
        throw new AgentError(`operation 0x${opcode.toString(16)} is not supported`);
    }
  }

  /** Operands are big-endian, whatever the target is. */
  private operand(size: number): number {
    if (this.position + size > this.code.length) throw new AgentError('it runs past its end');
    let value = 0;
    for (let index = 0; index < size; index++) value = value * 256 + this.code[this.position++];
    return value;
  }

  private pick(depth: number): bigint {
    if (depth >= this.stack.length) throw new AgentError('its stack is empty');
    return this.stack[this.stack.length - 1 - depth];
  }

  private pop(): bigint {
    const top = this.pick(0);
    this.stack.pop();
    return top;
  }

  private sinkTop(depth: number): undefined {
    this.pick(depth);
    const top = this.pop();
    this.stack.splice(-depth, 0, top);
    return undefined;
  }

  private register(index: number): bigint {
    const value = this.context.register(index);
    if (value === undefined) throw new AgentError(`there is no register ${index}`);
    return BigInt(value);
  }

  private load(size: number): bigint {
    const address = Number(BigInt.asUintN(32, this.pop()));
    const bytes = this.context.read(address, size);
    if (bytes.length < size) throw new AgentError(`there is no memory at 0x${address.toString(16)}`);
    return bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
  }
}
