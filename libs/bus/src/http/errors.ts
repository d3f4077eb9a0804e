import type { ErrorBody, Mistake } from '@benchyard/contracts';
import { formatBytes, hidePasswords, InputError, messageOf } from '@benchyard/text';
import type { FastifyError, FastifyRequest } from 'fastify';
import { Refusal } from '../aggregate.js';

export class HttpError extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
  ) {
    super(message);
  }
}

export const tooLarge = (maxBytes: number): HttpError =>
  new HttpError(413, `The body is larger than this route's limit of ${formatBytes(maxBytes)}.`);

const CODES: Record<number, ErrorBody['error']['code']> = {
  401: 'unauthorized',
  403: 'forbidden',
  404: 'not-found',
  409: 'conflict',
  410: 'gone',
  413: 'too-large',
  415: 'unsupported-type',
  503: 'unavailable',
};

function statusOf(error: unknown): number {
  if (error instanceof InputError) return 400;
  if (error instanceof Refusal) return 409;
  return (error as Partial<HttpError>).statusCode ?? 500;
}

/** Ajv's own words leave out the key that it did not know, and the values that it allows. */
function explain(error: Partial<FastifyError>, request: FastifyRequest): string {
  if (error.code === 'FST_ERR_CTP_BODY_TOO_LARGE') return tooLarge(request.routeOptions.bodyLimit).message;
  if (error.code === 'FST_ERR_CTP_INVALID_MEDIA_TYPE')
    return 'Send the body as JSON, with "Content-Type: application/json".';
  const { additionalProperty, allowedValues } = error.validation?.[0]?.params ?? {};
  const detail = additionalProperty ?? (allowedValues as unknown[] | undefined)?.join(', ');
  return detail ? hidePasswords(`${messageOf(error)}: ${detail}`) : messageOf(error);
}

export function answerTo(error: unknown, request: FastifyRequest): { status: number; body: ErrorBody } {
  const status = statusOf(error);
  const code = CODES[status] ?? (status < 500 ? 'invalid' : 'internal');
  const { mistakes } = error as { mistakes?: Mistake[] };
  return { status, body: { error: { code, message: explain(error as Error, request), mistakes } } };
}
