// What the console adds to the export's chart: a tooltip, zooming, and a picture to copy.
import { type Chart, colorOf, type Theme, toOption } from '@benchyard/charts';
import { BarChart, CustomChart, LineChart, ScatterChart } from 'echarts/charts';
import {
  DataZoomInsideComponent,
  GridComponent,
  MarkAreaComponent,
  MarkLineComponent,
  ToolboxComponent,
  TooltipComponent,
} from 'echarts/components';
import { type EChartsCoreOption, type EChartsType, init, use as register } from 'echarts/core';
import { CanvasRenderer } from 'echarts/renderers';
import type { Zoom } from './zoom';

register([
  BarChart,
  CustomChart,
  LineChart,
  ScatterChart,
  DataZoomInsideComponent,
  GridComponent,
  MarkAreaComponent,
  MarkLineComponent,
  ToolboxComponent,
  TooltipComponent,
  CanvasRenderer,
]);

export { type EChartsType as Drawing, init };

const figures = new Intl.NumberFormat('en-US', {
  maximumFractionDigits: 3,
  maximumSignificantDigits: 3,
  roundingPriority: 'morePrecision',
} as Intl.NumberFormatOptions);

export const formatValue = (value: string | number | null): string =>
  typeof value === 'number' ? figures.format(value) : (value ?? '-');

/** Made of elements, so that a series' name stays text. */
function tooltipAt(at: number, { x, series }: Chart, theme: Theme): HTMLElement {
  const box = Object.assign(document.createElement('div'), { className: 'chart-tip' });
  const add = (tag: string, textContent: string): HTMLElement =>
    box.appendChild(Object.assign(document.createElement(tag), { textContent }));
  add('strong', x.categories?.[at] ?? `${x.label}: ${formatValue(at)}`);
  series.forEach((own, place) => {
    const value = own.points.find(([pointAt]) => pointAt === at)?.[1] ?? null;
    if (value === null) return;
    add('i', '').style.background = colorOf(own, place, theme);
    add('span', own.name);
    add('b', formatValue(value));
  });
  return box;
}

export function draw(drawing: EChartsType, chart: Chart, theme: Theme, [start, end]: Zoom): void {
  const option: EChartsCoreOption = {
    ...toOption(chart, drawing.getWidth(), theme),
    tooltip: {
      show: !chart.tiles,
      trigger: 'axis',
      confine: true,
      transitionDuration: 0,
      backgroundColor: 'var(--surface)',
      borderColor: 'var(--border)',
      formatter: ([first]: { value: number[] }[]) => tooltipAt(first?.value[0] ?? 0, chart, theme),
    },
    // Disabled, so that the wheel scrolls the page. The toolbox is there for its dragging only.
    dataZoom: [{ type: 'inside', disabled: true, filterMode: 'none', start, end }],
    toolbox: {
      itemSize: 0,
      showTitle: false,
      top: -20,
      feature: { dataZoom: { yAxisIndex: false, filterMode: 'none' } },
    },
  };
  drawing.setOption(option, { replaceMerge: ['series'] });
  drawing.dispatchAction({ type: 'takeGlobalCursor', key: 'dataZoomSelect', dataZoomSelectActive: true });
}

export function zoomOf(drawing: EChartsType): Zoom {
  const [{ start = 0, end = 100 } = {}] = drawing.getOption().dataZoom as { start?: number; end?: number }[];
  return [start, end];
}

const SCALE = 2;
const LINE = 20;
const MARGIN = 14;

/** With the title and the legend, which the page draws outside the chart. */
export function pictureOf(drawing: EChartsType, chart: Chart, theme: Theme): Promise<Blob> {
  const plot = drawing.renderToCanvas({ pixelRatio: SCALE });
  const canvas = document.createElement('canvas');
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  const legendFont = '12px system-ui, sans-serif';
  pen.font = legendFont;
  let [left, top] = [MARGIN, MARGIN + 1.6 * LINE];
  const legend = chart.series.map((series, place) => {
    const width = pen.measureText(series.name).width + 36;
    if (left > MARGIN && left + width > drawing.getWidth()) [left, top] = [MARGIN, top + LINE];
    left += width;
    return { name: series.name, color: colorOf(series, place, theme), x: left - width, y: top };
  });
  Object.assign(canvas, { width: plot.width, height: plot.height + SCALE * top });
  pen.fillStyle = getComputedStyle(document.body).getPropertyValue('--surface');
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(plot, 0, SCALE * top);
  pen.scale(SCALE, SCALE);
  pen.font = legendFont;
  for (const { name, color, x, y } of legend) {
    pen.fillStyle = color;
    pen.fillRect(x, y - 5, 16, 3);
    pen.fillStyle = theme.ink;
    pen.fillText(name, x + 21, y);
  }
  pen.font = '600 14px system-ui, sans-serif';
  pen.fillStyle = theme.ink;
  pen.fillText(chart.title, MARGIN, MARGIN + 10);
  return new Promise((resolve) => canvas.toBlob((picture) => resolve(picture as Blob)));
}
