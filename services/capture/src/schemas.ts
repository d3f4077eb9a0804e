// What the requests of several routes have in common.
import { fields } from '@benchyard/bus';
import { MAX_CAPTURE_NAME_LENGTH } from '@benchyard/contracts';
import { DIALECT_NAMES } from '@benchyard/drivers';

export const TEXT = { type: 'string' };
export const TEXTS = { type: 'array', items: TEXT };
export const TEXT_BY_NAME = { type: 'object', additionalProperties: TEXT };
export const FLAG = { type: 'boolean' };
export const NAME = { ...TEXT, maxLength: MAX_CAPTURE_NAME_LENGTH, pattern: '\\S' };

export const READING = {
  name: NAME,
  encoding: { ...TEXT, maxLength: 100 },
  filters: fields({
    from: TEXT,
    to: TEXT,
    users: TEXTS,
    databases: TEXTS,
    applications: TEXTS,
    match: TEXT,
    exclude: TEXT,
  }),
};

export const TABLE_READING = {
  format: TEXT,
  columns: TEXT_BY_NAME,
  dialect: { enum: DIALECT_NAMES },
  timeZone: TEXT,
};
