import { expect, test } from 'vitest';
import { AgentError, evaluateAgentExpression } from '../../src/rsp/agent-expression';

const memory = Uint8Array.of(0x81, 0x82, 0x83, 0x84, 0x85, 0x86, 0x87, 0x08);
const evaluate = (code: string) =>
  evaluateAgentExpression(Buffer.from(code.replaceAll(' ', ''), 'hex'), {
    register: (index) => [5, 0xffffffff][index],
    read: (address, length) => memory.subarray(address, address + length),
  });

const MINUS_7 = '22f9 1608';

test.each([
  ['add', '2207 2202 02', 9n],
  ['sub', '2202 2207 03', -5n],
  ['mul, which wraps', '254000000000000001 2204 04', 4n],
  ['div_signed', `${MINUS_7} 2202 05`, -3n],
  ['div_unsigned', `${MINUS_7} 2202 06`, 2n ** 63n - 4n],
  ['rem_signed', `${MINUS_7} 2204 07`, -3n],
  ['rem_unsigned', `${MINUS_7} 2204 08`, 1n],
  ['lsh', '2203 2204 09', 48n],
  ['lsh by too much', '2203 24ffffffff 09', 0n],
  ['rsh_signed', `${MINUS_7} 2201 0a`, -4n],
  ['rsh_unsigned', `${MINUS_7} 223c 0b`, 15n],
  ['log_not', '2207 0e', 0n],
  ['bit_and', '220c 220a 0f', 8n],
  ['bit_or', '220c 220a 10', 14n],
  ['bit_xor', '220c 220a 11', 6n],
  ['bit_not', '2200 12', -1n],
  ['equal', '260000 2205 13', 1n],
  ['less_signed', `${MINUS_7} 2200 14`, 1n],
  ['less_unsigned', `${MINUS_7} 2200 15`, 0n],
  ['reg and ext', '260001 1620', -1n],
  ['zero_ext', `${MINUS_7} 2a04`, 9n],
  ['ref8', '2201 17', 0x82n],
  ['ref16', '2200 18', 0x8281n],
  ['ref32', '2200 19', 0x84838281n],
  ['ref64', '2200 1a', 0x0887868584838281n],
  ['const16', '238001', 0x8001n],
  ['if_goto, taken', '2201 200008 2203 27 2204', 4n],
  ['if_goto, not taken', '2200 200008 2203 27 2204', 3n],
  ['goto', '210004 27 2204', 4n],
  ['dup', '2203 28 04', 9n],
  ['pop', '2203 2204 29', 3n],
  ['swap', '2203 2204 2b 03', 1n],
  ['pick', '2203 2204 2205 3202', 3n],
  ['rot: 1 2 4 becomes 4 1 2', '2201 2202 2204 33 03 04', -4n],
])('%s', (_, code, value) => {
  expect(evaluate(`${code} 27`)).toBe(value);
});

test.each([
  ['2201 2200 05 27', 'division by zero'],
  ['2201 02 27', 'stack is empty'],
  ['2201 2b 27', 'stack is empty'],
  ['2206 19 27', 'no memory at 0x6'],
  ['260040 27', 'no register 64'],
  ['2201', 'past its end'],
  ['210000', 'has not ended'],
  ['01 27', '0x1 is not supported'],
])('%s fails: %s', (code, message) => {
  expect(() => evaluate(code)).toThrow(AgentError);
  expect(() => evaluate(code)).toThrow(message);
});
