// A chart as ECharts takes it. The legend is left to the page, where long names can wrap.

import type { Axis, Chart, Series, Tile } from '@benchyard/contracts';
import type { CustomSeriesOption, EChartsOption, LineSeriesOption, SeriesOption } from 'echarts';
import { colorOf } from './palette.js';
import { LIGHT, type Theme } from './theme.js';

const LABEL_WIDTH = 7;
/** Charts above one another share their margins, so that their time axes line up. */
const GRID = { left: 62, right: 18, top: 26, bottom: 44, outerBoundsMode: 'none' } as const;

const short = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 4 });

function toAxis(
  { label, log, min = 0, max, whole, categories }: Axis,
  { ink, rule, axis }: Theme,
  isX: boolean,
  room = 0,
): object {
  const common = {
    name: label,
    nameLocation: 'middle',
    nameGap: isX ? 28 : 48,
    nameMoveOverlap: false,
    nameTextStyle: { color: ink },
    axisLine: { show: isX, lineStyle: { color: axis } },
    splitLine: { show: !isX, lineStyle: { color: rule } },
  };
  if (categories)
    return {
      ...common,
      type: 'category',
      data: categories,
      axisLabel: { color: ink, interval: 0, width: room / categories.length - 4, overflow: 'truncate' },
    };
  const axisLabel = { color: ink, hideOverlap: true, formatter: (value: number) => short.format(value) };
  return log
    ? { ...common, type: 'log', axisLabel }
    : {
        ...common,
        type: 'value',
        min: isX ? min : undefined,
        minInterval: whole ? 1 : undefined,
        max,
        axisLabel: { ...axisLabel, showMaxLabel: max === undefined },
      };
}

function toSeries(series: Series, place: number, { y }: Chart, theme: Theme): SeriesOption[] {
  const color = colorOf(series, place, theme);
  const data = series.points.map(([x, value]) => [x, y.log && value === 0 ? null : value]);
  if (series.style === 'bars') return [{ type: 'bar', data, color, barMaxWidth: 36, barGap: '8%' }];
  if (series.style === 'dots')
    return [{ type: 'line', data, color, symbol: 'circle', symbolSize: 7, showAllSymbol: true }];
  const isGap = (index: number): boolean => (data[index]?.[1] ?? null) === null;
  // A point between two gaps has no line to show it.
  const alone = data.filter((_, index) => !isGap(index) && isGap(index - 1) && isGap(index + 1));
  const lineStyle = { width: 1.4, type: series.style === 'model' ? 'dashed' : 'solid' } as const;
  return [
    { type: 'line', data, color, showSymbol: false, sampling: 'lttb', lineStyle },
    ...(alone.length > 0 ? [{ type: 'scatter', data: alone, color, symbolSize: 4 } as const] : []),
  ];
}

function toHeat(tiles: Tile[], { heat: [rare, common] }: Theme): CustomSeriesOption {
  return {
    type: 'custom',
    data: tiles,
    encode: { x: [0, 1], y: [2, 3] },
    progressive: 0,
    clip: true,
    // Under the bands, so that an outage shows.
    z: 0,
    renderItem(_, api) {
      const [left, right, bottom, top, share] = [0, 1, 2, 3, 4].map((part) =>
        Number(api.value(part)),
      ) as Tile;
      const [x = 0, y = 0] = api.coord([left, top]).map(Math.round);
      const [endX = 0, endY = 0] = api.coord([right, bottom]).map(Math.round);
      // By a root, or the rare slow ones would not show.
      const depth = Math.min(1, Math.cbrt(2 * share));
      const fill = `hsl(${Math.round(195 + 35 * depth)},70%,${Math.round(rare + (common - rare) * depth)}%)`;
      return {
        type: 'rect',
        shape: { x, y, width: Math.max(1, endX - x), height: endY - y },
        style: { fill },
      };
    },
  };
}

function toMarks({ bands = [], marks = [], x }: Chart, width: number, theme: Theme): LineSeriesOption {
  const { ink } = theme;
  const room = (from: number, to: number): number => (width * (to - from)) / ((x.max ?? to) - (x.min ?? 0));
  return {
    type: 'line',
    data: [],
    markArea: {
      data: bands.map(({ from, to, label, alarm }, place) => [
        {
          xAxis: from,
          itemStyle: { color: alarm ? theme.alarm : theme.band, opacity: alarm ? 0.2 : 0.07 * (place % 2) },
          label: {
            show: alarm || room(from, to) > 3 * LABEL_WIDTH,
            formatter: () => label,
            position: alarm ? 'insideTop' : 'top',
            color: alarm ? theme.alarm : ink,
            opacity: 1,
            fontSize: 11,
            ...(!alarm && { width: room(from, to), overflow: 'truncate' }),
          },
        },
        { xAxis: to },
      ]),
    },
    markLine: {
      symbol: 'none',
      lineStyle: { color: ink, type: 'dotted' },
      data: marks.map(({ at, label }) => ({
        xAxis: at,
        label: { formatter: () => label, position: 'insideStartTop', color: ink, fontSize: 11 },
      })),
    },
  };
}

export function toOption(chart: Chart, width: number, theme: Theme = LIGHT): EChartsOption {
  const room = width - GRID.left - GRID.right;
  return {
    animation: false,
    textStyle: { fontFamily: 'system-ui, sans-serif' },
    grid: GRID,
    xAxis: toAxis(chart.x, theme, true, room),
    yAxis: toAxis(chart.y, theme, false),
    series: [
      toMarks(chart, room, theme),
      ...(chart.tiles ? [toHeat(chart.tiles, theme)] : []),
      ...chart.series.flatMap((series, place) => toSeries(series, place, chart, theme)),
    ],
  };
}
