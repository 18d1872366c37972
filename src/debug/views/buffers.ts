import type { ViewNode, ViewNodes } from './node';

/** An index register is circular while its length register is not 0. */
export const bufferNodes: ViewNodes = ({ places }, core) =>
  [0, 1, 2, 3].map((unit) => {
    const [index, base, length] = ['I', 'B', 'L'].map((name) => core.readRegister(`${name}${unit}`));
    const offset = index - base;
    const position = offset >= 0 && offset < length ? `at byte ${offset} of` : 'outside its';
    const row = (name: string, register: string, value: string): ViewNode => ({
      name,
      value,
      expression: `${register}${unit}`,
      set: (content) => core.writeRegister(`${register}${unit}`, content),
    });
    return {
      name: `I${unit}`,
      value:
        length === 0
          ? `linear, at ${places.annotate(index)}`
          : `${position} ${length} bytes from ${places.annotate(base)}`,
      description: `I${unit}, B${unit} and L${unit}`,
      children: () => [
        row('Index', 'I', places.annotate(index)),
        row('Base', 'B', places.annotate(base)),
        row('Length', 'L', `${length}`),
      ],
    };
  });
