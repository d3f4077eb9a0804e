export { ApiError, api, call, type Page, type Query, randomKey } from './client';
export { type ServerEvent, type Stream, useEvents } from './events';
export { download, saveFile, upload } from './files';
export { type NumberedPage, queryClient, useAction, useGet, usePage, useSession } from './queries';
