export { Aggregate, type Decider, Refusal, type Snapshot } from './aggregate.js';
export { Bus } from './bus.js';
export { type Claim, Claims } from './claims.js';
export { EventLog } from './event-log.js';
export { HttpError, type HttpServer, serveHttp } from './http.js';
export { type Delivery, type Inbox, openInbox } from './inbox.js';
export { KeyPair, seal } from './seal.js';
export { createLogger, type Logger, type Service } from './service.js';
export { STREAMS } from './streams.js';
