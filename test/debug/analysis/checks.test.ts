import { expect, test } from 'vitest';
import { launchSession } from '../../../src/debug/launch-session';
import { assemblyFile, fixture, point } from '../session-support';

/** The explanation of every stop before the exit. */
async function stopsOf(program: string, ...checks: string[]) {
  const session = await launchSession({ program, checks }, { output() {}, warn() {} });
  const stops = [];
  for (
    let stop = await session.resume({ kind: 'continue' });
    stop.reason === 'trap';
    stop = await session.resume({ kind: 'continue' })
  )
    stops.push(stop.explanation);
  expect(session.lastStop.reason).toBe('exit');
  session.close();
  return stops;
}

test('a read of memory that was never written stops once, and written or loaded memory does not', async () => {
  const code = `${point('P0', 0xff800000)} ${point('P1', 'zeroed')} R0 = [P1]; B[P0] = R0; R0 = [P0]; P2 = 3; LSETUP (1f, 1f) LC0 = P2;
    1: R1 = W[P0 + 4] (Z);
    HLT; .bss; zeroed: .space 4;`;
  expect(await stopsOf(assemblyFile(code), 'unwritten')).toEqual([
    expect.stringMatching(
      /^Read of memory that was never written at \S+:2, .*\nNothing has written the 2 bytes at 0xFF800004$/,
    ),
  ]);
});

test('a stack in a variable may be filled, but not overflowed or popped past its top', async () => {
  const code = `${point('SP', 'stack + 8')} [--SP] = R0; [--SP] = R0;
    [--SP] = R0;
    SP += 12;
    R0 = [SP++];
    HLT; .data; before: .long 0; stack: .space 8; after: .long 0;`;
  expect(await stopsOf(assemblyFile(code), 'stack')).toEqual([
    expect.stringMatching(/^Stack overflow at \S+:2, .*\nSP = 0x\w+; the stack is stack, from/),
    expect.stringMatching(/^Stack underflow at \S+:4/),
  ]);
});

test("a stack in free memory ends at the program's data", async () => {
  const code = `${point('SP', 0xff800100)} SP += -64; LINK 0x80;
    SP += -64;
    HLT; .section L1_data_a; .space 16; .text`;
  expect(await stopsOf(assemblyFile(code), 'stack')).toEqual([
    expect.stringMatching(/overflow at \S+:2.*\n.*from 0xFF800010 up to 0xFF808000/),
  ]);
});

test('a C-callable routine that changes R7 or leaves L0 set is named', async () => {
  const code = `R7 = 1; CALL _good; CALL private; R7 = 1; CALL _bad; HLT;
    _good: [--SP] = R7; R7 = 5; R0 = 2; P2 = 0; R7 = [SP++]; RTS;
    private: R7 = 9; RTS;
    _bad: R7 = 2; L0 = 8; RTS;`;
  expect(await stopsOf(assemblyFile(code), 'registers')).toEqual([
    expect.stringMatching(
      /^_bad did not preserve .* at \S+:4, RTS\nR7 was 0x00000001 and is 0x00000002\nL0 was 0x00000000 and is 0x00000008$/,
    ),
  ]);
});

test('saturation and overflow stop where they happen, and moving ASTAT does not', async () => {
  const code = `R0 = 0x7000 (Z); R1 = R0 + R0;
    R1.L = R0.L + R0.L (S);
    R2 = ASTAT; ASTAT = R2; CC = V; R3 = 1; A1 = 0; P0 = 400 (Z); LSETUP (1f, 1f) LC0 = P0;
    1: A1 += R0.L * R0.L;
    HLT;`;
  expect(await stopsOf(assemblyFile(code), 'overflow')).toEqual([
    expect.stringMatching(/^Saturation or overflow at \S+:2, .*\n.*ASTAT.V/),
    expect.stringMatching(/at \S+:4, .*\n.*ASTAT.AV1/),
  ]);
});

test.each(['shapes.elf', 'shapes-O2.elf'])('correct compiled code, %s, passes', async (name) => {
  expect(await stopsOf(fixture(name), 'unwritten', 'stack', 'registers')).toEqual([]);
});
