// The files in deploy/ against the command's own settings, and against whichever validators are here.
import { spawnSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { validate } from 'dockerfile-utils';
import { afterAll, describe, expect, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { ROOT, Sandbox } from '../support/sandbox.js';
import { alerts, compose, DEPLOY, find, matches, panelQueries, read, succeed } from './files.js';

const box = new Sandbox();
const [helm, promtool, systemd] = ['helm', 'promtool', 'systemd-analyze'].map(find);
const [dockerCompose, shellcheck, actionlint] = ['docker-compose', 'shellcheck', 'actionlint'].map(find);
const CHART = join(DEPLOY, 'helm/benchyard');
const inFolder = (folder, ending) =>
  readdirSync(join(DEPLOY, folder)).flatMap((name) => (ending.test(name) ? `${folder}/${name}` : []));

afterAll(() => box.remove());

test('every flag and variable is one that the command reads', async () => {
  const values = parse(read('helm/benchyard/values.yaml'));
  const text = [
    ...matches(read('Dockerfile'), /^(?:ENV|CMD) .*/gm),
    JSON.stringify(Object.values(compose.services).filter(({ image }) => image.startsWith('benchyard'))),
    read('helm/benchyard/templates/_pod.tpl'),
    ...Object.values(values).flatMap(({ env = {}, secrets = {} }) => [
      ...Object.keys(env),
      ...Object.keys(secrets).map((name) => `${name}_FILE`),
    ]),
    ...inFolder('systemd', /(platform|agent)\./).map(read),
  ].join('\n');
  const used = matches(text, /\b(?:BENCHYARD|NATS|CLICKHOUSE)_[A-Z_]+|--[a-z][a-z-]+/g);
  const helps = await Promise.all(['serve', 'run'].map((command) => box.run([command, '--help'])));
  const door = readFileSync(join(ROOT, 'apps/cli/src/platform/door.ts'), 'utf8');
  const known = matches([...helps.map(({ stdout }) => stdout), door].join(), /[A-Z]\w+|--[a-z-]+/g);
  expect(used).toEqual(expect.arrayContaining(['--host', 'NATS_PASSWORD_FILE', 'BENCHYARD_SPOOL_SIZE']));
  expect(used.filter((name) => !known.includes(name))).toEqual([]);
});

test("the image and the chart have the command's version", () => {
  const { version } = JSON.parse(read('../package.json'));
  const named = [parse(read('helm/benchyard/Chart.yaml')).appVersion, compose.services.agent.image];
  expect(named).toEqual([version, `benchyard:${version}`]);
});

test('the Dockerfile is well formed', () => {
  expect(validate(read('Dockerfile'))).toEqual([]);
});

test.skipIf(!dockerCompose)('docker-compose accepts the stack', () => {
  succeed(dockerCompose, ['-f', join(DEPLOY, 'compose/compose.yaml'), '--profile', 'cli', 'config', '-q']);
});

test.skipIf(!shellcheck)('shellcheck accepts the script', () => {
  succeed(shellcheck, [join(DEPLOY, 'make-secrets.sh')]);
});

test("the script's certificate is for names and addresses, and one that it keeps must have them", () => {
  const [script, folder] = [join(DEPLOY, 'make-secrets.sh'), join(box.folder, 'secrets')];
  succeed(script, [folder, 'nats.example', '10.0.0.5']);
  const { subjectAltName } = new X509Certificate(readFileSync(join(folder, 'ca.crt')));
  expect(subjectAltName).toContain('DNS:nats.example, IP Address:10.0.0.5');
  const { status, stderr } = spawnSync(script, [folder, '10.0.0.5', 'new.example'], { encoding: 'utf8' });
  expect([status, stderr]).toEqual([1, expect.stringContaining('is not for new.example')]);
});

test.skipIf(!actionlint)('actionlint accepts the workflows', () => {
  succeed(actionlint, [], { cwd: ROOT });
});

test.skipIf(!systemd)('systemd accepts the units, and finds them little exposed', () => {
  const cwd = join(box.folder, 'units');
  cpSync(join(DEPLOY, 'systemd'), cwd, { recursive: true });
  const units = readdirSync(cwd).filter((name) => name.endsWith('.service'));
  // It looks for the program, which is not installed here.
  for (const path of units.map((unit) => join(cwd, unit)))
    writeFileSync(path, readFileSync(path, 'utf8').replace('/opt/benchyard/bin/benchyard.js', '/bin/true'));
  const { status, stderr } = spawnSync(systemd, ['verify', ...units], { cwd, encoding: 'utf8' });
  expect([status, stderr.split('\n').filter((line) => line.includes('benchyard-'))]).toEqual([0, []]);
  succeed(systemd, ['security', '--offline=true', '--threshold=20', ...units], { cwd });
});

describe.skipIf(!promtool)('promtool', () => {
  const rulesFile = join(DEPLOY, 'prometheus/alerts.yaml');

  test("accepts the configuration, the rules and the dashboard's queries", () => {
    succeed(promtool, ['check', 'config', join(DEPLOY, 'prometheus/prometheus.yaml')]);
    const rules = panelQueries.map((expr, id) => ({
      record: `q${id}`,
      expr: expr.replace(/\$__\w+/g, '1m'),
    }));
    const file = box.file('queries.yaml', { groups: [{ name: 'panels', rules }] });
    succeed(promtool, ['check', 'rules', file], { cwd: box.folder });
  });

  test('fires no alert on a sound platform, and every one on a troubled one', () => {
    const series = {
      'up{job="benchyard"}': ['1x10', '0x10'],
      benchyard_scheduler_kept_jobs: ['0x10', '_x10'],
      benchyard_ingest_rows_total: ['0+9x10', '_x10'],
      'benchyard_dependency_up{dependency="nats"}': ['1x10', '0x10'],
      'benchyard_ingest_lag_seconds{stream="samples"}': ['5x10', '90x10'],
      benchyard_fleet_spool_max_ratio: ['0x10', '0.6x10'],
      benchyard_fleet_lost_rows_total: ['7x10', '0 7x9'],
      benchyard_set_aside_messages: ['0x10', '1x10'],
      'benchyard_scheduler_jobs_ended_total{status="incomplete"}': ['1x10', '0 1x9'],
      benchyard_fleet_cpu_max_ratio: ['0.5x10', '1x10'],
      'benchyard_scheduler_jobs{state="queued"}': ['1x10', '1x10'],
      'benchyard_scheduler_agents{state="refused"}': ['0x10', '1x10'],
      benchyard_fleet_processes: ['2x10', '0x10'],
    };
    const tests = [[], [{ labels: '{}', value: alerts.length }]].map((expected, column) => ({
      interval: '1m',
      input_series: Object.entries(series).map(([name, values]) => ({
        series: name,
        values: values[column],
      })),
      promql_expr_test: [
        { expr: 'count(ALERTS{alertstate="firing"})', eval_time: '9m', exp_samples: expected },
      ],
    }));
    const file = box.file('alerts.test.yaml', { rule_files: [rulesFile], tests });
    succeed(promtool, ['test', 'rules', file], { cwd: box.folder });
  });
});

describe.skipIf(!helm)('the chart', () => {
  const template = (settings) => ['template', 'by', CHART, '--set', `image.repository=mine,${settings}`];
  const render = (settings) =>
    parseAllDocuments(succeed(helm, template(settings))).flatMap((document) => document.toJS() ?? []);
  const EVERYTHING =
    'servers.enabled=true,ingress.enabled=true,ingress.host=by.example,ingress.tlsSecret=front,podTlsSecret=pods,serviceMonitor.enabled=true,agent.labels.zone=a,agent.nodeSelector.pool=load';

  test("passes helm's lint, and makes objects of Kubernetes' types", () => {
    succeed(helm, ['lint', '--strict', CHART, '--set', `image.repository=mine,${EVERYTHING}`]);
    const objects = render(EVERYTHING).filter(({ kind }) => kind !== 'ServiceMonitor');
    expect(new Set(objects.map(({ kind }) => kind)).size).toBe(6);
    const lines = objects.map((object) => {
      const module = object.apiVersion.replace('.k8s.io', '').replace(/^v1/, 'core/v1');
      return `(${JSON.stringify(object)}) satisfies import('kubernetes-types/${module}.js').${object.kind};`;
    });
    symlinkSync(join(ROOT, 'node_modules'), join(box.folder, 'node_modules'));
    const args = [
      '--noEmit',
      '--strict',
      '--skipLibCheck',
      '--lib',
      'es5',
      box.file('all.ts', lines.join('\n')),
    ];
    succeed(join(ROOT, 'node_modules/.bin/tsc'), args, { cwd: box.folder });
  });

  test("gives agents alone only an agent's secrets", () => {
    const none = ['scheduler', 'ingest', 'reports', 'capture'].map((name) => `${name}.replicas=0`);
    const objects = render(`nats.url=tls://nats:4222,agent.replicas=500,agent.maxUnavailable=0,${none}`);
    const { StatefulSet, PodDisruptionBudget } = Object.fromEntries(
      objects.map((one) => [one.kind, one.spec]),
    );
    const { secret } = StatefulSet.template.spec.volumes.find(({ name }) => name === 'secrets');
    expect([objects.length, StatefulSet.replicas, PodDisruptionBudget.maxUnavailable]).toEqual([3, 500, 0]);
    expect(secret.items.map(({ key }) => key)).toEqual(['ca.crt', 'nats-agent-password']);
  });

  test.each([
    ['agent.replica=3', 'replica'],
    ['capture.replicas=2', 'capture'],
    ['nats.url=nats://me:password@nats', 'url'],
    ['nats.url=tls://nats', 'Set clickhouse.url'],
  ])('refuses %s', (settings, words) => {
    const { status, stderr } = spawnSync(helm, template(settings), { encoding: 'utf8' });
    expect([status, stderr]).toEqual([1, expect.stringContaining(words)]);
  });
});
