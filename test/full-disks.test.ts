// Real disks that fill under the embedded platform, and under a deployment's spool, NATS and ClickHouse.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Deployment } from './support/deployment.js';
import { beginLoad, endOf, reportOf, seldom, waitsFor } from './support/loads.js';
import { LIVE, mix, Sandbox, TESTS_ALL } from './support/sandbox.js';

function mountDisk(folder) {
  mkdirSync(folder, { recursive: true });
  execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=32m', 'tmpfs', folder], { stdio: 'ignore' });
  const ballast = join(folder, 'ballast');
  return {
    fill: () => spawnSync('dd', ['if=/dev/zero', `of=${ballast}`, 'bs=1M']),
    makeRoom: () => rmSync(ballast),
    unmount: () => execFileSync('umount', ['--lazy', folder]),
  };
}

function canMount() {
  const folder = mkdtempSync(join(tmpdir(), 'benchyard-disk-'));
  try {
    return Boolean(mountDisk(folder).unmount());
  } catch {
    return false;
  } finally {
    rmdirSync(folder);
  }
}

const isAllowed = canMount();

test.runIf(isAllowed)(
  'the embedded platform names its full disk, and works again with room (needs root)',
  async () => {
    const box = new Sandbox();
    const disk = mountDisk(box.data);
    onTestFinished(async () => {
      disk.unmount();
      await box.remove();
    });
    const running = box.start(['run', box.job('null://', mix('SELECT 1', { rate: 200, duration: '10m' }))]);
    await running.says(LIVE);
    disk.fill();
    for (const { code, stderr } of [await running.done, await box.run(['runs'])])
      expect([code, stderr]).toEqual([
        1,
        expect.stringMatching(/The disk of the data folder .*data.* is full/s),
      ]);

    disk.makeRoom();
    const run = await seldom(async () => (await box.run(['report', 'last', '--json'])).json());
    expect([run.status, run.iterations[0].transactions > 0]).toEqual(['incomplete', true]);
  },
);

test.runIf(isAllowed && TESTS_ALL)(
  'a deployment names each full disk, and loses no row (needs root and BENCHYARD_TEST_ALL)',
  async () => {
    const d = new Deployment();
    const spoolFolder = join(d.box.folder, 'spool');
    const disks = ['clickhouse', 'nats-1', 'spool'].map((name) => mountDisk(join(d.box.folder, name)));
    const [clickhouse, nats, spool] = disks;
    onTestFinished(async () => {
      for (const disk of disks) disk.unmount();
      await d.stop();
    });
    await d.start();
    await Promise.all([
      d.serve('platform', ['scheduler', 'reports', 'ingest']),
      d.serve('agent', ['agent'], { BENCHYARD_SPOOL_DIR: spoolFolder }),
    ]);
    await d.agentsJoined(1);

    const whole = await beginLoad(d, { executions: 1000 });
    clickhouse.fill();
    await waitsFor(d, whole, /The disk of ClickHouse at http.* is full/);
    clickhouse.makeRoom();
    expect(await endOf(d, whole)).toMatchObject({ status: 'completed' });
    expect((await reportOf(d, whole)).iterations).toMatchObject([{ transactions: 2000, lost: 0 }]);

    const cut = await beginLoad(d, { duration: '10m' });
    nats.fill();
    spool.fill();
    await waitsFor(d, cut, /if the disk of NATS was full, it needs room and a restart/);
    nats.makeRoom();
    await d.parts['nats-1'].kill('SIGTERM');
    await d.parts['nats-1'].start();
    const { status, message } = await endOf(d, cut);
    expect([status, message]).toEqual([
      'failed',
      expect.stringContaining(`${spoolFolder} cannot be written (its disk is full)`),
    ]);
    const [{ transactions, lost }] = (await reportOf(d, cut)).iterations;
    expect([transactions > 0, lost]).toEqual([true, 0]);
  },
);
