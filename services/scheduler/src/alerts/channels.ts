// One attempt to deliver. No failure repeats a URL or a login.
import { hostname } from 'node:os';
import type { Duty } from '@benchyard/bus';
import { type AlertBody, BENCHYARD_VERSION } from '@benchyard/contracts';
import { hideSecrets, messageOf, shorten } from '@benchyard/text';
import { NO_MAIL_SERVER } from './addresses.js';
import { ATTEMPT_PATIENCE_MS, type Failure } from './state.js';
import { headlineOf } from './summary.js';

const MAX_MESSAGE = 300;
const PASSING_STATUSES = [408, 425, 429];

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Chat tools read <…> in `text` as a link or a mention, and a job's name must not ping a channel. */
const asChatText = (text: string): string => text.replace(/<(?=[!@#]|\w+:)/g, '<\u200b');

/** `id` is the same in every attempt, so that the receiver can tell a repeat. */
export async function callWebhook(to: string, body: AlertBody, id: string): Promise<Failure | undefined> {
  const url = new URL(to);
  const login = url.username && `${unescaped(url.username)}:${unescaped(url.password)}`;
  Object.assign(url, { username: '', password: '' });
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        'user-agent': `Benchyard/${BENCHYARD_VERSION}`,
        'idempotency-key': id,
        ...(login && { authorization: `Basic ${Buffer.from(login).toString('base64')}` }),
      },
      body: JSON.stringify({ ...body, text: asChatText(body.text) }),
      redirect: 'manual',
      signal: AbortSignal.timeout(ATTEMPT_PATIENCE_MS),
    });
    await response.body?.cancel();
    const { ok, status } = response;
    if (ok) return undefined;
    return {
      message: `The webhook answered with status ${status}.`,
      isFinal: status < 500 && !PASSING_STATUSES.includes(status),
    };
  } catch (error) {
    const { name, cause } = error as Error & { cause?: { code?: string } };
    return { message: `The webhook did not answer (${cause?.code ?? name}).`, isFinal: false };
  }
}

export async function sendMail(
  to: string,
  body: AlertBody,
  id: string,
  { smtpUrl, mailFrom = `Benchyard <benchyard@${hostname()}>` }: Duty,
): Promise<Failure | undefined> {
  if (!smtpUrl) return { message: NO_MAIL_SERVER, isFinal: false };
  const { createTransport } = await import('nodemailer');
  const patienceMs = ATTEMPT_PATIENCE_MS / 2;
  const transport = createTransport({
    url: smtpUrl,
    connectionTimeout: patienceMs,
    greetingTimeout: patienceMs,
    socketTimeout: patienceMs,
  });
  try {
    await transport.sendMail({
      from: mailFrom,
      to: { name: '', address: to },
      subject: headlineOf(body.job),
      text: `${body.text}\n`,
      messageId: `<${id}@benchyard>`,
      headers: { 'Auto-Submitted': 'auto-generated' },
    });
    return undefined;
  } catch (error) {
    const { responseCode = 0 } = error as { responseCode?: number };
    const reason = hideSecrets(messageOf(error), [unescaped(new URL(smtpUrl).password)]);
    return {
      message: `The mail server did not take it (${shorten(reason, MAX_MESSAGE)}).`,
      isFinal: responseCode >= 500,
    };
  } finally {
    transport.close();
  }
}
