import type { Axis } from '@benchyard/contracts';

/** Of the x axis, in percent. */
export type Zoom = [start: number, end: number];

/** A zoom in the axis's own values, which stays on them while a live chart grows. */
export type Stretch = [from: number, to: number];

export const WHOLE: Zoom = [0, 100];

/** Only ECharts knows the ends of an axis without `max`, so there a stretch is in percent too. */
const endsOf = ({ min = 0, max }: Axis): Stretch => (max !== undefined && max > min ? [min, max] : WHOLE);

export function stretchOf(zoom: Zoom, axis: Axis): Stretch | undefined {
  if (zoom[1] - zoom[0] >= 100) return undefined;
  const [min, max] = endsOf(axis);
  return zoom.map((percent) => min + ((max - min) * percent) / 100) as Stretch;
}

/** The whole, once the stretch has left the axis. */
export function zoomOn(stretch: Stretch | undefined, axis: Axis): Zoom {
  if (!stretch) return WHOLE;
  const [min, max] = endsOf(axis);
  const zoom = stretch.map((at) => Math.min(100, Math.max(0, (100 * (at - min)) / (max - min)))) as Zoom;
  return zoom[0] < zoom[1] ? zoom : WHOLE;
}
