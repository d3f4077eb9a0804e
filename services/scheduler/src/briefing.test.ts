import { KeyPair } from '@benchyard/bus';
import { parseCluster } from '@benchyard/drivers';
import { expect, test } from 'vitest';
import { Briefing } from './briefing.js';

test('a password is sealed once for each process, and opens only there', () => {
  const nodes = ['a:one@a', 'a:one@b', 'a:two@c'].map((node) => ({ url: `postgres://${node}/db` }));
  const briefing = new Briefing(parseCluster(nodes), 1);
  const [own, other] = [new KeyPair(), new KeyPair()];
  const sealedFor = ({ publicKey }) =>
    briefing.settingFor(Uint8Array.from(publicKey)).nodes.map(({ sealedPassword }) => sealedPassword);
  expect(new Set([...sealedFor(own), ...sealedFor(own)]).size).toBe(2);
  expect(sealedFor(other).map((sealed) => other.open(sealed))).toEqual(['one', 'one', 'two']);
  expect(() => own.open(sealedFor(other)[0])).toThrow();
});
