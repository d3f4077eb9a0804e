// Bundles what tsc has written. A run starts three processes, and loading their modules one by one costs it 0.8 s of CPU.
import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { build } from 'rolldown';
import cachedRequire from './cached-require.cjs';

const FOLDER = fileURLToPath(new URL('dist/bundle', import.meta.url));

/** They are large, or hold native code. */
const EXTERNAL = /^(chdb|odbc|oracledb|mssql|tedious)(\/|$)/;

const SCRIPT_URL = /new URL\(\s*(['"])(\.[^'"]*\.js)\1,\s*import\.meta\.url,?\s*\)/g;

const pathTo = (file) => JSON.stringify(relative(FOLDER, file));

// The rewrites below move no line, so the source maps still hold.
const sameLines = (code) => ({ code, map: null });

/** A module still finds the files beside its original, and a script that it names by a URL is bundled too. */
const keepUrls = {
  name: 'keep-urls',
  transform: {
    filter: { code: 'import.meta', id: { exclude: /^\0/ } },
    handler(code, id) {
      if (/import\.meta\.(dirname|filename|resolve\(['"`]\.)/.test(code))
        this.error('Find a file with new URL(path, import.meta.url), which also works in the bundle.');
      const bundled = (whole, _quote, path) => {
        const script = resolve(dirname(id), path);
        if (!existsSync(script)) return whole;
        const chunk = this.emitFile({ type: 'chunk', id: script });
        return `new URL(import.meta.ROLLUP_FILE_URL_${chunk}${whole.replace(/[^\n]/g, '')})`;
      };
      return sameLines(
        code
          .replace(SCRIPT_URL, bundled)
          .replace(
            /import\.meta\.resolve\((.*?)\)/g,
            "require('node:url').pathToFileURL(require.resolve($1)).href",
          )
          .replaceAll('import.meta.url', `new URL(${pathTo(id)}, import.meta.url).href`),
      );
    },
  },
};

/** The same for a CommonJS package. */
const keepDirname = {
  name: 'keep-dirname',
  transform: {
    filter: { code: { include: '__dirname', exclude: 'import.meta' }, id: /node_modules/ },
    handler: (code, id) =>
      sameLines(`__dirname = require('node:path').join(__dirname, ${pathTo(dirname(id))});${code}`),
  },
};

/** CommonJS has no `await` outside a function, so what follows a script's imports is put in one. */
const allowAwait = {
  name: 'allow-await',
  transform: {
    filter: {
      code: { include: /\bawait\b/, exclude: /^export /m },
      id: { include: /\/dist\//, exclude: /node_modules/ },
    },
    handler(code) {
      const start = this.parse(code).body.findLast(({ type }) => type === 'ImportDeclaration')?.end ?? 0;
      return sameLines(`${code.slice(0, start)}(async () => {${code.slice(start)}\n})();`);
    },
  },
};

/** With --enable-source-maps, a stack trace then names lines of TypeScript. */
const followSourceMaps = {
  name: 'follow-source-maps',
  load: {
    filter: { id: { include: /\/dist\/.*\.js$/, exclude: /node_modules/ } },
    handler: (id) =>
      existsSync(`${id}.map`)
        ? { code: readFileSync(id, 'utf8'), map: readFileSync(`${id}.map`, 'utf8') }
        : undefined,
  },
};

/** Starts with the package, since a stack trace shows this name. */
function chunkFileNames({ name, facadeModuleId, moduleIds }) {
  const id = facadeModuleId ?? moduleIds.at(-1) ?? '';
  const [, dependency] = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(id) ?? [];
  const owner =
    dependency?.replace('@', '').replace('/', '-') ?? basename(id.replace(/(.*)\/dist\/.*/, '$1'));
  return `${owner.replace(/[^\w-]/g, '')}${dependency || name === 'dist' ? '' : '-[name]'}-[hash].js`;
}

const { output } = await build({
  input: { index: 'dist/index.js', platform: 'dist/platform/join.js' },
  platform: 'node',
  external: EXTERNAL,
  plugins: [followSourceMaps, keepUrls, keepDirname, allowAwait],
  output: {
    dir: FOLDER,
    cleanDir: true,
    format: 'cjs',
    strict: true,
    dynamicImportInCjs: false,
    intro: ({ isEntry }) => (isEntry ? "require = require('./cached-require.js');" : ''),
    chunkFileNames,
    comments: false,
    keepNames: true,
    sourcemap: true,
    sourcemapExcludeSources: true,
  },
});

writeFileSync(resolve(FOLDER, 'package.json'), '{ "type": "commonjs" }\n');
copyFileSync('cached-require.cjs', resolve(FOLDER, 'cached-require.js'));

// Every function is compiled, since V8 would leave each until its first call. The flag must be back when the bytecode is written.
const files = output.filter(({ type }) => type === 'chunk').map(({ fileName }) => resolve(FOLDER, fileName));
setFlagsFromString('--no-lazy');
const scripts = files.map((file) => cachedRequire.compile(file));
setFlagsFromString('--lazy');
for (const [index, file] of files.entries())
  writeFileSync(`${file}.bytecode`, scripts[index].createCachedData());
