import { type Duty, Refusal } from '@benchyard/bus';
import type { Alert } from '@benchyard/contracts';
import { InputError } from '@benchyard/text';

/** One bare address, so that nothing in it can add a recipient or a header. */
const MAILBOX = /^[\p{L}\p{N}!#$%&'*+/=?^_`{|}~.-]+@[\p{L}\p{N}.-]+$/u;

export const NO_MAIL_SERVER = 'The platform has no mail server: start it with BENCHYARD_SMTP_URL set.';

export const isWebhook = (to: string): boolean => /^https?:\/\//i.test(to) && URL.canParse(to);

/** A webhook's path is often all that protects it. */
export function shownAddress(to: string): string {
  if (!isWebhook(to)) return to;
  const { origin, href } = new URL(to);
  return href === `${origin}/` ? origin : `${origin}/…`;
}

/** Without a `duty`, the platform that will send it is not up yet. */
export function checkAlert({ to }: Alert, index: number, duty: Duty | undefined): void {
  if (isWebhook(to)) return;
  if (!MAILBOX.test(to))
    throw new InputError(
      `Alert ${index + 1} needs one e-mail address, such as dba@example.com, or a webhook's URL that starts with https:// or http://.`,
    );
  if (duty && !duty.smtpUrl) throw new Refusal(NO_MAIL_SERVER);
}
