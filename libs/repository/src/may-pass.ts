import { messageOf } from '@benchyard/text';
import { ClickHouseError } from '@clickhouse/client';
import { ReplicaBehind } from './replication.js';

/** The network's words, and those of a proxy with no server behind it. */
const AWAY =
  /ECONNREFUSED|ECONNRESET|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|ETIMEDOUT|EPIPE|socket (hang up|disconnected)|Timeout error|Bad Gateway|Unavailable|Gateway Time/i;
const BUSY =
  /KEEPER|TIMEOUT|TOO_MANY|NETWORK|READ_ONLY|MEMORY_LIMIT|TOO_FEW_LIVE_REPLICAS|UNKNOWN_STATUS_OF_INSERT/;

/** True when the server is away or busy, and false when it refuses, as it does a wrong password. */
export const mayPass = (error: unknown): boolean =>
  error instanceof ClickHouseError
    ? BUSY.test(error.type ?? '')
    : error instanceof ReplicaBehind || AWAY.test(messageOf(error));
