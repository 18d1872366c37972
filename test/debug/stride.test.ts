import { afterEach, expect, test, vi } from 'vitest';
import { Stride } from '../../src/debug/run/stride';

afterEach(() => vi.restoreAllMocks());

test('calls grow for fast code up to a bound, and shrink at once for slow code and after a halt', () => {
  const stride = new Stride();
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  const after = (ms: number, halt?: string) => {
    stride.measure(() => {
      now += ms;
      return halt;
    });
    return stride.cycles / 1000;
  };
  expect([0.25, 0, 0.25, 0.25, 2, 50, 0.25].map((ms) => after(ms))).toEqual([400, 800, 1600, 1600, 800, 200, 400]);
  expect(after(0.1, 'halt')).toBe(200);
});
