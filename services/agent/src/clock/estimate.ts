// The arithmetic of measuring a scheduler's clock. Pure.
import type { ClockOffset, ClockReading } from '@benchyard/contracts';

/** Twice what a cheap crystal is allowed. A measurement grows this much less certain with age. */
const MAX_DRIFT = 1e-4;
/** How well a process knows its own wall clock. */
const RESOLUTION_MS = 2;

export interface Estimate {
  /** The scheduler's latest. */
  reading: ClockReading;
  /** Its monotonic clock less this process's. No step of a wall clock changes that. */
  aheadMs: number;
  uncertaintyMs: number;
  atMs: number;
}

/** The scheduler read its clock somewhere between `sentMs` and `receivedMs`. The shortest round trip wins. */
export function improve(
  known: Estimate | undefined,
  sentMs: number,
  reading: ClockReading,
  receivedMs: number,
): Estimate {
  const uncertaintyMs = (receivedMs - sentMs) / 2;
  const fresh = {
    reading,
    aheadMs: reading.monotonicMs - sentMs - uncertaintyMs,
    uncertaintyMs,
    atMs: receivedMs,
  };
  if (!known) return fresh;
  const agedMs = known.uncertaintyMs + MAX_DRIFT * (receivedMs - known.atMs);
  // As when a virtual machine was suspended.
  const isRefuted = Math.abs(fresh.aheadMs - known.aheadMs) > agedMs + uncertaintyMs;
  return isRefuted || uncertaintyMs <= agedMs
    ? fresh
    : { ...fresh, aheadMs: known.aheadMs, uncertaintyMs: agedMs };
}

export interface Correction {
  /** Added to a monotonic time here, gives the scheduler's time since 1970. */
  epochOffsetMs: number;
  /** Undefined when no scheduler has answered. */
  offset: ClockOffset | undefined;
}

/** A wall clock that the measurement cannot fault is left alone, since a lopsided route would only add error. */
export function correctionOf(estimate: Estimate | undefined, own: ClockReading): Correction {
  if (!estimate) return { epochOffsetMs: own.epochOffsetMs, offset: undefined };
  const { reading, aheadMs, uncertaintyMs } = estimate;
  const measuredMs = own.epochOffsetMs - aheadMs - reading.epochOffsetMs;
  const isShared =
    own.machineId === reading.machineId && Math.abs(measuredMs) <= uncertaintyMs + RESOLUTION_MS;
  const offsetMs = isShared || Math.abs(measuredMs) <= uncertaintyMs ? 0 : measuredMs;
  return {
    epochOffsetMs: own.epochOffsetMs - offsetMs,
    offset: {
      offsetUs: Math.round(1000 * offsetMs),
      uncertaintyUs: isShared ? 0 : Math.ceil(1000 * (uncertaintyMs + Math.abs(measuredMs - offsetMs))),
    },
  };
}
