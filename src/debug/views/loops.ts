import { placeNode, type ViewNodes } from './node';

export const loopNodes: ViewNodes = (session, core) =>
  [0, 1].map((unit) => {
    const count = core.readRegister(`LC${unit}`);
    const [top, bottom] = ['LT', 'LB'].map((name) => (core.readRegister(`${name}${unit}`) & ~1) >>> 0);
    const { places } = session;
    const isInside = core.pc >= top && core.pc <= bottom;
    const passes = `${count} ${count === 1 ? 'pass' : 'passes'} left${isInside ? ', this one included' : ''}`;
    return {
      name: `Loop ${unit}`,
      value: count === 0 ? 'idle' : `${passes}: ${places.describe(top)} to ${places.describe(bottom)}`,
      description: `LC${unit}, LT${unit} and LB${unit}`,
      ...(count > 0 && { address: top }),
      children: () => [
        {
          name: 'Count',
          value: `${count}`,
          expression: `LC${unit}`,
          set: (value) => core.writeRegister(`LC${unit}`, value),
        },
        placeNode(session, 'Top', top),
        placeNode(session, 'Bottom', bottom),
      ],
    };
  });
