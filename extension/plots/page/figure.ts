/** Draws a chart or a picture so that it fills an element, in the colours of the theme. */
import uPlot from 'uplot';
import type { Chart, Picture } from '../messages';

const LEGEND_HEIGHT = 30;
const SERIES_COLOURS = ['charts-blue', 'charts-red'];

const themed = (name: string): string => getComputedStyle(document.body).getPropertyValue(`--vscode-${name}`);

/** Short enough for an axis, whether the samples are 32-bit integers or tiny floats. */
function brief(value: number): string {
  const size = Math.abs(value);
  return size !== 0 && (size >= 1e7 || size < 1e-4)
    ? Number(value.toPrecision(4)).toExponential()
    : String(Number(value.toPrecision(7)));
}

const exact = (_plot: uPlot, value: number | null): string =>
  value === null ? '–' : String(Number.isInteger(value) ? value : Number(value.toPrecision(7)));

function optionsFor({ x, series }: Chart): Omit<uPlot.Options, 'width' | 'height'> {
  const font = `11px ${themed('font-family')}`;
  const lines = { stroke: () => themed('editorIndentGuide-background1') || '#8884', width: 1 };
  const axis: uPlot.Axis = {
    font,
    labelFont: font,
    stroke: () => themed('foreground'),
    grid: lines,
    ticks: { ...lines, size: 4 },
    values: (_plot, ticks) => ticks.map(brief),
  };
  const isWhole = x.values.length < 2 || x.values[1] - x.values[0] >= 1;
  const wholeSteps = Array.from({ length: 24 }, (_, index) => [1, 2, 5][index % 3] * 10 ** Math.floor(index / 3));
  return {
    scales: { x: { time: false } },
    axes: [
      { ...axis, label: x.name, size: 24, labelSize: 18, ...(isWhole && { incrs: wholeSteps }) },
      { ...axis, size: 58 },
    ],
    series: [
      { label: x.name, value: exact },
      ...series.map(({ name }, index) => {
        const colour = (): string => themed(SERIES_COLOURS[index]);
        return { label: name, value: exact, stroke: colour, width: 1.5, points: { fill: colour } };
      }),
    ],
  };
}

/** uPlot leaves a gap at null. */
const drawable = (values: Float64Array): Float64Array | (number | null)[] =>
  values.every(Number.isFinite) ? values : Array.from(values, (value) => (Number.isFinite(value) ? value : null));

export class Figure {
  private plot: uPlot | undefined;
  /** While this stays the same, new data keeps the zoom. */
  private shape = '';

  constructor(private readonly element: HTMLElement) {
    new ResizeObserver(() => this.plot?.setSize(this.size())).observe(element);
    // The editor sets a theme's colours on the root element.
    new MutationObserver(() => this.plot?.redraw(false, true)).observe(document.documentElement, { attributes: true });
  }

  showChart(chart: Chart): void {
    const { x, series } = chart;
    const data: uPlot.AlignedData = [x.values, ...series.map(({ values }) => drawable(values))];
    const shape = JSON.stringify([x.name, x.values.length, x.values.at(-1), series.map(({ name }) => name)]);
    if (this.plot && shape === this.shape) {
      this.plot.setData(data, false);
      this.plot.redraw();
      return;
    }
    this.clear();
    this.shape = shape;
    this.plot = new uPlot({ ...optionsFor(chart), ...this.size() }, data, this.element);
  }

  showPicture({ width, height, rgba }: Picture): void {
    this.clear();
    const canvas = Object.assign(document.createElement('canvas'), { width, height, className: 'picture' });
    canvas.getContext('2d')?.putImageData(new ImageData(new Uint8ClampedArray(rgba), width, height), 0, 0);
    this.element.append(canvas);
  }

  private clear(): void {
    this.plot?.destroy();
    this.plot = undefined;
    this.element.replaceChildren();
  }

  private size(): { width: number; height: number } {
    return { width: this.element.clientWidth, height: Math.max(this.element.clientHeight - LEGEND_HEIGHT, 80) };
  }
}
