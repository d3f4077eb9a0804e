// Writes the .proto files as a descriptor and plain types. protobufjs's own generator makes every field
// optional and a oneof a bag of them, so the compiler could not check a switch over events.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import protobuf from 'protobufjs';

const root = protobuf.loadSync(readdirSync('proto').map((file) => `proto/${file}`)).resolveAll();
const SCALARS = { string: 'string', bool: 'boolean', bytes: 'Uint8Array' };

function typeOf(field) {
  const item = field.resolvedType?.name ?? SCALARS[field.type] ?? 'number';
  if (field.map) return `Record<string, ${item}>`;
  return field.repeated ? `${item}[]` : item;
}

function property(field) {
  const single = field.resolvedType instanceof protobuf.Type && !field.repeated && !field.map;
  return `${field.name}${single || field.partOf ? '?' : ''}: ${typeOf(field)}`;
}

function declare(type) {
  if (type instanceof protobuf.Enum) {
    return Object.keys(type.values)
      .map((value) => `'${value}'`)
      .join(' | ');
  }
  const cases = type.oneofs?.type?.fieldsArray ?? [];
  const common = `{ ${type.fieldsArray
    .filter((field) => !cases.includes(field))
    .map(property)
    .join('; ')} }`;
  const union = cases.map((field) => `{ type: '${field.name}'; ${field.name}: ${typeOf(field)} }`);
  return cases.length === 0 ? common : `${common} & (${union.join(' | ')})`;
}

const types = root.nestedArray.flatMap((type) => [type, ...(type.nestedArray ?? [])]);
const lines = types.map((type) => `export type ${type.name} = ${declare(type)};`);
mkdirSync('src/generated', { recursive: true });
writeFileSync('src/generated/messages.ts', `${lines.join('\n')}\n`);
writeFileSync(
  'src/generated/descriptor.ts',
  `export const descriptor: object = ${JSON.stringify(root.toJSON())};\n`,
);
