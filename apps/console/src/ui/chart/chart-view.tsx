import { type Chart, colorOf, DARK, LIGHT } from '@benchyard/charts';
import { ChevronLeft, ChevronRight, ClipboardCopy, Image, Table2, ZoomIn, ZoomOut } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react';
import { classes, copy, formatCount, IconButton, Table } from '..';
import { isDark } from '../theme';
import { dataOf, toTabbed, type Value } from './data';
import { type Drawing, draw, formatValue, init, pictureOf, zoomOf } from './drawing';
import { type Stretch, stretchOf, WHOLE, type Zoom, zoomOn } from './zoom';

const MAX_ROWS = 2000;

function ChartTable({ chart }: { chart: Chart }): ReactNode {
  const { headings, rows } = dataOf(chart);
  const columns = headings.map((heading, place) => ({
    heading,
    kind: place === 0 && chart.x.categories ? undefined : ('number' as const),
    cell: (row: Value[]) => formatValue(row[place] ?? null),
  }));
  return (
    <div className="chart-table">
      <Table dense label={chart.title} columns={columns} rows={rows.slice(0, MAX_ROWS)} />
      {rows.length > MAX_ROWS && (
        <p className="hint">Copy the data to get all {formatCount(rows.length)} rows.</p>
      )}
    </div>
  );
}

/** Draws a chart as the HTML export does. A new `chart` is drawn in place, and keeps the zoom. Several go in a `charts` element. */
export function ChartView({ chart }: { chart: Chart }): ReactNode {
  const box = useRef<HTMLDivElement>(null);
  const [drawing, setDrawing] = useState<Drawing>();
  const [width, setWidth] = useState(0);
  const [stretch, setStretch] = useState<Stretch>();
  const [showsTable, setShowsTable] = useState(false);
  const theme = isDark.use() ? DARK : LIGHT;
  const [start, end] = zoomOn(stretch, chart.x);
  const setZoom = (zoom: Zoom): void => setStretch(stretchOf(zoom, chart.x));
  const onDragged = useEffectEvent(setZoom);

  useEffect(() => {
    const element = box.current as HTMLDivElement;
    let own: Drawing | undefined;
    const observer = new ResizeObserver(() => {
      if (element.clientWidth === 0) return;
      if (own) own.resize();
      else {
        own = init(element);
        own.on('datazoom', () => own && onDragged(zoomOf(own)));
        setDrawing(own);
      }
      setWidth(element.clientWidth);
    });
    observer.observe(element);
    return () => {
      observer.disconnect();
      own?.dispose();
    };
  }, []);
  useEffect(() => {
    if (drawing && width > 0) draw(drawing, chart, theme, [start, end]);
  }, [drawing, width, chart, theme, start, end]);

  const span = end - start;
  const pan = (by: number): void => {
    const from = Math.min(100 - span, Math.max(0, start + by * span));
    setZoom([from, from + span]);
  };
  return (
    <figure className={classes('chart', chart.wide && 'wide')} aria-label={chart.title}>
      <div className="chart-header">
        <h3>{chart.title}</h3>
        <div className="row tight">
          {span < 100 && !showsTable && (
            <>
              <IconButton small icon={ChevronLeft} label="Move left" onClick={() => pan(-0.5)} />
              <IconButton small icon={ChevronRight} label="Move right" onClick={() => pan(0.5)} />
            </>
          )}
          <IconButton
            small
            icon={ZoomIn}
            label="Zoom in, or drag across the chart"
            disabled={showsTable}
            onClick={() => setZoom([start + span / 4, end - span / 4])}
          />
          <IconButton
            small
            icon={ZoomOut}
            label="Show the whole chart"
            disabled={showsTable}
            aria-disabled={span >= 100}
            onClick={() => setZoom(WHOLE)}
          />
          <IconButton
            small
            icon={Table2}
            label="Show as a table"
            aria-pressed={showsTable}
            onClick={() => setShowsTable(!showsTable)}
          />
          <IconButton
            small
            icon={ClipboardCopy}
            label="Copy the data"
            onClick={() => copy(toTabbed(dataOf(chart)), `${chart.title}.tsv`)}
          />
          <IconButton
            small
            icon={Image}
            label="Copy as a picture"
            onClick={async () =>
              drawing && copy(await pictureOf(drawing, chart, theme), `${chart.title}.png`)
            }
          />
        </div>
      </div>
      <ul className="legend">
        {chart.series
          .map((series, place) => ({ ...series, place, tint: colorOf(series, place, theme) }))
          .map(({ name, style, place, tint }) => (
            <li key={place}>
              <i className={style} style={{ color: tint }} />
              {name}
            </li>
          ))}
      </ul>
      <div className="chart-body" data-table={showsTable}>
        <div
          ref={box}
          className="chart-plot"
          role="img"
          aria-label={`${chart.y.label} by ${chart.x.label}`}
        />
        {showsTable && <ChartTable chart={chart} />}
      </div>
      {chart.note && <figcaption className="hint">{chart.note}</figcaption>}
    </figure>
  );
}
