// What the extension needs of the adapter.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launched } from '../dap/support';
import { lineWith } from '../support/lines';
import { root } from '../support/paths';

test('stopOnEntry passes start-up code that has no source, also after a restart', async () => {
  const path = 'examples/fir/fir.s';
  const user = await launched({ program: join(root, path), stopOnEntry: true });
  for (const command of ['configurationDone', 'restart']) {
    expect(await user.until(command)).toMatchObject({ reason: 'entry' });
    expect(await user.top()).toMatchObject({ line: lineWith(path, 'LINK 0') });
  }
});

test('a client with a terminal for the UART talks to it there, and not in the console', async () => {
  const user = await launched({ program: join(root, 'examples/uart-console/console.s'), __uartTerminal: true });
  await user.ask('configurationDone');
  await user.ask('blackfin/uartInput', { text: 'led\rquit\r' });
  await user.event('terminated');
  const texts = user.messages.filter(({ event }) => event === 'blackfin/uart').map(({ body }) => body.text);
  expect(texts.join('')).toBe('> led\r\nThe LED is on\r\n> quit\r\n');
  expect(user.printed('stdout')).toBe('');
});

test('a client without one is told so', async () => {
  await expect((await launched()).ask('blackfin/uartInput', { text: 'x' })).rejects.toThrow('terminal');
});
