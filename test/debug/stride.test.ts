import { afterEach, expect, test, vi } from 'vitest';
import { Stride } from '../../src/debug/run/stride';

afterEach(() => vi.restoreAllMocks());

test('calls grow for fast code up to a bound, and shrink at once for slow code and after a halt', () => {
  const stride = new Stride({ cores: [{ pace: 1 }] });
  let now = 0;
  vi.spyOn(process, 'uptime').mockImplementation(() => now / 1024);
  /** In thousands: the cycles of a call that takes about this long. */
  const call = (ms: number, halt?: string) => {
    const run = vi.fn((_cycles) => {
      now += ms;
      return halt;
    });
    stride.take({ run }, Infinity);
    return Math.round(run.mock.calls[0][0] / 1000);
  };
  expect([0.25, 0, 0.25, 0.25, 2.048, 50, 0.25].map((ms) => call(ms))).toEqual([200, 400, 800, 1600, 1600, 800, 200]);
  expect([call(0.1, 'halt'), call(0.1)]).toEqual([400, 200]);
});
