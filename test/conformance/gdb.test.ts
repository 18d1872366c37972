/** The real bfin-elf-gdb against `bfin-debug gdbserver`. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { point, SHAPES, sourceFile, spawnServer } from '../gdb/support';
import { cli, corpusPath, gnuTool, scratchFolder } from '../support/paths';

const control = () => corpusPath('bench', 'control.elf');
const checksum = () =>
  JSON.parse(readFileSync(corpusPath('bench', 'manifest.json'), 'utf8')).find(({ name }) => name === 'control').gnu
    .stdout;

/** The states of control.c's random generator, from its seed of 1. */
const random = (count: number): number => (count ? (Math.imul(random(count - 1), 1664525) + 1013904223) >>> 0 : 1);

/** A command, and what GDB must print for it. */
type Exchange = string | [command: string, ...expected: (string | RegExp)[]];

/** Sends GDB a SIGINT, as Ctrl-C does, once its output holds `interruptAt`. */
async function converse(program: string, script: Exchange[], interruptAt?: string) {
  const exchanges = script.map((exchange) => (typeof exchange === 'string' ? [exchange] : exchange));
  const commands = exchanges.flatMap(([command]) => ['-ex', 'echo <next>\\n', '-ex', command]);
  // One pipe for both streams keeps their order.
  const gdb = spawn('sh', ['-c', 'exec "$@" 2>&1', 'sh', gnuTool('gdb'), '-nx', '-batch', ...commands, program]);
  onTestFinished(() => void gdb.kill('SIGKILL'));
  let output = '';
  gdb.stdout.on('data', (bytes) => {
    output += bytes;
    if (interruptAt && !gdb.killed && output.includes(interruptAt)) gdb.kill('SIGINT');
  });
  await once(gdb, 'close');
  const answers = output.split('<next>\n').slice(1);
  expect(answers, output).toHaveLength(exchanges.length);
  exchanges.forEach(([command, ...expected], index) => {
    for (const text of expected) expect(answers[index], `${command}, in:\n${output}`).toMatch(text);
  });
  expect(output).not.toMatch(/internal-error|Ignoring packet error|Invalid remote reply/);
  return answers;
}

const target = async (...args: string[]) => `target remote 127.0.0.1:${(await spawnServer(...args)).port}`;

test('load into an empty chip, break, step, finish, call a function and run to the end', async () => {
  await converse(control(), [
    await target(),
    ['load', /Start address/],
    ['compare-sections', /^(Section .* matched\.\n)+$/],
    'break main',
    ['continue', /Breakpoint 1, main \(argc=\d+/],
    'delete',
    'break compare',
    ['continue', /Breakpoint 2, compare \(x=/],
    ['next', /^6\s+return \(a > b\)/],
    'delete',
    ['finish', /Value returned is \$1 = -?1\n/],
    'tbreak control.c:46',
    ['continue', /main .* at .*control\.c:46/],
    ['step', /fibonacci \(n=(n@entry=)?18\)/],
    'tbreak fibonacci if n == 16',
    'continue',
    ['bt', /#0 +fibonacci .*16.*\n#1 .* fibonacci .*17.*\n#2 .* fibonacci .*18.*\n#3 .* main /],
    ['finish', 'Value returned is $2 = 987'],
    ['print fibonacci(1)', '= 1\n'],
    ['print fibonacci(10)', '= 55\n'],
    ['continue', checksum(), 'exited normally'],
  ]);
});

test('hbreak, watch, rwatch and awatch', async () => {
  await converse(control(), [
    await target(control()),
    'hbreak main',
    ['continue', /Breakpoint 1, main/],
    'delete',
    'watch numbers[2]',
    ['continue', `Hardware watchpoint 2: numbers[2]\n\nOld value = 0\nNew value = ${random(3) | 0}\n`],
    'delete',
    'awatch main::numbers[5]',
    ['continue', `Old value = 0\nNew value = ${random(6) | 0}\n`],
    'delete',
    'rwatch main::numbers[100]',
    ['continue', `Value = ${random(101) | 0}\n`, /interpret|crc32/],
  ]);
});

test('hbreak programs WPIA0 and WPIACTL', async () => {
  await converse(control(), [
    await target(control()),
    'set breakpoint always-inserted on',
    'hbreak *compare',
    ['print *(unsigned *)0xFFE07040 == (unsigned)&compare', '= 1'],
    // WPPWR, WPIAEN0 and EMUSW0
    ['print/x *(unsigned *)0xFFE07000', '= 0x89'],
    ['monitor units', /^WPIA0 +#1 code at .*\nWPIA1 +free/],
    ['continue', /Breakpoint 1, compare/],
    ['print/x *(unsigned *)0xFFE07200', '= 0x1'],
  ]);
});

test('under the policy `hardware`, a seventh hbreak is refused with the holders', async () => {
  await converse(SHAPES, [
    await target('--breakpoints', 'hardware', SHAPES),
    ...Array.from({ length: 7 }, (_, index) => `hbreak *((char *)main + ${2 * index})`),
    ['continue', /Cannot insert hardware breakpoint 7.*no room.*WPIA5: 0x/],
    'delete 7',
    ['continue', /Breakpoint 1, main/],
  ]);
});

test('Ctrl-C stops a long run, which then goes on', async () => {
  const script: Exchange[] = [
    await target(control(), '--', '100000000'),
    'tbreak compare',
    'continue',
    'set debug remote 1',
    ['continue', 'received signal SIGINT'],
    'set debug remote 0',
    ['print seed != 1', '= 1'],
    'tbreak fibonacci',
    ['continue', /Temporary breakpoint 2, fibonacci/],
  ];
  await converse(control(), script, '[remote] wait: exit');
});

test('a misaligned load stops with SIGBUS and its explanation', async () => {
  await converse(SHAPES, [
    await target(SHAPES),
    'break main',
    'continue',
    'set var offset = 2',
    ['continue', /^hi\nMisaligned data access \(EXCAUSE 0x24\) at shapes\.c/, /SIGBUS.*misaligned \(offset=2\)/s],
    ['print/x $seqstat & 0x3f', '= 0x24'],
    ['monitor cause', 'samples+2'],
    ['monitor trace', /^0 +shapes\.c:\d+ -> shapes\.c:\d+/],
  ]);
});

test('conditions are evaluated by the stub', async () => {
  const answers = await converse(SHAPES, [
    await target(SHAPES),
    'set breakpoint condition-evaluation target',
    'break factorial if n == 9',
    'break factorial if n * -3 / 2 % 5 == -3 && (triangle.depth < 0 || wide > 0) && matrix[1][n] >> 1 == 3',
    'set debug remote 1',
    ['continue', /Breakpoint 2, factorial \(n=2\)/],
  ]);
  expect(answers.at(-1).match(/Packet received: T/g)).toHaveLength(1);
});

test.each(['auto', 'off'])('breakpoints 2 bytes apart, with Z0 %s', async (z0) => {
  await converse(SHAPES, [
    `set remote software-breakpoint-packet ${z0}`,
    await target(SHAPES),
    // Three NOPs, a jump to itself, and the PC on the first.
    'set {short[4]}0x100000 = {0, 0, 0, 0x2000}',
    'break *0x100002',
    'break *0x100004',
    ['jump *0x100000', 'Breakpoint 1, 0x00100002'],
    ['continue', 'Breakpoint 2, 0x00100004'],
    'stepi',
    ['print/x $pc', '= 0x100006'],
  ]);
});

test('extended-remote runs again and again, with arguments', async () => {
  await converse(control(), [
    (await target(control())).replace('remote', 'extended-remote'),
    ['run', checksum(), 'exited normally'],
    'break main',
    ['run 2 "two words"', /Breakpoint 1, main \(argc=3/],
    ['print argv[2]', '"two words"'],
    ['run 0', /Breakpoint 1, main \(argc=2/],
    ['continue', '00000000\n', 'exited normally'],
  ]);
});

test('extended-remote detaches from a program, and attaches to it again', async () => {
  await converse(SHAPES, [
    (await target(SHAPES)).replace('remote', 'extended-remote'),
    'tbreak main',
    'continue',
    'set var spin = 1',
    'detach',
    'attach 1',
    'set var spin = 0',
    ['continue', 'exited normally'],
  ]);
});

test('disconnect keeps the place, and detach lets the program finish', async () => {
  const server = await spawnServer(SHAPES);
  const connect = `target remote 127.0.0.1:${server.port}`;
  await converse(SHAPES, [connect, 'break area', 'continue', 'disconnect', [connect, /area \(s=/], 'detach']);
  await server.until(() => server.stdout === 'hi\n' && server.stderr.includes('exited with status 0'));
});

test('over a pipe: the memory map, find, and the exit status', async () => {
  await converse(SHAPES, [
    `target remote | '${process.execPath}' '${cli}' gdbserver --stdio '${SHAPES}'`,
    ['info mem', /0xffa00000 0xffa14000 rw/],
    ['find /w &square, +0x1000, 0x11223344', /<word>\n1 pattern found/],
    'set var triangle.corners[1].x = 9',
    ['continue', 'hi\n', 'exited with code 010'],
  ]);
});

test('over a pipe, a server that starts after GDB has sent its greeting again', async () => {
  const server = `'${process.execPath}' '${cli}' gdbserver --stdio '${SHAPES}'`;
  await converse(SHAPES, [`target remote | sleep 3; exec ${server}`, ['continue', 'exited normally']]);
});

test('the cores of a BF561 are threads', async () => {
  await converse(SHAPES, [
    await target('--model', 'bf561', SHAPES),
    'break area',
    ['continue', /Thread 1 hit Breakpoint 1, area/],
    ['info threads', /\* 1 .*BF561 core A.* area .*\n +2 .*BF561 core B/],
    ['next', /^43\s/],
    'set scheduler-locking on',
    'tbreak print',
    ['continue', /Temporary breakpoint 2, print/],
  ]);
});

test('both cores meet one breakpoint, and no pass is lost or seen twice', async () => {
  // Core B starts in its L1 memory once SICA_SYSCR releases it. Each core counts its passes in R0.
  const source = sourceFile(`${point('P0', 0xffc00104)} R0 = 0; W[P0] = R0; SSYNC;
    shared: R0 = 0; R1 = 0;
    again: R0 += 1; P2 = 90; LSETUP (wait, wait) LC0 = P2; wait: NOP;
    here: R1 += 1; JUMP again;
    .section .b, "ax"
    ${point('P1', 'shared')} JUMP (P1);`);
  const program = `${source}.elf`;
  execFileSync(process.execPath, [
    cli,
    'asm',
    source,
    '-o',
    program,
    '--model',
    'bf561',
    '--section-start',
    '.b=0xFF600000',
  ]);
  const look = 'printf "%d:%d\\n", $_thread, $r0';
  const answers = await converse(program, [
    await target(program),
    'break *here',
    ...Array.from({ length: 30 }, () => ['continue', look]).flat(),
    'thread 2',
    'set scheduler-locking on',
    ...Array.from({ length: 5 }, (): Exchange => ['continue', 'Thread 2 hit']),
  ]);
  for (const thread of ['1:', '2:']) {
    const passes = answers.filter((answer) => answer.startsWith(thread)).map((answer) => Number(answer.slice(2)));
    expect(passes.length).toBeGreaterThan(10);
    expect(passes).toEqual(passes.map((_, index) => index + 1));
  }
});

/** `fill` runs one element past its array, and `use` later follows the pointer that lies there. */
const OVERRUN = `struct { int values[4]; int *total; } state;
int total;
void fill(int count) {
  for (int i = 0; i <= count; i++)
    state.values[i] = 2 * i + 1;
}
void wait(void) { for (volatile int i = 0; i < 1000000; i++) {} }
void use(void) { *state.total += state.values[0]; }
int main(void) {
  state.total = &total;
  __builtin_puts("started");
  fill(4);
  wait();
  use();
}
`;

function compiled(text: string) {
  const [source, program] = ['overrun.c', 'overrun.elf'].map((name) => join(scratchFolder(), name));
  writeFileSync(source, text);
  execFileSync(gnuTool('gcc'), ['-mcpu=bf537', '-msim', '-g', '-w', '-o', program, source]);
  return program;
}

test('watch and reverse-continue lead from a crash to the store that caused it', async () => {
  const program = compiled(OVERRUN);
  const answers = await converse(program, [
    await target(program),
    ['continue', 'started', 'SIGBUS', /use \(\) at .*overrun\.c:8/],
    ['watch state.total', 'Hardware watchpoint 1'],
    ['reverse-continue', /Old value = \(int \*\) 0x9\b/, /New value = .*<total>/, /fill \(count=4\) at .*overrun\.c:5/],
    ['print i', '= 4\n'],
    ['x/i $pc', /\[P\d\] = R\d;/],
    ['reverse-continue', /New value = \(int \*\) 0x0\b/, /main \(\) at .*overrun\.c:10/],
    ['reverse-continue', /reverse-execution history|recorded history/],
    'delete',
    ['continue', 'SIGBUS'],
    'break fill',
    ['reverse-continue', /Breakpoint 2, fill \(count=4\)/],
    'set var count = 3',
    ['continue', 'exited normally'],
  ]);
  expect(answers.join('').match(/started/g)).toHaveLength(1);
});

test('reverse-stepi, reverse-step, reverse-next and reverse-finish', async () => {
  const program = compiled(OVERRUN);
  await converse(program, [
    await target(program),
    'tbreak overrun.c:13',
    'continue',
    'set $before = $pc',
    'stepi',
    'reverse-stepi',
    ['print $pc == $before', '= 1\n'],
    ['reverse-step', /fill \(count=4\) at .*overrun\.c:6/],
    ['reverse-next', /^4\s+for/],
    ['reverse-finish', /main \(\) at .*overrun\.c:12/],
    ['print state.values', '{0, 0, 0, 0}'],
    ['monitor history', /covers cycles 0 to \d+, and the program is at cycle/],
  ]);
});
