import { describe, expect, test } from 'vitest';
import { debugCode, debugFile, fixture, lineOf, point, startTimer, store, TO_IVG15 } from './session-support';

const OPERATING = { environment: 'operating' };

async function placesAfter({ go, where }, kinds: string) {
  const places = [];
  for (const kind of kinds.split(' ')) {
    expect((await go(kind)).reason).toBe('step');
    places.push(where());
  }
  return places;
}

const at = (comment: string, offset = 0) => `${comment.split(':')[0]}:${lineOf(comment) + offset}`;

describe('in C', () => {
  const shapes = () => debugFile(fixture('shapes.elf'));

  test('over follows a loop, and passes calls', async () => {
    const debuggee = await shapes();
    await debuggee.runTo(lineOf('main: loop'));
    expect(await placesAfter(debuggee, 'over over over')).toEqual([
      at('main: loop', 1),
      at('main: loop', -1),
      at('main: loop'),
    ]);
    await debuggee.runTo(lineOf('main: factorial'));
    expect(await placesAfter(debuggee, 'over over')).toEqual([at('main: area'), at('main: print')]);
  });

  test('over and out keep to their own call of a recursive function', async () => {
    const debuggee = await shapes();
    const n = () => debuggee.session.source.evaluate('n', debuggee.core).number();
    await debuggee.runTo(lineOf('factorial: recurse'));
    expect([await placesAfter(debuggee, 'into over over over'), n()]).toEqual([
      [at('factorial: first'), at('factorial: first', 1), at('factorial: recurse'), at('factorial: recurse', 1)],
      3,
    ]);
    debuggee.session.reset();
    await debuggee.runTo(lineOf('factorial: recurse'));
    await debuggee.go('into');
    await debuggee.go('out');
    expect([n(), debuggee.register('R0')]).toEqual([4, 6]);
  });

  test('into goes through a pointer, and into and out of inlined code', async () => {
    const debuggee = await shapes();
    await debuggee.runTo(lineOf('main: area'));
    expect(await placesAfter(debuggee, 'into over into over out')).toEqual([
      at('area: first'),
      at('area: width'),
      at('distance: first'),
      at('distance: count'),
      expect.stringMatching(/^area:/),
    ]);
  });

  test.each(['shapes.elf', 'shapes-O2.elf'])('over never shows inlined code of %s', async (program) => {
    const debuggee = await debugFile(fixture(program));
    await debuggee.runTo('area');
    const names = new Set();
    while (!names.has('main')) names.add((await placesAfter(debuggee, 'over'))[0].split(':')[0]);
    expect([...names]).toEqual(['area', 'main']);
  });

  test('out from a breakpoint meets that breakpoint again in a deeper call', async () => {
    const { go, breakAt, register } = await shapes();
    breakAt('factorial');
    await go();
    expect([(await go('out')).reason, register('R0')]).toEqual(['breakpoint', 3]);
  });

  test('a breakpoint in a call ends a step over it', async () => {
    const { runTo, breakAt, go, address } = await shapes();
    await runTo(lineOf('main: factorial'));
    breakAt('factorial');
    expect(await go('over')).toMatchObject({ reason: 'breakpoint', pc: address('factorial') });
  });
});

describe('in assembly', () => {
  test('steps go round a hardware loop whose last instruction is a call', async () => {
    const { go, runTo, register, session } = await debugCode(`R0 = 0; P0 = 2; LSETUP (top, bottom) LC0 = P0;
      top: NOP;
      bottom: CALL add;
      HLT;
      add: R0 += 1; RTS;`);
    await runTo('top');
    const lines = [];
    for (let step = 0; step < 4; step++) lines.push(session.source.lines.at((await go('over')).pc).line);
    expect([lines, register('R0')]).toEqual([[3, 2, 3, 4], 2]);
  });

  test.each([
    ['a hardware loop', 'LSETUP (top, top) LC0 = P0; top: R0 += 1;'],
    ['a branch', 'R1 = P0; top: R0 += 1; CC = R0 == R1; IF !CC JUMP top;'],
  ])('a line or a range that holds %s of many rounds is one step', async (_, line) => {
    for (const kind of ['over', 'range']) {
      const { go, runTo, register, address } = await debugCode(
        `R0 = 0; ${point('P0', 300_000)}\nfirst: ${line}\nafter: NOP;`,
      );
      await runTo('first');
      const stop = await go(kind, { start: address('first'), end: address('after') });
      expect([stop.reason, stop.pc, register('R0')]).toEqual(['step', address('after'), 300_000]);
    }
  });

  const TICKING = `${TO_IVG15} R6 = 0; ${startTimer(40)}
    wait: CC = R6 < 3; IF CC JUMP wait;
    after: HLT;
    tick: R6 += 1; RTI;`;

  test('interrupts are served during a step, which does not fall into them', async () => {
    const { go, runTo, address, register } = await debugCode(TICKING, OPERATING);
    await runTo('wait');
    while (register('R6') < 2) expect(await go('instruction')).toMatchObject({ reason: 'step', eventLevel: 15 });
    expect(await go('into')).toMatchObject({ reason: 'step', pc: address('after') });
  });

  test('a breakpoint in the handler is met, and out returns to the interrupted code', async () => {
    const { go, runTo, breakAt, address, register, session } = await debugCode(TICKING, OPERATING);
    await runTo('wait');
    const breakpoint = breakAt('tick');
    expect(await go('over')).toMatchObject({ reason: 'breakpoint', pc: address('tick'), eventLevel: 6 });
    session.breakpoints.remove(breakpoint);
    const interrupted = register('RETI');
    expect(await go('out')).toMatchObject({ reason: 'step', pc: interrupted, eventLevel: 15 });
  });

  test('stepping and stopping do not change when interrupts come', async () => {
    const code = `${TO_IVG15} R5 = 0; R6 = 0; ${startTimer(37)} P0 = 60; LSETUP (top, top) LC0 = P0;
      top: R5 += 1;
      after: HLT;
      tick: R6 = R6 << 1; R6 = R6 + R5; RTI;`;
    const outcome = async (kind: string, breaksAt?: string) => {
      const { go, register, breakAt, session } = await debugCode(code, OPERATING);
      if (breaksAt) breakAt(breaksAt);
      while ((await go(kind)).reason !== 'exit');
      return [register('R6'), session.target.clock()];
    };
    const undisturbed = await outcome('continue');
    expect(undisturbed[0]).toBeGreaterThan(0);
    expect([await outcome('instruction'), await outcome('continue', 'top')]).toEqual([undisturbed, undisturbed]);
  });

  test('a step passes an interrupt that nests within its own level', async () => {
    const { go, runTo, address, register } = await debugCode(
      `${store(0xffe02038, 'handler')} ${TO_IVG15} R0 = 0x34; SYSCFG = R0; R6 = 0; RAISE 14; NOP; HLT;
      handler: R6 += 1; CC = R6 == 1; IF !CC JUMP done; [--SP] = RETI;
      again: RAISE 14;
      first: NOP;
      second: RETI = [SP++];
      done: RTI;`,
      OPERATING,
    );
    await runTo('again');
    const pcs = [(await go('over')).pc, (await go('over')).pc];
    expect([pcs, register('R6')]).toEqual([['first', 'second'].map(address), 2]);
  });

  test('steps pass IDLE when the interrupt that ends it comes', async () => {
    const code = `${TO_IVG15} R6 = 0; ${startTimer(5_000_000)}\nsleep: IDLE;\nNOP;\nafter: HLT;\ntick: R6 += 1; RTI;`;
    const { go, runTo, address, register, said } = await debugCode(code, OPERATING);
    await runTo('sleep');
    await go('over');
    expect([(await go('over')).pc, register('R6'), said]).toEqual([address('after'), 1, []]);
  });

  test('a step follows start-up code to IVG15', async () => {
    const { go, core, address } = await debugCode(TO_IVG15, OPERATING);
    while (core.pc !== address('at15')) expect((await go('instruction')).reason).toBe('step');
    expect(core.eventLevel).toBe(15);
  });

  test('into enters the handler of EXCPT, and over passes a handler that skips a fault', async () => {
    const { go, runTo, address } = await debugCode(
      `${store(0xffe0200c, 'handler')} ${TO_IVG15} P0 = 2; R1 = 0;
      call: EXCPT 5;
      fault: R0 = [P0];
      after: HLT;
      handler: R2 = RETX; R2 = R2 + R1; RETX = R2; R1 = 2; RTX;`,
      OPERATING,
    );
    await runTo('call');
    const pcs = [(await go('into')).pc, (await go('out')).pc, (await go('over')).pc];
    expect(pcs).toEqual(['handler', 'fault', 'after'].map(address));
  });

  test('a step that never ends can be paused', async () => {
    const { go, session, address } = await debugCode('here: JUMP here;');
    const stop = go('over');
    session.pause();
    expect(await stop).toMatchObject({ reason: 'pause', pc: address('here') });
  });
});
