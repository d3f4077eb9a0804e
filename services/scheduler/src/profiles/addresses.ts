// A form gives and takes a URL in parts, so that only the drivers know how one is written.
import type { Address, TargetSubmission } from '@benchyard/contracts';
import { formatTarget, parseTarget, type WrittenNodes } from '@benchyard/drivers';
import { readNodes } from '@benchyard/jobfile';
import { InputError } from '@benchyard/text';

const BLANK = { host: '', port: '', database: '', user: '', options: {} };

export function addressOf(url: string): Address {
  const { password: _password, ...address } = parseTarget(url);
  return address;
}

function urlOf(address: Address): string {
  if (!/^\d*$/.test(address.port)) throw new InputError('The port must be a number from 1 to 65535.');
  // A pasted URL would be stored and shown as a host's name, with any password in it.
  if (/^[^(/].*[@/]|^[^:(]*:\d*$/s.test(address.host))
    throw new InputError(
      'The host must be a name or an address alone. The port, user and database have fields of their own.',
    );
  if (!Object.keys(address.options).every((name) => /^\w+$/.test(name)))
    throw new InputError("An option's name has only letters, digits and _.");
  return formatTarget({ ...address, password: '' });
}

export function writtenNodesOf({ target, nodes }: TargetSubmission): WrittenNodes {
  if ((target === undefined) === (nodes === undefined))
    throw new InputError('Give one of "target" and "nodes".');
  return readNodes(
    nodes?.map(({ address, ...node }) => ({ ...node, url: urlOf({ ...BLANK, ...address }) })) ?? target,
  );
}
