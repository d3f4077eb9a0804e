// The executors that read replies themselves, against the plain libraries and against damaged replies.
// BENCHYARD_FUZZ_SEEDS=1-500 runs other seeds, and on MySQL too, which is slow to start.
import { canProvide, provide } from '@benchyard/test-databases';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { parseTarget } from '../target.js';
import { DAMAGES, replayDamaged } from './damage.suite.js';
import { mariadb, mysql } from './mysql.suite.js';
import { postgres } from './postgres.suite.js';
import { Dice, describeStep, perform, planSession, times } from './session.suite.js';
import { startProxy } from './wire.suite.js';

const asked = process.env.BENCHYARD_FUZZ_SEEDS;
const [first, last = first] = (asked || '1-10').split('-').map(Number);
const seeds = times(last - first + 1, (index) => first + index);
const VICTIMS = 3;

async function runPlain(family, url, steps) {
  const plain = await family.connectPlain(url);
  try {
    const outcomes = [];
    for (const step of steps) outcomes.push(await plain.perform(step));
    return outcomes;
  } finally {
    await plain.close();
  }
}

async function runTuned(family, url, steps, seed) {
  const target = { ...parseTarget(url), options: family.options };
  const proxy = await startProxy(target);
  try {
    const connection = await family.driver.connect({ ...target, ...proxy.address });
    const session = { target, login: proxy.turns, records: [] };
    proxy.received = 0;
    for (const [index, step] of steps.entries()) {
      const { turns } = Object.assign(proxy, { turns: [], dice: new Dice(seed, index) });
      session.records.push({ step, turns, outcome: await perform(connection, step) });
    }
    await connection.close();
    return session;
  } finally {
    proxy.stop();
  }
}

for (const [kind, family] of Object.entries({ postgres, mariadb, ...(asked && { mysql }) })) {
  describe.runIf(canProvide(kind))(kind, () => {
    let server;

    beforeAll(async () => {
      server = await provide(kind);
      if (!family.shared) return;
      const admin = await family.driver.connectAdmin(parseTarget(server.url));
      await admin.query(family.shared).finally(() => admin.close());
    });

    afterAll(() => server.stop());

    test.concurrent.for(seeds)('seed %i', async (seed, { expect }) => {
      const steps = planSession(family, seed);
      const expected = await runPlain(family, server.url, steps);
      expect(expected[0].message, 'the set-up').toBeUndefined();
      const session = await runTuned(family, server.url, steps, seed);
      for (const [index, { step, outcome }] of session.records.entries()) {
        const place = `step ${index}, ${describeStep(step)}`;
        expect(family.comparable(outcome), place).toEqual(family.comparable(expected[index]));
      }

      const probe = session.records.at(-1);
      const candidates = session.records.filter(({ step }) => !step.endsTwice);
      // All at once, because a reply that never ends takes seconds to give up.
      const trials = Object.entries(DAMAGES).flatMap(([name, plan], kindIndex) =>
        times(VICTIMS, async (round) => {
          const dice = new Dice(seed, kindIndex, round);
          const victim = dice.pick(candidates);
          const place = `a reply ${name} at step ${session.records.indexOf(victim)}, ${describeStep(victim.step)}`;
          const trial = { dice, family, session, victim, probe, expect: (value) => expect(value, place) };
          const damage = plan(trial);
          damage?.check(await replayDamaged(trial, damage));
        }),
      );
      await Promise.all(trials);
    });
  });
}
