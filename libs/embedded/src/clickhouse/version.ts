import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';

const SCRIPT = `console.log(require(process.argv[1]).query('SELECT version()', 'TSV'))`;

/** Runs the engine without a folder, in a process of its own, since it may crash on this machine. */
export async function clickHouseVersion(): Promise<string> {
  try {
    const chdb = createRequire(import.meta.url).resolve('chdb');
    const { stdout } = await promisify(execFile)(process.execPath, ['-e', SCRIPT, chdb], {
      env: {},
      timeout: 60_000,
    });
    return stdout.trim();
  } catch (error) {
    const { stderr = '', signal, code } = error as { stderr?: string; signal?: string; code?: string };
    throw new Error(/^\w*Error: .*/m.exec(stderr)?.[0] ?? `chdb does not load (${signal ?? code})`);
  }
}
