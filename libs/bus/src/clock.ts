import { readFileSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import type { ClockReading } from '@benchyard/contracts';
import { newId } from './ids.js';

/** `Date.now()` drops the fraction, and the two clocks are not read at one instant. */
const SAME_WITHIN_MS = 2;

const clockId = newId();
let machineId: string | undefined;
let epochOffsetMs = performance.timeOrigin;

function readMachineId(): string {
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  } catch {
    return clockId;
  }
}

/** This process's two clocks. The offset between them is finer than `Date.now()`, and changes only when the wall clock steps. */
export function readClock(): ClockReading {
  machineId ??= readMachineId();
  const beforeMs = performance.now();
  const wallMs = Date.now();
  const monotonicMs = performance.now();
  const isWithin =
    wallMs >= beforeMs + epochOffsetMs - SAME_WITHIN_MS &&
    wallMs <= monotonicMs + epochOffsetMs + SAME_WITHIN_MS;
  if (!isWithin) epochOffsetMs = wallMs + 0.5 - (beforeMs + monotonicMs) / 2;
  return { clockId, machineId, monotonicMs, epochOffsetMs };
}
