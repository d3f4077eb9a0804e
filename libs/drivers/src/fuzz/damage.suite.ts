// Replays a recorded session up to one statement, the victim, whose reply is damaged. The probe follows it.
import { PROBE, perform, times } from './session.suite.js';
import { startReplay } from './wire.suite.js';

const NOTHING = Buffer.alloc(0);
const TIMEOUT_MS = 300;
const REASON = 'the server is going down';
/** Those that mean something in one of the protocols. */
const MARKERS = [0, 1, 8, 0x7f, 0x80, 0xfb, 0xfc, 0xfd, 0xfe, 0xff, ...Buffer.from('CDEGNTZ')];

const offsetIn = (dice, { length }) =>
  dice.pick([
    dice.integer(0, Math.min(length - 1, 12)),
    dice.integer(Math.max(0, length - 30), length - 1),
    dice.integer(0, length - 1),
  ]);

/** Part of `extra` comes with the victim's reply, and the rest ahead of the probe's. */
function joinAfter(dice, turns, extra) {
  const cut = dice.oneIn(2) ? extra.length : dice.integer(1, extra.length);
  const last = turns.at(-1);
  const bytes = Buffer.concat([last.bytes, extra.subarray(0, cut)]);
  return { turns: turns.with(-1, { ...last, bytes }), rest: extra.subarray(cut) };
}

const isLost = ({ code }) => code === 'disconnected';

/** Each gives the victim's damaged `turns`, and a `check` of what came of it. */
export const DAMAGES = {
  truncated({ dice, victim: { turns }, expect }) {
    const index = dice.integer(0, turns.length - 1);
    const { after, bytes } = turns[index];
    const end = dice.pick(['end', 'resetAndDestroy']);
    return {
      turns: [...turns.slice(0, index), { after, bytes: bytes.subarray(0, offsetIn(dice, bytes)), end }],
      check({ outcome, wasOpen, probed }) {
        expect(outcome).toMatchObject({ code: 'disconnected', meteredRows: 0 });
        expect([wasOpen, probed.code]).toEqual([false, 'disconnected']);
      },
    };
  },

  changed({ dice, victim: { turns }, probe, expect }) {
    const index = dice.integer(0, turns.length - 1);
    const bytes = Buffer.from(turns[index].bytes);
    for (const at of times(dice.pick([1, 1, 2, 5]), () => offsetIn(dice, bytes)))
      bytes[at] = dice.pick([
        dice.pick(MARKERS),
        bytes[at] ^ (1 << dice.integer(0, 7)),
        dice.integer(0, 255),
      ]);
    const sentBytes = turns.reduce((sum, turn) => sum + turn.bytes.length, 0);
    return {
      turns: turns.with(index, { ...turns[index], bytes }),
      timeoutMs: TIMEOUT_MS,
      // Neither protocol has a checksum, so the victim may well succeed with other values.
      check({ outcome: { bytes = 0, rows = [] }, probed }) {
        expect(bytes).toBeGreaterThanOrEqual(0);
        expect(bytes).toBeLessThanOrEqual(sentBytes);
        expect(rows.flat().join('').length).toBeLessThanOrEqual(300 * sentBytes);
        if (!isLost(probed) && probed.code !== 'timeout') expect(probed).toEqual(probe.outcome);
      },
    };
  },

  'followed by notices'({ dice, family, victim, probe, expect }) {
    if (family.notices.length === 0) return undefined;
    const notices = Buffer.concat(times(dice.integer(1, 3), () => dice.pick(family.notices)));
    return {
      ...joinAfter(dice, victim.turns, notices),
      check: ({ outcome, probed }) => expect([outcome, probed]).toEqual([victim.outcome, probe.outcome]),
    };
  },

  'followed by a fatal error'({ dice, family, victim, expect }) {
    return {
      ...joinAfter(dice, victim.turns, family.farewell(REASON)),
      closes: true,
      // The victim has been answered, and may have been committed.
      check({ outcome, probed, isOpen }) {
        expect(outcome).toEqual(victim.outcome);
        expect([probed.code, isOpen]).toEqual(['disconnected', false]);
        expect(probed.message).toContain(REASON);
      },
    };
  },

  'followed by another reply'({ dice, family, session, victim, probe, expect }) {
    const replies = session.records.flatMap(({ turns }) => turns.map(({ bytes }) => bytes));
    return {
      ...joinAfter(dice, victim.turns, dice.pick(replies.filter(family.isSurelyReply))),
      check({ outcome, probed }) {
        if (!isLost(outcome)) expect(outcome).toEqual(victim.outcome);
        if (!isLost(probed)) expect(probed).toEqual(probe.outcome);
      },
    };
  },
};

export async function replayDamaged({ dice, family, session, victim, probe }, damage) {
  const { turns, rest = NOTHING, closes, timeoutMs } = damage;
  const replay = await startReplay();
  // A connection knows a prepared statement by its object, and only the victim and the probe may time out.
  const copies = new Map();
  function run(step, timeoutMs) {
    if (!copies.has(step.statement)) copies.set(step.statement, { ...step.statement });
    const statement = Object.assign(copies.get(step.statement), { timeoutMs });
    return perform(connection, { ...step, statement, call: timeoutMs ? undefined : step.call });
  }
  const connecting = family.driver.connect({ ...session.target, ...replay.address });
  let connection;
  try {
    connection = await replay.answer(connecting, family.replayableLogin(session.login));
    replay.received = 0;
    for (const { step, turns } of session.records.slice(0, session.records.indexOf(victim)))
      await replay.answer(run(step), turns);
    const outcome = await replay.answer(run(victim.step, timeoutMs), turns, dice);
    const wasOpen = connection.open;
    const bytes = closes ? rest : Buffer.concat([rest, probe.turns.at(-1).bytes]);
    const turn = { after: replay.received + 1, bytes, end: closes && 'end' };
    const probed = await replay.answer(run(PROBE, timeoutMs), [turn], dice);
    return { outcome, wasOpen, probed, isOpen: connection.open };
  } finally {
    connection?.destroy();
    replay.stop();
  }
}
