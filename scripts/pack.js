// Copies what a deployment runs from a built checkout into a folder: `node scripts/pack.js FOLDER`.
// The embedded engines, the sources and the packages that the bundle already holds stay behind.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = realpathSync(fileURLToPath(new URL('..', import.meta.url)));
const CLI = join(ROOT, 'apps/cli');
const BUNDLE = join(CLI, 'dist/bundle');

/** How the bundle names a package that it loads from node_modules. */
const LOADED = /(?:from |import\(|require[$\d]*\(|href\)\()"((?:@[\w-]+\/)?[\w.-]+)[/"]/g;
const NEVER_READ = /\.(map|md|[cm]?ts|tsbuildinfo)$|\/(node_modules|build-tmp[\w-]*)$/;
const LICENCE = /^(licen[cs]e|notice|copying)/i;
/** Of these large packages, only this much is loaded. */
const PARTS = { echarts: ['package.json', 'dist/package.json', 'dist/echarts.min.js'] };

const out = process.argv[2] && resolve(process.argv[2]);
if (!out || existsSync(out) || !existsSync(BUNDLE)) {
  console.error(
    'Run "npm run setup", and then "node scripts/pack.js FOLDER" with a folder that does not exist.',
  );
  process.exit(2);
}

const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

function copy(folder, ...names) {
  for (const path of names.map((name) => join(folder, name)).filter((path) => existsSync(path)))
    cpSync(path, join(out, relative(ROOT, path)), {
      recursive: true,
      filter: (file) => file === path || !NEVER_READ.test(file),
    });
}

/** The folders of a package and of all that it needs. Of the optional ones, only ODBC is no engine. */
function withDependencies(folder, found = new Set()) {
  if (found.has(folder)) return found;
  found.add(folder);
  const { name: own, dependencies, optionalDependencies = {} } = manifestOf(folder);
  const names = [...Object.keys(dependencies ?? {}), ...('odbc' in optionalDependencies ? ['odbc'] : [])];
  for (const name of own in PARTS ? [] : names.filter((name) => !name.startsWith('@types/'))) {
    let above = folder;
    while (above !== ROOT && !existsSync(join(above, 'node_modules', name))) above = dirname(above);
    const path = join(above, 'node_modules', name);
    if (name !== 'odbc' || existsSync(path)) withDependencies(realpathSync(path), found);
  }
  return found;
}

const loaded = new Set(
  readdirSync(BUNDLE)
    .filter((file) => file.endsWith('.js'))
    .flatMap((file) =>
      [...readFileSync(join(BUNDLE, file), 'utf8').matchAll(LOADED)].map(([, name]) => name),
    ),
);

copy(
  ROOT,
  'bin',
  'package.json',
  'LICENSE',
  'NOTICE',
  'examples',
  'deploy/nats',
  'deploy/systemd',
  'deploy/make-secrets.sh',
);
mkdirSync(join(out, 'node_modules/@benchyard'), { recursive: true });
const whole = new Set();
for (const folder of withDependencies(CLI)) {
  const { name } = manifestOf(folder);
  if (name.startsWith('@benchyard/')) {
    copy(folder, 'package.json', 'dist');
    symlinkSync(join('../..', relative(ROOT, folder)), join(out, 'node_modules', name));
  } else {
    copy(folder, ...readdirSync(folder).filter((file) => LICENCE.test(file)));
    if (loaded.has(name)) withDependencies(folder, whole);
  }
}
for (const folder of whole) copy(folder, ...(PARTS[manifestOf(folder).name] ?? ['.']));
