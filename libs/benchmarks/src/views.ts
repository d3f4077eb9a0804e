import type { AdminSession } from '@benchyard/drivers';

/** Those of `names` that are there. A view takes no mark, so its name must show that it is Benchyard's. */
export async function dropViews(admin: AdminSession, names: string[] = []): Promise<void> {
  if (names.length === 0) return;
  const present = await admin.listTables();
  for (const name of names) if (present.has(name)) await admin.query(`DROP VIEW ${name}`);
}
