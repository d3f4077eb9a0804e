import { type IntervalHistogram, monitorEventLoopDelay, performance } from 'node:perf_hooks';
import { counter, gauge, type Metric } from './metrics.js';

const RESOLUTION_MS = 20;
/** Several scrapers may share a process, so no scrape may reset what the next would read. */
const WINDOW_MS = 30_000;

let delays: IntervalHistogram | undefined;
let earlier = { p99: 0, max: 0 };

const secondsLate = (nanos: number): number => Math.max(0, nanos / 1e9 - RESOLUTION_MS / 1000);

/** Starts at the first scrape, so that a process which nobody watches is never woken for it. */
function readDelays(): typeof earlier {
  if (!delays) {
    delays = monitorEventLoopDelay({ resolution: RESOLUTION_MS });
    delays.enable();
    setInterval(() => {
      earlier = readDelays();
      delays?.reset();
    }, WINDOW_MS).unref();
  }
  return { p99: secondsLate(delays.percentile(99)), max: secondsLate(delays.max) };
}

/** Under the names that Prometheus's own clients use. */
export function processMetrics(): Metric[] {
  const { user, system } = process.cpuUsage();
  const { rss, heapUsed } = process.memoryUsage();
  const { p99, max } = readDelays();
  return [
    counter('process_cpu_seconds_total', 'User and system CPU time.', (user + system) / 1e6),
    gauge('process_resident_memory_bytes', 'Resident memory.', rss),
    gauge('process_start_time_seconds', 'When the process started.', performance.timeOrigin / 1000),
    gauge('nodejs_heap_size_used_bytes', 'JavaScript heap in use.', heapUsed),
    gauge(
      'nodejs_eventloop_lag_p99_seconds',
      "The event loop's 99th percentile of delay, in the last 30 to 60 s.",
      Math.max(p99, earlier.p99),
    ),
    gauge(
      'nodejs_eventloop_lag_max_seconds',
      "The event loop's longest delay in the last 30 to 60 s.",
      Math.max(max, earlier.max),
    ),
  ];
}
