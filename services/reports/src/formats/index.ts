// Every format is a function of the JSON, so the command and the API give the same bytes. Each is loaded when it is used.
import type { Comparison, ReportFormat, RunReport, SqlResult } from '@benchyard/contracts';
import { type Colors, InputError, suggest } from '@benchyard/text';
import type { Document } from '../document/document.js';
import type { Table } from '../document/table.js';

export interface RenderOptions {
  /** One table alone. */
  table?: string;
  colors?: Colors;
}

export interface Writer {
  document?(document: Document, options: RenderOptions): string | Promise<Buffer>;
  table?(table: Table, options: RenderOptions): string;
}

interface Format {
  extension: string;
  contentType: string;
  load(): Promise<{ writer: Writer }>;
}

const text = (type: string): string => `${type}; charset=utf-8`;

export const FORMATS = {
  text: { extension: 'txt', contentType: text('text/plain'), load: () => import('./text.js') },
  json: { extension: 'json', contentType: text('application/json'), load: async () => ({ writer: {} }) },
  html: { extension: 'html', contentType: text('text/html'), load: () => import('./html.js') },
  xlsx: {
    extension: 'xlsx',
    contentType: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
    load: () => import('./xlsx.js'),
  },
  csv: { extension: 'csv', contentType: text('text/csv'), load: () => import('./csv.js') },
  markdown: { extension: 'md', contentType: text('text/markdown'), load: () => import('./markdown.js') },
  junit: { extension: 'xml', contentType: text('application/xml'), load: () => import('./junit.js') },
} satisfies Record<ReportFormat, Format>;

export async function documentOf(subject: RunReport | Comparison): Promise<Document> {
  return 'comparisons' in subject
    ? (await import('../document/comparison.js')).comparisonDocument(subject)
    : (await import('../document/run.js')).runDocument(subject);
}

export async function render(
  subject: RunReport | Comparison,
  format: ReportFormat,
  options: RenderOptions = {},
): Promise<string | Buffer> {
  const { writer }: { writer: Writer } = await FORMATS[format].load();
  if (options.table !== undefined && !writer.table)
    throw new InputError('One table can be had as text, csv or markdown.');
  if (format === 'json') return `${JSON.stringify(subject, null, 2)}\n`;
  const document = await documentOf(subject);
  if (options.table === undefined && writer.document) return writer.document(document, options);
  const table = document.tables.find(({ name }) => name === (options.table ?? name));
  if (table && writer.table) return writer.table(table, options);
  throw new InputError(
    `There is no table "${options.table}". ${suggest(
      options.table ?? '',
      document.tables.map(({ name }) => name),
    )}`,
  );
}

export const SQL_FORMATS = {
  table: FORMATS.text.contentType,
  csv: FORMATS.csv.contentType,
  json: FORMATS.json.contentType,
};
export type SqlFormat = keyof typeof SQL_FORMATS;

export async function renderSql(
  result: SqlResult,
  format: Exclude<SqlFormat, 'json'>,
  colors?: Colors,
): Promise<string> {
  const { sqlAsCsv, sqlAsTable } = await import('./sql.js');
  return format === 'csv' ? sqlAsCsv(result) : sqlAsTable(result, colors);
}
