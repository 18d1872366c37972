import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { looksLikeBlackfin } from '../../extension/language/detect';
import { root } from '../support/paths';

test('every example is recognised', () => {
  const folder = join(root, 'examples');
  const sources = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) =>
    /\.(s|asm|inc)$/.test(name),
  );
  expect(sources.length).toBeGreaterThan(3);
  expect(sources.filter((name) => !looksLikeBlackfin(readFileSync(join(folder, name), 'utf8')))).toEqual([]);
});

test.each([
  '#include "defBF532.h"',
  '#include <cdefBF561.h>',
  'r0 = 1;\r\nhlt;',
  'p0.h = table;',
  'W[I2++]=R0.L;',
  'if !cc jump 1b',
])('%j is recognised', (text) => expect(looksLikeBlackfin(text)).toBe(true));

test.each(
  Object.entries({
    ARM: 'main:\n push {r4, lr}\n ldr r0, [sp, #4] @ r0 = [sp + 4]\n ldr r1, =table\n bx lr',
    x86: 'section .text\n mov eax, [esp + 4] ; r0 = argument\n mov [sp], ax\n ret',
    '68000': ' link a6,#-4\n move.l d0,-(sp) ; save\n rts ; done',
    '6502': 'P0 = $20 ; a pointer\n lda (P0),y\n rts ; done',
    SHARC: '#include <def21161.h>\n.section/pm seg_pmco;\n r0 = dm(i0,m0);\n r1 = r0 + r2;\n rts;',
    Hexagon: '{ r0.h = #4660; r1 = memw(r29+#0) }\n{ p0 = cmp.eq(r0,#0); if (p0) jump 1f }\n jumpr r31',
    'RISC-V': ' addi sp, sp, -16\n sw ra, 12(sp)\n ret',
    empty: '',
  }),
)('%s is left alone', (_name, text) => expect(looksLikeBlackfin(text)).toBe(false));
