// Writes the API's types as JSON Schemas, so that the OpenAPI document cannot drift from what the compiler checks.
import { readdirSync, writeFileSync } from 'node:fs';
import { createGenerator } from 'ts-json-schema-generator';

const files = readdirSync('src').filter((name) => /^(.*api|results|details|comparison)\.ts$/.test(name));
const { definitions } = createGenerator({
  path: `src/{${files.join(',')}}`,
  skipTypeCheck: true,
  functions: 'hide',
  // Later versions add fields.
  additionalProperties: true,
}).createSchema('*');
const json = JSON.stringify(definitions).replaceAll('#/definitions/', '#/components/schemas/');
writeFileSync(
  'src/generated/schemas.ts',
  `export type ApiType = ${Object.keys(definitions)
    .map((name) => JSON.stringify(name))
    .join(' | ')};
export const API_SCHEMAS: Record<ApiType, object> = ${json};\n`,
);
