import { createRequire } from 'node:module';
import type { Chart } from '@benchyard/contracts';
import type * as ECharts from 'echarts';
import { toOption } from './option.js';

// The single file loads in a fraction of the time that the package's hundreds of modules take.
const echarts: typeof ECharts = createRequire(import.meta.url)('echarts/dist/echarts.min');

/** A picture that needs no script, and scales with its box. */
export function toSvg(chart: Chart): string {
  const size = chart.wide ? { width: 1040, height: chart.tiles ? 260 : 210 } : { width: 510, height: 270 };
  const drawing = echarts.init(null, null, { renderer: 'svg', ssr: true, ...size });
  try {
    drawing.setOption(toOption(chart, size.width));
    return (
      drawing
        .renderToSVGString()
        // What is there for hovering and hydration would be half of the file.
        .replace(/<style ?>.*?<\/style>/s, '')
        .replace(/<[^>]*>/g, (tag) => tag.replace(/ (class|ecmeta_\w+)="[^"]*"/g, ''))
    );
  } finally {
    drawing.dispose();
  }
}
