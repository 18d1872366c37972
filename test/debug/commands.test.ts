import { describe, expect, test } from 'vitest';
import { COMMANDS, runCommand } from '../../src/debug/commands/commands';
import { launchSession } from '../../src/debug/launch-session';
import { VIEWS } from '../../src/debug/views/views';
import { MODELS } from '../../src/parts/catalog';
import { InputError } from '../../src/parts/input-error';
import { point, SHAPES, sourceFile, withTimer } from '../gdb/support';

async function start(program: string, options = {}) {
  const session = await launchSession({ program, ...options }, { output() {}, warn() {} });
  const [core] = session.target.cores;
  return {
    session,
    core,
    type: (line: string) => runCommand(session, line, core),
    go: () => session.resume({ kind: 'continue' }),
    address: (name: string) => session.image.symbols.named(name).address,
    view: (id: string) => VIEWS.find((view) => view.id === id).nodes(session, core),
  };
}

const bare = (body: string) => start(sourceFile(body), { environment: 'operating' });

describe("the unit's ranges and counts", () => {
  test('a count stops at every Nth pass, on the counter', async () => {
    const { core, type, go } = await bare('R0 = 0; again: R0 += 1; here: JUMP again;');
    expect(type('hbreak here count 100')).toBe('#1: WPIA0 (count 100)');
    expect(type('mmr WPIACNT0')).toMatch(/^WPIACNT0 +0x00000063/);
    for (const passes of [100, 200]) {
      await go();
      expect(core.readRegister('R0')).toBe(passes);
    }
    expect(type('units')).toMatch(/^WPIA0 +#1 code at here.*200 hits\nWPIA1 +free/);
  });

  test('a range of code stops inside or outside', async () => {
    const { type, go, address } = await bare('NOP; NOP; a: NOP; b: NOP; c: NOP; HLT;');
    expect(type('hbreak a..b')).toBe('#1: WPIA0/1 (range)');
    expect(await go()).toMatchObject({ pc: address('a') });
    expect(type('delete 1')).toBe('Deleted #1');
    type('HBREAK a .. a+2 OUTSIDE');
    expect(await go()).toMatchObject({ pc: address('c') });
  });

  test('a watch takes the size of its symbol', async () => {
    const { type, go, address } = await start(SHAPES);
    expect(type('watch samples count 4')).toBe('#1: WPDA0/1 (range, count 4)');
    expect(await go()).toMatchObject({ access: { kind: 'write', address: address('samples') + 12 } });
  });

  test("delete leaves the front end's breakpoints alone", async () => {
    const { session, type } = await start(SHAPES);
    session.breakpoints.add({ trigger: { kind: 'code', addresses: [0x100], software: true } });
    type('rwatch counter');
    expect(() => type('delete 1')).toThrow('No command has set #1');
    expect(type('delete all')).toBe('Deleted #2');
    expect(type('units')).toMatch(/emulator breakpoint +#1 code at 0x00000100$/);
  });
});

describe('events', () => {
  const FAULTS = withTimer(
    30000,
    `${point('P0', 0xffe0200c)} ${point('R0', 'handler')} [P0] = R0; P1 = 1; R0 = [P1]; handler: EMUEXCPT;`,
  );

  test.each(['misaligned', '0x24', '36 on'])('catch %s stops before the handler', async (what) => {
    const { type, go } = await bare(FAULTS);
    type(`catch ${what}`);
    expect(type('catch')).toMatch(/^(misaligned|0x24) +on /m);
    expect(await go()).toMatchObject({ reason: 'exception', event: { cause: 0x24 } });
    expect(type('cause')).toMatch(/^Misaligned data access.*\nSEQSTAT = .*EXCAUSE 0x24 \(Misaligned.*0x00\n.*IVG15$/s);
  });

  test('catch off lets the handler run, and the view shows the nesting', async () => {
    const { type, go, view, address } = await bare(FAULTS);
    type('catch misaligned');
    type('catch misaligned off');
    type('raise ivg9');
    expect(await go()).toMatchObject({ reason: 'trap' });
    const rows = Object.fromEntries(view('events').map((node) => [node.name, node]));
    expect(rows.EVX).toMatchObject({
      value: expect.stringMatching(/in service.*handler/),
      address: address('handler'),
    });
    expect(rows.IVG15.value).toMatch(/^enabled, interrupted/);
    expect(rows.IVG9.value).toBe('masked, latched');
  });

  test('a raised interrupt wakes the core and runs its handler', async () => {
    const { core, type, go, address } = await bare(
      withTimer(30000, 'R0 = 0; [P0] = R0; EMUEXCPT; wait: IDLE; JUMP wait;'),
    );
    await go();
    type('hbreak tick');
    const stop = go();
    expect(type('raise 6')).toBe('IVTMR is latched');
    expect([await stop, core.eventLevel]).toMatchObject([{ pc: address('tick') }, 6]);
  });
});

describe('views', () => {
  test('loops, buffers and the trace', async () => {
    const { type, go, view, address } = await bare(`${point('I1', 'data')} B1 = I1; L1 = 12; P0 = 9;
      from: JUMP to; NOP;
      to: LSETUP (top, bottom) LC1 = P0;
      top: R0 = [I1++];
      bottom: NOP; HLT;`);
    type('hbreak bottom count 5');
    await go();
    expect(type('loops')).toBe('Loop 0  idle\nLoop 1  5 passes left, this one included: program.s:10 to program.s:11');
    expect(type('buffers')).toMatch(/^I0 +linear.*\nI1 +at byte 8 of 12 bytes from 0x\w+ \(data\)\n/);
    expect(type('trace')).toBe('0  program.s:8 -> program.s:9');
    expect(view('trace')[0].address).toBe(address('from'));
    view('buffers')[1]
      .children()[0]
      .set(address('data') + 12);
    expect(view('buffers')[1].value).toMatch(/^outside its 12 bytes/);
  });

  test("a comparator of the program's own", async () => {
    const { type, go } = await bare(`${point('P0', 0xffe07000)} ${point('R0', 'target')} [P0 + 0x44] = R0;
      R0 = 0x111; [P0] = R0; CSYNC; NOP; target: NOP; HLT;`);
    await go();
    expect(type('units')).toMatch(/^WPIA1 +the program, at 0x\w+ \(target\), matched$/m);
  });

  test('an MMR is decoded, and written whole or by field, at its own width', async () => {
    const { core, type } = await bare('NOP;');
    expect(type('mmr uart_lcr = 0x0B')).toMatch(/^UART_LCR +0x000B PEN\n +WLS +3 \(8\)\n/);
    expect(type('mmr UART_LCR.WLS = 2')).toBe('WLS  2 (7)');
    expect([...core.peek(0xffc0040c, 2)]).toEqual([0x0a, 0]);
    expect(type('mmr core timer')).toMatch(/^Core timer\n +TCNTL +0x00000000\n/);
    expect(type('mmr UART')).toMatch(/UART_THR +write-only\n +UART_DLL +at the address of UART_RBR/);
  });

  test.each(MODELS)('every MMR of the %s has a row, and names are unique among siblings', async (model) => {
    const { view } = await start(sourceFile('NOP;'), { model });
    const repeated = [];
    const check = (nodes) => {
      const names = nodes.map(({ name }) => name);
      repeated.push(...names.filter((name, index) => names.indexOf(name) < index));
      for (const node of nodes) check(node.children?.() ?? []);
    };
    for (const { id } of VIEWS) check(view(id));
    expect(repeated).toEqual([]);
    expect(view('mmrs').flatMap((unit) => unit.children()).length).toBeGreaterThan(200);
  });
});

test('cycles counts from reset', async () => {
  const { type, go } = await bare('NOP; NOP; NOP; here: NOP;');
  type('hbreak here');
  await go();
  expect(type('cycles')).toMatch(/^3 cycles since reset/);
  expect(type('reset')).toMatch(/^Reset. Entry at program.s:7/);
  expect(type('cycles')).toMatch(/^0 cycles/);
});

test('help lists every command, and bad input is refused in words', async () => {
  const { type } = await start(SHAPES);
  for (const { usage } of COMMANDS) expect(type('')).toContain(usage);
  type('hbreak main');
  const refusals = {
    frob: 'Unknown command "frob"',
    'reset now': 'Usage: reset',
    hbreak: 'Usage: hbreak PLACE',
    'hbreak nowhere': 'No symbol is named "nowhere"',
    'hbreak main count 0': 'starts at 1',
    'watch 0x20..0x10': 'empty range',
    'watch 0x100000000': 'not a 32-bit number',
    'catch 0x20': 'No exception has EXCAUSE 0x20',
    'catch all': 'No group',
    'raise 4': 'cannot be raised',
    'mmr NOPE': 'No unit, MMR or field',
    'mmr IPEND = 1': 'cannot be written',
    'mmr TCNTL.TMREN = 2': 'has 1 bit',
    'mmr WPIACTL.WPAND = 1': 'written whole',
    'mmr DMA0_IRQ_STATUS.DMA_DONE = 1': 'can only be cleared',
    'monitor help': 'No remote server',
  };
  for (const [line, words] of Object.entries(refusals)) {
    expect(() => type(line)).toThrow(InputError);
    expect(() => type(line)).toThrow(words);
  }
});
