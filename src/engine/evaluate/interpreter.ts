/** The evaluator's inner loop. It is WebAssembly, which has 64-bit integers and is quick from its first run. */
import { Arena } from '../arena';
import { HOT } from '../heat';
import { type AccessSize, Op } from '../ir';
import { PAGE_BITS, PAGE_NOTES } from '../page-table';
import { FunctionWriter, type Label, LOADS, STORES, Wasm } from '../wasm';
import { Chaining } from './chaining';
import { COMMAND_BYTES, Command, LOAD_COMMANDS, SIGNATURES, STORE_COMMANDS } from './commands';
import { FIRST_PHRASE, PHRASES } from './phrases';
import { AT, CONTROL, Registers } from './registers';
import { Retiring } from './retiring';

/**
 * Runs commands from the offset `at`, and returns the offset of the first one that needs JavaScript. Given a control
 * block instead, it runs instructions from the PC while it knows them, and the regions that it comes to, and returns a
 * `Stop` if it stops between two.
 */
export type Interpreter = (at: number, control: number) => number;

function casesOf({ out, leave, following, limit }: Registers, jump: Label, advance: Label): Map<number, () => void> {
  const [first, second] = [out.newLocal(32), out.newLocal(32)];
  const operand = (index: number): FunctionWriter => out.get(AT).access(Wasm.Load, 4 * index);
  const value = (index: number, bits: 32 | 64 = 32): FunctionWriter =>
    operand(index).access(bits === 32 ? Wasm.Load : Wasm.Load64, 0);
  const cases = new Map<number, () => void>();
  const computes = (code: number, bits: 32 | 64, compute: () => void): void => {
    cases.set(code, () => {
      operand(1);
      compute();
      out.access(bits === 32 ? Wasm.Store : Wasm.Store64, 0);
    });
  };

  for (const [ops, inputs, result] of SIGNATURES) {
    for (const op of ops) {
      computes(op, result, () => {
        for (const [index, bits] of inputs.entries()) value(2 + index, bits);
        out.apply(op);
      });
    }
  }
  computes(Op.ArenaWord, 32, () => value(2).access(Wasm.Load, 0));
  computes(Command.Move, 32, () => {
    operand(3);
    value(4).access(Wasm.Store, 0);
    value(2);
  });
  computes(Command.Move64, 64, () => value(2, 64));
  computes(Command.Stall, 32, () => {
    value(1);
    value(2).apply(Op.Sub);
  });
  computes(Command.Check, 32, () => {
    operand(1);
    value(2).tee(first).access(Wasm.Store, 4);
    operand(4).get(first).constant(PAGE_BITS).apply(Op.ShrU).constant(2).apply(Op.Shl).apply(Op.Add);
    out.access(Wasm.Load, 0).tee(second).emit(Wasm.Eqz).branchIf(leave);
    out.get(first);
    operand(3).compute(Op.And, 0xff).compute(Op.Sub, 1).apply(Op.And);
    out.get(second).compute(Op.And, PAGE_NOTES).apply(Op.Or).branchIf(leave);
    out.get(first).get(second).apply(Op.Add);
  });
  for (const size of [1, 2, 4] as AccessSize[]) {
    const place = (): FunctionWriter => value(2).tee(first).emit(Wasm.Eqz).branchIf(leave).get(first);
    computes(LOAD_COMMANDS[size], 32, () => place().access(LOADS[size], 0));
    cases.set(STORE_COMMANDS[size], () => {
      place();
      value(1).access(STORES[size], 0);
    });
  }
  for (const command of [Command.Surprise, Command.Trap, Command.Service]) {
    cases.set(command, () => value(1).branchIf(leave));
  }
  cases.set(Command.Loop, () => {
    value(1).open(Wasm.If);
    value(2).set(following).constant(HOT).set(limit).branch(advance).close();
  });
  cases.set(Command.Jump, () => value(1).branchIf(jump));
  cases.set(Command.Advance, () => out.branch(advance));
  return cases;
}

function writeInterpreter(): Uint8Array {
  const out = new FunctionWriter();
  const registers = new Registers(out);
  const { leave } = registers;
  const chaining = new Chaining(registers);
  const retiring = new Retiring(registers);
  out.get(CONTROL).open(Wasm.If);
  chaining.start();
  const fetch = out.close().open(Wasm.Loop);
  out.get(CONTROL).open(Wasm.If);
  chaining.fetch(fetch);
  const jump = out.close().open(Wasm.Block);
  const advance = out.open(Wasm.Block);
  const next = out.open(Wasm.Loop);
  const cases = casesOf(registers, jump, advance);
  const runs = new Map<number, readonly number[]>([
    ...[...cases.keys()].map((code) => [code, [code]] as const),
    ...PHRASES.map((phrase, index) => [FIRST_PHRASE + index, phrase] as const),
  ]);
  const labels = new Array<Label>(FIRST_PHRASE + PHRASES.length).fill(leave);
  for (const code of [...runs.keys()].reverse()) labels[code] = out.open(Wasm.Block);
  out.get(AT).access(Wasm.Load8, 1).branchTable(labels);
  for (const run of runs.values()) {
    out.close();
    for (const code of run) {
      cases.get(code)?.();
      out.get(AT).compute(Op.Add, COMMAND_BYTES).set(AT);
    }
    out.branch(next);
  }
  out.close().close().get(CONTROL).emit(Wasm.Eqz).branchIf(leave);
  retiring.advance();
  out.branch(fetch).close().get(CONTROL).emit(Wasm.Eqz).branchIf(leave);
  out.get(AT).access(Wasm.Load, 8).access(Wasm.Load, 0);
  retiring.jump();
  return out.branch(fetch).close().close().get(AT).toModule('table');
}

const INTERPRETER = new WebAssembly.Module(writeInterpreter());

export function interpreterOn(memory: WebAssembly.Memory, regions: WebAssembly.Table): Interpreter {
  return new WebAssembly.Instance(INTERPRETER, { host: { memory, also: regions } }).exports.run as Interpreter;
}

const WARMING_COMMANDS = 1000;

/**
 * Gives the interpreter idle work, so that V8 optimises it on another core while the machine is made. Any program would
 * start that, and a process cannot exit until it is done.
 */
export function warmInterpreter(): void {
  const { memory, bytes } = new Arena((WARMING_COMMANDS + 2) * COMMAND_BYTES);
  // The operands are all 0, so each command copies the first word onto itself. Only the byte that `markPhrases` would
  // write is read, and its search would slow the start.
  for (let index = 1; index <= WARMING_COMMANDS; index++) bytes[index * COMMAND_BYTES + 1] = Command.Move;
  bytes[(WARMING_COMMANDS + 1) * COMMAND_BYTES + 1] = Command.End;
  interpreterOn(memory, new WebAssembly.Table({ element: 'anyfunc', initial: 0 }))(COMMAND_BYTES, 0);
}
